// Visits every interval, moving one end by one tally at each step: O(n^2). The
// upper end sweeps up for one lower end and back down for the next.

#include "core/model/solvers.h"

namespace unimodal {

Span solve_iterative(const Losses& losses, Shape shape, const Poll& poll) {
  const std::size_t size = losses.size();
  BestSpan best;
  for (std::size_t begin = 0; begin < size; begin += 2) {
    // Starting each round trip from 0 keeps rounding errors from accumulating.
    Span span{begin, begin};
    double sum = 0;
    while (span.end < size) {
      sum += losses[span.end++];
      if (span.allowed(shape, size)) best.offer(span, sum);
    }
    sum -= losses[span.begin++];
    while (!span.empty()) {
      if (span.allowed(shape, size)) best.offer(span, sum);
      sum -= losses[--span.end];
    }
    poll();
  }
  return best.span;
}

}  // namespace unimodal
