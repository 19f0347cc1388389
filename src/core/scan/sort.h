#ifndef UNIMODAL_CORE_SCAN_SORT_H_
#define UNIMODAL_CORE_SCAN_SORT_H_

#include "core/base/execution.h"
#include "core/model/tally.h"
#include "core/scan/samples.h"

namespace unimodal {

// Sorts the samples and pools equal scores, adding their masses in row order.
// Rows that are in order already are pooled without a sort.
Tallies tally_samples(const Samples& samples, const Execution& execution,
                      Audit& audit);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_SCAN_SORT_H_
