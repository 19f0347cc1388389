#ifndef UNIMODAL_CORE_SCAN_GATHER_H_
#define UNIMODAL_CORE_SCAN_GATHER_H_

#include <cstddef>
#include <vector>

#include "core/model/interval.h"
#include "core/scan/samples.h"

namespace unimodal {

// Copies of some samples: all their scores, and then all their masses.
struct Gathered {
  BigVector<double> values;

  // Valid while this object is.
  Samples view() const {
    Samples samples;
    samples.rows = values.size() / 2;
    samples.scores.reals = values.data();
    samples.targets.reals = values.data() + samples.rows;
    return samples;
  }
};

// The samples whose scores lie in one of a few ranges, in row order.
// `expected` is a guess at their number.
Gathered gather(const Samples& samples, const std::vector<Interval>& ranges,
                std::size_t expected, const Execution& execution);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_SCAN_GATHER_H_
