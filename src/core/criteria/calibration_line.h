// Logistic regressions of the labels on the log odds of their probabilities.

#ifndef UNIMODAL_CORE_CRITERIA_CALIBRATION_LINE_H_
#define UNIMODAL_CORE_CRITERIA_CALIBRATION_LINE_H_

#include "core/criteria/measure.h"

namespace unimodal {

// The fitted log odds are level + slope * (x - centre), where x is the
// predicted log odds. About that centre the two estimates are uncorrelated, so
// each has an information of its own. These are per unit of the cases' total
// weight.
struct CalibrationLine {
  double level = kNaN;
  double slope = kNaN;
  double centre = kNaN;
  double level_information = kNaN;
  double slope_information = kNaN;
};

struct CalibrationLines {
  CalibrationLine shifted;  // with the slope held at 1
  CalibrationLine free;
};

// Probabilities of 0 and 1 are left out. A line is NaN if its likelihood has no
// maximum: both when a class is absent, and the free one unless the classes'
// probabilities overlap.
CalibrationLines fit_calibration_lines(const Cases& cases,
                                       const Column& probabilities,
                                       const Poll& poll);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_CALIBRATION_LINE_H_
