#ifndef UNIMODAL_CORE_MODEL_PRUNE_H_
#define UNIMODAL_CORE_MODEL_PRUNE_H_

#include <array>
#include <cstddef>
#include <vector>

#include "core/model/objective.h"
#include "core/model/solvers.h"
#include "core/model/tally.h"

namespace unimodal {

// The zones, in order. A zone is a run of buckets that may hold an end of the
// optimum, and so must be split further. The buckets are in order of score and
// none is empty. The nearest runs are joined, taking in the buckets between
// them, until at most `most` remain.
//
// The best run of whole buckets bounds the optimum from above. A bucket can
// hold an end of the optimum only if it has some gain, and if an interval that
// ends in it could reach the bound with all of that gain and none of its cost.
// Reaching the bound is enough, so that the tie rule sees every optimum. Once
// no run is left, the best run of whole buckets is the optimum.
std::vector<Span> find_zones(const Buckets& buckets, const Objective& objective,
                             std::size_t most);

// For a solver that is still to see higher scores: the only edges among these
// buckets at which the optimum can lie, so the rest can be merged. They are the
// ends of the best interval so far, and of the best suffix.
std::array<std::size_t, 4> edges_to_keep(const Buckets& buckets,
                                         const Objective& objective);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_MODEL_PRUNE_H_
