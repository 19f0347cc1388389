#ifndef UNIMODAL_CORE_BATCH_SOLVE_BUCKETS_H_
#define UNIMODAL_CORE_BATCH_SOLVE_BUCKETS_H_

#include <cstddef>

#include "core/model/solution.h"
#include "core/scan/samples.h"

namespace unimodal {

// What a fit cost, for tests and benchmarks.
struct Effort {
  std::size_t histograms = 0;  // passes that filled buckets
  std::size_t sorted = 0;      // samples
};

// The exact optimum without a full sort. One pass fills ordered buckets,
// prune.h rules most of them out, and a second pass collects the samples of
// the rest. Only those are sorted.
Solution solve_buckets(const Samples& samples, Shape shape, double class_weight,
                       const Execution& execution, Audit& audit,
                       Effort& effort);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_BATCH_SOLVE_BUCKETS_H_
