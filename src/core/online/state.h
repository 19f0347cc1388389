#ifndef UNIMODAL_CORE_ONLINE_STATE_H_
#define UNIMODAL_CORE_ONLINE_STATE_H_

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/online/exact_masses.h"
#include "core/online/weight_sums.h"
#include "core/online/window.h"
#include "core/tree/tally_tree.h"

namespace unimodal {

// The numbers are part of the saved format.
enum class Engine : std::uint8_t { kBTree, kLevels };

struct FitterOptions {
  // The most samples in a window: within what a Pool can count.
  static constexpr double kLongestWindow = 2147483647;

  Shape shape = Shape::kPeak;
  Engine engine = Engine::kBTree;
  double class_weight = 1;
  double window = kInfinity;
  double half_life = kInfinity;
  bool timed = false;  // those two are in seconds, not in samples
  double max_gap = 0;  // in seconds; 0 leaves it to gap_limit()

  bool windowed() const { return window < kInfinity; }
  bool decays() const { return half_life < kInfinity; }
  bool forgets() const { return windowed() || decays(); }
  Objective objective() const { return {shape, 1, class_weight}; }

  bool valid() const {
    const bool countable =
        window <= kLongestWindow && window == std::floor(window);
    return shape <= Shape::kDecreasing && engine <= Engine::kLevels &&
           class_weight >= 0 && class_weight < kInfinity && window > 0 &&
           (timed || !windowed() || countable) && half_life > 0 &&
           !(windowed() && decays()) && max_gap >= 0 &&
           (forgets() ? engine == Engine::kBTree : !timed);
  }

  // The longest time between samples that is accepted as real. A longer one
  // would make a fitter forget most or all that it holds, and is more often a
  // wrong date than a pause. The default is short enough to catch a wrong year.
  double gap_limit() const {
    return max_gap > 0 ? max_gap : default_gap_limit();
  }
  double default_gap_limit() const {
    return std::max(300 * kSecondsPerDay, 3 * std::min(window, half_life));
  }

  // The age, in seconds, from which a sample counts for little or nothing. A
  // window does not hold it, and 10 half-lives leave it under a thousandth of
  // its weight. Under a long half-life the default gap limit applies instead,
  // so that a clock which was set to a wrong year is still noticed.
  double age_limit() const {
    return windowed() ? window : std::min(10 * half_life, default_gap_limit());
  }
};

// Both are -Inf until a sample has come with a time.
struct Clock {
  double now = -kInfinity;          // the latest time seen
  double epoch_start = -kInfinity;  // under decay; see decay.h
};

// The whole state of a fitter, as plain data: for copying, merging and saving.
struct FitterState {
  FitterOptions options;
  std::uint64_t seen = 0;  // samples added, less those taken back
  Clock clock;
  Layout layout;
  ExactMasses exact_masses;
  Window window;
  WeightSums weights;
};

// The state of a fitter fed both streams, in linear time. The two have the
// same options, and neither forgets.
FitterState merge_states(const FitterState& a, const FitterState& b);

// The state of a fitter with other options and the samples of this one. If it
// is to forget in another way, they are replayed from the window, so there must
// be one, and it must have times if the new options need them.
FitterState with_options(FitterState state, const FitterOptions& options);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_ONLINE_STATE_H_
