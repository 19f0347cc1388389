#include "core/criteria/consistency.h"

#include <algorithm>
#include <cstddef>

#include "core/criteria/draw.h"
#include "core/curve/isotonic.h"

namespace unimodal {

std::vector<Limits> consistency_band(const std::vector<Forecast>& forecasts,
                                     const Execution& execution) {
  // A further draw falls below the 10th of 399 with a chance of 2.5%.
  constexpr std::size_t kDraws = 399;
  constexpr std::size_t kRank = 10;
  // NOLINTNEXTLINE(cert-msc32-c,cert-msc51-cpp): a diagram has one band.
  Random random(1);
  std::vector<std::vector<double>> rates(forecasts.size());
  for (std::size_t draw = 0; draw < kDraws; ++draw) {
    Blocks outcomes;
    for (const Forecast& forecast : forecasts) {
      const auto place = static_cast<double>(outcomes.size());
      const double rate =
          draw_binomial(random, forecast.trials, forecast.probability) /
          forecast.trials;
      outcomes.push_back(
          {place, place, forecast.weight, rate * forecast.weight});
    }
    std::size_t i = 0;
    for (const Block& block :
         fit_blocks(outcomes, {Shape::kIncreasing}, execution)) {
      for (; static_cast<double>(i) <= block.highest; ++i) {
        rates[i].push_back(block.mean());
      }
    }
  }
  std::vector<Limits> band;
  band.reserve(rates.size());
  for (std::vector<double>& own : rates) {
    std::sort(own.begin(), own.end());
    band.push_back({own[kRank - 1], own[kDraws - kRank]});
  }
  return band;
}

}  // namespace unimodal
