#include "core/online/exact_masses.h"

#include <algorithm>
#include <cmath>

namespace unimodal {
namespace {

bool disparate(const Pool& pool, std::size_t side, double mass) {
  constexpr double kRatio = 0x1p24;
  const double typical = pool.masses[side] / pool.counts[side];
  return mass > typical * kRatio || typical > mass * kRatio;
}

}  // namespace

void ExactMasses::shift(Pool& pool, const Key& key, double change, bool keep) {
  double& mass = pool.masses[key.second];
  auto found = sums.find(key);
  if (found == sums.end()) {
    const double error = rounding_error(mass, change);
    if (error != 0 && keep) {
      sums.emplace(key, ExactSum{{error, mass + change}});
    } else {
      error_bound += std::abs(error);
    }
    mass += change;
  } else {
    found->second.add(change);
    mass = found->second.value();
    if (found->second.parts.size() <= 1) sums.erase(found);
  }
  mass = std::max(mass, 0.0);
}

void ExactMasses::add(Pool& pool, const Sample& sample, std::uint32_t count) {
  const std::size_t side = sample.side();
  const double mass = std::abs(sample.mass);
  if (pool.counts[side] == 0) {
    pool.masses[side] = mass;
  } else {
    shift(pool, {sample.score, side}, mass,
          keep_all || disparate(pool, side, mass / count));
  }
  pool.counts[side] += std::min(count, kMany - pool.counts[side]);
}

void ExactMasses::remove(Pool& pool, const Sample& sample) {
  const std::size_t side = sample.side();
  if (pool.counts[side] == 1) {
    sums.erase({sample.score, side});
    pool.masses[side] = 0;
  } else {
    shift(pool, {sample.score, side}, -std::abs(sample.mass), keep_all);
  }
  if (pool.counts[side] != kMany) --pool.counts[side];
}

bool ExactMasses::can_remove(const Pool& pool, const Sample& sample,
                             bool zeros) const {
  const std::size_t side = sample.side();
  if (pool.counts[side] == 0) return false;
  const auto found = sums.find({sample.score, side});
  double rest = pool.masses[side] - std::abs(sample.mass);
  if (found != sums.end()) {
    ExactSum exact = found->second;
    exact.add(-std::abs(sample.mass));
    rest = exact.value();
  }
  // The bound is doubled because it is itself a rounded sum.
  const double tolerance = 2 * error_bound;
  if (pool.counts[side] == 1) return std::abs(rest) <= tolerance;
  return zeros ? rest >= -tolerance : rest > -tolerance;
}

}  // namespace unimodal
