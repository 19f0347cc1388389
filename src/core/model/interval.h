#ifndef UNIMODAL_CORE_MODEL_INTERVAL_H_
#define UNIMODAL_CORE_MODEL_INTERVAL_H_

#include <cmath>
#include <cstdint>

#include "core/base/bits.h"
#include "core/model/objective.h"

namespace unimodal {

// Where an interval cuts the observed scores:
//
//     ...  below | first  ...  last | above  ...
//
// A neighbour that does not exist is NaN. All four are NaN if it is empty.
struct Cuts {
  double below = kNaN;
  double first = kNaN;
  double last = kNaN;
  double above = kNaN;

  bool empty() const { return std::isnan(first); }
};

// A closed interval of scores, or two NaN.
struct Interval {
  double lower = kNaN;
  double upper = kNaN;

  bool contains(double score) const { return lower <= score && score <= upper; }
};

enum class Boundary : std::uint8_t { kMidpoint, kObserved, kHalfOpen };

// Places the ends of an interval in the gaps between observed scores. Whatever
// the options, the result holds `first` and `last` and neither neighbour.
struct BoundaryOptions {
  Shape shape = Shape::kPeak;
  Boundary boundary = Boundary::kMidpoint;
  bool whole = false;  // move the ends inwards to whole numbers, as for dates

  Interval place(const Cuts& cuts) const;
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_MODEL_INTERVAL_H_
