#include <vector>

#include "bridge.h"
#include "core/criteria/hull.h"
#include "core/criteria/resample.h"
#include "core/scan/sort.h"

using namespace unimodal;

namespace {

// Three numbers for each goal: shape, criterion and setting.
std::vector<Goal> as_goals(SEXP numbers) {
  const std::size_t size = length_of(numbers);
  require(size > 0 && size % 3 == 0);
  const double* at = as_reals(numbers, size);
  std::vector<Goal> goals;
  for (std::size_t i = 0; i < size; i += 3) {
    goals.push_back({as_shape(at[i]),
                     as_enum(at[i + 1], Criterion::kSpecificityFloor),
                     at[i + 2]});
  }
  return goals;
}

std::uint64_t as_seed(double seed) {
  require(seed >= 0 && seed < 0x1p63);
  return static_cast<std::uint64_t>(seed);
}

}  // namespace

// The hull of the shape, and those of the two one-sided shapes.
// [[Rcpp::export(rng = false)]]
SEXP core_path(SEXP columns, int shape, int threads) {
  return guarded([&] {
    Audit audit;
    const Samples samples = as_samples(columns);
    require(samples.positive.has_value());
    const Tallies tallies =
        tally_samples(samples, as_execution(threads), audit);
    if (audit.used > 0) check_both_classes(mass_of(tallies));
    const auto path = [&](Shape which) {
      return to_r(solutions_of(
          tallies, find_hull(tallies, which, poll_interrupt), which));
    };
    return record({{"own", path(as_shape(shape))},
                   {"increasing", path(Shape::kIncreasing)},
                   {"decreasing", path(Shape::kDecreasing)},
                   {"audit", to_r(audit)}});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_cutpoints(SEXP columns, SEXP goal, int threads) {
  return guarded([&] {
    Audit audit;
    const Tallies tallies =
        tally_samples(as_samples(columns), as_execution(threads), audit);
    const Span span = tallies.empty()
                          ? Span()
                          : as_goals(goal)[0].solve(tallies, poll_interrupt);
    return record({{"solution", to_r({solution_of(tallies, span)})},
                   {"audit", to_r(audit)}});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_criterion(int criterion, double tp, double fp, double fn, double tn) {
  return guarded([&] {
    require(tp + fp + fn + tn > 0);
    return number(criterion_value(as_enum(criterion, Criterion::kKappa),
                                  {fp, tp}, {tn, fn}));
  });
}

// The cuts of each replicate.
// [[Rcpp::export(rng = false)]]
SEXP core_bootstrap(SEXP columns, SEXP goal, int times, double seed,
                    int threads, SEXP report) {
  return guarded([&] {
    require(times > 0);
    const Population population(as_samples(columns), poll_interrupt);
    std::vector<double> numbers;
    for (const Cuts& cuts :
         bootstrap(population, as_goals(goal)[0], times, as_seed(seed),
                   as_execution(threads), as_progress(report))) {
      append(numbers, cuts);
    }
    return reals(numbers);
  });
}

// For each fold and goal: the negative and positive mass inside, then outside.
// [[Rcpp::export(rng = false)]]
SEXP core_cv(SEXP columns, SEXP goals, SEXP placement, int folds, double seed,
             SEXP report) {
  return guarded([&] {
    require(folds > 1);
    const Population population(as_samples(columns), poll_interrupt);
    std::vector<double> numbers;
    for (const auto& [inside, outside] :
         cross_validate(population, as_goals(goals), as_placement(placement),
                        folds, as_seed(seed), as_progress(report))) {
      numbers.insert(numbers.end(), {inside.negative, inside.positive,
                                     outside.negative, outside.positive});
    }
    return reals(numbers);
  });
}
