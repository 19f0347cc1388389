#ifndef UNIMODAL_CORE_MODEL_DESCENT_H_
#define UNIMODAL_CORE_MODEL_DESCENT_H_

#include <algorithm>
#include <cstddef>
#include <vector>

#include "core/model/interval.h"
#include "core/model/summary.h"

namespace unimodal {

// Finds the cuts of the optimum in any tree of summaries, in O(depth). The
// upper end is the first tally at which an optimal interval can stop, and the
// lower end is that of the shortest best run stopping there: the tie rule.
// Every choice is a minimum, never a test of equality, so the descent still
// reaches an optimum when sums are rounded.
//
// A Node is a cheap value with arity() (0 for a tally), child(i), summary()
// and, for a tally, score().
template <class Node>
class Descent {
 public:
  static Cuts find(const Node& root, Shape shape) {
    if (root.summary().optimum(shape) >= 0) return {};
    Descent last(root);
    if (shape == Shape::kIncreasing) {
      last.go_to_edge(false);
    } else {
      last.go_to_best_stop(shape);
    }
    Descent first(root);
    if (shape == Shape::kDecreasing) {
      first.go_to_edge(true);
    } else {
      first.go_to_best_start(last);
    }
    Cuts cuts;
    cuts.first = first.node_.score();
    cuts.last = last.node_.score();
    cuts.below = first.move_to_neighbour(false);
    cuts.above = last.move_to_neighbour(true);
    return cuts;
  }

 private:
  struct PathStep {
    Node parent;
    std::size_t index;
  };

  explicit Descent(const Node& root) : node_(root) { path_.reserve(16); }

  void down(std::size_t index) {
    path_.push_back({node_, index});
    node_ = node_.child(index);
  }

  void go_to_edge(bool leftmost) {
    while (node_.arity() > 0) down(leftmost ? 0 : node_.arity() - 1);
  }

  void go_to_best_stop(Shape shape) {
    Summary before;  // of all tallies left of node_
    while (node_.arity() > 0) {
      std::size_t choice = 0;
      double least = kInfinity;
      Summary passed = before;
      for (std::size_t i = 0; i < node_.arity(); ++i) {
        // Only intervals that stop in this child compete, so drop the others.
        const Summary open{passed.total, kInfinity, passed.suffix, kInfinity};
        passed = join(open, node_.child(i).summary());
        if (passed.optimum(shape) < least) {
          least = passed.optimum(shape);
          choice = i;
          before = open;
        }
      }
      down(choice);
    }
  }

  // Extends `run` leftwards over the first `count` children of `parent`.
  // Returns the child in which its best suffix now starts, or `count` if that
  // has not moved.
  static std::size_t extend_left(const Node& parent, std::size_t count,
                                 Summary& run) {
    std::size_t start = count;
    for (std::size_t i = count; i-- > 0;) {
      const Summary longer = join(parent.child(i).summary(), run);
      if (longer.suffix < run.suffix) start = i;
      run = longer;
    }
    return start;
  }

  void go_to_best_start(const Descent& stop) {
    Summary run = stop.node_.summary();
    std::size_t shared = stop.path_.size();  // steps that both paths take
    std::size_t branch = 0;
    for (std::size_t depth = stop.path_.size(); depth-- > 0;) {
      const PathStep& step = stop.path_[depth];
      const std::size_t start = extend_left(step.parent, step.index, run);
      if (start < step.index) {
        shared = depth;
        branch = start;
      }
    }
    for (std::size_t i = 0; i < shared; ++i) down(stop.path_[i].index);
    if (shared < stop.path_.size()) down(branch);
    while (node_.arity() > 0) {
      run = Summary();
      down(std::min(extend_left(node_, node_.arity(), run), node_.arity() - 1));
    }
  }

  // Moves to the next or the previous tally. Returns its score, or NaN.
  double move_to_neighbour(bool forward) {
    while (!path_.empty()) {
      const PathStep step = path_.back();
      path_.pop_back();
      node_ = step.parent;
      if (step.index != (forward ? node_.arity() - 1 : 0)) {
        down(forward ? step.index + 1 : step.index - 1);
        go_to_edge(forward);
        return node_.score();
      }
    }
    return kNaN;
  }

  Node node_;
  std::vector<PathStep> path_;
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_MODEL_DESCENT_H_
