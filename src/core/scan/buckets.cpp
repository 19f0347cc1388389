#include "core/scan/buckets.h"

#include <array>
#include <vector>

#include "core/base/lanes.h"
#include "core/base/prefetch.h"
#include "core/scan/quantizer.h"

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

}  // namespace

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

}  // namespace unimodal
