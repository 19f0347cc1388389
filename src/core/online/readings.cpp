#include "core/online/readings.h"

#include <algorithm>

namespace unimodal {
namespace {

Mass divided(const Mass& mass, double divisor) {
  return {mass.negative / divisor, mass.positive / divisor};
}

}  // namespace

Solution solution_of(const Fitter& fitter) {
  Solution solution{fitter.cuts(), {}, {}, {}};
  const Cuts& cuts = solution.cuts;
  const auto part_of = [&](double score) {
    if (cuts.empty() || score < cuts.first) return &solution.before;
    return score <= cuts.last ? &solution.inside : &solution.after;
  };
  const double scale = fitter.scale();
  fitter.tree().cover([&](const Bucket& bucket) {
    Mass* part = part_of(bucket.lowest);
    if (part != part_of(bucket.highest)) return false;
    *part += divided(bucket.mass, scale);
    return true;
  });
  return solution;
}

Weighting weighting_of(const Fitter& fitter) {
  const WeightSums& sums = fitter.weights();
  const double mass = fitter.tree().mass().total();
  const auto size = static_cast<double>(fitter.size());
  const bool decays = fitter.options().decays();
  Weighting weighting;
  weighting.whole = sums.fractional == 0;
  if (mass > 0) {
    const double ratio = mass / sums.norm();
    weighting.effective_rows = std::min(std::max(ratio * ratio, 1.0), size);
    weighting.effective_copies =
        decays ? std::min(mass / sums.copy_squares * mass, kLargest) : mass;
    // The two agree only for equal weights, and then up to rounding.
    weighting.equal = std::abs(ratio * ratio - size) <= 1e-7 * size;
  }
  if (decays) {
    weighting.equal = false;
  } else if (weighting.equal && mass > 0) {
    weighting.effective_rows = size;
  }
  return weighting;
}

}  // namespace unimodal
