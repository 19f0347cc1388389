#ifndef UNIMODAL_CORE_CRITERIA_GOAL_H_
#define UNIMODAL_CORE_CRITERIA_GOAL_H_

#include <cstdint>

#include "core/model/rule.h"
#include "core/model/solvers.h"

namespace unimodal {

enum class Criterion : std::uint8_t {
  kLoss,
  kF1,
  kMcc,
  kKappa,
  kSensitivityFloor,
  kSpecificityFloor,
  kPrecisionFloor,
  kShareCeiling
};

// The shape of an interval and the criterion that it optimises.
struct Goal {
  Shape shape = Shape::kPeak;
  Criterion criterion = Criterion::kLoss;
  // The class weight (NaN for balanced), the beta of an F score, the floor or
  // the ceiling.
  double setting = 1;

  // Every criterion but a loss with a fixed weight, and a ceiling, needs both
  // classes.
  Span solve(const Tallies& tallies, const Poll& poll) const;

  // The F score, MCC or kappa. An undefined value counts as 0.
  double value(const Confusion& confusion) const;
};

// Throws unless both classes have mass, and their sum is finite.
inline void check_both_classes(const Mass& total) {
  Objective::weighted(Shape::kPeak, kNaN, total);
}

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_GOAL_H_
