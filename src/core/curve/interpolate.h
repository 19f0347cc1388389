#ifndef UNIMODAL_CORE_CURVE_INTERPOLATE_H_
#define UNIMODAL_CORE_CURVE_INTERPOLATE_H_

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "core/base/bits.h"

namespace unimodal {

// A piecewise linear function through at least one knot, flat beyond its ends.
// Where knots repeat, it jumps to the later value. Every result lies between
// the values at the two knots around it.
struct Polyline {
  const double* knots;  // in order
  const double* values;
  std::size_t size;

  double operator()(double score) const {
    if (std::isnan(score)) return score;
    const auto next = static_cast<std::size_t>(
        std::upper_bound(knots, knots + size, score) - knots);
    if (next == 0) return values[0];
    if (next == size) return values[size - 1];
    const double from = values[next - 1];
    const double to = values[next];
    const double part = fraction(knots[next - 1], score, knots[next]);
    // Neither step can overflow, and rounding keeps the order of the scores.
    const double half_rise = part * (to / 2 - from / 2);
    const double rise = 2 * half_rise;
    const double value =
        std::isinf(rise) ? 2 * (from / 2 + half_rise) : from + rise;
    return part == 1
               ? to
               : std::clamp(value, std::min(from, to), std::max(from, to));
  }

  // How far the score is from `start` to `end`. Next to an infinite knot, a
  // finite score takes the value of the finite knot.
  static double fraction(double start, double score, double end) {
    if (score == start || end == kInfinity) return 0;
    if (start == -kInfinity) return 1;
    if (std::isinf(end - start))
      return (score / 2 - start / 2) / (end / 2 - start / 2);
    return (score - start) / (end - start);
  }
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CURVE_INTERPOLATE_H_
