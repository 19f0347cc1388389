#ifndef UNIMODAL_CORE_MODEL_SOLVERS_H_
#define UNIMODAL_CORE_MODEL_SOLVERS_H_

#include <cstddef>

#include "core/base/execution.h"
#include "core/model/objective.h"

namespace unimodal {

// The tallies [begin, end).
struct Span {
  std::size_t begin = 0;
  std::size_t end = 0;

  bool empty() const { return begin == end; }

  // The tie rule: the smallest upper end, and then the largest lower end. The
  // empty span {0, 0} precedes every other.
  bool precedes(const Span& other) const {
    return end != other.end ? end < other.end : begin > other.begin;
  }

  bool allowed(Shape shape, std::size_t size) const {
    return (shape != Shape::kIncreasing || end == size) &&
           (shape != Shape::kDecreasing || begin == 0);
  }
};

// The best of the spans offered, starting from the empty one.
struct BestSpan {
  Span span;
  double sum = 0;

  void offer(const Span& other, double other_sum) {
    if (other_sum < sum || (other_sum == sum && other.precedes(span))) {
      span = other;
      sum = other_sum;
    }
  }
};

// The paper's four solvers. Each takes the loss of every tally, in order of
// score, and returns the allowed span of least sum.
using Losses = BigVector<double>;

Span solve_brute(const Losses& losses, Shape shape, const Poll& poll);
Span solve_iterative(const Losses& losses, Shape shape, const Poll& poll);
Span solve_linear(const Losses& losses, Shape shape);
Span solve_tree(const Losses& losses, Shape shape);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_MODEL_SOLVERS_H_
