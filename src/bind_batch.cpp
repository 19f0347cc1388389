#include "bridge.h"
#include "core/batch/batch.h"
#include "core/scan/distinct.h"
#include "core/scan/weights.h"

using namespace unimodal;

// [[Rcpp::export(rng = false)]]
SEXP core_fit(SEXP input, SEXP options, int threads) {
  return guarded(input, [&] {
    constexpr std::array kNames{"auto", "linear", "iterative", "brute", "tree"};
    const BatchFit fit = fit_batch(
        as_samples(input), shape_in(options), class_weight_in(options),
        as_enum<Method>(field(options, "method"), kNames),
        as_execution(threads));
    return record({{"solution", to_r(std::vector{fit.solution})},
                   {"audit", to_r(fit.audit)},
                   {"sorted", count(fit.work.sorted)},
                   {"histograms", count(fit.work.histograms)}});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_audit(SEXP input) {
  return guarded(input, [&] {
    return to_r(audit_samples(as_samples(input), poll_interrupt));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_measure(SEXP input, double lower, double upper, double class_weight) {
  return guarded(input, [&] {
    Audit audit;
    const Solution solution = measure(as_samples(input), {lower, upper},
                                      class_weight, poll_interrupt, audit);
    return record(
        {{"solution", to_r(std::vector{solution})}, {"audit", to_r(audit)}});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_first_labels(SEXP input, int threads) {
  return guarded([&] {
    return reals(first_three_labels(as_samples(input), as_execution(threads)));
  });
}

// The `mass`, `size` and `even` of each class, and whether weights are `whole`.
// [[Rcpp::export(rng = false)]]
SEXP core_weight_sums(SEXP input) {
  return guarded(input, [&] {
    const SampleWeights sums = sum_weights(as_samples(input), poll_interrupt);
    const auto& [negative, positive] = sums.classes;
    return record({{"mass", reals({negative.mass, positive.mass})},
                   {"size", reals({negative.size, positive.size})},
                   {"even", static_cast<SEXP>(Rcpp::LogicalVector::create(
                                negative.even, positive.even))},
                   {"whole", Rf_ScalarLogical(static_cast<int>(sums.whole))}});
  });
}
