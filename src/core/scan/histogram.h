// Summaries of any number of rows for plots. Each takes one pass and does not
// copy the columns.

#ifndef UNIMODAL_CORE_SCAN_HISTOGRAM_H_
#define UNIMODAL_CORE_SCAN_HISTOGRAM_H_

#include <cstddef>
#include <vector>

#include "core/base/execution.h"
#include "core/scan/samples.h"

namespace unimodal {

// The sums over the rows in a range of scores.
struct Bin {
  double count = 0;
  double weight = 0;
  double moment = 0;  // of score times weight
  double cost = 0;    // the mass of the negative class, or of values above 0
  double gain = 0;    // the mass of the positive class, or of values below 0
};

// A bin for the scores below the first break, one from each break up to the
// next, and one from the last break on. The breaks are in order.
std::vector<Bin> histogram(const Samples& samples,
                           const std::vector<double>& breaks,
                           const Execution& execution);

struct WeightedScore {
  double score;
  double weight;
};

// The finite scores of one class.
struct Sketch {
  std::vector<WeightedScore> picked;  // all of them, or an even share
  double least = kInfinity;
  double greatest = -kInfinity;
};

// Sketches of the negative and the positive class, each of at most `most`
// rows, so that a rare class is seen whole. Without labels, every row is in
// the first.
std::array<Sketch, 2> sketch_classes(const Samples& samples, std::size_t most,
                                     const Poll& poll);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_SCAN_HISTOGRAM_H_
