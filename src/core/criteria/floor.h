// Rules that must keep one rate at or above a floor. Each takes O(n), and needs
// both classes.

#ifndef UNIMODAL_CORE_CRITERIA_FLOOR_H_
#define UNIMODAL_CORE_CRITERIA_FLOOR_H_

#include "core/criteria/sweep.h"

namespace unimodal {

// The interval with the best specificity among those whose sensitivity is at
// least `floor`, or the reverse. Ties go to the interval with the higher value
// of the constrained rate, and then to the tie rule. Some choice must meet the
// floor.
Span solve_floor(const Tallies& tallies, Shape shape, bool on_sensitivity,
                 double floor, const Choices& choices);

// The interval with the best sensitivity among those whose precision is at
// least `floor`, and of those the most precise. A rule that calls nothing
// positive meets every floor.
Span solve_precision_floor(const Tallies& tallies, Shape shape, double floor);

// The interval with the best sensitivity among those that call at most `share`
// of all the mass positive, and of those the one that calls least. Either class
// may be absent.
Span solve_share_ceiling(const Tallies& tallies, Shape shape, double share);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_FLOOR_H_
