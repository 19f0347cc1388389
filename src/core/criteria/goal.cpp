#include "core/criteria/goal.h"

#include <cmath>

#include "core/criteria/floor.h"
#include "core/criteria/hull.h"

namespace unimodal {
namespace {

// F scores, MCC and kappa are quasi-convex, so each peaks at a vertex of the
// hull.
Span solve_on_hull(const Tallies& tallies, const Goal& goal, const Poll& poll) {
  const Hull hull = find_hull(tallies, goal.shape, poll);
  const std::vector<Solution> solutions =
      solutions_of(tallies, hull, goal.shape);
  BestSpan best{{}, kInfinity};
  std::vector<double> values;
  for (std::size_t i = 0; i < hull.size(); ++i) {
    values.push_back(goal.value(solutions[i].confusion(goal.shape)));
    best.offer(hull[i].span, -values[i]);
  }

  // F scores and kappa can be constant along an edge. The tie rule must then
  // see every interval on it: those optimal at the edge's own class weight.
  for (std::size_t i = 1; i < hull.size() && goal.criterion != Criterion::kMcc;
       ++i) {
    if (values[i - 1] != -best.sum || values[i] != -best.sum) continue;
    const Mass& from = solutions[i - 1].inside;
    const Mass& to = solutions[i].inside;
    const Mass edge{to.negative - from.negative, to.positive - from.positive};
    if (edge.negative <= 0 || edge.positive <= 0) continue;
    return solve_linear(
        losses_of(tallies, Objective::weighted(goal.shape, kNaN, edge)),
        goal.shape);
  }
  return best.span;
}

}  // namespace

double Goal::value(const Confusion& confusion) const {
  const auto& [high, low] = confusion;
  // With whole-number counts, each criterion is computed by a single division
  // of exact values, so that equal criteria compare equal.
  const int exponent = -std::ilogb((high + low).total());
  const double tp = std::ldexp(high.positive, exponent);
  const double fp = std::ldexp(high.negative, exponent);
  const double fn = std::ldexp(low.positive, exponent);
  const double tn = std::ldexp(low.negative, exponent);
  const auto ratio = [](double top, double bottom) {
    return bottom > 0 ? top / bottom : 0;
  };
  const double agreement = tp * tn - fp * fn;
  if (criterion == Criterion::kF1) {
    const double squared_beta = setting * setting;
    const double found = (1 + squared_beta) * tp;
    return ratio(found, found + fp + squared_beta * fn);
  }
  if (criterion == Criterion::kKappa) {
    return ratio(2 * agreement, (tp + fp) * (fp + tn) + (tp + fn) * (fn + tn));
  }
  const double margins = (tp + fp) * (tp + fn) * (tn + fp) * (tn + fn);
  return std::copysign(std::sqrt(ratio(agreement * agreement, margins)),
                       agreement);
}

Span Goal::solve(const Tallies& tallies, const Poll& poll) const {
  const Mass total = mass_of(tallies);
  if (criterion == Criterion::kLoss) {
    return solve_linear(
        losses_of(tallies, Objective::weighted(shape, setting, total)), shape);
  }
  if (criterion == Criterion::kShareCeiling) {
    return solve_share_ceiling(tallies, shape, setting);
  }
  check_both_classes(total);
  if (criterion <= Criterion::kKappa)
    return solve_on_hull(tallies, *this, poll);
  if (criterion == Criterion::kPrecisionFloor) {
    return solve_precision_floor(tallies, shape, setting);
  }
  return solve_floor(tallies, shape, criterion == Criterion::kSensitivityFloor,
                     setting, Choices::within({0, tallies.size()}, shape));
}

}  // namespace unimodal
