#include "bind_criteria.h"

#include "core/criteria/consistency.h"
#include "core/criteria/cutpoints.h"
#include "core/criteria/hull.h"
#include "core/criteria/triage.h"
#include "core/scan/sort.h"

using namespace unimodal;

// The hull of the shape, and those of the two one-sided shapes.
// [[Rcpp::export(rng = false)]]
SEXP core_path(SEXP input, SEXP options, int threads) {
  return guarded(input, [&] {
    Audit audit;
    const Samples samples = as_samples(input);
    require(samples.positive.has_value());
    const Tallies tallies =
        tally_samples(samples, as_execution(threads), audit);
    if (audit.used > 0) check_both_classes(mass_of(tallies));
    const auto path = [&](Shape which) {
      return to_r(solutions_of(
          tallies, find_hull(tallies, which, poll_interrupt), which));
    };
    return record({{"own", path(shape_in(options))},
                   {"increasing", path(Shape::kIncreasing)},
                   {"decreasing", path(Shape::kDecreasing)},
                   {"audit", to_r(audit)}});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_cutpoints(SEXP input, SEXP goal, int threads) {
  return guarded(input, [&] {
    const BatchFit fit =
        fit_goal(as_samples(input), as_goal(goal), as_execution(threads));
    return record({{"solution", to_r(std::vector{fit.solution})},
                   {"audit", to_r(fit.audit)},
                   {"sorted", count(fit.work.sorted)}});
  });
}

// By costs if the options have an `undecided_cost`, and else by floors.
// [[Rcpp::export(rng = false)]]
SEXP core_triage(SEXP input, SEXP options, int threads) {
  return guarded(input, [&] {
    Audit audit;
    const Tallies tallies =
        tally_samples(as_samples(input), as_execution(threads), audit);
    const Shape shape = shape_in(options);
    Triage triage;
    if (!tallies.empty()) {
      triage = field(options, "undecided_cost") == R_NilValue
                   ? triage_by_floors(tallies, shape,
                                      floor_in(options, "min_sensitivity"),
                                      floor_in(options, "min_specificity"))
                   : triage_by_costs(tallies, shape, class_weight_in(options),
                                     number_in(options, "undecided_cost"));
    }
    const auto solution = [&](const Span& span) {
      return to_r(std::vector{solution_of(tallies, span)});
    };
    return record({{"lenient", solution(triage.lenient)},
                   {"strict", solution(triage.strict)},
                   {"audit", to_r(audit)}});
  });
}

// Each distinct score, in order, with the mass of each class.
// [[Rcpp::export(rng = false)]]
SEXP core_tallies(SEXP input, int threads) {
  return guarded(input, [&] {
    Audit audit;
    const Tallies tallies =
        tally_samples(as_samples(input), as_execution(threads), audit);
    const auto column = [&](const auto& get) {
      SEXP values = new_reals(tallies.size());
      std::transform(tallies.begin(), tallies.end(), REAL(values), get);
      return values;
    };
    return record(
        {{"score", column([](const Tally& tally) { return tally.score; })},
         {"negative",
          column([](const Tally& tally) { return tally.mass.negative; })},
         {"positive",
          column([](const Tally& tally) { return tally.mass.positive; })}});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_criterion(SEXP goal, SEXP counts) {
  return guarded([&] {
    const Confusion confusion{
        {number_in(counts, "fp"), number_in(counts, "tp")},
        {number_in(counts, "tn"), number_in(counts, "fn")}};
    require((confusion.high + confusion.low).total() > 0);
    return number(as_goal(goal).value(confusion));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_consistency_band(SEXP columns) {
  return guarded([&] {
    const std::size_t size = length_of(field(columns, "probability"));
    const double* probability = as_reals(field(columns, "probability"), size);
    const double* trials = as_reals(field(columns, "trials"), size);
    const double* weight = as_reals(field(columns, "weight"), size);
    require(size > 0);
    std::vector<Forecast> forecasts;
    for (std::size_t i = 0; i < size; ++i) {
      require(probability[i] >= 0 && probability[i] <= 1 && trials[i] >= 1 &&
              trials[i] <= 0x1p52 && weight[i] > 0 && weight[i] <= 1);
      forecasts.push_back({probability[i], trials[i], weight[i]});
    }
    const std::vector<Limits> band =
        consistency_band(forecasts, as_execution(1));
    return record({{"lower", column_of(band, &Limits::lower)},
                   {"upper", column_of(band, &Limits::upper)}});
  });
}
