#ifndef UNIMODAL_CORE_CRITERIA_HULL_H_
#define UNIMODAL_CORE_CRITERIA_HULL_H_

#include <vector>

#include "core/model/solution.h"

namespace unimodal {

// What an interval takes in: mass that it would rather leave out, and mass that
// it wants. For a valley, the wanted class is the negative one.
struct Catch {
  double cost = 0;
  double gain = 0;

  static Catch of(const Mass& mass, Shape shape) {
    if (!positive_inside(shape)) return {mass.positive, mass.negative};
    return {mass.negative, mass.positive};
  }
};

struct Vertex {
  Catch caught;
  Span span;
};

using Hull = std::vector<Vertex>;

// The intervals that are optimal over some range of class weights, in order of
// cost: the rising part of the upper convex hull of every interval's Catch.
// Where intervals share a point, the tie rule picks one. O(n log n).
//
// It is the join of summary.h with hulls in place of sums: "the least of" is
// the hull of a union, and "plus" is a Minkowski sum.
Hull find_hull(const Tallies& tallies, Shape shape, const Poll& poll);

// The solution at each vertex, in O(n) for all.
std::vector<Solution> solutions_of(const Tallies& tallies, const Hull& hull,
                                   Shape shape);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_HULL_H_
