#include "core/curve/spline.h"

#include <cmath>

namespace unimodal {
namespace {

using Values = Spline::Values;
using Matrix = BandMatrix<kSplineKnots>;
using Factors = BandFactors<kSplineKnots>;

struct PlacedMass {
  KnotPosition place;
  Mass mass;
};

double value_at(const Values& values, const KnotPosition& place) {
  return values[place.knot] +
         place.part * (values[place.knot + 1] - values[place.knot]);
}

// Adds `weight` times the square of every run of values times `stencil`.
template <std::size_t Width>
void add_squares(Matrix& matrix, const std::array<double, Width>& stencil,
                 double weight) {
  for (std::size_t i = 0; i + Width <= kSplineKnots; ++i) {
    for (std::size_t row = 0; row < Width; ++row) {
      for (std::size_t column = row; column < Width; ++column) {
        matrix[column - row][i + row] +=
            weight * stencil[row] * stencil[column];
      }
    }
  }
}

// The penalty on first differences that gives a straight line a normal prior
// on its rise over one standard deviation of the positions.
double slope_penalty(const Tallies& cells) {
  constexpr double kRise = 8;
  constexpr double kSteps = kSplineKnots - 1;
  const double total = mass_of(cells).total();
  double mean = 0;
  double square = 0;
  for (const auto& [position, mass] : cells) {
    mean += mass.total() / total * position;
    square += mass.total() / total * position * position;
  }
  const double variance = std::max(square - mean * mean, 1e-4);
  return variance * kSteps / (4 * kRise * kRise);
}

// The negative log posterior at some log odds, to second order.
struct Expansion {
  double value = 0;
  Values negative_gradient{};
  Matrix hessian{};
};

Expansion expand_likelihood(const std::vector<PlacedMass>& cells,
                            const Values& log_odds) {
  Expansion result;
  for (const auto& [place, mass] : cells) {
    const double value = value_at(log_odds, place);
    const double odds = std::exp(-std::abs(value));  // of the rarer class
    const double rare = odds / (1 + odds);
    const double against = value > 0 ? mass.negative : mass.positive;
    result.value +=
        mass.total() * std::log(1 + odds) + against * std::abs(value);
    const double excess = against - mass.total() * rare;
    const double residual = value > 0 ? -excess : excess;
    const double weight = mass.total() * rare * (1 - rare);
    const double rest = 1 - place.part;
    result.negative_gradient[place.knot] += residual * rest;
    result.negative_gradient[place.knot + 1] += residual * place.part;
    result.hessian[0][place.knot] += weight * rest * rest;
    result.hessian[0][place.knot + 1] += weight * place.part * place.part;
    result.hessian[1][place.knot] += weight * rest * place.part;
  }
  return result;
}

// A normal prior on the log odds.
struct Prior {
  Matrix penalty{};
  Values centre{};
};

Expansion penalise(Expansion result, const Prior& prior, Values log_odds) {
  const Matrix& penalty = prior.penalty;
  for (std::size_t i = 0; i < kSplineKnots; ++i) log_odds[i] -= prior.centre[i];
  Values penalty_gradient{};
  for (std::size_t band = 0; band < penalty.size(); ++band) {
    for (std::size_t i = 0; i + band < kSplineKnots; ++i) {
      result.hessian[band][i] += penalty[band][i];
      penalty_gradient[i] += penalty[band][i] * log_odds[i + band];
      if (band > 0)
        penalty_gradient[i + band] += penalty[band][i] * log_odds[i];
    }
  }
  for (std::size_t i = 0; i < kSplineKnots; ++i) {
    result.value += penalty_gradient[i] * log_odds[i] / 2;
    result.negative_gradient[i] -= penalty_gradient[i];
  }
  return result;
}

double trace_of_product(const Matrix& a, const Matrix& b) {
  double sum = 0;
  for (std::size_t band = 0; band < a.size(); ++band) {
    for (std::size_t i = 0; i + band < kSplineKnots; ++i) {
      sum += (band > 0 ? 2 : 1) * a[band][i] * b[band][i];
    }
  }
  return sum;
}

// Newton's method. The fit for each prior starts from the solution for the
// previous one.
class Newton {
 public:
  explicit Newton(const Tallies& cells) {
    cells_.reserve(cells.size());
    for (const auto& [position, mass] : cells) {
      cells_.push_back({KnotPosition(position), mass});
    }
    const Mass total = mass_of(cells);
    log_odds_.fill(std::log((total.positive + 0.5) / (total.negative + 0.5)));
    likelihood_ = expand_likelihood(cells_, log_odds_);
  }

