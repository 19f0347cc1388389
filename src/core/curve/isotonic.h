#ifndef UNIMODAL_CORE_CURVE_ISOTONIC_H_
#define UNIMODAL_CORE_CURVE_ISOTONIC_H_

#include <algorithm>
#include <cstdint>

#include "core/base/execution.h"
#include "core/model/objective.h"
#include "core/model/tally.h"

namespace unimodal {

// A run of scores that share one fitted value.
struct Block {
  double lowest;
  double highest;
  double weight;
  double sum;  // of weight times response

  double mean() const { return sum / weight; }

  void extend(const Block& next) {
    highest = next.highest;
    weight += next.weight;
    sum += next.sum;
  }
};

using Blocks = BigVector<Block>;

// Appends a block, or extends the last one if their means are equal: no best
// fit needs to part them.
inline void append_block(Blocks& blocks, const Block& block) {
  if (!blocks.empty() && blocks.back().mean() == block.mean()) {
    blocks.back().extend(block);
  } else {
    blocks.push_back(block);
  }
}

enum class CurveLoss : std::uint8_t { kSquared, kLog };

struct CurveOptions {
  Shape shape = Shape::kPeak;
  CurveLoss loss = CurveLoss::kSquared;
  double low = -kInfinity;  // bounds on the fitted values
  double high = kInfinity;

  double bounded(double mean) const { return std::clamp(mean, low, high); }
};

// The squared error of predicting `value` for these labels.
inline double squared_error(const Mass& mass, double value) {
  return mass.negative * value * value +
         mass.positive * (1 - value) * (1 - value);
}

// The log loss of predicting `value` for responses of 0 and 1.
double log_loss(double weight, double sum, double value);

// Pools blocks, given in order of score, into the best fit of the shape: each
// result's value is its bounded mean, and differs from its neighbours'. O(n),
// by prefix isotonic regression (Stout 2008).
//
// Pooling adjacent violators from the left gives the best rising fit to every
// prefix, and from the right the best falling fit to every suffix. The pools
// depend on neither the loss nor the bounds, but where best to turn does. Of
// turns that are equally good to within rounding, the leftmost is taken.
Blocks fit_blocks(const Blocks& blocks, const CurveOptions& options,
                  const Execution& execution);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CURVE_ISOTONIC_H_
