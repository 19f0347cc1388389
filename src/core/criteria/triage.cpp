#include "core/criteria/triage.h"

#include <array>
#include <cmath>

#include "core/criteria/floor.h"
#include "core/criteria/goal.h"

namespace unimodal {
namespace {

// Two nested intervals. An end is 0 while the scan has not yet passed it.
struct NestedSpans {
  double sum = kInfinity;
  Span outer;
  Span inner;

  void keep_better(const NestedSpans& other) {
    const bool same_outer =
        outer.begin == other.outer.begin && outer.end == other.outer.end;
    const bool earlier =
        same_outer ? other.inner.precedes(inner) : other.outer.precedes(outer);
    if (other.sum < sum || (other.sum == sum && earlier)) *this = other;
  }
};

Span closed_at(const Span& span, std::size_t end) {
  return span.begin == end ? Span() : Span{span.begin, end};
}

// Scans the tallies with the best nested spans so far in each of five states:
// before both intervals, in the outer, in both, in the outer again, and after
// both. losses(mass) gives a tally's loss in the outer interval alone, and in
// both.
template <class Losses>
NestedSpans best_nested_spans(const Tallies& tallies, Shape shape,
                              const Losses& losses) {
  NestedSpans rising;
  NestedSpans top;
  NestedSpans falling;
  NestedSpans after;
  for (std::size_t i = 0;; ++i) {
    if (shape != Shape::kDecreasing || i == 0) {
      rising.keep_better({0, {i, 0}, {}});
      top.keep_better({rising.sum, rising.outer, {i, 0}});
    }
    if (shape != Shape::kIncreasing || i == tallies.size()) {
      falling.keep_better({top.sum, top.outer, closed_at(top.inner, i)});
      after.keep_better(
          {falling.sum, closed_at(falling.outer, i), falling.inner});
    }
    if (i == tallies.size()) return after;
    const auto [in_outer, in_both] = losses(tallies[i].mass);
    rising.sum += in_outer;
    top.sum += in_both;
    falling.sum += in_outer;
  }
}

}  // namespace

Triage triage_by_costs(const Tallies& tallies, Shape shape, double class_weight,
                       double undecided_cost) {
  const Mass total = mass_of(tallies);
  const Objective objective =
      Objective::weighted(Shape::kPeak, class_weight, total);
  // Balanced class costs are scaled, so this cost is scaled with them. If it
  // exceeds the cost of a false positive, no sample is left undecided, so it
  // can be capped there.
  const double undecided_price =
      std::min(undecided_cost, 1.0) * objective.loss({1, 0});
  Objective(Shape::kPeak, undecided_price, undecided_price).check_sum(total);
  const bool peaked = positive_inside(shape);
  const NestedSpans nested =
      best_nested_spans(tallies, shape, [&](const Mass& mass) {
        const double out = -objective.loss({0, mass.positive});
        const double in = objective.loss({mass.negative, 0});
        const double outside = peaked ? out : in;
        return std::array{undecided_price * mass.total() - outside,
                          (peaked ? in : out) - outside};
      });
  return peaked ? Triage{nested.outer, nested.inner}
                : Triage{nested.inner, nested.outer};
}

Triage triage_by_floors(const Tallies& tallies, Shape shape,
                        double min_sensitivity, double min_specificity) {
  check_both_classes(mass_of(tallies));
  const std::size_t size = tallies.size();
  Choices choices = Choices::within({0, size}, shape);
  const Span lenient =
      solve_floor(tallies, shape, true, min_sensitivity, choices);
  if (positive_inside(shape)) {
    choices = Choices::within(lenient, shape);
  } else if (!lenient.empty()) {
    choices = {0, lenient.begin, lenient.end, size};
  }
  return {lenient,
          solve_floor(tallies, shape, false, min_specificity, choices)};
}

}  // namespace unimodal
