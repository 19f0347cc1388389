#ifndef UNIMODAL_CORE_CRITERIA_HULL_H_
#define UNIMODAL_CORE_CRITERIA_HULL_H_

#include <vector>

#include "core/model/solution.h"

namespace unimodal {

// The mass inside an interval, split into that which raises its loss (cost) and
// that which lowers it (gain). These are the false and the true positives; for
// a valley, the false and the true negatives.
struct CostAndGain {
  double cost = 0;
  double gain = 0;

  static CostAndGain of(const Mass& mass, Shape shape) {
    if (!positive_inside(shape)) return {mass.positive, mass.negative};
    return {mass.negative, mass.positive};
  }
};

struct Vertex {
  CostAndGain point;
  Span span;
};

using Hull = std::vector<Vertex>;

// The intervals that are optimal over some range of class weights, in order of
// cost: the rising part of the upper convex hull of every interval's
// CostAndGain. It takes O(n log n). Where intervals share a point, the tie rule
// picks one.
//
// The algorithm is join() of summary.h with convex hulls in place of sums: a
// minimum becomes the hull of a union, and an addition becomes a Minkowski sum.
Hull find_hull(const Tallies& tallies, Shape shape, const Poll& poll);

// The solution at each vertex, in O(n) for all.
std::vector<Solution> solutions_of(const Tallies& tallies, const Hull& hull,
                                   Shape shape);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_HULL_H_
