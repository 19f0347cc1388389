#include "core/scan/quantizer.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "core/base/lanes.h"

namespace unimodal {
namespace {

// The probes are the finite scores in a systematic sample of the rows.
std::vector<double> finite_probes(const Samples& samples) {
  constexpr std::size_t kProbes = 4096;
  // An odd stride avoids falling in step with most periodic data.
  const std::size_t stride = (samples.rows / kProbes) | 1U;
  std::vector<double> probes;
  probes.reserve(samples.rows / stride + 1);
  for (std::size_t row = 0; row < samples.rows; row += stride) {
    const double score = samples.scores[row] + 0.0;
    if (std::isfinite(score)) probes.push_back(score);
  }
  return probes;
}

}  // namespace

void Quantizer::locate(const RowBuffer& buffer, Positions& positions) const {
  with_lanes([&](auto lanes) {
    const double top = top_;
    const double scale = scale_;
    const double* in = buffer.scores.data();
    std::uint32_t* out = positions.data();
    constexpr std::uint32_t kSign = 1U << 31;
    using L = decltype(lanes);
    for (std::size_t i = 0; i < RowBuffer::kRows; i += L::kCount) {
      typename L::Doubles scores;
      load(scores, in + i);
      const auto scaled =
          __builtin_convertvector(scores * scale, typename L::Floats);
      const auto gaps =
          __builtin_convertvector((top - scores) * scale, typename L::Floats);
      const auto bits = reinterpret_cast<typename L::HalfWords>(scaled);
      const auto key = bits ^ ((0 - (bits >> 31)) | kSign);
      const auto gap =
          reinterpret_cast<typename L::HalfWords>(gaps > 0 ? gaps : 0);
      store(out + i, (key >> 1) + (kSign >> 1) - (gap >> 1));
    }
  });
}

Quantizer::Quantizer(const Samples& samples, std::size_t buckets)
    : lines_(std::size_t{1} << kCellBits) {
  std::vector<double> probes = finite_probes(samples);
  if (probes.empty()) return;

  // The highest probes tell how far the unseen tail is likely to reach.
  double* high = probes.data() + std::min<std::size_t>(16, probes.size() - 1);
  std::nth_element(probes.data(), high, probes.data() + probes.size(),
                   std::greater<>());
  const auto [least, most] = std::minmax_element(probes.begin(), probes.end());
  top_ = std::min(*most + 2 * (*most - *high), kLargest);
  scale_ = 0x1p64 / std::clamp(std::max(*most, -*least), 0x1p-900, kLargest);

  // Each cell near a probe gets a share too, for the scores between probes.
  constexpr std::size_t kReach = 96;
  constexpr std::uint64_t kProbeShare = 4;
  RowBuffer buffer;
  Positions positions;
  for (std::size_t at = 0; at < probes.size(); at += RowBuffer::kRows) {
    const std::size_t size = std::min(RowBuffer::kRows, probes.size() - at);
    std::copy_n(probes.data() + at, size, buffer.scores.data());
    locate(buffer, positions);
    for (std::size_t i = 0; i < size; ++i) {
      lines_[positions[i] >> kFractionBits].slope += kProbeShare;
    }
  }
  std::uint64_t total = kProbeShare * probes.size();
  std::size_t next = 0;
  for (std::size_t cell = 0; cell < lines_.size(); ++cell) {
    if (lines_[cell].slope < kProbeShare) continue;
    next = std::max(next + kReach, cell) - kReach;
    for (; next <= cell + kReach && next < lines_.size(); ++next, ++total) {
      ++lines_[next].slope;
    }
  }

  const std::uint64_t unit =
      ((std::uint64_t{buckets} << (kLineBits - kFractionBits)) - 1) / total;
  std::uint64_t start = 0;
  for (std::uint64_t cell = 0; cell < lines_.size(); ++cell) {
    Line& line = lines_[cell];
    line.slope *= unit;
    line.intercept = start - line.slope * (cell << kFractionBits);
    start += line.slope << kFractionBits;
  }
}

}  // namespace unimodal
