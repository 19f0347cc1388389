// The null distribution of a permutation test: the search for the best interval
// is repeated on each shuffle of the outcomes.

#ifndef UNIMODAL_CORE_CRITERIA_PERMUTATION_H_
#define UNIMODAL_CORE_CRITERIA_PERMUTATION_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "core/criteria/goal.h"
#include "core/criteria/logrank.h"

namespace unimodal {

// From 1 to 2^32 - 1 samples, in order of score. A shuffle permutes the
// outcomes and leaves the scores in place. Under Criterion::kLoss each loss
// already includes the class weight. Under the other criteria a loss below 0 is
// minus the positive mass, and the rest of the weight is negative mass.
struct PermutationData {
  BigVector<std::uint32_t> tally_index;  // of each sample, from 0
  BigVector<LossAndWeight> outcomes;
  // If true, a shuffle leaves each outcome at its score, and gives its
  // deviation from the mean loss a random sign. The weights must add up to 1.
  bool sign_flips = false;
};

// The statistic to compute on each shuffle: for each of `shapes`, the best
// value of the goal's criterion. If there is a `min_share`, it is the largest
// log-rank statistic instead.
struct TestStatistic {
  Goal goal;  // its shape is ignored
  std::vector<Shape> shapes;
  std::optional<double> min_share;
};

// Minus the least loss of the samples that a rule of this shape calls positive.
double most_gain(const CumulativeSums& sums, Shape shape);

// The best value of each shape: first for the observed data, and then for each
// of `times` shuffles. More is better, so a loss is negated. Shuffle i depends
// on the seed and on i alone.
std::vector<double> permutation_statistics(const PermutationData& data,
                                           const TestStatistic& statistic,
                                           std::size_t times,
                                           std::uint64_t seed,
                                           const Execution& execution,
                                           const Progress& progress);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_PERMUTATION_H_
