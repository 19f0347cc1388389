#include "core/scan/gather.h"

#include <array>
#include <cstdint>

#include "core/base/lanes.h"

namespace unimodal {
namespace {

constexpr std::size_t kGroup = 64;

// A bit for each of 64 scores, set if it lies in a range.
template <class L>
std::uint64_t hits(const double* scores, const std::vector<Interval>& ranges) {
  using Words = typename L::Words;
  Words found{};
  for (const auto [lower, upper] : ranges) {
    Words bits{};
#pragma GCC unroll 32
    for (std::size_t i = kGroup; i > 0; i -= L::kCount) {
      typename L::Doubles some;
      load(some, scores + i - L::kCount);
      bits = (bits << L::kCount) - (reinterpret_cast<Words>(some >= lower) &
                                    reinterpret_cast<Words>(some <= upper));
    }
    found |= bits;
  }
  std::uint64_t all = 0;
  for (std::size_t lane = 0; lane < L::kCount; ++lane)
    all |= found[lane] << lane;
  return all;
}

template <class L>
void gather_rows(const Samples& samples, std::size_t begin, std::size_t end,
                 const std::vector<Interval>& ranges, const Poll& poll,
                 BigVector<Sample>& out) {
  constexpr std::size_t kAhead = 1024;
  constexpr std::size_t kGroupsBetweenPolls = 1U << 13;
  const Column& column = samples.scores;
  std::array<double, kGroup> buffer;
  for (std::size_t row = begin; row < end; row += kGroup) {
    const bool direct = column.reals != nullptr && row + kGroup + kAhead <= end;
    if (direct) {
      for (std::size_t i = 0; i < kGroup; i += 8) {
        column.prefetch(row + kAhead + i);
        samples.targets.prefetch(row + kAhead + i);
        samples.weights.prefetch(row + kAhead + i);
      }
    } else {
      for (std::size_t i = 0; i < kGroup; ++i) {
        buffer[i] = row + i < end ? column[row + i] : kNaN;
      }
    }
    std::uint64_t bits =
        hits<L>(direct ? column.reals + row : buffer.data(), ranges);
    for (; bits != 0; bits &= bits - 1) {
      const std::optional<Sample> sample =
          samples.at(row + __builtin_ctzll(bits));
      if (!sample) continue;
      Sample& copy = out.emplace_back();
      copy.score = sample->score;
      copy.mass = sample->mass;
    }
    if (row / kGroup % kGroupsBetweenPolls == 0) poll();
  }
}

}  // namespace

Gathered gather(const Samples& samples, const std::vector<Interval>& ranges,
                std::size_t expected, const Execution& execution) {
  const Shards shards(samples.rows);
  std::vector<BigVector<Sample>> parts(shards.count());
  execution.run(shards.count(), [&](std::size_t shard, const Poll& poll) {
    BigVector<Sample> part;
    part.reserve(expected / shards.count() * 3 / 2);
    with_lanes([&](auto lanes) {
      gather_rows<decltype(lanes)>(samples, shards.begin(shard),
                                   shards.end(shard), ranges, poll, part);
    });
    parts[shard] = std::move(part);
  });

  std::size_t rows = 0;
  for (const BigVector<Sample>& part : parts) rows += part.size();
  Gathered gathered{BigVector<double>(2 * rows)};
  std::size_t row = 0;
  for (const BigVector<Sample>& part : parts) {
    for (const Sample& sample : part) {
      gathered.values[rows + row] = sample.mass;
      gathered.values[row++] = sample.score;
    }
  }
  return gathered;
}

}  // namespace unimodal
