#ifndef UNIMODAL_CORE_CRITERIA_FLOOR_H_
#define UNIMODAL_CORE_CRITERIA_FLOOR_H_

#include "core/model/solvers.h"

namespace unimodal {

// The interval with the best specificity among those whose sensitivity is at
// least `floor`, or the reverse. Of those it has the most of the floored rate,
// and then the tie rule applies. O(n), by two pointers.
Span solve_floor(const Tallies& tallies, Shape shape, bool on_sensitivity,
                 double floor);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_FLOOR_H_
