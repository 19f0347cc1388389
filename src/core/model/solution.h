#ifndef UNIMODAL_CORE_MODEL_SOLUTION_H_
#define UNIMODAL_CORE_MODEL_SOLUTION_H_

#include "core/model/rule.h"
#include "core/model/solvers.h"
#include "core/model/tally.h"

namespace unimodal {

// An interval, with the mass on each side of it. If it is empty, all the mass
// is `before`. The functions below take tallies or buckets, in order.
struct Solution {
  Cuts cuts;
  Mass before;
  Mass inside;
  Mass after;

  Confusion confusion(Shape shape) const {
    return Confusion::of(inside, before + after, shape);
  }
};

template <class Run>
Losses losses_of(const BigVector<Run>& runs, const Objective& objective) {
  Losses losses;
  losses.reserve(runs.size());
  for (const Run& run : runs) losses.push_back(objective.loss(run.mass));
  return losses;
}

template <class Run>
Cuts cuts_of(const BigVector<Run>& runs, const Span& span) {
  if (span.empty()) return {};
  return {span.begin > 0 ? as_bucket(runs[span.begin - 1]).highest : kNaN,
          as_bucket(runs[span.begin]).lowest,
          as_bucket(runs[span.end - 1]).highest,
          span.end < runs.size() ? as_bucket(runs[span.end]).lowest : kNaN};
}

template <class Run>
Solution solution_of(const BigVector<Run>& runs, const Span& span) {
  if (span.empty()) return {{}, mass_of(runs), {}, {}};
  return {cuts_of(runs, span), mass_of(runs, 0, span.begin),
          mass_of(runs, span.begin, span.end),
          mass_of(runs, span.end, runs.size())};
}

// The best interval that splits no run.
template <class Run>
Solution solve_runs(const BigVector<Run>& runs, const Objective& objective) {
  return solution_of(
      runs, solve_linear(losses_of(runs, objective), objective.shape()));
}

}  // namespace unimodal

#endif  // UNIMODAL_CORE_MODEL_SOLUTION_H_
