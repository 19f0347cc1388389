#include "bind_criteria.h"

#include "core/criteria/hull.h"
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
    Audit audit;
    const Tallies tallies =
        tally_samples(as_samples(input), as_execution(threads), audit);
    const Span span =
        tallies.empty() ? Span() : as_goal(goal).solve(tallies, poll_interrupt);
    return record({{"solution", to_r(std::vector{solution_of(tallies, span)})},
                   {"audit", to_r(audit)}});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_criterion(SEXP criterion, SEXP counts) {
  return guarded([&] {
    const Confusion confusion{
        {number_in(counts, "fp"), number_in(counts, "tp")},
        {number_in(counts, "tn"), number_in(counts, "fn")}};
    require((confusion.high + confusion.low).total() > 0);
    return number(criterion_value(as_criterion(criterion), confusion));
  });
}
