#include "core/scan/sort.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "core/scan/quantizer.h"

namespace unimodal {
namespace {

constexpr std::size_t kFewSamples = 24;

void insertion_sort(Sample* samples, std::size_t size) {
  for (std::size_t i = 1; i < size; ++i) {
    const Sample sample = samples[i];
    std::size_t j = i;
    for (; j > 0 && samples[j - 1].score > sample.score; --j) {
      samples[j] = samples[j - 1];
    }
    samples[j] = sample;
  }
}

// A stable radix sort from the highest bit in which the keys differ. There are
// about as many cells as samples, so one round leaves little out of place.
void radix_sort(Sample* samples, std::size_t size,
                std::vector<Sample>& scratch) {
  constexpr int kMostBits = 16;
  if (size > kFewSamples) {
    std::uint64_t least = ~std::uint64_t{0};
    std::uint64_t most = 0;
    for (std::size_t i = 0; i < size; ++i) {
      least = std::min(least, sort_key(samples[i].score));
      most = std::max(most, sort_key(samples[i].score));
    }
    if (least == most) return;
    const int bits = std::min(bit_width(size) + 1, kMostBits);
    const int shift = std::max(bit_width(most - least) - bits, 0);
    const auto cell = [&](const Sample& sample) {
      return (sort_key(sample.score) - least) >> shift;
    };

    std::vector<std::size_t> edges(((most - least) >> shift) + 2);
    for (std::size_t i = 0; i < size; ++i) ++edges[cell(samples[i]) + 1];
    std::partial_sum(edges.begin(), edges.end(), edges.begin());
    scratch.assign(samples, samples + size);
    for (const Sample& sample : scratch)
      samples[edges[cell(sample)]++] = sample;

    std::size_t begin = 0;
    for (const std::size_t end : edges) {
      if (end - begin > kFewSamples) {
        radix_sort(samples + begin, end - begin, scratch);
      }
      begin = end;
    }
  }
  insertion_sort(samples, size);
}

void pool(const Sample& sample, Tallies& tallies) {
  if (!tallies.empty() && tallies.back().score == sample.score) {
    tallies.back().mass += Mass::of(sample);
  } else {
    tallies.push_back({sample.score, Mass::of(sample)});
  }
}

bool in_order(const Samples& samples) {
  double highest = -kInfinity;
  for (std::size_t row = 0; row < samples.rows; ++row) {
    if (samples.scores[row] < highest) return false;
    highest = std::max(highest, samples.scores[row]);
  }
  return true;
}

// Copies the samples into `sorted` by bucket, keeping row order within each.
// Returns the edges of the buckets.
std::vector<std::size_t> distribute(const Samples& samples,
                                    const Execution& execution, Audit& audit,
                                    Sample* sorted) {
  const std::size_t buckets = std::min<std::size_t>(samples.rows / 2048, 2048);
  const std::size_t shards = Shards(samples.rows).count();
  const Quantizer quantizer(samples, buckets);
  std::vector<std::vector<std::size_t>> places(
      shards, std::vector<std::size_t>(buckets));
  std::vector<Audit> audits(shards);

  execution.run(shards, [&](std::size_t shard, const Poll& poll) {
    audits[shard] = samples.scan(shard, poll, [&](const RowBuffer& buffer) {
      std::size_t* counts = places[shard].data();
      quantizer.assign(buffer, [=](std::size_t /*i*/, std::size_t bucket) {
        ++counts[bucket];
      });
    });
  });
  for (const Audit& part : audits) audit += part;

  std::vector<std::size_t> edges{0};
  std::size_t next = 0;
  for (std::size_t bucket = 0; bucket < buckets; ++bucket) {
    for (std::vector<std::size_t>& place : places) {
      next += std::exchange(place[bucket], next);
    }
    edges.push_back(next);
  }

  execution.run(shards, [&](std::size_t shard, const Poll& poll) {
    std::size_t* place = places[shard].data();
    samples.scan(shard, poll, [&](const RowBuffer& buffer) {
      quantizer.assign(buffer, [&](std::size_t i, std::size_t bucket) {
        sorted[place[bucket]++] = buffer[i];
      });
    });
  });
  return edges;
}

// The samples in order of score, and ties in row order.
BigVector<Sample> sort_samples(const Samples& samples,
                               const Execution& execution, Audit& audit) {
  constexpr std::size_t kFewRows = 8192;
  BigVector<Sample> sorted(samples.rows);
  std::vector<std::size_t> edges{0, 0};
  if (samples.rows < kFewRows) {
    audit = samples.for_each(execution.poll, [&](const Sample& sample) {
      sorted[edges[1]++] = sample;
    });
  } else {
    edges = distribute(samples, execution, audit, sorted.data());
  }
  const std::size_t buckets = edges.size() - 1;
  const std::size_t shards = Shards(samples.rows).count();
  execution.run(shards, [&](std::size_t shard, const Poll& poll) {
    std::vector<Sample> scratch;
    for (std::size_t i = shard; i < buckets; i += shards) {
      radix_sort(sorted.data() + edges[i], edges[i + 1] - edges[i], scratch);
      poll();
    }
  });
  sorted.resize(edges.back());
  return sorted;
}

}  // namespace

Tallies tally_samples(const Samples& samples, const Execution& execution,
                      Audit& audit) {
  Tallies tallies;
  if (in_order(samples)) {
    tallies.reserve(samples.rows);
    audit = samples.for_each(
        execution.poll, [&](const Sample& sample) { pool(sample, tallies); });
    return tallies;
  }

  const BigVector<Sample> sorted = sort_samples(samples, execution, audit);
  tallies.reserve(sorted.size());
  for (const Sample& sample : sorted) pool(sample, tallies);
  return tallies;
}

void order_scores(const Column& scores, int rows, const Execution& execution,
                  int* order) {
  // Each row's number travels through the sort as its raw loss.
  std::iota(order, order + rows, 1);
  Samples samples;
  samples.rows = static_cast<std::size_t>(rows);
  samples.scores = scores;
  samples.targets.integers = order;
  Audit audit;
  for (const Sample& sample : sort_samples(samples, execution, audit)) {
    *order++ = static_cast<int>(sample.mass);
  }
  if (audit.missing > 0) throw Error("invalid");
}

}  // namespace unimodal
