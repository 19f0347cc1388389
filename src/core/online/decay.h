// Exponential forgetting: weights of 0.5^(age / half_life), without touching
// the old samples. Each new sample is scaled up instead, which leaves the
// optimum the same. After an epoch of 64 half-lives the whole tree is scaled
// back down, so nothing overflows. A score not seen for 1,024 half-lives is
// then dropped: its weight is at the bottom of the range of a double. So a
// score lives through about 17 rescalings, which makes them O(1) a sample.

#ifndef UNIMODAL_CORE_ONLINE_DECAY_H_
#define UNIMODAL_CORE_ONLINE_DECAY_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/tree/tally_tree.h"

namespace unimodal {

// The most that a sample is scaled up.
constexpr double kDecayHeadroom = 0x1p64;

// What the start of an epoch does to the tree. Under decay, a pool's counts
// hold the remaining lifetime of each class, after which its mass is dropped.
struct Aging {
  double factor;
  std::uint32_t life_spent;

  void apply(std::vector<Entry>& entries) const {
    for (Entry& entry : entries) {
      for (std::size_t side = 0; side < 2; ++side) {
        std::uint32_t& life = entry.pool.counts[side];
        life -= std::min(life, life_spent);
        entry.pool.masses[side] *= life > 0 ? factor : 0;
      }
    }
    const auto expired = [](const Entry& entry) { return entry.pool.empty(); };
    entries.erase(std::remove_if(entries.begin(), entries.end(), expired),
                  entries.end());
  }
};

// How a sample enters the tree.
struct DecayStep {
  std::optional<Aging> aging;  // to be applied first
  double scale;
  std::uint32_t life;  // 0 if the sample is too old to hold
};

// Age is counted in samples, and life in epochs.
class RowDecay {
 public:
  explicit RowDecay(double half_life)
      : half_life_(half_life),
        epoch_(static_cast<std::uint64_t>(
            std::clamp(std::floor(64 * half_life), 1.0, 0x1p62))),
        lifetime_(static_cast<std::uint32_t>(
            std::clamp(std::ceil(1088 / half_lives(epoch_)), 1.0, 1088.0))) {}

  // For the sample that has `index` samples before it.
  DecayStep step(std::uint64_t index) const {
    const std::uint64_t offset = index % epoch_;
    if (index == 0 || offset > 0) {
      return {std::nullopt, std::exp2(half_lives(offset)), lifetime_};
    }
    return {Aging{std::exp2(-half_lives(epoch_)), 1}, 1, lifetime_};
  }

 private:
  double half_lives(std::uint64_t samples) const {
    return static_cast<double>(samples) / half_life_;
  }

  double half_life_;
  std::uint64_t epoch_;     // in samples
  std::uint32_t lifetime_;  // in epochs
};

// Age is counted in seconds, and life in half-lives from the epoch's start. An
// epoch starts at the time of a sample, so a gap of any length is one aging.
inline DecayStep timed_decay_step(double time, double epoch_start,
                                  double half_life) {
  constexpr double kEpoch = 64;
  constexpr double kLifetime = 1024;
  const auto whole = [](double half_lives) {
    return static_cast<std::uint32_t>(
        std::clamp(half_lives, 0.0, 2 * kLifetime));
  };
  const double offset = (time - epoch_start) / half_life;
  if (offset < kEpoch) {
    return {std::nullopt, std::exp2(offset), whole(offset + kLifetime + 1)};
  }
  return {Aging{std::exp2(-offset), whole(offset)}, 1, whole(kLifetime + 1)};
}

}  // namespace unimodal

#endif  // UNIMODAL_CORE_ONLINE_DECAY_H_
