#include "bind_criteria.h"
#include "core/criteria/censoring.h"
#include "core/criteria/logrank.h"

using namespace unimodal;

namespace {

// What solve(subjects) gives for each row. `follow` has the `time`, `event` and
// `weight` of each row, and `order` sorts its times.
template <class Solve>
SEXP by_subject(SEXP follow, SEXP order, const Solve& solve) {
  const std::size_t size = length_of(order);
  const Column time = as_column(field(follow, "time"), size);
  const Column event = as_column(field(follow, "event"), size);
  const Column weight = as_column(field(follow, "weight"), size);
  require(TYPEOF(order) == INTSXP);
  const int* rows = INTEGER_RO(order);
  Subjects subjects(size);
  for (std::size_t i = 0; i < size; ++i) {
    const std::size_t row = static_cast<std::size_t>(rows[i]) - 1;
    require(row < size);
    subjects[i] = {time[row], weight[row], event[row] != 0};
  }
  const BigVector<double> sorted = solve(subjects);
  SEXP result = new_reals(size);
  double* values = REAL(result);
  for (std::size_t i = 0; i < size; ++i) values[rows[i] - 1] = sorted[i];
  return result;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP core_logrank_losses(SEXP follow, SEXP order) {
  return guarded([&] { return by_subject(follow, order, logrank_losses); });
}

// [[Rcpp::export(rng = false)]]
SEXP core_censoring_weights(SEXP follow, SEXP order, double horizon) {
  return guarded([&] {
    return by_subject(follow, order, [=](const Subjects& subjects) {
      return censoring_weights(subjects, horizon);
    });
  });
}

// The `solution` with the largest log-rank statistic, for an input of expected
// less observed events. Its `value` is per unit of weight and not yet divided
// by their standard deviation; it is -Inf if no interval leaves `min_share` on
// each side.
// [[Rcpp::export(rng = false)]]
SEXP core_logrank(SEXP input, SEXP goal, int threads) {
  return guarded(input, [&] {
    const Shape shape = shape_in(goal);
    const auto [losses, sums] =
        tally_for_logrank(as_samples(input), as_execution(threads));
    LogrankSearch search(floor_in(goal, "min_share"));
    search.index(sums);
    const double value = search.maximum(shape, poll_interrupt);
    const Span span = std::isfinite(value)
                          ? search.locate(shape, value, poll_interrupt)
                          : Span();
    return record({{"solution", to_r(std::vector{solution_of(losses, span)})},
                   {"value", number(value)}});
  });
}
