#ifndef UNIMODAL_CORE_BATCH_SPLIT_BUCKETS_H_
#define UNIMODAL_CORE_BATCH_SPLIT_BUCKETS_H_

#include <cstddef>
#include <functional>

#include "core/model/solution.h"
#include "core/scan/samples.h"

namespace unimodal {

// What a fit cost, for tests and benchmarks.
struct Effort {
  std::size_t histograms = 0;  // passes that filled buckets
  std::size_t sorted = 0;      // samples
};

// With fewer rows, a sort is quicker.
constexpr std::size_t kWorthPruning = 4096;

// Gives the objective to prune by, once there are buckets.
using Pricing = std::function<Objective(const Buckets&)>;

// Buckets that no optimum splits, found without a full sort. One pass fills
// ordered buckets, prune.h rules most of them out, and a second pass collects
// the samples of the rest. Only those are sorted, into a bucket for each score.
Buckets split_buckets(const Samples& samples, const Pricing& price,
                      const Execution& execution, Audit& audit, Effort& effort);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_BATCH_SPLIT_BUCKETS_H_
