#ifndef UNIMODAL_CORE_ONLINE_TRACE_H_
#define UNIMODAL_CORE_ONLINE_TRACE_H_

#include "core/model/rule.h"
#include "core/online/fitter.h"

namespace unimodal {

// Arrays with one element for each row of the samples.
struct TraceColumns {
  double* prediction;  // by the optimum before the row; NaN for a missing score
  double* lower;       // the optimum at the end of the row's turn
  double* upper;
  double* loss;
  double* regret;
  double* error;  // NaN until a sample has been predicted
};

// When each row is predicted, and when its label arrives. If the columns are
// not given, each label arrives as soon as its row has been predicted.
struct Schedule {
  Column predicted = {};  // never decreasing
  Column labelled = {};   // never before `predicted`
  // Are those row numbers, rather than times? If so, the labels that are due at
  // a row arrive within its turn, just after it has been predicted.
  bool in_rows = false;
};

// Runs the follow-the-leader algorithm over checked rows: predicts each by the
// optimum of the samples that were labelled strictly before it. Samples are
// added to the fitter in the order in which they are labelled, and at a tie in
// the order of their rows. Those that are still waiting after the last row are
// added then. A row takes O(log n), amortised.
//
// The regret is the loss incurred on the samples now held, less their loss
// under the current optimum. A row incurs the loss of the prediction made for
// it. Samples held from before the call incur their loss under the optimum at
// its start, so regret starts at 0. An incurred loss is forgotten along with
// its sample.
//
// The error is that of running_error(), which does not wait for the labels.
void trace(Fitter& fitter, const Chunk& chunk,
           const BoundaryOptions& boundary_options, const Range& range,
           const TraceColumns& out, const Progress& progress,
           const Schedule& schedule = {});

// For each row, the share of weight whose class was predicted wrongly, among
// the rows up to it. A prediction of `high` calls a row positive. Rows are
// forgotten as by a fitter with these options, whose clock starts at `clock`.
void running_error(const FitterOptions& options, const Clock& clock,
                   const Chunk& chunk, const double* predictions, double high,
                   double* errors);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_ONLINE_TRACE_H_
