#include <algorithm>

#include "core/online/state.h"

namespace unimodal {
namespace {

// Pours an entry of `source` into the pool at the same score.
void pour(const Entry& entry, const Ledger& source, Pool& pool,
          Ledger& ledger) {
  for (std::size_t side = 0; side < 2; ++side) {
    const std::uint32_t count = entry.pool.counts[side];
    if (count == 0) continue;
    const Ledger::Key key{entry.score, side};
    const double mass = entry.pool.masses[side];
    const auto exact = source.sums.find(key);
    if (exact == source.sums.end()) {
      ledger.deposit(pool, {entry.score, side == 0 ? mass : -mass}, count);
      continue;
    }
    ExactSum& sum = ledger.sums.try_emplace(key, ExactSum{{pool.masses[side]}})
                        .first->second;
    for (const double part : exact->second.parts) sum.add(part);
    pool.masses[side] = std::max(sum.value(), 0.0);
    pool.counts[side] += std::min(count, Ledger::kMany - pool.counts[side]);
  }
}

}  // namespace

FitterState merge_states(const FitterState& a, const FitterState& b) {
  if (a.options.forgets() || b.options.forgets()) throw Error("invalid");
  FitterState merged{a.options, a.seen + b.seen, {}, {}, a.ledger,
                     {},        a.weights};
  merged.weights.merge(b.weights);
  merged.ledger.slack += b.ledger.slack;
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
    pour(entry, b.ledger, entries.back().pool, merged.ledger);
  }
  entries.insert(entries.end(), next, end);
  return merged;
}

}  // namespace unimodal
