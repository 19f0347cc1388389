#ifndef UNIMODAL_CORE_CRITERIA_SWEEP_H_
#define UNIMODAL_CORE_CRITERIA_SWEEP_H_

#include <cstddef>
#include <cstdint>

#include "core/model/solvers.h"
#include "core/model/tally.h"

namespace unimodal {

// The intervals to choose from: all that begin and end within these positions.
// The empty one is among them if a begin can equal an end.
struct Choices {
  std::size_t first_begin = 0;
  std::size_t last_begin = 0;
  std::size_t first_end = 0;
  std::size_t last_end = 0;

  // Those that the shape allows within `window`.
  static Choices within(const Span& window, Shape shape) {
    return {
        window.begin, shape == Shape::kDecreasing ? window.begin : window.end,
        shape == Shape::kIncreasing ? window.end : window.begin, window.end};
  }
};

// Searches intervals by their cost and gain (see CostAndGain in hull.h), in
// O(n) by two pointers.
//
// Each class is counted in whole units of about 2^-60 of its total, so sums are
// exact. Fractional weights were rounded before that (0.1 + 0.2 is not 0.3), so
// with them, amounts that agree to 32 bits are tied. The result is then that of
// the same weights scaled to whole numbers.
class Sweep {
 public:
  using Units = std::int64_t;

  struct Amounts {
    Units cost = 0;
    Units gain = 0;
  };

  // Both classes have mass.
  Sweep(const Tallies& tallies, Shape shape);

  std::size_t size() const { return sums_.size() - 1; }
  const Amounts& total() const { return sums_.back(); }
  Amounts amounts(const Span& span) const {
    return {sums_[span.end].cost - sums_[span.begin].cost,
            sums_[span.end].gain - sums_[span.begin].gain};
  }

  // A unit of gain weighs 2^this units of cost.
  int gain_exponent() const { return gain_exponent_; }

  // The floor, lowered very slightly so that 9 of 10 meets 0.9 however both
  // round.
  double relaxed_floor(double floor) const;

  // The interval of least cost among those with at least this gain. Of several,
  // the one with the most gain.
  Span best_with_gain(Units gain, const Choices& choices) const;
  // The interval of most gain among those with at most this cost. Of several,
  // the one with the least cost.
  Span best_within_cost(Units cost, const Choices& choices) const;

  // The largest and the smallest amounts that count as tied with this one.
  Units tied_above(Units amount) const { return amount + margin(amount); }
  Units tied_below(Units amount) const { return amount - margin(amount); }

 private:
  Units margin(Units amount) const { return whole_ ? 0 : amount >> 32; }

  // Visits, for each end in turn, the shortest interval with at least this
  // gain.
  template <class Visit>
  void for_each_with_gain(Units gain, const Choices& choices,
                          const Visit& visit) const;

  Units least_cost(Units gain, const Choices& choices) const;
  Units most_gain(Units cost, const Choices& choices) const;
  // By the tie rule, the first with at most this cost and at least this gain.
  Span first(const Amounts& wanted, const Choices& choices) const;

  BigVector<Amounts> sums_;  // of the tallies before each position
  int gain_exponent_ = 0;
  bool whole_ = true;
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_SWEEP_H_
