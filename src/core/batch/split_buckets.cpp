#include "core/batch/split_buckets.h"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/model/prune.h"
#include "core/scan/buckets.h"
#include "core/scan/gather.h"
#include "core/scan/sort.h"

namespace unimodal {
namespace {

std::size_t width_of(const std::vector<Span>& zones) {
  std::size_t buckets = 0;
  for (const Span& zone : zones) buckets += zone.end - zone.begin;
  return buckets;
}

}  // namespace

Buckets split_buckets(const Samples& samples, const ObjectiveOf& objective_of,
                      const Execution& execution, Audit& audit,
                      WorkCounts& work) {
  constexpr std::size_t kMostZones = 8;
  const std::size_t count =
      std::clamp<std::size_t>(samples.rows / 64, 1, 1U << 16);
  Buckets coarse = fill_buckets(samples, count, execution, audit);
  ++work.histograms;
  if (coarse.empty()) return {};
  std::vector<Span> zones =
      find_zones(coarse, objective_of(coarse), kMostZones);
  // Where the signal is weak, finer buckets cost less than a long sort.
  const std::size_t finer = std::min<std::size_t>(samples.rows / 48, 1U << 19);
  if (width_of(zones) > coarse.size() / 8 && finer > 2 * count) {
    coarse = fill_buckets(samples, finer, execution, audit);
    ++work.histograms;
    zones = find_zones(coarse, objective_of(coarse), kMostZones);
  }
  if (zones.empty()) return coarse;

  std::vector<Interval> ranges;
  ranges.reserve(zones.size());
  for (const Span& zone : zones) {
    ranges.push_back({coarse[zone.begin].lowest, coarse[zone.end - 1].highest});
  }
  const std::size_t open = width_of(zones);
  Audit kept;
  const Tallies tallies = tally_samples(
      gather(samples, ranges, samples.rows / coarse.size() * open, execution)
          .view(),
      execution, kept);
  work.sorted = kept.used;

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
  return fine;
}

}  // namespace unimodal
