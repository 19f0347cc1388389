#include <vector>

#include "bridge.h"
#include "core/batch/predict.h"

using namespace unimodal;

namespace {

std::vector<Cuts> as_cuts(SEXP columns) {
  std::vector<Cuts> cuts(length_of(field(columns, "first")));
  const auto column = [&](const char* name) {
    return as_reals(field(columns, name), cuts.size());
  };
  const double* below = column("below");
  const double* first = column("first");
  const double* last = column("last");
  const double* above = column("above");
  for (std::size_t i = 0; i < cuts.size(); ++i) {
    cuts[i] = {below[i], first[i], last[i], above[i]};
  }
  return cuts;
}

}  // namespace

// The ends of each interval.
// [[Rcpp::export(rng = false)]]
SEXP core_place(SEXP cuts, SEXP options) {
  return guarded([&] {
    const BoundaryOptions boundary_options = boundary_options_in(options);
    std::vector<Interval> intervals;
    for (const Cuts& one : as_cuts(cuts))
      intervals.push_back(boundary_options.place(one));
    return record({{"lower", column_of(intervals, &Interval::lower)},
                   {"upper", column_of(intervals, &Interval::upper)}});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_rule(SEXP cuts, SEXP options, bool has_samples) {
  return guarded([&] {
    const Rule rule =
        Rule::of(as_cuts(cuts).at(0), boundary_options_in(options),
                 range_in(options), has_samples);
    return record({{"lower", number(rule.interval.lower)},
                   {"upper", number(rule.interval.upper)},
                   {"inside", number(rule.inside)},
                   {"outside", number(rule.outside)}});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_confusion(SEXP solutions, SEXP options) {
  return guarded([&] {
    std::vector<Confusion> found;
    for (const Solution& solution : as_solutions(solutions))
      found.push_back(solution.confusion(shape_in(options)));
    return to_r(found);
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_predict_rule(SEXP rule, SEXP scores, int threads) {
  return guarded([&] {
    const Rule own{{number_in(rule, "lower"), number_in(rule, "upper")},
                   number_in(rule, "inside"),
                   number_in(rule, "outside")};
    const std::size_t rows = length_of(scores);
    const double* from = as_reals(scores, rows);
    const Rcpp::RObject result(new_reals(rows));
    predict_all(own, from, rows, NA_REAL, REAL(result), as_execution(threads));
    return static_cast<SEXP>(result);
  });
}
