#include "bridge.h"
#include "core/curve/curve.h"
#include "core/curve/interpolate.h"

using namespace unimodal;

namespace {

SEXP curve_to_r(const Curve& curve) {
  return record({{"blocks", record({{"lower", reals(curve.lower)},
                                    {"upper", reals(curve.upper)},
                                    {"centre", reals(curve.centre)},
                                    {"weight", reals(curve.weight)},
                                    {"observed", reals(curve.observed)},
                                    {"value", reals(curve.value)}})},
                 {"squared_error", number(curve.squared_error)},
                 {"log_loss", number(curve.log_loss)},
                 {"score_error", number(curve.score_error)},
                 {"audit", to_r(curve.audit)}});
}

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP core_calibrate(SEXP columns, int shape, int loss, double low, double high,
                    int threads) {
  return guarded([&] {
    const Samples samples = as_samples(columns);
    require(low <= high && samples.positive.has_value());
    const CurveOptions options{as_shape(shape), as_enum(loss, CurveLoss::kLog),
                               low, high};
    return curve_to_r(calibrate(samples, options, as_execution(threads)));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_regress(SEXP columns, int shape, int threads) {
  return guarded([&] {
    return curve_to_r(
        regress(as_samples(columns), as_shape(shape), as_execution(threads)));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_interpolate(SEXP knots, SEXP values, SEXP scores) {
  return guarded([&] {
    const std::size_t size = length_of(knots);
    require(size > 0);
    const Polyline polyline{as_reals(knots, size), as_reals(values, size),
                            size};
    const std::size_t rows = length_of(scores);
    const double* from = as_reals(scores, rows);
    SEXP result = Rf_allocVector(REALSXP, Rf_xlength(scores));
    std::transform(from, from + rows, REAL(result), [&](double score) {
      return std::isnan(score) ? NA_REAL : polyline(score);
    });
    return result;
  });
}
