#ifndef UNIMODAL_CORE_ONLINE_WEIGHT_SUMS_H_
#define UNIMODAL_CORE_ONLINE_WEIGHT_SUMS_H_

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/base/exact_sum.h"
#include "core/scan/weights.h"
#include "core/tree/tally_tree.h"

namespace unimodal {

// The sums over a fitter's weights that its effective sample size needs. They
// cannot be recovered from the pools, so they are kept here. A weight is the
// size of a sample's mass, and a scale is what decay multiplies it by.
struct WeightSums {
  // The sum of (weight * scale)^2. It is exact, so a sample that has left
  // leaves no trace. Squares have twice the range of a double, so small,
  // ordinary and large ones are summed apart, each in its own unit.
  std::array<ExactSum, 3> squares;
  // The sum of weight * scale^2, which is the sum of squares if a weight of k
  // stands for k samples. Only a fitter that decays keeps it.
  double copy_squares = 0;
  // How many weights are not whole numbers.
  std::uint64_t fractional = 0;

  // For samples of this total mass whose effective sample size is `size`.
  static WeightSums of_size(double mass, double size, std::uint64_t fractional);
  // For samples known only by their pools. If the pools of a class have one
  // mean weight, its every sample is taken to have it. Otherwise a pool counts
  // as one sample, which can only understate the effective size.
  static WeightSums of_pools(const std::vector<Entry>& entries);
  // The same for `seen` samples under a half-life in samples, the last of which
  // has this scale. Here only weights of 1 can be recognised.
  static WeightSums of_decayed_pools(const std::vector<Entry>& entries,
                                     double seen, double half_life,
                                     double scale);

  // Makes sure that adding or removing this weight next cannot fail.
  void prepare(double scaled_weight) {
    std::vector<double>& parts = squares[band(scaled_weight)].parts;
    parts.reserve(parts.size() + 1);
  }

  void add(double weight) {
    add_square(weight, 1);
    if (!nearly_whole(weight)) ++fractional;
  }
  void remove(double weight) {
    add_square(weight, -1);
    if (!nearly_whole(weight) && fractional > 0) --fractional;
  }
  void add_decayed(double weight, double scale);
  void age(double factor);
  void merge(const WeightSums& other);

  // The square root of the sum of squares.
  double norm() const;

 private:
  static constexpr std::array<double, 3> kUnits{0x1p-700, 1, 0x1p700};

  static std::size_t band(double value) {
    return static_cast<std::size_t>(value >= 0x1p-350) +
           static_cast<std::size_t>(value >= 0x1p350);
  }

  // The square is rounded before it is added, even where the compiler would
  // fuse the two, so that removal takes back just what was added.
  void add_square(double value, double times) {
    const std::size_t at = band(value);
    const double in_units = value * kUnits[2 - at];
    const volatile double square = in_units * in_units * times;
    squares[at].add(square);
  }
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_ONLINE_WEIGHT_SUMS_H_
