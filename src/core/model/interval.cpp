#include "core/model/interval.h"

#include <algorithm>

namespace unimodal {
namespace {

// Halfway from an included score to an excluded one. Where that is not short
// of the excluded score (adjacent doubles, an infinite neighbour), the
// included score itself.
double midpoint(double included, double excluded) {
  const double sum = included + excluded;
  const double middle = std::isinf(sum) ? included / 2 + excluded / 2 : sum / 2;
  return std::isnan(middle) || middle == excluded ? included : middle;
}

}  // namespace

Interval BoundaryOptions::place(const Cuts& cuts) const {
  if (cuts.empty()) return {};
  const bool lowest = std::isnan(cuts.below);
  const bool highest = std::isnan(cuts.above);
  Interval interval{cuts.first, cuts.last};
  if (boundary == Boundary::kMidpoint) {
    interval.lower = lowest ? -kInfinity : midpoint(cuts.first, cuts.below);
    interval.upper = highest ? kInfinity : midpoint(cuts.last, cuts.above);
  } else if (boundary == Boundary::kHalfOpen) {
    interval.lower =
        lowest ? -kInfinity : std::nextafter(cuts.below, kInfinity);
  }
  if (shape == Shape::kIncreasing) interval.upper = kInfinity;
  if (shape == Shape::kDecreasing) interval.lower = -kInfinity;
  if (whole) {
    interval.lower = std::min(std::ceil(interval.lower), cuts.first);
    interval.upper = std::max(std::floor(interval.upper), cuts.last);
  }
  return interval;
}

}  // namespace unimodal
