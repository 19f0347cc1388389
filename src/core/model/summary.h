#ifndef UNIMODAL_CORE_MODEL_SUMMARY_H_
#define UNIMODAL_CORE_MODEL_SUMMARY_H_

#include <algorithm>

#include "core/base/bits.h"
#include "core/model/objective.h"

namespace unimodal {

// The sums that describe a run of tallies: the paper's sets B, C and D without
// their positions, which descent.h recovers. The default is the empty run.
struct Summary {
  double total = 0;
  double prefix = kInfinity;  // least sum of a prefix that is not empty
  double suffix = kInfinity;  // ... of a suffix
  double best = kInfinity;    // ... of an interval

  static Summary of(double loss) { return {loss, loss, loss, loss}; }

  // The least sum that `shape` allows, the empty interval included.
  double optimum(Shape shape) const {
    if (shape == Shape::kIncreasing) return std::min(0.0, suffix);
    if (shape == Shape::kDecreasing) return std::min(0.0, prefix);
    return std::min(0.0, best);
  }
};

// Associative, not commutative. The best interval lies in the left run, lies
// in the right run, or straddles the two:
//
//     [ left   ....suffix][prefix....   right ]
inline Summary join(const Summary& left, const Summary& right) {
  return {
      left.total + right.total,
      std::min(left.prefix, left.total + right.prefix),
      std::min(right.suffix, left.suffix + right.total),
      std::min(left.best, std::min(right.best, left.suffix + right.prefix))};
}

}  // namespace unimodal

#endif  // UNIMODAL_CORE_MODEL_SUMMARY_H_
