// Random draws that are the same for one seed on every platform. The standard
// fixes what its generators give, but not what its distributions make of that.

#ifndef UNIMODAL_CORE_CRITERIA_DRAW_H_
#define UNIMODAL_CORE_CRITERIA_DRAW_H_

#include <cstddef>
#include <cstdint>
#include <random>

namespace unimodal {

using Random = std::mt19937_64;

// A multiple of 2^-53 in [0, 1).
inline double draw_uniform(Random& random) {
  const auto bits = static_cast<std::int64_t>(random() >> 11);
  return static_cast<double>(bits) * 0x1p-53;
}

// From 0 to size - 1. The bias is below size / 2^53.
inline std::size_t draw_index(Random& random, std::size_t size) {
  return static_cast<std::size_t>(static_cast<std::int64_t>(
      draw_uniform(random) * static_cast<double>(size)));
}

// The successes in a whole number of trials, at most 2^52. The expected time
// does not grow with the trials.
double draw_binomial(Random& random, double trials, double chance);

// SplitMix64. Drawing is most of the work of a shuffle, and seeding a Random
// would take longer than searching a small data set.
class QuickRandom {
 public:
  QuickRandom(std::uint64_t seed, std::uint64_t stream)
      : state_(mix(mix(seed) + stream)) {}

  // From 0 to size - 1, without bias: Lemire's multiplication and rejection.
  std::uint32_t below(std::uint32_t size) {
    for (;;) {
      state_ += 0x9E3779B97F4A7C15;
      const std::uint64_t product = (mix(state_) >> 32) * size;
      const auto rest = static_cast<std::uint32_t>(product);
      if (rest >= size || rest >= (0 - size) % size) return product >> 32;
    }
  }

 private:
  static std::uint64_t mix(std::uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
    return bits ^ (bits >> 31);
  }

  std::uint64_t state_;
};

// Fills `shuffled`, which has the size of `items`, with a random permutation of
// them. There are fewer than 2^32.
template <class Items>
void permute(const Items& items, QuickRandom random, Items& shuffled) {
  const auto size = static_cast<std::uint32_t>(items.size());
  for (std::uint32_t i = 0; i < size; ++i) {
    const std::uint32_t place = random.below(i + 1);
    shuffled[i] = shuffled[place];
    shuffled[place] = items[i];
  }
}

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_DRAW_H_
