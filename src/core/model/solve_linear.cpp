// Joins the best step up before each position to the best step down after it:
// O(n). A running sum restarts from 0 once it is no longer negative, a reset
// that the paper's text leaves out.

#include "core/model/solvers.h"

namespace unimodal {
namespace {

// The shortest best run that reaches some position from `edge`.
struct Step {
  double sum;
  std::size_t edge;

  Step extended(double loss, std::size_t position) const {
    return sum + loss < 0 ? Step{sum + loss, edge} : Step{0, position};
  }
};

}  // namespace

Span solve_linear(const Losses& losses, Shape shape) {
  const std::size_t size = losses.size();
  BigVector<Step> rises(size + 1);
  rises[0] = {0, 0};
  for (std::size_t i = 0; i < size; ++i) {
    rises[i + 1] = rises[i].extended(losses[i], i + 1);
  }

  BestSpan best;
  Step fall{0, size};
  for (std::size_t i = size + 1; i-- > 0;) {
    if (i < size) fall = fall.extended(losses[i], i);
    const Span span{rises[i].edge, fall.edge};
    if (span.allowed(shape, size)) best.offer(span, rises[i].sum + fall.sum);
  }
  return best.span;
}

}  // namespace unimodal
