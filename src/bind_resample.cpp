#include <vector>

#include "bind_criteria.h"
#include "core/criteria/resample.h"

using namespace unimodal;

namespace {

std::uint64_t as_seed(double seed) {
  require(seed >= 0 && seed < 0x1p63);
  return static_cast<std::uint64_t>(seed);
}

}  // namespace

// The cuts of each replicate.
// [[Rcpp::export(rng = false)]]
SEXP core_bootstrap(SEXP input, SEXP goal, int times, double seed, int threads,
                    SEXP report) {
  return guarded(input, [&] {
    require(times > 0);
    const Population population(as_samples(input), poll_interrupt);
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
                               all, placement_in(placement), folds,
                               as_seed(seed), as_progress(report)));
  });
}
