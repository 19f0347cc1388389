#include "core/criteria/sweep.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/criteria/hull.h"

namespace unimodal {

Sweep::Sweep(const Tallies& tallies, Shape shape) {
  constexpr int kBits = 60;
  const CostAndGain all = CostAndGain::of(mass_of(tallies), shape);
  const int cost_shift = kBits - std::ilogb(all.cost);
  const int gain_shift = kBits - std::ilogb(all.gain);
  gain_exponent_ = cost_shift - gain_shift;
  // Any mass above 0 is at least one unit, so that a floor of 1 leaves no
  // sample out.
  const auto units = [this](double mass, int shift) -> Units {
    if (mass == 0) return 0;
    whole_ = whole_ && mass == std::floor(mass);
    return std::max<Units>(static_cast<Units>(std::ldexp(mass, shift)), 1);
  };
  Amounts sum;
  sums_.reserve(tallies.size() + 1);
  sums_.push_back(sum);
  for (const Tally& tally : tallies) {
    const CostAndGain point = CostAndGain::of(tally.mass, shape);
    sum.cost += units(point.cost, cost_shift);
    sum.gain += units(point.gain, gain_shift);
    sums_.push_back(sum);
  }
}

double Sweep::relaxed_floor(double floor) const {
  return floor == 1 ? 1 : floor * (1 - (whole_ ? 0x1p-44 : 0x1p-32));
}

Span Sweep::best_with_gain(Units gain, const Choices& choices) const {
  const Units cost = tied_above(least_cost(gain, choices));
  return first({cost, std::max(gain, tied_below(most_gain(cost, choices)))},
               choices);
}

Span Sweep::best_within_cost(Units cost, const Choices& choices) const {
  const Units gain = tied_below(most_gain(cost, choices));
  return first({std::min(cost, tied_above(least_cost(gain, choices))), gain},
               choices);
}

template <class Visit>
void Sweep::for_each_with_gain(Units gain, const Choices& choices,
                               const Visit& visit) const {
  for (Span span{choices.first_begin, choices.first_end};
       span.end <= choices.last_end; ++span.end) {
    while (span.begin < std::min(choices.last_begin, span.end) &&
           amounts({span.begin + 1, span.end}).gain >= gain) {
      ++span.begin;
    }
    if (amounts(span).gain >= gain) visit(span);
  }
}

Sweep::Units Sweep::least_cost(Units gain, const Choices& choices) const {
  Units least = total().cost;
  for_each_with_gain(gain, choices, [&](const Span& span) {
    least = std::min(least, amounts(span).cost);
  });
  return least;
}

Sweep::Units Sweep::most_gain(Units cost, const Choices& choices) const {
  Units most = 0;
  for (Span span{choices.first_begin, choices.first_end};
       span.end <= choices.last_end; ++span.end) {
    while (span.begin < choices.last_begin && amounts(span).cost > cost) {
      ++span.begin;
    }
    if (amounts(span).cost <= cost) most = std::max(most, amounts(span).gain);
  }
  return most;
}

Span Sweep::first(const Amounts& wanted, const Choices& choices) const {
  std::optional<Span> found;
  for_each_with_gain(wanted.gain, choices, [&](const Span& span) {
    if (!found && amounts(span).cost <= wanted.cost) found = span;
  });
  return found && !found->empty() ? *found : Span();
}

}  // namespace unimodal
