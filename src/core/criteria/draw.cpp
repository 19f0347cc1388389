// Only operations that IEEE 754 rounds exactly are used here, and no product is
// left for the compiler to fuse with a sum.

#include "core/criteria/draw.h"

#include <cmath>

#include "core/base/products.h"

namespace unimodal {
namespace {

// log(top / bottom), with a small relative error even when the two are close.
// The last bit of std::log() differs between C libraries.
double log_ratio(double top, double bottom) {
  constexpr double kLogTwo = 0.6931471805599453;
  constexpr double kRootTwo = 1.4142135623730951;
  const int exponent = std::ilogb(top / bottom * kRootTwo);
  bottom = std::ldexp(bottom, exponent);
  // The series of 2 atanh(s), where |s| < 0.172.
  const double s = (top - bottom) / (top + bottom);
  double sum = 0;
  double power = 2 * s;
  for (int odd = 1; sum + power != sum; odd += 2) {
    sum += power / odd;
    power = rounded_product(power, s * s);
  }
  return sum + rounded_product(exponent, kLogTwo);
}

// log((count + step)! / count!) - step * (log(count + 1) - 1), by Stirling's
// series. The subtracted term is left out of the computation because at large
// counts it would cost the rest its precision.
double log_factorial_growth(double count, double step) {
  const auto remainder = [](double z) {
    return 1 / (12 * z) - 1 / (360 * z * z * z);
  };
  const double from = count + 1;
  const double to = from + step;
  return rounded_product(to - 0.5, log_ratio(to, from)) +
         (remainder(to) - remainder(from));
}

// The probabilities of a binomial distribution, relative to that of its mode.
struct Binomial {
  double trials;
  double odds;
  double mode;

  // Whether the relative probability of mode + step is at least `height`.
  bool reaches(double step, double height) const {
    // Stirling's series is poor only at counts near 0 or near all the trials.
    // Those are either within this many steps, or vanishingly rare.
    constexpr double kMostFactors = 32;
    const double failures = trials - mode;
    if (step < -mode || step > failures) return false;
    if (std::abs(step) > kMostFactors) {
      return log_ratio(height, 1) + log_factorial_growth(mode, step) +
                 log_factorial_growth(failures, -step) <=
             rounded_product(
                 step,
                 log_ratio(rounded_product(odds, failures + 1), mode + 1));
    }
    double relative = 1;
    for (int i = 0; i < std::abs(step); ++i) {
      relative *= step > 0 ? odds * (failures - i) / (mode + 1 + i)
                           : (mode - i) / (odds * (failures + 1 + i));
    }
    return height <= relative;
  }
};

}  // namespace

// The ratio of uniforms: if (u, v) is uniform over the points whose u^2 lies
// under the histogram at v / u, then v / u follows the histogram. The points
// are drawn from a rectangle that holds all of those.
double draw_binomial(Random& random, double trials, double chance) {
  if (trials == 0 || chance <= 0) return 0;
  if (chance > 0.5) return trials - draw_binomial(random, trials, 1 - chance);
  const double mean = rounded_product(trials, chance);
  const Binomial binomial{trials, chance / (1 - chance),
                          std::floor((trials + 1) * chance)};
  const double centre = mean - binomial.mode + 0.5;
  // Just above sqrt(8 / e) and 3 - sqrt(12 / e).
  const double width =
      rounded_product(1.7156,
                      std::sqrt(rounded_product(mean, 1 - chance) + 0.5)) +
      0.899;
  for (;;) {
    const double u = 1 - draw_uniform(random);
    const double v = width * (draw_uniform(random) - 0.5);
    const double step = std::floor(centre + v / u);
    if (binomial.reaches(step, u * u)) return binomial.mode + step;
  }
}

}  // namespace unimodal
