#ifndef UNIMODAL_CORE_CRITERIA_POPULATION_H_
#define UNIMODAL_CORE_CRITERIA_POPULATION_H_

#include <cstddef>
#include <vector>

#include "core/criteria/draw.h"
#include "core/scan/samples.h"

namespace unimodal {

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

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_POPULATION_H_
