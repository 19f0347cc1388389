#ifndef UNIMODAL_CORE_CURVE_AXIS_H_
#define UNIMODAL_CORE_CURVE_AXIS_H_

#include <array>
#include <optional>
#include <vector>

#include "core/model/tally.h"

namespace unimodal {

// One way to lay the scores out. A position lies from -1 to 1, and never
// decreases as the score grows.
struct Axis {
  Tallies cells;  // the samples, pooled finely, with positions for scores
  std::vector<double> positions;  // of the knots that all axes share
  // On the axis of log odds, those that the scores claim at the two ends.
  std::optional<std::array<double, 2>> claimed;
};

// Risk that is a simple function of a margin, of log odds or of a rank is a
// hard one on the other two scales, so each gets an axis where it applies.
struct KnotsAndAxes {
  std::vector<double> knots;  // distinct scores, in order, dense on every axis
  std::vector<Axis> axes;
};

// There is at least one tally. The knots run from the lowest to the highest.
KnotsAndAxes lay_out(const Tallies& tallies);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CURVE_AXIS_H_
