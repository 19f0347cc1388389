#ifndef UNIMODAL_CORE_CURVE_SPLINE_H_
#define UNIMODAL_CORE_CURVE_SPLINE_H_

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "core/curve/axis.h"
#include "core/curve/band_matrix.h"
#include "core/model/tally.h"

namespace unimodal {

// A spline is linear between evenly spaced knots, at positions from -1 to 1.
constexpr std::size_t kSplineKnots = 33;

// A position, as the knot before it and the part of the way to the next.
struct KnotPosition {
  explicit KnotPosition(double position) {
    const double steps = (position + 1) / 2 * (kSplineKnots - 1);
    knot = std::min(static_cast<std::size_t>(steps), kSplineKnots - 2);
    part = steps - static_cast<double>(knot);
  }

  std::size_t knot;
  double part;
};

// A penalised logistic regression, with the normal approximation to its
// posterior.
struct Spline {
  using Values = std::array<double, kSplineKnots>;

  Values log_odds{};
  BandMatrix<kSplineKnots> covariance{};
  double log_evidence = 0;  // Laplace's approximation
  double df = 0;            // its effective number of parameters

  double mean(const KnotPosition& place) const;
  double variance(const KnotPosition& place) const;
};

// Fits an axis whose masses count samples. There is a spline for each roughness
// penalty, from nearly straight to nearly free.
//
// The log odds b at the knots maximise the log likelihood less half of
//   roughness * |second differences of b|^2
//   + slope * |first differences of b|^2 + ridge * |b|^2.
// The last two terms make the prior proper: separable classes stay finite, and
// the evidence of different splines can be compared.
//
// Scores that are probabilities also get splines that are shrunk towards the
// scores themselves, so that a few samples cannot spoil a model that is already
// right.
std::vector<Spline> fit_splines(const Axis& axis);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CURVE_SPLINE_H_
