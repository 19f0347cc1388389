#ifndef UNIMODAL_CORE_BATCH_BATCH_H_
#define UNIMODAL_CORE_BATCH_BATCH_H_

#include <cstddef>
#include <cstdint>

#include "core/batch/split_buckets.h"
#include "core/model/solution.h"
#include "core/scan/samples.h"

namespace unimodal {

enum class Method : std::uint8_t { kAuto, kLinear, kIterative, kBrute, kTree };

// The most distinct scores that the slow solvers take.
constexpr std::size_t kBruteLimit = 2000;
constexpr std::size_t kIterativeLimit = 50000;

struct BatchFit {
  Solution solution;
  Audit audit;
  WorkCounts work;
};

// A class weight of NaN means balanced. With no samples the interval is empty.
BatchFit fit_batch(const Samples& samples, Shape shape, double class_weight,
                   Method method, const Execution& execution);

// The mass of the samples on each side of a given interval; no cuts.
Solution measure(const Samples& samples, const Interval& interval,
                 double class_weight, const Poll& poll, Audit& audit);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_BATCH_BATCH_H_
