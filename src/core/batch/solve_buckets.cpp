#include "core/batch/solve_buckets.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "core/base/lanes.h"
#include "core/base/prefetch.h"
#include "core/model/prune.h"
#include "core/scan/gather.h"
#include "core/scan/quantizer.h"
#include "core/scan/sort.h"

namespace unimodal {
namespace {

// A Bucket laid out so that adding a sample takes two vector operations.
struct Counter {
  using Pair = Lanes<2>::Doubles;

  Pair reach{-kInfinity, -kInfinity};  // the highest score, minus the lowest
  Pair mass{0, 0};

  void add(const Sample& sample) {
    constexpr Pair kSigns{1, -1};
    const Pair scores = sample.score * kSigns;
    const Pair masses = sample.mass * kSigns;
    reach = reach > scores ? reach : scores;
    mass += masses > 0 ? masses : 0;
  }

  Bucket bucket() const { return {-reach[1], reach[0], {mass[0], mass[1]}}; }
};

// The counters outgrow the nearest caches, so all are asked for before any is
// changed.
void count_strip(const Strip& strip, const Quantizer& quantizer,
                 Counter* counters) {
  std::array<Counter*, Strip::kRows> places{};
  quantizer.assign(strip, [&](std::size_t i, std::size_t bucket) {
    places[i] = counters + bucket;
    prefetch_line(places[i]);
  });
  const std::size_t size = strip.size;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < size; ++i) places[i]->add(strip[i]);
}

// The buckets that are not empty.
Buckets fill_buckets(const Samples& samples, std::size_t count,
                     const Execution& execution, Audit& audit) {
  const Quantizer quantizer(samples, count);
  const std::size_t shards = Shards(samples.rows).count();
  std::vector<BigVector<Counter>> counters(shards);
  std::vector<Audit> audits(shards);
  execution.run(shards, [&](std::size_t shard, const Poll& poll) {
    counters[shard].resize(count);
    Counter* own = counters[shard].data();
    audits[shard] = samples.scan(shard, poll, [&](const Strip& strip) {
      with_lanes([&](auto /*lanes*/) { count_strip(strip, quantizer, own); });
    });
  });
  audit = Audit();
  for (const Audit& part : audits) audit += part;

  Buckets buckets;
  buckets.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    Bucket bucket;
    for (std::size_t shard = 0; shard < shards; ++shard) {
      bucket.absorb(counters[shard][i].bucket());
    }
    if (!bucket.empty()) buckets.push_back(bucket);
  }
  return buckets;
}

std::size_t width_of(const std::vector<Span>& zones) {
  std::size_t buckets = 0;
  for (const Span& zone : zones) buckets += zone.end - zone.begin;
  return buckets;
}

}  // namespace

Solution solve_buckets(const Samples& samples, Shape shape, double class_weight,
                       const Execution& execution, Audit& audit,
                       Effort& effort) {
  constexpr std::size_t kMostZones = 8;
  const std::size_t count =
      std::clamp<std::size_t>(samples.rows / 64, 1, 1U << 16);
  Buckets coarse = fill_buckets(samples, count, execution, audit);
  ++effort.histograms;
  if (coarse.empty()) return {};
  const Objective objective =
      Objective::weighted(shape, class_weight, mass_of(coarse));
  std::vector<Span> zones = find_zones(coarse, objective, kMostZones);
  // Where the signal is weak, finer buckets cost less than a long sort.
  const std::size_t finer = std::min<std::size_t>(samples.rows / 48, 1U << 19);
  if (width_of(zones) > coarse.size() / 8 && finer > 2 * count) {
    coarse = fill_buckets(samples, finer, execution, audit);
    ++effort.histograms;
    zones = find_zones(coarse, objective, kMostZones);
  }
  if (zones.empty()) return solve_runs(coarse, objective);

  std::vector<Interval> ranges;
  ranges.reserve(zones.size());
  for (const Span& zone : zones) {
    ranges.push_back({coarse[zone.begin].lowest, coarse[zone.end - 1].highest});
  }
  const std::size_t open = width_of(zones);
  Audit kept;
  Tallies tallies = tally_samples(
      gather(samples, ranges, samples.rows / coarse.size() * open, execution)
          .view(),
      execution, kept);
  effort.sorted = kept.used;

  // The tallies take the place of the buckets that they came from.
  Buckets fine;
  fine.reserve(coarse.size() - open + tallies.size());
  Bucket* next = coarse.data();
  auto tally = tallies.begin();
  for (const Span& zone : zones) {
    fine.insert(fine.end(), next, coarse.data() + zone.begin);
    next = coarse.data() + zone.end;
    for (; tally != tallies.end() && tally->score <= next[-1].highest;
         ++tally) {
      fine.push_back(as_bucket(*tally));
    }
  }
  fine.insert(fine.end(), next, coarse.data() + coarse.size());
  tallies = Tallies();
  return solve_runs(fine, objective);
}

}  // namespace unimodal
