#include <algorithm>
#include <array>
#include <utility>

#include "core/online/codec.h"
#include "core/online/wire.h"

namespace unimodal {

using namespace wire;

std::uint32_t checksum(const std::uint8_t* bytes, std::size_t size) {
  static const std::array<std::uint32_t, 256> table = [] {
    std::array<std::uint32_t, 256> remainders{};
    for (std::uint32_t byte = 0; byte < remainders.size(); ++byte) {
      std::uint32_t value = byte;
      for (int bit = 0; bit < 8; ++bit) {
        value = (value >> 1) ^ ((value & 1) * 0xEDB88320);
      }
      remainders[byte] = value;
    }
    return remainders;
  }();
  std::uint32_t crc = ~std::uint32_t{0};
  for (std::size_t i = 0; i < size; ++i) {
    crc = table[(crc ^ bytes[i]) & 0xFF] ^ (crc >> 8);
  }
  return ~crc;
}

Bytes encode(const FitterState& state) {
  Writer out;
  // The grouping takes less than one byte for each entry.
  out.bytes.reserve(state.layout.entries.size() * (kEntryBytes + 1) +
                    state.window.size() * sizeof(Arrival) + 256);
  out.integer(kMagic, 4);
  out.integer(kFormatVersion, 4);
  out.integer(static_cast<std::uint8_t>(state.options.shape), 1);
  out.integer(static_cast<std::uint8_t>(state.options.engine), 1);
  out.real(state.options.class_weight);
  out.real(state.options.window);
  out.real(state.options.half_life);
  out.integer(state.options.timed ? 1 : 0, 1);
  out.real(state.options.max_gap);
  out.integer(std::min(state.seen, kMostSeen));
  out.real(state.clock.now);
  out.real(state.clock.epoch_start);

  out.integer(state.layout.entries.size());
  for (const Entry& entry : state.layout.entries) {
    out.real(entry.score);
    for (std::size_t side = 0; side < 2; ++side) {
      out.real(entry.pool.masses[side]);
      out.integer(entry.pool.counts[side], 4);
    }
  }
  out.integer(state.layout.grouping.size(), 1);
  for (const std::vector<std::uint8_t>& level : state.layout.grouping) {
    out.integer(level.size());
    out.bytes.insert(out.bytes.end(), level.begin(), level.end());
  }

  out.real(std::min(state.exact_masses.error_bound, kLargestSavedSum));
  out.integer(state.exact_masses.sums.size());
  for (const auto& [key, sum] : state.exact_masses.sums) {
    out.real(key.first);
    out.integer(key.second, 1);
    out.sum(sum);
  }

  out.integer(state.window.size());
  for (const auto& [sample, time, continues] : state.window.arrivals()) {
    out.real(sample.score);
    out.real(sample.mass);
    if (state.options.timed) out.real(time);
    out.integer(continues ? 1 : 0, 1);
  }

  for (const ExactSum& squares : state.weights.squares) out.sum(squares);
  out.real(std::min(state.weights.copy_squares, kLargestSavedSum));
  out.integer(state.weights.fractional);
  out.integer(checksum(out.bytes.data(), out.bytes.size()), kChecksumBytes);
  return std::move(out.bytes);
}

}  // namespace unimodal
