#include "core/curve/axis.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/curve/interpolate.h"

namespace unimodal {
namespace {

using Numbers = std::vector<double>;

Polyline through(const Numbers& knots, const Numbers& values) {
  return {knots.data(), values.data(), knots.size()};
}

// The stretch of values that becomes the positions from -1 to 1.
struct Extent {
  double middle;
  double half;

  static Extent between(double low, double high) {
    return {low / 2 + high / 2, high / 2 - low / 2};
  }
  double position(double value) const {
    return half > 0 ? std::clamp((value - middle) / half, -1.0, 1.0) : 0;
  }
  double value(double position) const { return middle + position * half; }
};

// For each tally, the share of the mass below it less the share above it.
Numbers centred_ranks(const Tallies& tallies) {
  const double total = mass_of(tallies).total();
  Numbers ranks;
  ranks.reserve(tallies.size());
  double below = 0;
  for (const Tally& tally : tallies) {
    const double mass = tally.mass.total();
    ranks.push_back(std::min((2 * below + mass - total) / total, 1.0));
    below += mass;
  }
  return ranks;
}

// The extent of the finite values, cut off far outside their central part so
// that an outlier cannot squeeze the others together. None if it is a point.
std::optional<Extent> extent_within_fences(const Numbers& values,
                                           const Numbers& ranks) {
  constexpr double kCentral = 0.9;  // the share of the mass
  constexpr double kReach = 3;      // in half widths of the central part
  const auto first = static_cast<std::size_t>(values.front() == -kInfinity);
  const std::size_t end =
      values.size() - static_cast<std::size_t>(values.back() == kInfinity);
  if (first + 1 >= end) return std::nullopt;
  const Polyline quantile{&ranks[first], &values[first], end - first};
  const Extent central =
      Extent::between(quantile(-kCentral), quantile(kCentral));
  const Extent extent =
      Extent::between(std::max(values[first], central.value(-kReach)),
                      std::min(values[end - 1], central.value(kReach)));
  return extent.half > 0 ? std::optional(extent) : std::nullopt;
}

double log_odds_of(double probability) {
  constexpr double kMost = 27.6;  // 1e-12 from 0 or 1
  const double inside = std::clamp(probability, 0.0, 1.0);
  return std::clamp(std::log(inside / (1 - inside)), -kMost, kMost);
}

// The log odds of distinct scores, or none if they are not probabilities. An
// exact 0 or 1, as a forest's votes give, is put just beyond its neighbour,
// because the true risk there is seldom much more extreme.
Numbers log_odds_axis(const Numbers& scores) {
  constexpr double kSlack =
      0x1p-26;  // for the rounding of a model's arithmetic
  constexpr double kStep = 1;
  if (scores.front() < -kSlack || scores.back() > 1 + kSlack) return {};
  Numbers values(scores.size());
  std::transform(scores.begin(), scores.end(), values.begin(), log_odds_of);
  const auto first = std::upper_bound(scores.begin(), scores.end(), 0.0);
  const auto end = std::lower_bound(first, scores.end(), 1.0);
  if (first == end) return values;
  const double least = log_odds_of(*first) - kStep;
  const double most = log_odds_of(*(end - 1)) + kStep;
  for (double& value : values) value = std::clamp(value, least, most);
  return values;
}

// Tukey's lambda distribution, whose quantiles are close to the normal's.
double normal_score(double rank) {
  constexpr double kLambda = 0.14;
  return std::pow(1 + rank, kLambda) - std::pow(1 - rank, kLambda);
}

template <class Function>
Numbers mapped(Numbers values, const Function& function) {
  for (double& value : values) value = function(value);
  return values;
}

Numbers positions_in(const Extent& extent, const Numbers& values) {
  return mapped(values, [&](double value) { return extent.position(value); });
}

// Pools neighbours at their mean position, so that a fit costs the same for any
// number of samples.
Tallies pooled(const Tallies& tallies, const Numbers& positions) {
  constexpr double kCellsEachSide = 64;
  Tallies cells;
  double last = kNaN;
  for (std::size_t i = 0; i < tallies.size(); ++i) {
    const double index = std::rint(positions[i] * kCellsEachSide);
    if (index != last) cells.push_back({positions[i], {}});
    last = index;
    Tally& cell = cells.back();
    cell.mass += tallies[i].mass;
    cell.score += (positions[i] - cell.score) *
                  (tallies[i].mass.total() / cell.mass.total());
  }
  return cells;
}

}  // namespace

KnotsAndAxes make_axes(const Tallies& tallies) {
  Numbers scores;
  scores.reserve(tallies.size());
  for (const Tally& tally : tallies) scores.push_back(tally.score);
  const Numbers ranks = centred_ranks(tallies);
  Numbers normal = mapped(ranks, normal_score);
  normal = positions_in(Extent::between(normal.front(), normal.back()), normal);
  const std::optional<Extent> plain = extent_within_fences(scores, ranks);
  const Numbers log_odds = log_odds_axis(scores);
  const std::optional<Extent> odds =
      log_odds.empty() ? std::nullopt : extent_within_fences(log_odds, ranks);

  constexpr int kKnotsEachSide = 32;
  constexpr std::size_t kFewScores = 64;
  Numbers knots = scores.size() <= kFewScores
                      ? scores
                      : Numbers{scores.front(), scores.back()};
  for (int i = -kKnotsEachSide; i < kKnotsEachSide; ++i) {
    const double position = (i + 0.5) / kKnotsEachSide;
    if (plain) knots.push_back(plain->value(position));
    if (odds) knots.push_back(1 / (1 + std::exp(-odds->value(position))));
    // Ranks jump at a much repeated score, so these knots are observed ones.
    const auto next = static_cast<std::size_t>(
        std::lower_bound(normal.begin(), normal.end() - 1, position) -
        normal.begin());
    knots.push_back(scores[next]);
    if (next > 0) knots.push_back(scores[next - 1]);
  }
  for (double& knot : knots) {
    knot = std::clamp(knot, scores.front(), scores.back());
  }
  std::sort(knots.begin(), knots.end());
  knots.erase(std::unique(knots.begin(), knots.end()), knots.end());

  KnotsAndAxes layout{knots, {}};
  layout.axes.push_back(
      {pooled(tallies, normal), mapped(knots, through(scores, normal)), {}});
  if (plain) {
    layout.axes.push_back({pooled(tallies, positions_in(*plain, scores)),
                           positions_in(*plain, knots),
                           {}});
  }
  if (odds) {
    layout.axes.push_back({pooled(tallies, positions_in(*odds, log_odds)),
                           positions_in(*odds, mapped(knots, log_odds_of)),
                           {{odds->value(-1), odds->value(1)}}});
  }
  return layout;
}

}  // namespace unimodal
