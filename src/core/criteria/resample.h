#ifndef UNIMODAL_CORE_CRITERIA_RESAMPLE_H_
#define UNIMODAL_CORE_CRITERIA_RESAMPLE_H_

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <vector>

#include "core/criteria/goal.h"
#include "core/criteria/population.h"
#include "core/model/solution.h"

namespace unimodal {

// Shares `times` replicates, each of about `size` steps, among the threads.
// Each thread calls make_worker() once, and then worker(i, poll) for each
// replicate i that it takes.
template <class MakeWorker>
void replicate(std::size_t times, std::size_t size, const Execution& execution,
               const Progress& progress, const MakeWorker& make_worker) {
  constexpr std::size_t kStepsBetweenReports = 1U << 18;
  const std::size_t stride = kStepsBetweenReports / (size + 256) + 1;
  std::atomic<std::size_t> next{0};
  const Execution reporting{
      execution.threads, [&] { progress(std::min<std::size_t>(next, times)); }};
  reporting.run(execution.threads, [&](std::size_t /*task*/, const Poll& poll) {
    auto worker = make_worker();
    for (std::size_t i = 0, done = 1; (i = next++) < times; ++done) {
      worker(i, poll);
      if (done % stride == 0) poll();
    }
  });
}

// The best interval of each of `times` stratified bootstrap replicates.
// Replicate i draws from its own generator, seeded with seed + i.
std::vector<Cuts> bootstrap(const Population& population, const Goal& goal,
                            std::size_t times, std::uint64_t seed,
                            const Execution& execution,
                            const Progress& progress);

// Stratified cross-validation of several goals on the same folds. For each fold
// and then each goal: the confusion table, on the held-out fold, of the rule
// that is best on the other folds. `boundary_options` is used with each goal's
// own shape.
std::vector<Confusion> cross_validate(const Population& population,
                                      const std::vector<Goal>& goals,
                                      BoundaryOptions boundary_options,
                                      std::size_t folds, std::uint64_t seed,
                                      const Progress& progress);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_RESAMPLE_H_
