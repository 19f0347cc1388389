#ifndef UNIMODAL_CORE_CURVE_AXIS_H_
#define UNIMODAL_CORE_CURVE_AXIS_H_

#include <array>
#include <optional>
#include <vector>

#include "core/model/tally.h"

namespace unimodal {

// One transformation of the scores, to positions on which splines are fitted. A
// position lies from -1 to 1, and never decreases as the score grows.
struct Axis {
  Tallies cells;  // the samples, pooled finely, with positions for scores
  std::vector<double> positions;  // of the knots that all axes share
  // Only on the axis of log odds: the log odds of the scores at positions -1
  // and 1.
  std::optional<std::array<double, 2>> end_log_odds;
};

// The risk may be a simple function of the raw score, of its log odds or of its
// rank, and yet be hard to fit on the other two scales. So each scale that
// applies to the scores gets an axis.
struct KnotsAndAxes {
  std::vector<double> knots;  // distinct scores, in order, dense on every axis
  std::vector<Axis> axes;
};

// There is at least one tally. The knots run from the lowest to the highest.
KnotsAndAxes make_axes(const Tallies& tallies);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CURVE_AXIS_H_
