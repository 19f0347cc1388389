// Sums every interval afresh: O(n^3).

#include "core/model/solvers.h"

namespace unimodal {

Span solve_brute(const Losses& losses, Shape shape, const Poll& poll) {
  const std::size_t size = losses.size();
  BestSpan best;
  for (std::size_t begin = 0; begin < size; ++begin) {
    for (std::size_t end = begin + 1; end <= size; ++end) {
      const Span span{begin, end};
      if (!span.allowed(shape, size)) continue;
      double sum = 0;
      for (std::size_t i = begin; i < end; ++i) sum += losses[i];
      best.offer(span, sum);
    }
    poll();
  }
  return best.span;
}

}  // namespace unimodal
