#ifndef UNIMODAL_CORE_CRITERIA_POPULATION_H_
#define UNIMODAL_CORE_CRITERIA_POPULATION_H_

#include <cstddef>
#include <cstdint>
#include <random>
#include <vector>

#include "core/scan/samples.h"

namespace unimodal {

using Random = std::mt19937_64;

// How many copies of each unit of a Population.
using Copies = BigVector<double>;

// The samples, sorted once, for resampling. A unit is a score and a mass, with
// some number of identical copies. If every weight is whole, a weight of k is k
// copies; otherwise each row is one copy that carries its weight. The order of
// the rows makes no difference.
class Population {
 public:
  // The units of one class (or all, for raw losses).
  struct Stratum {
    BigVector<std::size_t> units;
    double copies = 0;
    // The unit of each copy. Empty if they are too many to list.
    BigVector<std::size_t> owners;
  };

  Population(const Samples& samples, const Poll& poll);

  const std::vector<Stratum>& strata() const { return strata_; }
  const Copies& copies() const { return copies_; }
  Sample unit(std::size_t i) const { return units_[i]; }

  // Overwrites `tallies` with those of the given copies.
  void tally(const Copies& copies, Tallies& tallies) const;

 private:
  BigVector<Sample> units_;
  Copies copies_;
  std::vector<Stratum> strata_;
};

// From 0 to size - 1, the same on every platform. The bias is below
// size / 2^53.
inline std::size_t draw_index(Random& random, std::size_t size) {
  const auto bits = static_cast<std::int64_t>(random() >> 11);
  const double share = static_cast<double>(bits) * 0x1p-53;
  return static_cast<std::size_t>(
      static_cast<std::int64_t>(share * static_cast<double>(size)));
}

inline double draw_binomial(Random& random, double trials, double chance) {
  if (trials == 0 || chance >= 1) return trials;
  std::binomial_distribution<std::int64_t> draw(
      static_cast<std::int64_t>(trials), chance);
  return static_cast<double>(draw(random));
}

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_POPULATION_H_
