#ifndef UNIMODAL_CORE_MODEL_RULE_H_
#define UNIMODAL_CORE_MODEL_RULE_H_

#include <cmath>

#include "core/model/interval.h"

namespace unimodal {

// The low and the high prediction: the paper's Q0 and Q1.
struct Range {
  double low = 0;
  double high = 1;
};

// A valley predicts the positive class outside its interval; every other shape
// does so inside.
inline bool positive_inside(Shape shape) { return shape != Shape::kValley; }

// All that it takes to predict: an interval, and the value on each side of it.
struct Rule {
  Interval interval;
  double inside = 1;
  double outside = 0;

  // With no samples there is no evidence for the positive class, so every
  // shape then predicts the low value.
  static Rule of(const Cuts& cuts, const BoundaryOptions& boundary_options,
                 const Range& range, bool has_samples = true) {
    const Interval interval = boundary_options.place(cuts);
    if (positive_inside(boundary_options.shape) || !has_samples) {
      return {interval, range.high, range.low};
    }
    return {interval, range.low, range.high};
  }

  double predict(double score) const {
    if (std::isnan(score)) return score;
    return interval.contains(score) ? inside : outside;
  }
};

// The mass of each class among the samples predicted positive and negative.
struct Confusion {
  Mass high;
  Mass low;

  static Confusion of(const Mass& inside, const Mass& outside, Shape shape) {
    if (positive_inside(shape)) return {inside, outside};
    return {outside, inside};
  }
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_MODEL_RULE_H_
