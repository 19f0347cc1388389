#ifndef UNIMODAL_CORE_ONLINE_TRACE_H_
#define UNIMODAL_CORE_ONLINE_TRACE_H_

#include "core/model/rule.h"
#include "core/online/fitter.h"

namespace unimodal {

// Arrays with one element for each row of the samples.
struct TraceColumns {
  double* prediction;  // by the optimum before the row; NaN for a missing score
  double* lower;       // the optimum after the row
  double* upper;
  double* loss;
  double* regret;
  double* error;  // NaN until a sample has been predicted
};

// Runs the follow-the-leader algorithm over checked rows: predicts each by the
// optimum of the samples before it, and then adds it to the fitter.
//
// The regret is the loss incurred on the samples now held, less their loss
// under the current optimum. A row incurs the loss of the prediction made for
// it. Samples held from before the call incur their loss under the optimum at
// its start, so regret starts at 0. An incurred loss is forgotten along with
// its sample.
//
// The error is the share of weight whose class was predicted wrongly, among the
// rows of this call. It forgets in the same way.
void trace(Fitter& fitter, const Chunk& chunk,
           const BoundaryOptions& boundary_options, const Range& range,
           const TraceColumns& out, const Progress& progress);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_ONLINE_TRACE_H_
