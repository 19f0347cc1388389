#include "core/curve/smooth.h"

#include <algorithm>
#include <cmath>

#include "core/curve/axis.h"
#include "core/curve/interpolate.h"
#include "core/curve/isotonic.h"
#include "core/curve/spline.h"

namespace unimodal {
namespace {

using Numbers = std::vector<double>;

// Averages the splines of every axis at the knots. The probabilities are then
// drawn in from 0 and 1 by `margin`, which keeps their order.
SmoothCurve average(const KnotsAndAxes& layout, double margin) {
  // Each spline is weighted by its marginal likelihood (evidence). The splines
  // are many and alike, so those weights would be overconfident, and are raised
  // to a power below 1.
  constexpr double kTempering = 0.7;
  constexpr double kNegligible = 1e-7;
  std::vector<std::vector<Spline>> splines;
  double best = -kInfinity;
  for (const Axis& axis : layout.axes) {
    splines.push_back(fit_splines(axis));
    for (const Spline& spline : splines.back()) {
      best = std::max(best, spline.log_evidence);
    }
  }

  const std::size_t size = layout.knots.size();
  SmoothCurve curve;
  curve.score = layout.knots;
  curve.value = curve.log_odds = curve.deviation = Numbers(size);
  double total = 0;
  for (std::size_t axis = 0; axis < splines.size(); ++axis) {
    const Numbers& positions = layout.axes[axis].positions;
    const std::vector<KnotPosition> places(positions.begin(), positions.end());
    for (const Spline& spline : splines[axis]) {
      const double weight = std::exp(kTempering * (spline.log_evidence - best));
      if (weight < kNegligible) continue;
      total += weight;
      curve.df += weight * spline.df;
      for (std::size_t i = 0; i < size; ++i) {
        const double mean = spline.mean(places[i]);
        curve.value[i] += weight / (1 + std::exp(-mean));
        curve.log_odds[i] += weight * mean;
        curve.deviation[i] +=
            weight * (mean * mean + spline.variance(places[i]));
      }
    }
  }
  curve.df /= total;
  for (std::size_t i = 0; i < size; ++i) {
    curve.value[i] = margin + (1 - 2 * margin) * (curve.value[i] / total);
    const double mean = curve.log_odds[i] /= total;
    curve.deviation[i] =
        std::sqrt(std::max(curve.deviation[i] / total - mean * mean, 0.0));
  }
  return curve;
}

// Shares the mass of each tally between the two knots around it.
std::vector<Mass> masses_at(const Numbers& knots, const Tallies& tallies) {
  std::vector<Mass> masses(knots.size());
  std::size_t i = 0;
  for (const auto& [score, mass] : tallies) {
    while (i + 1 < knots.size() && knots[i + 1] <= score) ++i;
    const double part = i + 1 < knots.size()
                            ? Polyline::fraction(knots[i], score, knots[i + 1])
                            : 0;
    masses[i] += {mass.negative * (1 - part), mass.positive * (1 - part)};
    if (part > 0) masses[i + 1] += {mass.negative * part, mass.positive * part};
  }
  return masses;
}

// The values of the shape that are nearest in squared error over the samples.
Numbers project(const Numbers& values, const std::vector<Mass>& masses,
                Shape shape) {
  // A knot between samples has no mass, yet needs a value.
  constexpr double kLeastWeight = 1e-3;
  Blocks blocks;
  blocks.reserve(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double weight = masses[i].total() + kLeastWeight;
    const auto index = static_cast<double>(i);
    blocks.push_back({index, index, weight, weight * values[i]});
  }
  Numbers projected;
  projected.reserve(values.size());
  for (const Block& block : fit_blocks(blocks, {shape}, Execution())) {
    projected.resize(static_cast<std::size_t>(block.highest) + 1, block.mean());
  }
  return projected;
}

double deviance(const Numbers& values, const std::vector<Mass>& masses) {
  double sum = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    sum += 2 * log_loss(masses[i].total(), masses[i].positive, values[i]);
  }
  return sum;
}

ShapeChoice choose(const SmoothCurve& curve) {
  // A peak or a valley must lower the deviance by this much to beat a monotone
  // curve. The penalty grows with the degrees of freedom, because a sharp edge
  // makes the curve flexible everywhere, and it then fits more of the noise.
  const double turn_penalty = std::max(4.0, curve.df);
  const auto cost = [&](Shape shape) {
    return deviance(project(curve.value, curve.mass, shape), curve.mass);
  };
  const double rising = cost(Shape::kIncreasing);
  const double falling = cost(Shape::kDecreasing);
  const double peak = cost(Shape::kPeak) + turn_penalty;
  const double valley = cost(Shape::kValley) + turn_penalty;
  const double monotone = std::min(rising, falling);
  ShapeChoice choice{Shape::kIncreasing, peak < monotone, valley < monotone};
  if (choice.peak || choice.valley) {
    choice.best = valley < peak ? Shape::kValley : Shape::kPeak;
  } else if (falling < rising * (1 - 1e-9)) {
    choice.best = Shape::kDecreasing;
  }
  return choice;
}

}  // namespace

SmoothCurve smooth(const Tallies& tallies, const SmoothOptions& options) {
  // With separable classes the fitted probabilities approach 0 and 1, but n
  // samples cannot show that an event is very much rarer than 1 in n.
  const double margin = 0.02 / (mass_of(tallies).total() + 1);
  SmoothCurve curve = average(make_axes(tallies), margin);
  curve.mass = masses_at(curve.score, tallies);
  curve.choice = choose(curve);
  curve.value = project(curve.value, curve.mass,
                        options.shape.value_or(curve.choice.best));
  for (double& value : curve.value) {
    value = std::clamp(value, options.low, options.high);
  }
  return curve;
}

MeanErrors errors_of(const SmoothCurve& curve, const Tallies& tallies) {
  const Polyline line{curve.score.data(), curve.value.data(),
                      curve.score.size()};
  const double total = mass_of(tallies).total();
  MeanErrors errors;
  for (const auto& [score, mass] : tallies) {
    const double value = line(score);
    errors.squared += squared_error(mass, value) / total;
    errors.log += log_loss(mass.total(), mass.positive, value) / total;
  }
  return errors;
}

}  // namespace unimodal
