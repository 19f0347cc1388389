#include "core/criteria/cutpoints.h"

#include "core/scan/sort.h"

namespace unimodal {
namespace {

// The best interval that splits no bucket.
Solution solve_whole(const Buckets& buckets, const Goal& goal,
                     const Poll& poll) {
  Tallies tallies;
  tallies.reserve(buckets.size());
  for (const Bucket& bucket : buckets) {
    tallies.push_back({bucket.lowest, bucket.mass});
  }
  return solution_of(buckets, goal.solve(tallies, poll));
}

// An F score grows with tp / (fp + beta^2 P), for P positives in all. Whatever
// matches the best run of whole buckets in that ratio also matches it in this
// linear loss, under which that run is again the best. So a bucket that pruning
// by the loss rules out holds no end of the optimum.
Objective f_score_loss(const Buckets& buckets, const Goal& goal,
                       const Poll& poll) {
  const Mass total = mass_of(buckets);
  const Mass called =
      solve_whole(buckets, goal, poll).confusion(goal.shape).high;
  const double squared_beta = goal.setting * goal.setting;
  const Objective objective(
      goal.shape, 1,
      (called.negative + squared_beta * total.positive) / called.positive);
  objective.check_sum(total);
  return objective;
}

}  // namespace

BatchFit fit_goal(const Samples& samples, const Goal& goal,
                  const Execution& execution) {
  BatchFit fit;
  if (goal.criterion == Criterion::kF1 && samples.rows >= kWorthPruning) {
    const Buckets buckets = split_buckets(
        samples,
        [&](const Buckets& coarse) {
          return f_score_loss(coarse, goal, execution.poll);
        },
        execution, fit.audit, fit.work);
    if (!buckets.empty()) {
      fit.solution = solve_whole(buckets, goal, execution.poll);
    }
    return fit;
  }
  const Tallies tallies = tally_samples(samples, execution, fit.audit);
  if (tallies.empty()) return fit;
  fit.work.sorted = fit.audit.used;
  fit.solution = solution_of(tallies, goal.solve(tallies, execution.poll));
  return fit;
}

}  // namespace unimodal
