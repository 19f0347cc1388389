#ifndef UNIMODAL_CORE_BATCH_SPLIT_BUCKETS_H_
#define UNIMODAL_CORE_BATCH_SPLIT_BUCKETS_H_

#include <cstddef>
#include <functional>

#include "core/model/solution.h"
#include "core/scan/samples.h"

namespace unimodal {

// What a fit cost, for tests and benchmarks.
struct WorkCounts {
  std::size_t histograms = 0;  // passes that filled buckets
  std::size_t sorted = 0;      // samples
};

// With fewer rows, a sort is quicker.
constexpr std::size_t kWorthPruning = 4096;

// Gives the objective to prune by. It is a function of the buckets because it
// can depend on the total mass of each class.
using ObjectiveOf = std::function<Objective(const Buckets&)>;

// Buckets that no optimum splits, found without a full sort. One pass fills
// ordered buckets, prune.h rules most of them out, and a second pass collects
// the samples of the rest. Only those are sorted, into a bucket for each score.
Buckets split_buckets(const Samples& samples, const ObjectiveOf& objective_of,
                      const Execution& execution, Audit& audit,
                      WorkCounts& work);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_BATCH_SPLIT_BUCKETS_H_
