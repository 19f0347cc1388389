#include "core/online/queries.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace unimodal {
namespace {

Mass divided(const Mass& mass, double divisor) {
  return {mass.negative / divisor, mass.positive / divisor};
}

bool has_few_scores(const TallyTree& tree) {
  constexpr std::size_t kFew = 2048;
  std::size_t scores = 0;
  tree.visit_buckets([&](const Bucket& bucket) {
    scores += static_cast<std::size_t>(bucket.lowest == bucket.highest);
    return scores > kFew;
  });
  return scores <= kFew;
}

// Covers the tree with cells that are single scores or pass fits(bucket, the
// mass before it). Nodes that fit together are joined, so that the number of
// cells does not depend on where the tree's levels happen to fall.
template <class Fits>
std::vector<Cell> gather(const TallyTree& tree, const Fits& fits) {
  std::vector<Cell> cells;
  double passed = 0;
  double before_last = 0;
  tree.visit_buckets([&](const Bucket& bucket) {
    const bool single = bucket.lowest == bucket.highest;
    if (!single && !fits(bucket, passed)) return false;
    const double mass = bucket.mass.total();
    const double centre =
        single ? bucket.lowest : bucket.lowest / 2 + bucket.highest / 2;
    Bucket joined = bucket;
    if (!cells.empty()) joined.absorb(cells.back().bucket);
    if (!cells.empty() && fits(joined, before_last)) {
      Cell& last = cells.back();
      last.bucket = joined;
      if (mass > 0)
        last.centre += (centre - last.centre) * (mass / joined.mass.total());
    } else {
      cells.push_back({bucket, centre});
      before_last = passed;
    }
    passed += mass;
    return true;
  });
  return cells;
}

// The width of the middle 90% of the finite scores.
double central_range(const std::vector<Cell>& cells) {
  const auto finite_mass = [](const Cell& cell) {
    return std::isfinite(cell.centre) ? cell.bucket.mass.total() : 0;
  };
  double total = 0;
  for (const Cell& cell : cells) total += finite_mass(cell);
  Bucket middle;
  double passed = 0;
  for (const Cell& cell : cells) {
    const double before = std::exchange(passed, passed + finite_mass(cell));
    if (passed > 0.05 * total && before < 0.95 * total)
      middle.absorb(cell.bucket);
  }
  return middle.highest - middle.lowest;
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
  fitter.tree().visit_buckets([&](const Bucket& bucket) {
    Mass* part = part_of(bucket.lowest);
    if (part != part_of(bucket.highest)) return false;
    *part += divided(bucket.mass, scale);
    return true;
  });
  return solution;
}

EffectiveSize effective_size_of(const Fitter& fitter) {
  const WeightSums& sums = fitter.weights();
  const double mass = fitter.tree().mass().total();
  const bool whole = sums.fractional == 0;
  if (mass == 0) return {0, 0, whole};
  const auto size = static_cast<double>(fitter.size());
  const double ratio = mass / sums.norm();
  // With equal weights the effective size is exactly the number of samples,
  // whatever the rounding.
  const double rows =
      ratio * ratio > size * (1 - 1e-9) ? size : std::max(ratio * ratio, 1.0);
  if (!fitter.options().decays()) return {rows, mass, whole};
  return {rows, std::min(mass / sums.copy_squares * mass, kLargest), whole};
}

std::vector<Cell> cells_of(const Fitter& fitter) {
  const TallyTree& tree = fitter.tree();
  if (has_few_scores(tree)) return {};
  const double total = tree.mass().total();
  // Under decay, ever older samples would otherwise get ever finer cells.
  const double negligible =
      total / std::max(effective_size_of(fitter).rows, 1.0) / 64;
  // The outermost scores set a curve's axes, however little mass they have.
  Bucket all;
  tree.visit_buckets([&](const Bucket& bucket) {
    all = bucket;
    return true;
  });
  const auto small_enough = [&](const Bucket& bucket, double before) {
    const double mass = bucket.mass.total();
    const double beyond = std::min(before, total - before - mass);
    return bucket.lowest > all.lowest && bucket.highest < all.highest &&
           std::isfinite(bucket.highest - bucket.lowest) &&
           mass <= std::max(std::min(total / 1024, beyond / 16), negligible);
  };
  const std::vector<Cell> rough = gather(tree, small_enough);
  const double widest = central_range(rough) / 64;
  const bool probabilities = all.lowest >= 0 && all.highest <= 1;

  // A cell that straddles a gap is split too, unless it has next to no mass.
  std::vector<Cell> cells =
      gather(tree, [&](const Bucket& bucket, double before) {
        const auto& [low, high, mass] = bucket;
        const bool narrow =
            high - low <= widest &&
            (!probabilities || high * (1 - low) <= 1.5 * low * (1 - high));
        return small_enough(bucket, before) &&
               (narrow || mass.total() <= total / 8192);
      });
  const double scale = fitter.scale();
  for (Cell& cell : cells) cell.bucket.mass = divided(cell.bucket.mass, scale);
  return cells;
}

}  // namespace unimodal
