#include "core/criteria/calibration_line.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace unimodal {
namespace {

// A line, with the gradient of the mean log likelihood in its two parameters.
struct LinePoint {
  CalibrationLine line;
  double level_gradient = 0;
  double slope_gradient = 0;
};

class LineLikelihood {
 public:
  LineLikelihood(const Cases& cases, const Column& probabilities)
      : cases_(cases), log_odds_(cases.rows) {
    for (std::size_t row = 0; row < cases.rows; ++row) {
      const double p = probabilities[row];
      const double predicted = log_odds_[row] = std::log(p / (1 - p));
      weight_ += cases.weight(row);
      if (!std::isfinite(predicted)) continue;
      spans_[static_cast<std::size_t>(cases.y[row] == 1)].absorb(
          {predicted, predicted, {}});
    }
  }

  bool has_both_classes() const {
    return !spans_[0].empty() && !spans_[1].empty();
  }

  bool classes_overlap() const {
    return spans_[0].highest > spans_[1].lowest &&
           spans_[1].highest > spans_[0].lowest;
  }

  // The line is restated about its own centre.
  LinePoint at(double level, double slope, double centre) const {
    double residuals = 0;
    double moment = 0;
    std::array<double, 3> curvature{};
    for (std::size_t row = 0; row < cases_.rows; ++row) {
      const double x = log_odds_[row] - centre;
      if (!std::isfinite(x)) continue;
      const double sign = 2 * cases_.y[row] - 1;
      // Infinite odds would leave the curvature undefined.
      const double odds = std::exp(std::min(sign * (level + slope * x), 700.0));
      const double wrong = 1 / (1 + odds);
      const double share = cases_.weight(row) / weight_ * wrong;
      const double information = share * (odds * wrong);
      residuals += sign * share;
      moment += sign * share * x;
      curvature[0] += information;
      curvature[1] += information * x;
      curvature[2] += information * x * x;
    }
    const double move = curvature[0] > 0 ? curvature[1] / curvature[0] : 0;
    return {{level + slope * move, slope, centre + move, curvature[0],
             curvature[2] - move * curvature[1]},
            residuals,
            moment - move * residuals};
  }

  // Newton's method. A step is sure to raise this concave likelihood if it
  // moves no log odds by more than 1, or if it still points uphill where it
  // ends. So the likelihood itself, which costs a logarithm for each row, is
  // never computed.
  LinePoint maximise(LinePoint point, bool free_slope, const Poll& poll) const {
    constexpr int kMostSteps = 200;
    constexpr double kConverged = 1e-7;
    constexpr double kFlat = 1e-200;
    const double lowest = std::min(spans_[0].lowest, spans_[1].lowest);
    const double highest = std::max(spans_[0].highest, spans_[1].highest);
    double trust_radius = 16;
    for (int steps = 0; steps < kMostSteps; ++steps) {
      poll();
      const CalibrationLine from = point.line;
      double level_step =
          point.level_gradient / std::max(from.level_information, kFlat);
      double slope_step =
          free_slope
              ? point.slope_gradient / std::max(from.slope_information, kFlat)
              : 0;
      const double length =
          std::max(std::abs(level_step + slope_step * (lowest - from.centre)),
                   std::abs(level_step + slope_step * (highest - from.centre)));
      if (length < kConverged) {
        point.line.level += level_step;
        point.line.slope += slope_step;
        return point;
      }
      const double part = std::min(trust_radius / length, 1.0);
      level_step *= part;
      slope_step *= part;
      const LinePoint next =
          at(from.level + level_step, from.slope + slope_step, from.centre);
      const double derivative =
          next.level_gradient *
              (level_step + slope_step * (next.line.centre - from.centre)) +
          next.slope_gradient * slope_step;
      const bool better = part * length <= 1 || derivative >= 0;
      if (better) point = next;
      trust_radius =
          better ? 2 * trust_radius : std::max(part * length / 2, 1.0);
    }
    return {};
  }

 private:
  const Cases& cases_;
  BigVector<double> log_odds_;
  std::array<Bucket, 2> spans_;
  double weight_ = 0;
};

}  // namespace

CalibrationLines fit_calibration_lines(const Cases& cases,
                                       const Column& probabilities,
                                       const Poll& poll) {
  const LineLikelihood likelihood(cases, probabilities);
  if (!likelihood.has_both_classes()) return {};
  const LinePoint predicted = likelihood.at(0, 1, 0);
  return {likelihood.maximise(predicted, false, poll).line,
          likelihood.classes_overlap()
              ? likelihood.maximise(predicted, true, poll).line
              : CalibrationLine{}};
}

}  // namespace unimodal
