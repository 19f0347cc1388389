#ifndef UNIMODAL_CORE_SCAN_QUANTIZER_H_
#define UNIMODAL_CORE_SCAN_QUANTIZER_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/scan/samples.h"

namespace unimodal {

// Maps scores to buckets of roughly equal size, by a piecewise linear
// distribution function drawn through a few thousand evenly spread rows.
// Results depend only on the map never decreasing. If those rows are not
// representative, the buckets are uneven and the fit is slower, but it is still
// exact.
class Quantizer {
 public:
  // At most 2^20 buckets.
  Quantizer(const Samples& samples, std::size_t buckets);

  // Calls visit(i, bucket) for each sample of the buffer.
  template <class Visit>
  void assign(const RowBuffer& buffer, const Visit& visit) const {
    Positions positions;
    locate(buffer, positions);
    const Line* lines = lines_.data();
    const std::size_t size = buffer.size;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < size; ++i) {
      const std::uint64_t position = positions[i];
      const Line& line = lines[position >> kFractionBits];
      visit(i, (line.intercept + line.slope * position) >> kLineBits);
    }
  }

 private:
  using Positions = std::array<std::uint32_t, RowBuffer::kRows>;

  // Within a cell, the bucket is (intercept + slope * position) >> kLineBits.
  // The intercept may wrap around; the sum never does.
  struct Line {
    std::uint64_t intercept;
    std::uint64_t slope;
  };

  static constexpr int kCellBits = 14;
  static constexpr int kFractionBits = 32 - kCellBits;
  static constexpr int kLineBits = 40;

  // The bits of a float grow as its logarithm. So a position is close to
  // log(score) - log(top_ - score), which spreads out heavy tails, scores with
  // a large offset, and probabilities concentrated near 0 and at 1.
  void locate(const RowBuffer& buffer, Positions& positions) const;

  double top_ = 0;           // finite, and above nearly every score
  double scale_ = 1;         // brings the scores within the range of a float
  std::vector<Line> lines_;  // one for each cell
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_SCAN_QUANTIZER_H_
