#include <vector>

#include "bind_criteria.h"
#include "core/criteria/permutation.h"
#include "core/criteria/resample.h"

using namespace unimodal;

// The cuts of each replicate.
// [[Rcpp::export(rng = false)]]
SEXP core_bootstrap(SEXP input, SEXP goal, int times, double seed, int threads,
                    SEXP report) {
  return guarded(input, [&] {
    require(times > 0);
    // The share of samples called positive depends on the sizes of the classes,
    // so a ceiling on it is bootstrapped without strata.
    const Population population(
        as_samples(input), poll_interrupt,
        as_goal(goal).criterion != Criterion::kShareCeiling);
    return to_r(bootstrap(population, as_goal(goal), times, as_seed(seed),
                          as_execution(threads), as_progress(report)));
  });
}

// The held-out tp, fp, fn and tn, for each fold and within it each goal.
// [[Rcpp::export(rng = false)]]
SEXP core_cv(SEXP input, SEXP goals, SEXP placement, int folds, double seed,
             SEXP report) {
  return guarded(input, [&] {
    require(folds > 1 && TYPEOF(goals) == VECSXP);
    std::vector<Goal> all(length_of(goals));
    for (R_xlen_t i = 0; i < Rf_xlength(goals); ++i)
      all[i] = as_goal(VECTOR_ELT(goals, i));
    return to_r(cross_validate(Population(as_samples(input), poll_interrupt),
                               all, boundary_options_in(placement), folds,
                               as_seed(seed), as_progress(report)));
  });
}

// The best value of each of the goal's `shapes`: for the samples as they are,
// and then for each shuffle. `samples` has the `loss` and `weight` of each, in
// order of `score`. A goal with a `min_share` is the log-rank statistic. Signs
// are flipped instead if the samples have a field `flipped`.
// [[Rcpp::export(rng = false)]]
SEXP core_shuffles(SEXP samples, SEXP goal, int times, double seed, int threads,
                   SEXP report) {
  return guarded([&] {
    const std::size_t size = length_of(field(samples, "score"));
    const double* score = as_reals(field(samples, "score"), size);
    const double* loss = as_reals(field(samples, "loss"), size);
    const double* weight = as_reals(field(samples, "weight"), size);
    require(times > 0 && size > 0 && size < UINT32_MAX);
    PermutationData data;
    data.sign_flips = field(samples, "flipped") != R_NilValue;
    require(!data.sign_flips || as_goal(goal).criterion == Criterion::kLoss);
    std::uint32_t tally = 0;
    for (std::size_t i = 0; i < size; ++i) {
      require(std::isfinite(loss[i]) && std::isfinite(weight[i]));
      if (i > 0 && score[i] != score[i - 1]) ++tally;
      data.tally_index.push_back(tally);
      data.outcomes.push_back({loss[i], weight[i]});
    }
    TestStatistic statistic{as_goal(goal), shapes_in(goal), std::nullopt};
    if (field(goal, "min_share") != R_NilValue) {
      require(statistic.goal.criterion == Criterion::kLoss);
      statistic.min_share = floor_in(goal, "min_share");
    }
    return reals(permutation_statistics(data, statistic, times, as_seed(seed),
                                        as_execution(threads),
                                        as_progress(report)));
  });
}
