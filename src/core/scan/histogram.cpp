#include "core/scan/histogram.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace unimodal {
namespace {

// Calls visit(row, sample) for the samples in rows [begin, end).
template <class Visit>
void visit_rows(const Samples& samples, std::size_t begin, std::size_t end,
                const Poll& poll, const Visit& visit) {
  constexpr std::size_t kRowsBetweenPolls = 1U << 19;
  for (std::size_t row = begin; row < end; ++row) {
    if (const auto sample = samples.at(row)) visit(row, *sample);
    if ((row + 1) % kRowsBetweenPolls == 0) poll();
  }
}

// How many breaks are at most `score`. Unlike std::upper_bound(), it has no
// branch for unsorted scores to mispredict.
std::size_t breaks_up_to(const std::vector<double>& breaks, double score) {
  if (breaks.empty()) return 0;
  std::size_t first = 0;
  for (std::size_t size = breaks.size(); size > 1; size -= size / 2) {
    first += breaks[first + size / 2] <= score ? size / 2 : 0;
  }
  return first + static_cast<std::size_t>(breaks[first] <= score);
}

// Multiples of the golden ratio spread evenly, and unlike every kth row they
// do not fall in step with data that repeats.
std::uint64_t hash_of_row(std::size_t row) {
  return std::uint64_t{row} * 0x9E3779B97F4A7C15U;
}

}  // namespace

std::vector<Bin> histogram(const Samples& samples,
                           const std::vector<double>& breaks,
                           const Execution& execution) {
  const Shards shards(samples.rows);
  std::vector<std::vector<Bin>> parts(shards.count());
  execution.run(shards.count(), [&](std::size_t shard, const Poll& poll) {
    std::vector<Bin>& bins = parts[shard];
    bins.resize(breaks.size() + 1);
    visit_rows(samples, shards.begin(shard), shards.end(shard), poll,
               [&](std::size_t row, const Sample& sample) {
                 Bin& bin = bins[breaks_up_to(breaks, sample.score)];
                 const double half = sample.mass / 2;
                 bin.count += samples.counts[row];
                 bin.weight += samples.weights[row];
                 bin.moment += samples.weights[row] * sample.score;
                 bin.cost += std::abs(half) + half;
                 bin.gain += std::abs(half) - half;
               });
  });
  std::vector<Bin> total(breaks.size() + 1);
  for (const std::vector<Bin>& bins : parts) {
    for (std::size_t i = 0; i < bins.size(); ++i) {
      for (const auto sum :
           {&Bin::count, &Bin::weight, &Bin::moment, &Bin::cost, &Bin::gain}) {
        total[i].*sum += bins[i].*sum;
      }
    }
  }
  return total;
}

std::array<Sketch, 2> sketch_classes(const Samples& samples, std::size_t most,
                                     const Poll& poll) {
  std::array<Sketch, 2> sketches;
  std::array<std::vector<std::size_t>, 2> rows;
  // A class keeps the rows whose hash is within its limit, which halves
  // whenever they are too many.
  std::array<std::uint64_t, 2> limits{UINT64_MAX, UINT64_MAX};
  const auto labelled = static_cast<std::size_t>(samples.positive.has_value());
  visit_rows(
      samples, 0, samples.rows, poll,
      [&](std::size_t row, const Sample& sample) {
        if (std::isinf(sample.score)) return;
        const std::size_t side =
            labelled & static_cast<std::size_t>(sample.mass < 0);
        Sketch& sketch = sketches[side];
        sketch.least = std::min(sketch.least, sample.score);
        sketch.greatest = std::max(sketch.greatest, sample.score);
        if (hash_of_row(row) > limits[side]) return;
        std::vector<std::size_t>& kept = rows[side];
        kept.push_back(row);
        if (kept.size() <= most) return;
        const std::uint64_t limit = limits[side] /= 2;
        const auto over = [&](std::size_t i) { return hash_of_row(i) > limit; };
        kept.erase(std::remove_if(kept.begin(), kept.end(), over), kept.end());
      });
  for (std::size_t side = 0; side < 2; ++side) {
    // Each row that was kept stands for those that were not.
    const double share = static_cast<double>(limits[side]) / 0x1p64;
    for (const std::size_t row : rows[side]) {
      sketches[side].picked.push_back(
          {samples.scores[row], samples.weights[row] / share});
    }
  }
  return sketches;
}

}  // namespace unimodal
