#include "core/criteria/floor.h"

#include <algorithm>

#include "core/criteria/hull.h"

namespace unimodal {
namespace {

class Sweep {
 public:
  Sweep(const Tallies& tallies, Shape shape)
      : shape_(shape), size_(tallies.size()) {
    Mass sum;
    sums_.reserve(size_ + 1);
    sums_.emplace_back();
    for (const Tally& tally : tallies)
      sums_.push_back(Catch::of(sum += tally.mass, shape));
  }

  const Catch& total() const { return sums_.back(); }
  double cost(const Span& span) const {
    return sums_[span.end].cost - sums_[span.begin].cost;
  }
  double gain(const Span& span) const {
    return sums_[span.end].gain - sums_[span.begin].gain;
  }

  // The cheapest interval with at least this gain.
  Span cheapest(double least_gain) const {
    if (least_gain <= 0) return {};
    BestSpan best{{}, kInfinity};
    for (Span span{0, 1}; span.end <= size_; ++span.end) {
      while (shape_ != Shape::kDecreasing &&
             gain({span.begin + 1, span.end}) >= least_gain) {
        ++span.begin;
      }
      if (gain(span) >= least_gain && span.allowed(shape_, size_))
        best.offer(span, cost(span));
    }
    return best.span;
  }

  // The most gain that this cost can buy.
  double most_gain(double most_cost) const {
    double most = 0;
    for (Span span{0, 1}; span.end <= size_; ++span.end) {
      while (!span.empty() && cost(span) > most_cost) ++span.begin;
      if (span.allowed(shape_, size_)) most = std::max(most, gain(span));
    }
    return most;
  }

 private:
  Shape shape_;
  std::size_t size_;
  BigVector<Catch> sums_;
};

}  // namespace

Span solve_floor(const Tallies& tallies, Shape shape, bool on_sensitivity,
                 double floor) {
  // 9 of 10 meets a floor of 0.9, however the two round.
  constexpr double kSlack = 0x1p-44;
  const Sweep sweep(tallies, shape);
  const double share = floor == 1 ? 1 : floor * (1 - kSlack);
  const bool on_gain = on_sensitivity == positive_inside(shape);
  const double budget =
      on_gain ? sweep.cost(sweep.cheapest(share * sweep.total().gain))
              : (1 - share) * sweep.total().cost;
  return sweep.cheapest(sweep.most_gain(budget));
}

}  // namespace unimodal
