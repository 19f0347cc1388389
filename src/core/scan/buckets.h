#ifndef UNIMODAL_CORE_SCAN_BUCKETS_H_
#define UNIMODAL_CORE_SCAN_BUCKETS_H_

#include <cstddef>

#include "core/base/execution.h"
#include "core/model/tally.h"
#include "core/scan/samples.h"

namespace unimodal {

// Counts the samples into `count` buckets of roughly equal size, in one pass.
// Returns those that are not empty, in order.
Buckets fill_buckets(const Samples& samples, std::size_t count,
                     const Execution& execution, Audit& audit);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_SCAN_BUCKETS_H_
