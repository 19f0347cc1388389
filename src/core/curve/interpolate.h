#ifndef UNIMODAL_CORE_CURVE_INTERPOLATE_H_
#define UNIMODAL_CORE_CURVE_INTERPOLATE_H_

#include <algorithm>
#include <array>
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
    return before(static_cast<std::size_t>(
                      std::upper_bound(knots, knots + size, score) - knots),
                  score);
  }

  // The same for many scores, giving `missing` for NaN. Their searches advance
  // in step and without branches, so that no comparison waits for another.
  void apply(const double* scores, std::size_t rows, double missing,
             double* results) const {
    constexpr std::size_t kAtOnce = 8;
    std::size_t row = 0;
    for (; row + kAtOnce <= rows; row += kAtOnce) {
      const double* some = scores + row;
      std::array<std::size_t, kAtOnce> first{};
      for (std::size_t width = size; width > 1; width -= width / 2) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < kAtOnce; ++i) {
          const std::size_t middle = first[i] + width / 2;
          first[i] = knots[middle] <= some[i] ? middle : first[i];
        }
      }
      for (std::size_t i = 0; i < kAtOnce; ++i) {
        const std::size_t next =
            first[i] + static_cast<std::size_t>(knots[first[i]] <= some[i]);
        results[row + i] =
            std::isnan(some[i]) ? missing : before(next, some[i]);
      }
    }
    for (; row < rows; ++row) {
      results[row] = std::isnan(scores[row]) ? missing : (*this)(scores[row]);
    }
  }

  // The value at a score, given the index of the first knot above it.
  double before(std::size_t next, double score) const {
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
    const double least = std::min(from, to);
    const double most = std::max(from, to);
    return part == 1 ? to : std::min(std::max(value, least), most);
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
