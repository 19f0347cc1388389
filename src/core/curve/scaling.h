// Calibrating several classes at once, by a linear map of their log
// probabilities or by one curve that they all share.

#ifndef UNIMODAL_CORE_CURVE_SCALING_H_
#define UNIMODAL_CORE_CURVE_SCALING_H_

#include <cstddef>
#include <vector>

#include "core/base/execution.h"
#include "core/model/tally.h"

namespace unimodal {

// A number for each row and class, stored a class at a time.
struct ClassTable {
  const double* values;
  std::size_t rows;
  std::size_t classes;

  double at(std::size_t row, std::size_t column) const {
    return values[column * rows + row];
  }
};

// The observed class and the weight of each row of a table. A row of mass 0 is
// never read.
struct ClassLabels {
  std::vector<std::size_t> label;  // counted from 0
  const double* mass;              // in samples
};

// The logits intercept + slope * x of a row x. The slope is a square matrix,
// stored a column at a time, or only its diagonal.
struct LinearMap {
  std::vector<double> intercept;
  std::vector<double> slope;

  bool diagonal() const { return slope.size() == intercept.size(); }
};

// Writes the softmax of each row's logits, with the share `mix` of it spread
// evenly over the classes. A row that holds a NaN gives `missing` throughout.
void apply_softmax(const ClassTable& table, const LinearMap& map, double mix,
                   double missing, const Execution& execution, double* results);

struct SoftmaxLoss {
  double value = 0;  // the log loss, summed over the samples
  LinearMap gradient;
};

SoftmaxLoss softmax_loss(const ClassTable& table, const ClassLabels& labels,
                         const LinearMap& map, const Execution& execution);

// Every probability of a table as a score, positive where its class is the
// row's. Those whose odds are within 2% are pooled at their mean.
Tallies pool_pairs(const ClassTable& table, const ClassLabels& labels,
                   const Poll& poll);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CURVE_SCALING_H_
