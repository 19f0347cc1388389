#include "bridge.h"
#include "core/batch/batch.h"
#include "core/scan/distinct.h"

using namespace unimodal;

// [[Rcpp::export(rng = false)]]
SEXP core_fit(SEXP columns, int shape, double class_weight, int method,
              int threads) {
  return guarded([&] {
    const BatchFit fit =
        fit_batch(as_samples(columns), as_shape(shape), class_weight,
                  as_enum(method, Method::kTree), as_execution(threads));
    return record({{"solution", to_r({fit.solution})},
                   {"audit", to_r(fit.audit)},
                   {"sorted", count(fit.sorted)}});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_audit(SEXP columns) {
  return guarded(
      [&] { return to_r(audit_samples(as_samples(columns), poll_interrupt)); });
}

// [[Rcpp::export(rng = false)]]
SEXP core_measure(SEXP columns, double lower, double upper,
                  double class_weight) {
  return guarded([&] {
    Audit audit;
    const Solution solution = measure(as_samples(columns), {lower, upper},
                                      class_weight, poll_interrupt, audit);
    return record({{"solution", to_r({solution})}, {"audit", to_r(audit)}});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_first_labels(SEXP scores, SEXP labels, SEXP weights, int threads) {
  return guarded([&] {
    const Samples samples =
        as_samples(length_of(labels), scores, labels, weights);
    return reals(first_three_labels(samples, as_execution(threads)));
  });
}

// `cuts` has four rows, and the result two, with a column for each interval.
// [[Rcpp::export(rng = false)]]
SEXP core_place(SEXP cuts, SEXP placement) {
  return guarded([&] {
    const Placement rule = as_placement(placement);
    const auto size = length_of(cuts) / 4 * 4;
    const double* at = as_reals(cuts, size);
    std::vector<double> ends;
    for (std::size_t i = 0; i < size; i += 4) {
      const Interval interval =
          rule.place({at[i], at[i + 1], at[i + 2], at[i + 3]});
      ends.insert(ends.end(), {interval.lower, interval.upper});
    }
    return reals(ends);
  });
}
