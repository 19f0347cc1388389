// The permutation p-values of a screen.
//
// Under shuffling, a marker's best value depends only on its losses and on its
// pattern of ties. So each group of markers shares one run of shuffles, and
// each pattern in it shares one search of a shuffle. Ties only forbid cuts, so
// a pattern is searched only if the search with no ties reaches the value of
// one of its markers.
//
// Shuffles are drawn in rounds. A marker stops after the first round by which h
// shuffles have reached its value, as in the sequential test of Besag and
// Clifford (1991). Each round's length and its h are fixed beforehand. If c of
// the marker's t shuffles reached its value, its p-value is (c + 1) / (t + 1).
//
// That is valid at any level a. Take the first round after which h <= a(t + 1).
// A marker that stops earlier has a p-value above a, and one that goes on has
// c < h. So p <= a implies that the ordinary test with that fixed t rejects.
// By the same argument a marker with c < h may be stopped after any round, for
// any reason, and given the p-value h / (t + 1).

#ifndef UNIMODAL_CORE_CRITERIA_SCREEN_SHUFFLES_H_
#define UNIMODAL_CORE_CRITERIA_SCREEN_SHUFFLES_H_

#include <cstdint>
#include <vector>

#include "core/criteria/screen.h"

namespace unimodal {

struct ShufflePlan {
  std::size_t times = 0;  // the most shuffles for a marker, below 2^32
  std::uint64_t seed = 0;
  // A strong marker in a small group takes all the shuffles for itself. If this
  // is true and there are many such markers, they stop once Benjamini and
  // Hochberg's adjustment of their p-values is certain to be 0.02 or less.
  bool stop_at_discovery = false;
};

struct MarkerTest {
  double p_value = kNaN;       // NaN if the marker has a fault
  bool stopped_early = false;  // by `stop_at_discovery`
};

// The result depends on the seed, and not on the threads. `progress` is told
// the thousandths of the rounds that are done.
std::vector<MarkerTest> test_markers(const ScreenData& data,
                                     const ScreenGoal& goal,
                                     const std::vector<MarkerFit>& fits,
                                     const ShufflePlan& plan,
                                     const Execution& execution,
                                     const Progress& progress);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_SCREEN_SHUFFLES_H_
