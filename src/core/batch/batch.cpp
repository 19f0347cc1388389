#include "core/batch/batch.h"

#include <optional>
#include <unordered_set>

#include "core/batch/split_buckets.h"
#include "core/scan/sort.h"

namespace unimodal {
namespace {

// Stops at the first score too many, so that a refusal never waits for a sort.
void check_distinct(const Samples& samples, std::size_t limit) {
  if (samples.rows <= limit) return;
  std::unordered_set<double> scores;
  for (std::size_t row = 0; row < samples.rows; ++row) {
    if (const auto sample = samples.at(row)) scores.insert(sample->score);
    if (scores.size() > limit) {
      throw Error("too_many_scores", static_cast<double>(limit));
    }
  }
}

Span solve(const Losses& losses, Shape shape, Method method, const Poll& poll) {
  switch (method) {
    case Method::kBrute:
      return solve_brute(losses, shape, poll);
    case Method::kIterative:
      return solve_iterative(losses, shape, poll);
    case Method::kTree:
      return solve_tree(losses, shape);
    default:
      return solve_linear(losses, shape);
  }
}

}  // namespace

BatchFit fit_batch(const Samples& samples, Shape shape, double class_weight,
                   Method method, const Execution& execution) {
  BatchFit fit;
  if (method == Method::kAuto && samples.rows >= kWorthPruning) {
    std::optional<Objective> objective;
    const Buckets buckets = split_buckets(
        samples,
        [&](const Buckets& coarse) {
          if (!objective) {
            objective =
                Objective::weighted(shape, class_weight, mass_of(coarse));
          }
          return *objective;
        },
        execution, fit.audit, fit.work);
    if (objective) fit.solution = solve_runs(buckets, *objective);
    return fit;
  }

  if (method == Method::kBrute) check_distinct(samples, kBruteLimit);
  if (method == Method::kIterative) check_distinct(samples, kIterativeLimit);
  const Tallies tallies = tally_samples(samples, execution, fit.audit);
  if (tallies.empty()) return fit;
  fit.work.sorted = fit.audit.used;
  const Losses losses = losses_of(
      tallies, Objective::weighted(shape, class_weight, mass_of(tallies)));
  fit.solution =
      solution_of(tallies, solve(losses, shape, method, execution.poll));
  return fit;
}

Solution measure(const Samples& samples, const Interval& interval,
                 double class_weight, const Poll& poll, Audit& audit) {
  Solution sides;
  audit = samples.for_each(poll, [&](const Sample& sample) {
    Mass& outside = sample.score > interval.upper ? sides.after : sides.before;
    (interval.contains(sample.score) ? sides.inside : outside) +=
        Mass::of(sample);
  });
  Objective(Shape::kPeak, 1, class_weight)
      .check_sum(sides.before + sides.inside + sides.after);
  return sides;
}

}  // namespace unimodal
