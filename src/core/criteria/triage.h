// A unimodal map with three values: rule out, undecided, rule in. Each solver
// takes O(n).

#ifndef UNIMODAL_CORE_CRITERIA_TRIAGE_H_
#define UNIMODAL_CORE_CRITERIA_TRIAGE_H_

#include "core/model/solvers.h"
#include "core/model/tally.h"

namespace unimodal {

// Two rules of one shape. What `lenient` calls negative is ruled out, and what
// `strict` calls positive is ruled in; `lenient` calls that positive too.
//
//     peak      out [ undecided [ in ] undecided ] out     lenient is the outer
//     valley    in [ undecided [ out ] undecided ] in      strict is the outer
struct Triage {
  Span lenient;
  Span strict;
};

// The least cost, where a false positive costs 1. A class weight of NaN means
// balanced. The tie rule picks the outer interval, and then the inner one.
Triage triage_by_costs(const Tallies& tallies, Shape shape, double class_weight,
                       double undecided_cost);

// The best rule that meets the floor on sensitivity, and then the best within
// its positives that meets the floor on specificity.
Triage triage_by_floors(const Tallies& tallies, Shape shape,
                        double min_sensitivity, double min_specificity);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_TRIAGE_H_
