#ifndef UNIMODAL_BIND_CRITERIA_H_
#define UNIMODAL_BIND_CRITERIA_H_

#include "bridge.h"
#include "core/criteria/goal.h"

namespace unimodal {

inline double floor_in(SEXP options, const char* name) {
  const double floor = number_in(options, name);
  require(floor >= 0 && floor <= 1);
  return floor;
}

// From goal_of() in R.
inline Goal as_goal(SEXP goal) {
  constexpr std::array kNames{"loss",
                              "f1",
                              "mcc",
                              "kappa",
                              "min_sensitivity",
                              "min_specificity",
                              "min_precision",
                              "max_share"};
  const auto criterion = as_enum<Criterion>(field(goal, "criterion"), kNames);
  const Shape shape = shape_in(goal);
  if (criterion >= Criterion::kSensitivityFloor) {
    return {shape, criterion, floor_in(goal, "floor")};
  }
  return {shape, criterion,
          criterion == Criterion::kF1 ? number_in(goal, "beta")
                                      : class_weight_in(goal)};
}

inline std::uint64_t as_seed(double seed) {
  require(seed >= 0 && seed < 0x1p63);
  return static_cast<std::uint64_t>(seed);
}

inline std::vector<Shape> shapes_in(SEXP goal) {
  SEXP names = field(goal, "shapes");
  require(TYPEOF(names) == VECSXP);
  std::vector<Shape> shapes(length_of(names));
  for (R_xlen_t i = 0; i < Rf_xlength(names); ++i)
    shapes[i] = as_enum<Shape>(VECTOR_ELT(names, i), kShapeNames);
  require(!shapes.empty());
  return shapes;
}

}  // namespace unimodal

#endif  // UNIMODAL_BIND_CRITERIA_H_
