// The maximally selected log-rank statistic. Each sample's loss is its expected
// less observed events, and the search finds the interval whose standardised
// sum of losses is lowest.

#ifndef UNIMODAL_CORE_CRITERIA_LOGRANK_H_
#define UNIMODAL_CORE_CRITERIA_LOGRANK_H_

#include <cstddef>
#include <vector>

#include "core/model/solvers.h"
#include "core/scan/samples.h"

namespace unimodal {

// The loss and the weight of some samples.
struct LossAndWeight {
  double loss = 0;
  double weight = 0;

  LossAndWeight& operator+=(const LossAndWeight& other) {
    loss += other.loss;
    weight += other.weight;
    return *this;
  }
};

// Element i is the sum over the first i tallies, for i from 0 to their number.
// The weights add up to 1, and the losses to 0.
using CumulativeSums = BigVector<LossAndWeight>;

// Samples of losses, pooled by score, and the sums that the search reads.
struct LogrankTallies {
  Tallies losses;
  CumulativeSums sums;
};

// At least one of the samples is complete.
LogrankTallies tally_for_logrank(Samples samples, const Execution& execution);

// Maximises -loss / sqrt(weight * (1 - weight)) of the samples called positive,
// among intervals that leave at least `min_share` of the weight on each side.
//
// With that constraint the optimum need not be a vertex of the convex hull, so
// this is branch and bound. Positions are cut into dyadic blocks, each with its
// least and greatest running loss. A pair of blocks is skipped if no interval
// from one to the other could win:
//
//     ... [ from ] ......... [  to  ] ...
//              |<- lightest ->|
//         |<------- heaviest ------->|
//
// It takes O(n) to index, and on every input tried about as long to search. The
// worst case is O(n^2).
class LogrankSearch {
 public:
  explicit LogrankSearch(double min_share);

  // Prepares to search `sums`, which is not copied and must stay valid until
  // the next call.
  void index(const CumulativeSums& sums);

  // The maximum, which can be negative; -Inf if no interval is allowed. A
  // maximum below `floor` is given as `floor`, which takes less time.
  double maximum(Shape shape, const Poll& poll,
                 double floor = -kInfinity) const;

  // By the tie rule, the first interval that agrees with the maximum to nine
  // digits. The maximum is finite.
  Span locate(Shape shape, double maximum, const Poll& poll) const;

 private:
  struct Extent {
    double least;
    double most;
  };
  class BranchAndBound;

  double least_share_;
  const LossAndWeight* sums_ = nullptr;
  std::size_t last_ = 0;         // the last position
  std::vector<Extent> extents_;  // a heap: node i has the halves 2i and 2i + 1
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_LOGRANK_H_
