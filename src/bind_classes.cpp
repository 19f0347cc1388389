#include <cmath>

#include "bridge.h"
#include "core/curve/scaling.h"
#include "core/curve/smooth.h"

using namespace unimodal;

namespace {

ClassTable as_class_table(SEXP matrix) {
  require(TYPEOF(matrix) == REALSXP && Rf_isMatrix(matrix) != FALSE);
  const auto rows = static_cast<std::size_t>(Rf_nrows(matrix));
  const auto classes = static_cast<std::size_t>(Rf_ncols(matrix));
  require(classes > 1 && length_of(matrix) == rows * classes);
  return {REAL(matrix), rows, classes};
}

// `rows` has each row's class `y`, counted from 1, and its `mass`.
ClassLabels as_class_labels(SEXP rows, const ClassTable& table) {
  constexpr double kMostMass = 1e12;
  const Column y = as_column(field(rows, "y"), table.rows);
  ClassLabels labels{std::vector<std::size_t>(table.rows),
                     as_reals(field(rows, "mass"), table.rows)};
  for (std::size_t row = 0; row < table.rows; ++row) {
    require(y[row] >= 1 && y[row] <= static_cast<double>(table.classes));
    require(labels.mass[row] >= 0 && labels.mass[row] <= kMostMass);
    labels.label[row] = static_cast<std::size_t>(y[row]) - 1;
  }
  return labels;
}

LinearMap as_linear_map(SEXP map, std::size_t classes) {
  const double* intercept = as_reals(field(map, "intercept"), classes);
  SEXP slope = field(map, "slope");
  const std::size_t size = length_of(slope);
  require(TYPEOF(slope) == REALSXP &&
          (size == classes || size == classes * classes));
  return {{intercept, intercept + classes}, {REAL(slope), REAL(slope) + size}};
}

}  // namespace

// `map` has an `intercept`, a `slope` and a `mix`.
// [[Rcpp::export(rng = false)]]
SEXP core_softmax(SEXP matrix, SEXP map, int threads) {
  return guarded([&] {
    const ClassTable table = as_class_table(matrix);
    const LinearMap linear = as_linear_map(map, table.classes);
    const Rcpp::RObject results = new_reals(length_of(matrix));
    apply_softmax(table, linear, number_in(map, "mix"), NA_REAL,
                  as_execution(threads), REAL(results));
    Rf_setAttrib(results, R_DimSymbol, Rf_getAttrib(matrix, R_DimSymbol));
    return static_cast<SEXP>(results);
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_softmax_loss(SEXP matrix, SEXP labels, SEXP map, int threads) {
  return guarded([&] {
    const ClassTable table = as_class_table(matrix);
    const SoftmaxLoss loss =
        softmax_loss(table, as_class_labels(labels, table),
                     as_linear_map(map, table.classes), as_execution(threads));
    return record({{"loss", number(loss.value)},
                   {"intercept", reals(loss.gradient.intercept)},
                   {"slope", reals(loss.gradient.slope)}});
  });
}

// The knots of one increasing curve for all the probabilities of a matrix.
// [[Rcpp::export(rng = false)]]
SEXP core_shared_curve(SEXP matrix, SEXP labels) {
  return guarded([&] {
    const ClassTable table = as_class_table(matrix);
    const Tallies tallies =
        pool_pairs(table, as_class_labels(labels, table), poll_interrupt);
    require(!tallies.empty());
    const SmoothCurve curve = smooth(tallies, {Shape::kIncreasing});
    return record({{"x", reals(curve.score)}, {"y", reals(curve.value)}});
  });
}
