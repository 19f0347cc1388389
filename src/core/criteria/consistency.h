#ifndef UNIMODAL_CORE_CRITERIA_CONSISTENCY_H_
#define UNIMODAL_CORE_CRITERIA_CONSISTENCY_H_

#include <vector>

#include "core/base/execution.h"

namespace unimodal {

// Samples that share about one predicted probability.
struct Forecast {
  double probability;
  double trials;  // a whole number, at least 1
  double weight;  // of them all
};

struct Limits {
  double lower;
  double upper;
};

// Where the reliability diagram of these forecasts, given in order, would lie
// in 95% of samples if they were right. Outcomes are drawn from the forecasts
// with a fixed seed, and fitted by isotonic regression. The limits are
// pointwise, not simultaneous.
std::vector<Limits> consistency_band(const std::vector<Forecast>& forecasts,
                                     const Execution& execution);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_CONSISTENCY_H_
