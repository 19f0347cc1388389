#ifndef UNIMODAL_CORE_SCAN_WEIGHTS_H_
#define UNIMODAL_CORE_SCAN_WEIGHTS_H_

#include <array>
#include <cmath>

#include "core/scan/samples.h"

namespace unimodal {

// A count such as 100 * 0.07 is whole but for rounding.
inline bool nearly_whole(double weight) {
  return weight == 1 ||
         std::abs(weight - std::round(weight)) <= 0x1p-44 * weight;
}

// The weights of one class. The samples of a row share its weight equally.
struct ClassWeights {
  double mass = 0;
  double size = 0;   // Kish's effective sample size
  bool even = true;  // they are equal, but for the rounding of sums
};

struct SampleWeights {
  // Negative, then positive. Without labels, all samples are in the first.
  std::array<ClassWeights, 2> classes;
  bool whole = true;  // every row's weight
};

// One pass, in constant memory.
SampleWeights sum_weights(const Samples& samples, const Poll& poll);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_SCAN_WEIGHTS_H_
