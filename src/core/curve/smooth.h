#ifndef UNIMODAL_CORE_CURVE_SMOOTH_H_
#define UNIMODAL_CORE_CURVE_SMOOTH_H_

#include <optional>
#include <vector>

#include "core/model/objective.h"
#include "core/model/tally.h"

namespace unimodal {

// What the samples say about the shape of the risk.
struct ShapeChoice {
  Shape best = Shape::kIncreasing;
  // Whether each beats both monotone shapes by more than chance would.
  bool peak = false;
  bool valley = false;
};

// A polyline of probabilities: an element of each vector for each knot.
struct SmoothCurve {
  std::vector<double> score;
  std::vector<double> value;
  // The posterior of the log odds, before any shape or bounds are imposed.
  std::vector<double> log_odds;
  std::vector<double> deviation;
  // The samples, each shared between the two knots around it.
  std::vector<Mass> mass;

  double df = 0;  // the splines' mean effective number of parameters
  ShapeChoice choice;
};

struct SmoothOptions {
  std::optional<Shape> shape;  // none for the best
  double low = 0;              // bounds on the probabilities
  double high = 1;
};

// A smooth curve of the shape, strictly between 0 and 1:
//
//   tallies -> axes -> a spline for each axis and roughness -> their average,
//   by evidence -> the nearest curve of each shape -> the one asked for
//
// There is at least one tally, and masses count samples. The time is linear in
// the tallies, and no step is random.
SmoothCurve smooth(const Tallies& tallies, const SmoothOptions& options);

struct MeanErrors {
  double squared = 0;
  double log = 0;
};

MeanErrors errors_of(const SmoothCurve& curve, const Tallies& tallies);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CURVE_SMOOTH_H_
