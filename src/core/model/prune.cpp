#include "core/model/prune.h"

#include <algorithm>

#include "core/model/solution.h"
#include "core/model/summary.h"

namespace unimodal {
namespace {

bool divisible(const Bucket& bucket) { return bucket.lowest < bucket.highest; }

// The summary that a bucket would have if its samples fell in the best order.
Summary optimistic(const Bucket& bucket, const Objective& objective) {
  const double total = objective.loss(bucket.mass);
  const double least =
      divisible(bucket) ? objective.least_loss(bucket.mass) : total;
  return {total, least, least, least};
}

std::vector<bool> buckets_to_split(const Buckets& buckets,
                                   const Objective& objective) {
  // Buckets that miss the bound by no more than rounding might are kept.
  constexpr double kSlack = 0x1p-30;
  const Shape shape = objective.shape();

  // The least loss that an interval can collect before it enters each bucket.
  std::vector<double> leads;
  leads.reserve(buckets.size());
  Summary whole;
  Summary before;
  for (const Bucket& bucket : buckets) {
    leads.push_back(shape == Shape::kDecreasing ? before.total
                                                : std::min(0.0, before.suffix));
    before = join(before, optimistic(bucket, objective));
    whole = join(whole, Summary::of(objective.loss(bucket.mass)));
  }
  const double bound = whole.optimum(shape) * (1 - kSlack);

  std::vector<bool> must_split(buckets.size());
  Summary after;
  for (std::size_t i = buckets.size(); i-- > 0;) {
    const Summary own = optimistic(buckets[i], objective);
    const double tail =
        shape == Shape::kIncreasing ? after.total : std::min(0.0, after.prefix);
    const bool may_start =
        shape != Shape::kDecreasing && own.suffix + tail <= bound;
    const bool may_stop =
        shape != Shape::kIncreasing && leads[i] + own.prefix <= bound;
    must_split[i] =
        divisible(buckets[i]) && own.best < 0 && (may_start || may_stop);
    after = join(own, after);
  }
  return must_split;
}

}  // namespace

std::vector<Span> find_zones(const Buckets& buckets, const Objective& objective,
                             std::size_t most) {
  const std::vector<bool> must_split = buckets_to_split(buckets, objective);
  std::vector<Span> gaps;
  Span all;
  for (std::size_t i = 0; i < buckets.size(); ++i) {
    if (!must_split[i]) continue;
    if (all.empty()) {
      all.begin = i;
    } else if (i - all.end > buckets.size() / 1024) {
      gaps.push_back({all.end, i});
    }
    all.end = i + 1;
  }
  if (all.empty()) return {};

  std::stable_sort(gaps.begin(), gaps.end(), [](const Span& a, const Span& b) {
    return a.end - a.begin > b.end - b.begin;
  });
  gaps.resize(std::min(gaps.size(), most - 1));
  std::sort(gaps.begin(), gaps.end(),
            [](const Span& a, const Span& b) { return a.precedes(b); });
  std::vector<Span> zones{all};
  for (const Span& gap : gaps) {
    zones.back().end = gap.begin;
    zones.push_back({gap.end, all.end});
  }
  return zones;
}

std::array<std::size_t, 4> edges_to_keep(const Buckets& buckets,
                                         const Objective& objective) {
  const Losses losses = losses_of(buckets, objective);
  const Span best = solve_linear(losses, objective.shape());
  const Span suffix = solve_linear(losses, Shape::kIncreasing);
  return {best.begin, best.end, suffix.begin, suffix.end};
}

}  // namespace unimodal
