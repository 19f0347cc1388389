#include "core/criteria/floor.h"

#include <algorithm>
#include <cmath>

#include "core/model/rule.h"

namespace unimodal {
namespace {

using Amounts = Sweep::Amounts;
using Units = Sweep::Units;

Units share_of(Units total, double share) {
  if (share == 1) return total;
  return static_cast<Units>(std::ceil(share * static_cast<double>(total)));
}

// A linear function of cost and gain that is 0 at the floor's precision. The
// samples called positive meet the floor if their surplus is at least 0; for a
// valley, at most 0.
class Surplus {
 public:
  Surplus(const Sweep& sweep, Shape shape, double floor) {
    const double share = sweep.relaxed_floor(floor);
    const bool inside = positive_inside(shape);
    const int exponent = sweep.gain_exponent();
    gain_price_ = std::ldexp(inside ? 1 - share : share, std::min(exponent, 0));
    cost_price_ =
        std::ldexp(inside ? share : 1 - share, std::min(-exponent, 0));
  }

  double operator()(const Amounts& amounts) const {
    return gain_price_ * static_cast<double>(amounts.gain) -
           cost_price_ * static_cast<double>(amounts.cost);
  }

 private:
  double gain_price_ = 0;
  double cost_price_ = 0;
};

// The most gain of an interval whose surplus is not negative. It begins where
// the running surplus is lower than ever before, or else it could begin
// earlier.
Units most_gain_at_precision(const Sweep& sweep, const Surplus& surplus,
                             const Choices& choices) {
  BigVector<std::size_t> begins{0};
  for (std::size_t i = 1; i <= choices.last_begin; ++i) {
    if (surplus(sweep.amounts({begins.back(), i})) < 0) begins.push_back(i);
  }
  Units most = 0;
  for (std::size_t end = choices.last_end + 1; end-- > choices.first_end;) {
    for (; !begins.empty(); begins.pop_back()) {
      const Amounts amounts =
          sweep.amounts({std::min(begins.back(), end), end});
      if (surplus(amounts) < 0) break;
      most = std::max(most, amounts.gain);
    }
  }
  return most;
}

// The least cost of a valley that leaves no surplus outside it. A start
// position can be dropped once a later one has a running surplus as low, or
// once it has met the floor with an earlier end, as a later end would only add
// cost.
Units least_cost_at_precision(const Sweep& sweep, const Surplus& surplus) {
  const Amounts& total = sweep.total();
  BigVector<std::size_t> begins;
  std::size_t first_unused = 0;
  Units least = total.cost;
  for (std::size_t end = 0; end <= sweep.size(); ++end) {
    while (begins.size() > first_unused &&
           surplus(sweep.amounts({begins.back(), end})) <= 0) {
      begins.pop_back();
    }
    begins.push_back(end);
    for (; first_unused < begins.size(); ++first_unused) {
      const Amounts inside = sweep.amounts({begins[first_unused], end});
      if (surplus({total.cost - inside.cost, total.gain - inside.gain}) > 0) {
        break;
      }
      least = std::min(least, inside.cost);
    }
  }
  return least;
}

}  // namespace

Span solve_floor(const Tallies& tallies, Shape shape, bool on_sensitivity,
                 double floor, const Choices& choices) {
  const Sweep sweep(tallies, shape);
  const Amounts& total = sweep.total();
  const double share = sweep.relaxed_floor(floor);
  if (on_sensitivity == positive_inside(shape)) {
    return sweep.best_with_gain(share_of(total.gain, share), choices);
  }
  return sweep.best_within_cost(total.cost - share_of(total.cost, share),
                                choices);
}

// With every sample counted as a negative too, the share that is not called
// positive is a specificity.
Span solve_share_ceiling(const Tallies& tallies, Shape shape, double share) {
  const Mass total = mass_of(tallies);
  Objective(shape, 1, 2).check_sum(total);
  if (total.positive == 0) {
    return positive_inside(shape) ? Span() : Span{0, tallies.size()};
  }
  Tallies all = tallies;
  for (Tally& tally : all) tally.mass.negative = tally.mass.total();
  return solve_floor(all, shape, false, 1 - share,
                     Choices::within({0, all.size()}, shape));
}

Span solve_precision_floor(const Tallies& tallies, Shape shape, double floor) {
  const Sweep sweep(tallies, shape);
  const Surplus surplus(sweep, shape, floor);
  const Choices choices = Choices::within({0, tallies.size()}, shape);
  if (positive_inside(shape)) {
    return sweep.best_with_gain(
        sweep.tied_below(most_gain_at_precision(sweep, surplus, choices)),
        choices);
  }
  return sweep.best_within_cost(
      sweep.tied_above(least_cost_at_precision(sweep, surplus)), choices);
}

}  // namespace unimodal
