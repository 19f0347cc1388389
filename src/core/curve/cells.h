#ifndef UNIMODAL_CORE_CURVE_CELLS_H_
#define UNIMODAL_CORE_CURVE_CELLS_H_

#include <optional>

#include "core/base/execution.h"
#include "core/model/tally.h"
#include "core/scan/samples.h"

namespace unimodal {

// How much evidence a weight stands for. By default a whole weight is that many
// samples. Other weights only compare the rows, which are then worth
// (sum of weights)^2 / (sum of squared weights) samples, whatever their scale.
struct Weighting {
  bool relative = false;       // even whole weights only compare the rows
  std::optional<double> unit;  // the weight of one sample, if that is known
};

// Labelled samples, as a smooth curve needs them.
struct Cells {
  Tallies tallies;  // whose masses count samples
  double unit = 1;  // the weight of one sample
  Audit audit;
};

// Few rows are sorted and pooled by score. Many are counted into some thousands
// of buckets instead, in one pass and in constant memory.
Cells cells_of(const Samples& samples, const Weighting& weighting,
               const Execution& execution);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CURVE_CELLS_H_
