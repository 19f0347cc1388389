#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/online/codec.h"
#include "core/online/decay.h"
#include "core/online/wire.h"

namespace unimodal {
namespace {

using namespace wire;

Layout read_layout(Reader& reader) {
  Layout layout;
  layout.entries.resize(reader.length(kEntryBytes));
  const Entry* previous = nullptr;
  for (Entry& entry : layout.entries) {
    entry.score = reader.score();
    for (std::size_t side = 0; side < 2; ++side) {
      const double mass = entry.pool.masses[side] = reader.finite();
      entry.pool.counts[side] = static_cast<std::uint32_t>(reader.integer(4));
      require(!std::signbit(mass) &&
              (mass == 0 || entry.pool.counts[side] > 0));
    }
    require(!entry.pool.empty());
    require(previous == nullptr || previous->score < entry.score);
    previous = &entry;
  }
  layout.grouping.resize(reader.integer(1));
  for (std::vector<std::uint8_t>& level : layout.grouping) {
    level.resize(reader.length(1));
    for (std::uint8_t& size : level) {
      size = static_cast<std::uint8_t>(reader.integer(1));
    }
  }
  return layout;
}

std::size_t index_of(const std::vector<Entry>& entries, double score) {
  const auto found = std::lower_bound(
      entries.begin(), entries.end(), score,
      [](const Entry& entry, double value) { return entry.score < value; });
  require(found != entries.end() && found->score == score);
  return static_cast<std::size_t>(found - entries.begin());
}

ExactMasses read_exact_masses(Reader& reader,
                              const std::vector<Entry>& entries) {
  constexpr std::size_t kSumBytes = 17;
  ExactMasses exact_masses;
  exact_masses.error_bound = reader.finite();
  require(exact_masses.error_bound >= 0 &&
          exact_masses.error_bound <= kLargestSavedSum);
  for (std::size_t left = reader.length(kSumBytes); left > 0; --left) {
    const double score = reader.score();
    const std::size_t side = reader.integer(1);
    auto [sum, magnitude] = reader.sum();
    const Pool& pool = entries[index_of(entries, score)].pool;
    require(side < 2 && pool.counts[side] > 0);
    require(std::max(sum.value(), 0.0) == pool.masses[side]);
    // Parts far larger than their sum add no precision and could overflow, so
    // such a sum is dropped in favour of the mass in its pool.
    if (magnitude / 4 > pool.masses[side] + exact_masses.error_bound) continue;
    exact_masses.sums[{score, side}] = std::move(sum);
  }
  return exact_masses;
}

Clock read_clock(Reader& reader, const FitterState& state) {
  const Clock clock{reader.real(), reader.real()};
  const bool started = state.options.timed && state.seen > 0;
  require(started ? std::abs(clock.now) <= kFarthestTime
                  : clock.now == -kInfinity);
  if (started && state.options.decays()) {
    require(
        clock.epoch_start <= clock.now &&
        !timed_decay_step(clock.now, clock.epoch_start, state.options.half_life)
             .aging);
  } else {
    require(clock.epoch_start == -kInfinity);
  }
  return clock;
}

// Every sample in the window must be in the tree, and the reverse.
Window read_window(Reader& reader, const FitterState& state,
                   std::uint64_t version) {
  const FitterOptions& options = state.options;
  const std::size_t size = reader.length(kSampleBytes);
  Window window;
  if (!options.windowed()) {
    require(size == 0);
    return window;
  }
  const std::vector<Entry>& entries = state.layout.entries;
  std::vector<std::array<std::uint32_t, 2>> counts(entries.size());
  while (window.size() < size) {
    const Arrival arrival{{reader.score(), reader.finite()},
                          options.timed ? reader.finite() : 0,
                          version >= 3 && reader.integer(1) != 0};
    const double age = state.clock.now - arrival.time;
    require(!options.timed || (age >= 0 && age < options.window));
    window.push(arrival, [] {});
    ++counts[index_of(entries, arrival.sample.score)][arrival.sample.side()];
  }
  const std::size_t rows = window.rows();
  require(rows <= state.seen && (rows > 0 || size == 0) &&
          (options.timed || static_cast<double>(rows) <= options.window));
  for (std::size_t i = 0; i < entries.size(); ++i) {
    require(counts[i] == entries[i].pool.counts);
  }
  return window;
}

WeightSums read_weights(Reader& reader) {
  WeightSums weights;
  for (ExactSum& squares : weights.squares) {
    auto [sum, magnitude] = reader.sum();
    require(magnitude <= kLargestSavedSum);
    squares = std::move(sum);
  }
  weights.copy_squares = reader.finite();
  require(weights.copy_squares >= 0 &&
          weights.copy_squares <= kLargestSavedSum);
  weights.fractional = reader.integer();
  return weights;
}

// Version 1 did not keep these sums. A window still has its samples, and any
// other fitter gets an estimate from its pools.
WeightSums infer_weights(const FitterState& state) {
  const FitterOptions& options = state.options;
  if (!options.forgets()) return WeightSums::of_pools(state.layout.entries);
  WeightSums weights;
  for (const Arrival& arrival : state.window.in_order()) {
    weights.add(std::abs(arrival.sample.mass));
  }
  if (options.windowed() || state.seen == 0) return weights;
  return WeightSums::of_decayed_pools(
      state.layout.entries, static_cast<double>(state.seen), options.half_life,
      RowDecay(options.half_life).step(state.seen - 1).scale);
}

}  // namespace

FitterState decode(const std::uint8_t* bytes, std::size_t size) {
  require(size >= kChecksumBytes);
  Reader in{bytes, size - kChecksumBytes};
  Reader end{bytes + in.left, kChecksumBytes};
  require(end.integer(kChecksumBytes) == checksum(bytes, in.left));
  require(in.integer(4) == kMagic);
  const std::uint64_t version = in.integer(4);
  if (version > kFormatVersion) {
    throw Error("newer_format", static_cast<double>(version));
  }
  require(version >= 1);

  FitterState state;
  state.options.shape = static_cast<Shape>(in.integer(1));
  state.options.engine = static_cast<Engine>(in.integer(1));
  state.options.class_weight = in.real();
  state.options.window = in.real();
  state.options.half_life = in.real();
  if (version >= 2) {
    state.options.timed = in.integer(1) != 0;
    state.options.max_gap = in.real();
  }
  require(state.options.valid());
  state.seen = in.integer();
  require(state.seen <= kMostSeen);
  if (version >= 2) state.clock = read_clock(in, state);
  state.layout = read_layout(in);
  state.exact_masses = read_exact_masses(in, state.layout.entries);
  state.window = read_window(in, state, version);
  state.weights = version >= 2 ? read_weights(in) : infer_weights(state);
  require(in.left == 0);
  require(!state.options.decays() || state.exact_masses.sums.empty());
  return state;
}

}  // namespace unimodal
