#ifndef UNIMODAL_CORE_CRITERIA_CUTPOINTS_H_
#define UNIMODAL_CORE_CRITERIA_CUTPOINTS_H_

#include "core/batch/batch.h"
#include "core/criteria/goal.h"

namespace unimodal {

// The best interval of unsorted samples. Only an F score avoids the full sort.
BatchFit fit_goal(const Samples& samples, const Goal& goal,
                  const Execution& execution);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_CUTPOINTS_H_
