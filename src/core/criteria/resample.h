#ifndef UNIMODAL_CORE_CRITERIA_RESAMPLE_H_
#define UNIMODAL_CORE_CRITERIA_RESAMPLE_H_

#include <cstdint>
#include <vector>

#include "core/criteria/goal.h"
#include "core/criteria/population.h"
#include "core/model/solution.h"

namespace unimodal {

// The best interval of each of `times` stratified bootstrap replicates.
// Replicate i draws from its own generator, seeded with seed + i.
std::vector<Cuts> bootstrap(const Population& population, const Goal& goal,
                            std::size_t times, std::uint64_t seed,
                            const Execution& execution,
                            const Progress& progress);

// Stratified cross-validation of several goals on the same folds. For each fold
// and then each goal: how the rule that is best on the other folds sorts the
// held-out mass. `placement` is used with each goal's own shape.
std::vector<Confusion> cross_validate(const Population& population,
                                      const std::vector<Goal>& goals,
                                      Placement placement, std::size_t folds,
                                      std::uint64_t seed,
                                      const Progress& progress);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_RESAMPLE_H_
