#ifndef UNIMODAL_CORE_CURVE_CURVE_H_
#define UNIMODAL_CORE_CURVE_CURVE_H_

#include <vector>

#include "core/curve/isotonic.h"
#include "core/scan/samples.h"

namespace unimodal {

// A fitted unimodal curve: an element of each vector for each block.
struct Curve {
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<double> centre;  // the weighted mean of the finite scores
  std::vector<double> weight;
  std::vector<double> observed;  // the mean response
  std::vector<double> value;

  // Weighted means over the samples. The last two are for labels only.
  double squared_error = 0;
  double log_loss = 0;
  double score_error = 0;  // the squared error of the scores as probabilities
  Audit audit;
};

// The probability of the positive class.
Curve calibrate(const Samples& samples, const CurveOptions& options,
                const Execution& execution);

// Least squares, for samples whose targets are real responses.
Curve regress(const Samples& samples, Shape shape, const Execution& execution);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CURVE_CURVE_H_
