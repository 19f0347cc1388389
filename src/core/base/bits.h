#ifndef UNIMODAL_CORE_BASE_BITS_H_
#define UNIMODAL_CORE_BASE_BITS_H_

#include <cstdint>
#include <cstring>
#include <limits>

namespace unimodal {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kLargest = std::numeric_limits<double>::max();
constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();

inline std::uint64_t to_bits(double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

inline double from_bits(std::uint64_t bits) {
  double value = 0;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

// An integer that sorts as the score does. The score is neither NaN nor -0.
inline std::uint64_t sort_key(double score) {
  constexpr std::uint64_t kSign = std::uint64_t{1} << 63;
  const std::uint64_t bits = to_bits(score);
  return bits ^ ((0 - (bits >> 63)) | kSign);
}

// The number of bits needed to write `value`.
inline int bit_width(std::uint64_t value) {
  return value == 0 ? 0 : 64 - __builtin_clzll(value);
}

}  // namespace unimodal

#endif  // UNIMODAL_CORE_BASE_BITS_H_
