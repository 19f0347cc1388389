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

  Pair extremes{-kInfinity, -kInfinity};  // the highest score, minus the lowest
  Pair mass{0, 0};

  void add(const Sample& sample) {
    constexpr Pair kSigns{1, -1};
    const Pair scores = sample.score * kSigns;
    const Pair masses = sample.mass * kSigns;
    extremes = extremes > scores ? extremes : scores;
    mass += masses > 0 ? masses : 0;
  }

  Bucket bucket() const {
    return {-extremes[1], extremes[0], {mass[0], mass[1]}};
  }
};

// The counters do not fit in the fastest caches, so all that the buffer needs
// are prefetched before any is changed.
void count_buffer(const RowBuffer& buffer, const Quantizer& quantizer,
                  Counter* counters) {
  std::array<Counter*, RowBuffer::kRows> places{};
  quantizer.assign(buffer, [&](std::size_t i, std::size_t bucket) {
    places[i] = counters + bucket;
    prefetch_line(places[i]);
  });
  const std::size_t size = buffer.size;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < size; ++i) places[i]->add(buffer[i]);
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
    audits[shard] = samples.scan(shard, poll, [&](const RowBuffer& buffer) {
      with_lanes([&](auto /*lanes*/) { count_buffer(buffer, quantizer, own); });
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
