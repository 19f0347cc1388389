#ifndef UNIMODAL_BIND_CRITERIA_H_
#define UNIMODAL_BIND_CRITERIA_H_

#include "bridge.h"
#include "core/criteria/goal.h"

namespace unimodal {

inline Criterion as_criterion(SEXP name) {
  constexpr std::array kNames{
      "loss", "f1", "mcc", "kappa", "min_sensitivity", "min_specificity"};
  return as_enum<Criterion>(name, kNames);
}

// From goal_of() in R/goal.R.
inline Goal as_goal(SEXP goal) {
  const Criterion criterion = as_criterion(field(goal, "criterion"));
  const bool floored = criterion >= Criterion::kSensitivityFloor;
  return {shape_in(goal), criterion,
          floored ? number_in(goal, "floor") : class_weight_in(goal)};
}

}  // namespace unimodal

#endif  // UNIMODAL_BIND_CRITERIA_H_
