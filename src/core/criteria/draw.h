// Random draws that are the same for one seed on every platform. The standard
// fixes what its generators give, but not what its distributions make of that.

#ifndef UNIMODAL_CORE_CRITERIA_DRAW_H_
#define UNIMODAL_CORE_CRITERIA_DRAW_H_

#include <cstddef>
#include <cstdint>
#include <random>

namespace unimodal {

using Random = std::mt19937_64;

// A multiple of 2^-53 in [0, 1).
inline double draw_uniform(Random& random) {
  const auto bits = static_cast<std::int64_t>(random() >> 11);
  return static_cast<double>(bits) * 0x1p-53;
}

// From 0 to size - 1. The bias is below size / 2^53.
inline std::size_t draw_index(Random& random, std::size_t size) {
  return static_cast<std::size_t>(static_cast<std::int64_t>(
      draw_uniform(random) * static_cast<double>(size)));
}

// The successes in a whole number of trials, at most 2^52. The expected time
// does not grow with the trials.
double draw_binomial(Random& random, double trials, double chance);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_DRAW_H_
