#ifndef UNIMODAL_CORE_SCAN_DISTINCT_H_
#define UNIMODAL_CORE_SCAN_DISTINCT_H_

#include <cstddef>
#include <vector>

#include "core/scan/samples.h"

namespace unimodal {

// The labels of the rows that are samples, in order of appearance, stopping at
// the third. Quick while there are no more than two.
std::vector<double> first_three_labels(const Samples& samples,
                                       const Execution& execution);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_SCAN_DISTINCT_H_
