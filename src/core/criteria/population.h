#ifndef UNIMODAL_CORE_CRITERIA_POPULATION_H_
#define UNIMODAL_CORE_CRITERIA_POPULATION_H_

#include <cstddef>
#include <vector>

#include "core/criteria/draw.h"
#include "core/scan/samples.h"

namespace unimodal {

// How many copies of each unit of a Population.
using Copies = BigVector<double>;

// The samples, sorted once, for resampling. A unit is a distinct pair of a
// score and a mass, and its copies are the samples that have that pair. A row
// is as many copies as its count, which share its weight equally. The order of
// the rows makes no difference.
class Population {
 public:
  // The units of one class (or all, if the classes are not kept apart).
  struct Stratum {
    std::size_t size = 0;  // in units
    double copies = 0;
    // One of these is filled: the unit of each copy or, if the copies are too
    // many to list, each unit once.
    BigVector<std::size_t> unit_of_copy;
    BigVector<std::size_t> unlisted;
  };

  // Raw losses have no classes to keep apart.
  Population(const Samples& samples, const Poll& poll, bool by_class = true);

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
