// The values that a saved fitter is made of, and the limits on them.

#ifndef UNIMODAL_CORE_ONLINE_WIRE_H_
#define UNIMODAL_CORE_ONLINE_WIRE_H_

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "core/online/codec.h"

namespace unimodal::wire {

constexpr std::uint32_t kMagic = 0x4D494E55;  // "UNIM"
constexpr std::size_t kChecksumBytes = 4;
constexpr std::size_t kEntryBytes = 32;
constexpr std::size_t kSampleBytes = 16;
// Caps on saved sums and counts. They are far enough from overflow that a state
// can always be added to and merged.
constexpr double kLargestSavedSum = 0x1p1000;
constexpr std::uint64_t kMostSeen = std::uint64_t{1} << 62;

inline void require(bool condition) {
  if (!condition) throw Error("corrupt");
}

// Writer and Reader are little-endian, whatever the machine's order.
struct Writer {
  Bytes bytes;

  void integer(std::uint64_t value, std::size_t width = 8) {
    for (std::size_t i = 0; i < width; ++i) {
      bytes.push_back(static_cast<std::uint8_t>(value >> (8 * i)));
    }
  }
  void real(double value) { integer(to_bits(value)); }
  void sum(const ExactSum& sum) {
    integer(sum.parts.size());
    for (const double part : sum.parts) real(part);
  }
};

struct Reader {
  const std::uint8_t* next;
  std::size_t left;

  std::uint64_t integer(std::size_t width = 8) {
    require(width <= left);
    left -= width;
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < width; ++i) {
      value |= std::uint64_t{*next++} << (8 * i);
    }
    return value;
  }
  double real() { return from_bits(integer()); }
  double finite() {
    const double value = real();
    require(std::isfinite(value));
    return value;
  }
  double score() {
    const double value = real();
    require(!std::isnan(value) && to_bits(value) != to_bits(-0.0));
    return value;
  }
  // The length of a list whose items take at least `item_bytes` each.
  std::size_t length(std::size_t item_bytes) {
    const std::uint64_t count = integer();
    require(count <= left / item_bytes);
    return static_cast<std::size_t>(count);
  }
  // Also gives the sum of the sizes of the parts.
  std::pair<ExactSum, double> sum() {
    ExactSum sum{std::vector<double>(length(8))};
    double magnitude = 0;
    for (double& part : sum.parts) magnitude += std::abs(part = finite());
    return {std::move(sum), magnitude};
  }
};

}  // namespace unimodal::wire

#endif  // UNIMODAL_CORE_ONLINE_WIRE_H_
