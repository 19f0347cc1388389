#ifndef UNIMODAL_CORE_BATCH_PREDICT_H_
#define UNIMODAL_CORE_BATCH_PREDICT_H_

#include <cstddef>

#include "core/base/execution.h"
#include "core/model/rule.h"

namespace unimodal {

// Rule::predict() for many scores, with `missing` in place of NaN.
void predict_all(const Rule& rule, const double* scores, std::size_t rows,
                 double missing, double* predictions,
                 const Execution& execution);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_BATCH_PREDICT_H_
