#include "core/curve/cells.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/model/objective.h"
#include "core/scan/buckets.h"
#include "core/scan/sort.h"

namespace unimodal {
namespace {

// Half of a bucket's mass goes to each of its ends. Unlike its middle, they are
// observed scores, so one outlier cannot move all of the bucket's mass far from
// the data.
Tallies ends_of(const Buckets& buckets) {
  Tallies tallies;
  tallies.reserve(2 * buckets.size());
  for (const auto& [lowest, highest, mass] : buckets) {
    const Mass half{mass.negative / 2, mass.positive / 2};
    if (lowest < highest) tallies.push_back({lowest, half});
    tallies.push_back({highest, lowest < highest ? half : mass});
  }
  return tallies;
}

}  // namespace

Cells cells_of(const Samples& samples, double unit,
               const Execution& execution) {
  constexpr std::size_t kMostSorted = 1U << 17;
  constexpr std::size_t kBuckets = 1U << 14;
  // With more samples, the penalties would be smaller than the rounding error
  // of the likelihood.
  constexpr double kMostSamples = 1e10;
  Cells cells;
  Tallies& tallies = cells.tallies;
  tallies =
      samples.rows <= kMostSorted
          ? tally_samples(samples, execution, cells.audit)
          : ends_of(fill_buckets(samples, kBuckets, execution, cells.audit));
  if (tallies.empty()) return cells;

  const Mass total = mass_of(tallies);
  Objective(Shape::kPeak, 1, 1).check_sum(total);
  cells.unit =
      std::max({std::min(unit, total.total()), total.total() / kMostSamples,
                std::numeric_limits<double>::denorm_min()});
  // A tally keeps some mass, however light it is beside the others.
  constexpr double kLeast = 1e-100;
  for (Tally& tally : tallies) {
    tally.mass = {tally.mass.negative / cells.unit,
                  tally.mass.positive / cells.unit};
    if (tally.mass.total() < kLeast) tally.mass = {kLeast, kLeast};
  }
  return cells;
}

}  // namespace unimodal
