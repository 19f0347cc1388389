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
  double* error;  // NaN until a prediction has been judged
};

// Follows the leader over checked rows, adding each to the fitter in turn.
//
// The regret is what the samples now held were charged, less their loss under
// the optimum now. A row is charged for its own prediction. Samples held from
// before the call are charged by the optimum at its start, so regret starts at
// 0. Charges are forgotten as their samples are.
//
// The error is the share of weight whose class was predicted wrongly, among the
// rows of this call. It forgets in the same way.
void trace(Fitter& fitter, const Chunk& chunk,
           const BoundaryOptions& boundary_options, const Range& range,
           const TraceColumns& out, const Progress& progress);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_ONLINE_TRACE_H_