  Spline fit(const Prior& prior) {
    constexpr int kMostSteps = 100;
    for (int steps = 0;; ++steps) {
      const Expansion here = penalise(likelihood_, prior, log_odds_);
      const Factors factors(here.hessian);
      if (steps < kMostSteps &&
          advance(here, factors.solve(here.negative_gradient), prior)) {
        continue;
      }
      const double log_determinant_ratio =
          factors.log_determinant() - Factors(prior.penalty).log_determinant();
      const Matrix covariance = factors.inverse();
      return {log_odds_, covariance, -here.value - log_determinant_ratio / 2,
              trace_of_product(covariance, likelihood_.hessian)};
    }
  }

 private:
  // A line search, which halves the step until the objective falls. Returns
  // false once the expected improvement is negligible.
  bool advance(const Expansion& here, const Values& step, const Prior& prior) {
    const double enough = 1e-4 + 1e-13 * here.value;
    double gain = 0;
    for (std::size_t i = 0; i < kSplineKnots; ++i) {
      gain += step[i] * here.negative_gradient[i];
    }
    for (double length = 1; length * gain > enough; length /= 2) {
      Values moved = log_odds_;
      for (std::size_t i = 0; i < kSplineKnots; ++i) {
        moved[i] += length * step[i];
      }
      const Expansion there = expand_likelihood(cells_, moved);
      if (penalise(there, prior, moved).value < here.value) {
        log_odds_ = moved;
        likelihood_ = there;
        return true;
      }
    }
    return false;
  }

  std::vector<PlacedMass> cells_;
  Values log_odds_{};
  Expansion likelihood_;  // at log_odds_
};

// A curve that may bend sharply should also be free to reach extreme log odds.
// So below some roughness, the ridge and slope penalties shrink in proportion
// to it.
Prior free_prior(double roughness, double slope) {
  constexpr double kRidge = 3e-3;
  constexpr double kSharp = 10;
  const double share = std::min(1.0, roughness / kSharp);
  Prior prior;
  add_squares<1>(prior.penalty, {1}, kRidge * share);
  add_squares<2>(prior.penalty, {-1, 1}, slope * share);
  add_squares<3>(prior.penalty, {1, -2, 1}, roughness);
  return prior;
}

// The log odds stay near the straight line between these two.
Prior prior_near_line(double first, double last) {
  constexpr double kRidge = 0.5;
  constexpr double kRoughness = 500;
  Prior prior;
  add_squares<1>(prior.penalty, {1}, kRidge);
  add_squares<3>(prior.penalty, {1, -2, 1}, kRoughness);
  for (std::size_t i = 0; i < kSplineKnots; ++i) {
    prior.centre[i] =
        first + (last - first) * static_cast<double>(i) / (kSplineKnots - 1);
  }
  return prior;
}

}  // namespace

double Spline::mean(const KnotPosition& place) const {
  return value_at(log_odds, place);
}

double Spline::variance(const KnotPosition& place) const {
  const double rest = 1 - place.part;
  return rest * rest * covariance[0][place.knot] +
         2 * rest * place.part * covariance[1][place.knot] +
         place.part * place.part * covariance[0][place.knot + 1];
}

std::vector<Spline> fit_splines(const Axis& axis) {
  constexpr std::array kRoughness{1e5, 3000.0, 500.0, 100.0, 20.0,
                                  3.0, 0.5,    0.1,   0.02};
  Newton newton(axis.cells);
  std::vector<Spline> splines;
  if (axis.end_log_odds) {
    const auto [first, last] = *axis.end_log_odds;
    // The scores may be the probabilities of either class.
    splines.push_back(newton.fit(prior_near_line(first, last)));
    splines.push_back(newton.fit(prior_near_line(-first, -last)));
  }
  const double slope = slope_penalty(axis.cells);
  for (const double roughness : kRoughness) {
    splines.push_back(newton.fit(free_prior(roughness, slope)));
  }
  return splines;
}

}  // namespace unimodal
