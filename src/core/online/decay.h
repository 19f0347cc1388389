#ifndef UNIMODAL_CORE_ONLINE_DECAY_H_
#define UNIMODAL_CORE_ONLINE_DECAY_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "core/tree/tally_tree.h"

namespace unimodal {

// Weights of 0.5^(age / half_life), without touching the old samples. Each new
// sample is scaled up instead, which leaves the optimum the same. After an
// epoch of 64 half-lives the whole tree is scaled back down, so nothing
// overflows. A score not seen for 17 epochs is then dropped: its weight is
// below 2^-1024, at the bottom of the range of a double. So the tree holds at
// most 17 epochs of samples, and the rescaling is O(1) a sample.
class Decay {
 public:
  // The most that a sample is scaled up.
  static constexpr double kHeadroom = 0x1p64;

  explicit Decay(double half_life)
      : half_life_(half_life),
        epoch_(static_cast<std::uint64_t>(
            std::clamp(std::floor(64 * half_life), 1.0, 0x1p62))),
        lifetime_(static_cast<std::uint32_t>(std::clamp(
            std::ceil(1088 / (static_cast<double>(epoch_) / half_life)), 1.0,
            1088.0))) {}

  // Whether the tree is to be aged before the sample with this index enters.
  bool starts_epoch(std::uint64_t index) const {
    return index > 0 && index % epoch_ == 0;
  }

  // The scale of the sample with this index, and of the tree while it is the
  // newest.
  double scale(std::uint64_t index) const {
    return std::exp2(static_cast<double>(index % epoch_) / half_life_);
  }

  void deposit(Pool& pool, const Sample& sample, std::uint64_t index) const {
    pool.masses[sample.side()] += std::abs(sample.mass) * scale(index);
    pool.counts[sample.side()] = lifetime_;
  }

  void age(std::vector<Entry>& entries) const {
    const double factor = std::exp2(-static_cast<double>(epoch_) / half_life_);
    for (Entry& entry : entries) {
      for (std::size_t side = 0; side < 2; ++side) {
        std::uint32_t& life = entry.pool.counts[side];
        if (life > 0) --life;
        entry.pool.masses[side] *= life > 0 ? factor : 0;
      }
    }
    const auto dead = [](const Entry& entry) { return entry.pool.empty(); };
    entries.erase(std::remove_if(entries.begin(), entries.end(), dead),
                  entries.end());
  }

 private:
  double half_life_;
  std::uint64_t epoch_;     // in samples
  std::uint32_t lifetime_;  // in epochs
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_ONLINE_DECAY_H_
