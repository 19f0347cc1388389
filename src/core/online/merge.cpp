#include <algorithm>

#include "core/online/state.h"

namespace unimodal {
namespace {

// Adds an entry of another fitter, whose exact sums are in `source`, to the
// pool at the same score.
void merge_entry(const Entry& entry, const ExactMasses& source, Pool& pool,
                 ExactMasses& exact_masses) {
  for (std::size_t side = 0; side < 2; ++side) {
    const std::uint32_t count = entry.pool.counts[side];
    if (count == 0) continue;
    const ExactMasses::Key key{entry.score, side};
    const double mass = entry.pool.masses[side];
    const auto exact = source.sums.find(key);
    if (exact == source.sums.end()) {
      exact_masses.add(pool, {entry.score, side == 0 ? mass : -mass}, count);
      continue;
    }
    ExactSum& sum =
        exact_masses.sums.try_emplace(key, ExactSum{{pool.masses[side]}})
            .first->second;
    for (const double part : exact->second.parts) sum.add(part);
    pool.masses[side] = std::max(sum.value(), 0.0);
    pool.counts[side] +=
        std::min(count, ExactMasses::kMany - pool.counts[side]);
  }
}

}  // namespace

FitterState merge_states(const FitterState& a, const FitterState& b) {
  if (a.options.forgets() || b.options.forgets()) throw Error("invalid");
  FitterState merged{a.options, a.seen + b.seen, {}, {}, a.exact_masses,
                     {},        a.weights};
  merged.weights.merge(b.weights);
  merged.exact_masses.error_bound += b.exact_masses.error_bound;
  std::vector<Entry>& entries = merged.layout.entries;
  entries.reserve(a.layout.entries.size() + b.layout.entries.size());

  auto next = a.layout.entries.begin();
  const auto end = a.layout.entries.end();
  for (const Entry& entry : b.layout.entries) {
    while (next != end && next->score <= entry.score)
      entries.push_back(*next++);
    if (entries.empty() || entries.back().score != entry.score) {
      entries.push_back({entry.score, {}});
    }
    merge_entry(entry, b.exact_masses, entries.back().pool,
                merged.exact_masses);
  }
  entries.insert(entries.end(), next, end);
  return merged;
}

}  // namespace unimodal
