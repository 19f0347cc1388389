#include <vector>

#include "bind_criteria.h"
#include "core/criteria/screen_shuffles.h"

using namespace unimodal;

namespace {

// The `markers` are a matrix or a list of columns, and are not copied. `events`
// is logical.
ScreenData as_screen_data(SEXP markers, SEXP events) {
  ScreenData data;
  data.rows = length_of(events);
  require(TYPEOF(events) == LGLSXP && data.rows > 0 && data.rows < INT32_MAX);
  data.events = as_column(events, data.rows);
  if (TYPEOF(markers) == VECSXP) {
    for (R_xlen_t i = 0; i < Rf_xlength(markers); ++i) {
      data.markers.push_back(as_column(VECTOR_ELT(markers, i), data.rows));
    }
  } else {
    const std::size_t size = length_of(markers);
    require(size % data.rows == 0);
    const Column all = as_column(markers, size);
    for (std::size_t start = 0; start < size; start += data.rows) {
      data.markers.push_back(all.reals != nullptr
                                 ? Column{all.reals + start, nullptr}
                                 : Column{nullptr, all.integers + start});
    }
  }
  data.groups = group_markers(data, poll_interrupt);
  return data;
}

// Adds the `time` and its `order`, or the `residuals`, if `outcome` has them.
void add_outcome(SEXP outcome, ScreenData& data) {
  data.times = as_column(field(outcome, "time"), data.rows);
  if (data.times.given()) {
    const Column order = as_column(field(outcome, "order"), data.rows);
    for (std::size_t i = 0; i < data.rows; ++i) {
      require(order[i] >= 1 && order[i] <= static_cast<double>(data.rows));
      data.time_order.push_back(static_cast<std::size_t>(order[i]) - 1);
    }
  }
  SEXP residuals = field(outcome, "residuals");
  if (residuals == R_NilValue) return;
  require(TYPEOF(residuals) == VECSXP);
  for (std::size_t marker = 0; marker < data.markers.size(); ++marker) {
    const std::size_t group = data.groups[marker];
    if (group < data.residuals.size()) continue;
    require(group < length_of(residuals));
    std::size_t samples = 0;
    for (std::size_t row = 0; row < data.rows; ++row) {
      if (data.has_sample(marker, row)) ++samples;
    }
    data.residuals.push_back(as_column(
        VECTOR_ELT(residuals, static_cast<R_xlen_t>(group)), samples));
  }
}

}  // namespace

// The number of each marker's group, from 1. Markers that are missing in the
// same rows, apart from those with no outcome, are in one group.
// [[Rcpp::export(rng = false)]]
SEXP core_marker_groups(SEXP markers, SEXP events) {
  return guarded([&] {
    return column_of(
        as_screen_data(markers, events).groups,
        [](std::size_t group) { return static_cast<double>(group + 1); });
  });
}

// Columns with each marker's best rule and its p-value. `fault` and `shape` are
// the numbers of their enumerators. `goal` has two `shapes`, any `min_share`,
// and the fields of a ShufflePlan. `reports` has a function or NULL for the
// progress of the `search`, and for that of the `shuffles`.
// [[Rcpp::export(rng = false)]]
SEXP core_screen(SEXP markers, SEXP outcome, SEXP goal, int threads,
                 SEXP reports) {
  return guarded([&] {
    ScreenData data = as_screen_data(markers, field(outcome, "events"));
    add_outcome(outcome, data);
    const std::vector<Shape> shapes = shapes_in(goal);
    require(shapes.size() == 2);
    ScreenGoal screen_goal{{shapes[0], shapes[1]}, std::nullopt};
    if (data.times.given() || !data.residuals.empty()) {
      screen_goal.min_share = floor_in(goal, "min_share");
    }
    const double times = number_in(goal, "times");
    require(times >= 1 && times < INT32_MAX);
    const ShufflePlan plan{static_cast<std::size_t>(times),
                           as_seed(number_in(goal, "seed")),
                           number_in(goal, "stop_at_discovery") != 0};

    const Execution execution = as_execution(threads);
    const std::vector<MarkerFit> fits = fit_markers(
        data, screen_goal, execution, as_progress(field(reports, "search")));
    const std::vector<MarkerTest> tests =
        test_markers(data, screen_goal, fits, plan, execution,
                     as_progress(field(reports, "shuffles")));
    return record(
        {{"fault", column_of(fits,
                             [](const MarkerFit& fit) {
                               return static_cast<int>(fit.fault);
                             })},
         {"n", column_of(fits,
                         [](const MarkerFit& fit) {
                           return static_cast<double>(fit.samples);
                         })},
         {"shape", column_of(fits,
                             [](const MarkerFit& fit) {
                               return static_cast<int>(fit.shape);
                             })},
         {"lower",
          column_of(fits,
                    [](const MarkerFit& fit) { return fit.interval.lower; })},
         {"upper",
          column_of(fits,
                    [](const MarkerFit& fit) { return fit.interval.upper; })},
         {"flagged", column_of(fits, &MarkerFit::flagged)},
         {"statistic", column_of(fits, &MarkerFit::statistic)},
         {"p.value", column_of(tests, &MarkerTest::p_value)},
         {"stopped_early", column_of(tests, &MarkerTest::stopped_early)}});
  });
}
