// The arithmetic that must not depend on the platform. It prints a digest of
// its draws and hulls, which .ci/platforms compares between builds.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "core/base/products.h"
#include "core/criteria/draw.h"
#include "core/criteria/hull.h"

using namespace unimodal;

namespace {

Random generator(1);
std::uint64_t digest = 0;

double noted(double value) {
  digest = (digest ^ (digest >> 29) ^ to_bits(value)) * 0x9E3779B97F4A7C15;
  return value;
}

void require(bool holds, const char* claim, double first, double second) {
  if (holds) return;
  std::printf("Failed at %.17g and %.17g: %s\n", first, second, claim);
  std::exit(1);
}

// n^2 exceeds (n - 1)(n + 1) by 1, which rounding loses. The scales make the
// products overflow and underflow as well.
void test_products() {
  for (int trial = 0; trial < 20000; ++trial) {
    const auto whole =
        static_cast<double>(2 + (generator() >> (12 + trial % 40)));
    for (const double scale : {1.0, 0x1p-1000, 0x1p900}) {
      const double n = whole * scale;
      require(product_exceeds(n, n, n - scale, n + scale) &&
                  !product_exceeds(n - scale, n + scale, n, n) &&
                  !product_exceeds(4 * n, n / 4, n, n) &&
                  !product_exceeds(n, n, 4 * n, n / 4) &&
                  product_exceeds(n, 64 * n, n, n) &&
                  product_exceeds(n, n, 0, n) && !product_exceeds(0, n, n, 0),
              "products compare exactly", whole, scale);
    }
  }
}

// Kolmogorov's distance from the exact distribution, or at large variances from
// the normal one, whose own distance is below 0.001.
void test_binomial(double trials, double chance) {
  constexpr int kDraws = 40000;
  std::vector<double> draws(kDraws);
  for (double& draw : draws)
    draw = noted(draw_binomial(generator, trials, chance));
  std::sort(draws.begin(), draws.end());
  require(draws.front() >= 0 && draws.back() <= trials, "draws are in range",
          trials, chance);
  const auto compare = [&](double count, double expected) {
    const auto seen =
        std::upper_bound(draws.begin(), draws.end(), count) - draws.begin();
    require(std::abs(static_cast<double>(seen) / kDraws - expected) <
                2.2 / std::sqrt(kDraws),
            "draws are binomial", trials, chance);
  };

  const double mean = trials * chance;
  const double deviation = std::sqrt(mean * (1 - chance));
  if (deviation > 1000) {
    for (int tenths = -40; tenths <= 40; ++tenths) {
      compare(mean + deviation * tenths / 10,
              std::erfc(-tenths / std::sqrt(200)) / 2);
    }
    return;
  }
  double log_probability = trials * std::log1p(-chance);
  double sum = 0;
  for (int count = 0; count <= draws.back(); ++count) {
    compare(count, sum += std::exp(log_probability));
    log_probability +=
        std::log((trials - count) / (count + 1) * chance / (1 - chance));
  }
}

// Each tally is steeper than the next by less than rounding can show, so each
// ends a vertex.
void test_hull() {
  constexpr std::size_t kTallies = 500;
  Tallies tallies;
  for (std::size_t i = 0; i < kTallies; ++i) {
    const double mass = 0x1p40 + static_cast<double>(i);
    tallies.push_back({mass, {mass, mass + 1}});
  }
  for (const Shape shape : {Shape::kDecreasing, Shape::kPeak}) {
    const Hull hull = find_hull(tallies, shape, [] {});
    require(hull.size() == kTallies + 1, "the hull keeps every vertex",
            static_cast<double>(hull.size()), kTallies + 1);
    for (const Vertex& vertex : hull) noted(vertex.point.gain);
  }
}

}  // namespace

// NOLINTNEXTLINE(bugprone-exception-escape): an exception is a failed test.
int main() {
  test_products();
  for (const double trials : {1.0, 2.0, 7.0, 60.0, 1e3, 1e5, 1e9, 1e15}) {
    for (const double chance :
         {0.1, 0.5, 0.93, 0.3 / trials, 25 / (trials + 25)}) {
      test_binomial(trials, chance);
    }
  }
  test_hull();
  std::printf("Digest of draws and hulls: %llx\n",
              static_cast<unsigned long long>(digest));
}
