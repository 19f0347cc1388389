#ifndef UNIMODAL_CORE_SCAN_SAMPLES_H_
#define UNIMODAL_CORE_SCAN_SAMPLES_H_

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>

#include "core/base/error.h"
#include "core/base/execution.h"
#include "core/base/prefetch.h"
#include "core/model/tally.h"

namespace unimodal {

// A borrowed array of doubles or of ints. NaN and the least int are missing.
// A column with neither array reads as all ones.
struct Column {
  static constexpr int kMissing = std::numeric_limits<int>::min();

  const double* reals = nullptr;
  const int* integers = nullptr;

  bool given() const { return reals != nullptr || integers != nullptr; }

  double operator[](std::size_t row) const {
    if (reals != nullptr) return reals[row];
    if (integers == nullptr) return 1;
    return integers[row] == kMissing ? kNaN : integers[row];
  }

  // Calls visit() with the array, whichever its type. The column is given.
  template <class Visit>
  auto with_array(const Visit& visit) const {
    return reals != nullptr ? visit(reals) : visit(integers);
  }

  // Asks for a row that will be read soon.
  void prefetch(std::size_t row) const {
    if (reals != nullptr) prefetch_line(reals + row);
    if (integers != nullptr) prefetch_line(integers + row);
  }
};

// The numbers of rows that a pass used and found missing, and a hash of the
// rows.
struct Audit {
  std::size_t used = 0;
  std::size_t missing = 0;
  // Changes when a row changes or moves. It is part of the saved format.
  std::uint64_t fingerprint = 0;

  Audit& operator+=(const Audit& other) {
    used += other.used;
    missing += other.missing;
    fingerprint += other.fingerprint;
    return *this;
  }
};

// The samples of some consecutive rows, few enough to stay in the fastest
// cache.
struct RowBuffer {
  static constexpr std::size_t kRows = 256;

  using Values = std::array<double, kRows>;

  std::size_t size = 0;
  Values scores{};
  Values masses{};

  Sample operator[](std::size_t i) const { return {scores[i], masses[i]}; }
};

// A view of the caller's columns, which are checked as they are read and never
// copied whole.
struct Samples {
  std::size_t rows = 0;
  Column scores;
  Column targets;  // labels, or raw losses
  Column weights;
  Column counts;                   // how many samples were pooled into each row
  std::optional<double> positive;  // the positive label; none for raw losses

  bool missing(std::size_t row) const {
    return std::isnan(scores[row]) || std::isnan(targets[row]) ||
           std::isnan(weights[row]);
  }

  // The row's sample, or none if it has a missing value or a weight of 0.
  // Throws for a negative or infinite weight and for an infinite loss.
  __attribute__((always_inline)) std::optional<Sample> at(
      std::size_t row) const {
    const double weight = weights[row];
    const double target = targets[row];
    const double position = static_cast<double>(row) + 1;
    if (weight < 0 || weight > kLargest)
      throw Error("weight", position, weight);
    if (!positive && std::isinf(target)) throw Error("loss", position, target);
    if (weight == 0 || missing(row)) return std::nullopt;
    const double unit =
        positive ? 1 - 2 * static_cast<int>(target == *positive) : target;
    if (std::isinf(unit * weight)) throw Error("overflow");
    // Adding 0 turns -0 into 0.
    return Sample{scores[row] + 0.0, unit * weight + 0.0};
  }

  // Fills `buffer` from rows [begin, end).
  Audit read(std::size_t begin, std::size_t end, RowBuffer& buffer) const;

  // Calls visit(buffer) over one of the Shards of the rows.
  template <class Visit>
  Audit scan(std::size_t shard, const Poll& poll, const Visit& visit) const {
    constexpr std::size_t kBuffersBetweenPolls = 2048;
    const Shards shards(rows);
    const std::size_t end = shards.end(shard);
    RowBuffer buffer;
    Audit audit;
    std::size_t buffers_read = 0;
    for (std::size_t row = shards.begin(shard); row < end;
         row += RowBuffer::kRows) {
      audit += read(row, std::min(row + RowBuffer::kRows, end), buffer);
      visit(buffer);
      if (++buffers_read % kBuffersBetweenPolls == 0) poll();
    }
    return audit;
  }

  // Calls visit(sample) for every sample, in row order.
  template <class Visit>
  Audit for_each(const Poll& poll, const Visit& visit) const {
    Audit audit;
    for (std::size_t shard = 0; shard < Shards(rows).count(); ++shard) {
      audit += scan(shard, poll, [&](const RowBuffer& buffer) {
        for (std::size_t i = 0; i < buffer.size; ++i) visit(buffer[i]);
      });
    }
    return audit;
  }
};

// Checks every row.
inline Audit audit_samples(const Samples& samples, const Poll& poll) {
  return samples.for_each(poll, [](const Sample& /*sample*/) {});
}

}  // namespace unimodal

#endif  // UNIMODAL_CORE_SCAN_SAMPLES_H_
