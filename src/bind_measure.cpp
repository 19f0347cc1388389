// `cases` is a list with the columns `y`, `copies` and `each`; see Cases in
// core/criteria/measure.h.

#include "bridge.h"
#include "core/criteria/calibration_line.h"
#include "core/criteria/measure.h"
#include "core/scan/sort.h"

using namespace unimodal;

namespace {

Cases as_cases(SEXP cases) {
  const std::size_t rows = length_of(field(cases, "copies"));
  // Most weights are all 1, which an absent column gives at no cost.
  const auto weights = [&](const char* name) {
    const Column column = as_column(field(cases, name), rows);
    const bool ones = column.reals != nullptr &&
                      std::all_of(column.reals, column.reals + rows,
                                  [](double value) { return value == 1; });
    return ones ? Column{} : column;
  };
  return {rows, as_column(field(cases, "y"), rows), weights("copies"),
          weights("each")};
}

Ranking as_ranking(SEXP values, SEXP order, std::size_t rows) {
  require(TYPEOF(order) == INTSXP);
  return {as_column(values, rows), as_column(order, rows).integers};
}

SEXP line_to_r(const CalibrationLine& line) {
  return record({{"level", number(line.level)},
                 {"slope", number(line.slope)},
                 {"centre", number(line.centre)},
                 {"level_information", number(line.level_information)},
                 {"slope_information", number(line.slope_information)}});
}

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP core_group_means(SEXP cases, SEXP values, SEXP group, int groups) {
  return guarded([&] {
    const Cases all = as_cases(cases);
    require(groups > 0);
    const std::vector<GroupMean> means = group_means(
        all, as_column(values, all.rows), as_column(group, all.rows),
        static_cast<std::size_t>(groups));
    return record({{"weight", column_of(means, &GroupMean::weight)},
                   {"mean", column_of(means, &GroupMean::mean)},
                   {"variance", column_of(means, &GroupMean::variance)},
                   {"size", column_of(means, &GroupMean::size)},
                   {"last", column_of(means, [](const GroupMean& own) {
                      return static_cast<double>(own.last);
                    })}});
  });
}

// What order() gives, but faster and with threads.
// [[Rcpp::export(rng = false)]]
SEXP core_order(SEXP values, int threads) {
  return guarded([&] {
    const std::size_t rows = length_of(values);
    require(rows < std::numeric_limits<int>::max());
    const Column scores = as_column(values, rows);
    const Rcpp::RObject order = new_vector(INTSXP, rows);
    if (rows > 0) {
      order_scores(scores, static_cast<int>(rows), as_execution(threads),
                   INTEGER(order));
    }
    return static_cast<SEXP>(order);
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_placements(SEXP cases, SEXP values, SEXP order, bool high) {
  return guarded([&] {
    const Cases all = as_cases(cases);
    const Ranking ranking = as_ranking(values, order, all.rows);
    Rcpp::RObject placements = new_reals(all.rows);
    placement_values(all, ranking, high, REAL(placements));
    placements.attr("sorted") = order;
    return static_cast<SEXP>(placements);
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_bins(SEXP cases, SEXP values, SEXP order, int most) {
  return guarded([&] {
    const Cases all = as_cases(cases);
    const Ranking ranking = as_ranking(values, order, all.rows);
    const Rcpp::RObject bins = new_vector(INTSXP, all.rows);
    bin_cases(all, ranking, most, INTEGER(bins));
    return static_cast<SEXP>(bins);
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_calibration_lines(SEXP cases, SEXP probabilities) {
  return guarded([&] {
    const Cases all = as_cases(cases);
    const CalibrationLines lines = fit_calibration_lines(
        all, as_column(probabilities, all.rows), poll_interrupt);
    return record({{"shifted", line_to_r(lines.shifted)},
                   {"free", line_to_r(lines.free)}});
  });
}
