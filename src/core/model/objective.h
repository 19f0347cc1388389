#ifndef UNIMODAL_CORE_MODEL_OBJECTIVE_H_
#define UNIMODAL_CORE_MODEL_OBJECTIVE_H_

#include <cmath>
#include <cstdint>

#include "core/base/error.h"
#include "core/model/tally.h"

namespace unimodal {

// The numbers are part of the saved format.
enum class Shape : std::uint8_t { kPeak, kValley, kIncreasing, kDecreasing };

// What a solver minimises: the sum of loss() over an interval of scores. A
// valley is a peak on the negated losses, so no solver has a case for it.
class Objective {
 public:
  // The prices are the loss of a unit of negative mass and the gain from a
  // unit of positive mass.
  Objective(Shape shape, double negative_price, double positive_price)
      : shape_(shape),
        negative_price_(sign() * negative_price),
        positive_price_(sign() * positive_price) {}

  // A class weight of NaN means balanced: each class is priced by the other's
  // mass, scaled by a power of two so that whole numbers stay exact.
  static Objective weighted(Shape shape, double class_weight,
                            const Mass& total) {
    Objective objective(shape, 1, class_weight);
    if (std::isnan(class_weight)) {
      if (total.positive == 0) throw Error("no_positives");
      if (total.negative == 0) throw Error("no_negatives");
      const int scale = -std::ilogb(total.positive);
      objective = Objective(shape, std::ldexp(total.positive, scale),
                            std::ldexp(total.negative, scale));
    }
    objective.check_sum(total);
    return objective;
  }

  Shape shape() const { return shape_; }
  double sign() const { return shape_ == Shape::kValley ? -1 : 1; }

  double loss(const Mass& mass) const {
    return negative_price_ * mass.negative - positive_price_ * mass.positive;
  }

  // The least loss that any part of `mass` can have.
  double least_loss(const Mass& mass) const {
    return std::min(loss({mass.negative, 0}), loss({0, mass.positive}));
  }

  // Refuses samples whose sums could overflow in some order of adding.
  void check_sum(const Mass& total) const {
    constexpr double kLimit = kLargest * (1 - 0x1p-16);
    const double magnitude = std::abs(loss({total.negative, -total.positive}));
    if (!(magnitude < kLimit && total.total() < kLimit)) {
      throw Error("overflow");
    }
  }

 private:
  Shape shape_;
  double negative_price_;
  double positive_price_;
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_MODEL_OBJECTIVE_H_
