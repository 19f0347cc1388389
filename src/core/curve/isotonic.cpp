#include "core/curve/isotonic.h"

#include <array>
#include <cmath>

namespace unimodal {
namespace {

// Adjacent violators, pooled as blocks arrive from one end.
class Climb {
 public:
  Climb(const CurveOptions& options, bool costed)
      : options_(options),
        sign_(options.shape == Shape::kValley ? -1 : 1),
        costed_(costed) {}

  void push(const Block& block) {
    Pooled top{block, block.mean(), 0, 0};
    for (; !pools_.empty(); pools_.pop_back()) {
      const Pooled& last = pools_.back();
      const double rise = top.mean - last.mean;
      if (sign_ * rise > 0) break;
      // Adding up the spread as pools join avoids a difference of squares.
      const double share =
          top.block.weight / (top.block.weight + last.block.weight);
      top.spread += last.spread + rise * rise * share * last.block.weight;
      top.block = {std::min(top.block.lowest, last.block.lowest),
                   std::max(top.block.highest, last.block.highest),
                   top.block.weight + last.block.weight,
                   top.block.sum + last.block.sum};
      top.mean = top.block.mean();
    }
    if (costed_) top.cost_so_far = cost() + cost_of(top);
    pools_.push_back(top);
  }

  double cost() const { return pools_.empty() ? 0 : pools_.back().cost_so_far; }
  std::size_t size() const { return pools_.size(); }
  const Block& operator[](std::size_t i) const { return pools_[i].block; }

 private:
  struct Pooled {
    Block block;
    double mean;
    double spread;  // the squared error about the mean
    double cost_so_far;
  };

  double cost_of(const Pooled& pool) const {
    const double value = options_.bounded(pool.mean);
    if (options_.loss == CurveLoss::kLog) {
      return log_loss(pool.block.weight, pool.block.sum, value);
    }
    const double miss = pool.mean - value;
    return pool.spread + pool.block.weight * miss * miss;
  }

  CurveOptions options_;
  double sign_;
  bool costed_;
  BigVector<Pooled> pools_;
};

// Climbs over `count` blocks from the left (side 0) or the right (side 1). If
// `costs` is not null, it gets the cost after each number of blocks.
Climb climb(const Blocks& blocks, std::size_t side, std::size_t count,
            const CurveOptions& options, double* costs, const Poll& poll) {
  constexpr std::size_t kBlocksBetweenPolls = 1U << 18;
  Climb result(options, costs != nullptr);
  for (std::size_t i = 1; i <= count; ++i) {
    result.push(blocks[side == 0 ? i - 1 : blocks.size() - i]);
    if (costs != nullptr) costs[i] = result.cost();
    if (i % kBlocksBetweenPolls == 0) poll();
  }
  return result;
}

// How many blocks lie before the turn.
std::size_t best_turn(const Blocks& blocks, const CurveOptions& options,
                      const Execution& execution) {
  constexpr double kSlack = 0x1p-48;
  const std::size_t size = blocks.size();
  if (options.shape == Shape::kIncreasing) return size;
  if (options.shape == Shape::kDecreasing) return 0;

  std::array<BigVector<double>, 2> costs;
  execution.run(2, [&](std::size_t side, const Poll& poll) {
    costs[side].resize(size + 1);
    costs[side][0] = 0;
    climb(blocks, side, size, options, costs[side].data(), poll);
  });
  const auto cost = [&](std::size_t turn) {
    return costs[0][turn] + costs[1][size - turn];
  };
  double least = kInfinity;
  for (std::size_t turn = 0; turn <= size; ++turn) {
    least = std::min(least, cost(turn));
  }
  std::size_t turn = 0;
  while (turn < size && cost(turn) > least * (1 + kSlack)) ++turn;
  return turn;
}

}  // namespace

double log_loss(double weight, double sum, double value) {
  // A value rounds to 0 or 1 only if the weight against it is negligible.
  return -(value > 0 ? sum * std::log(value) : 0) -
         (value < 1 ? (weight - sum) * std::log1p(-value) : 0);
}

Blocks fit_blocks(const Blocks& blocks, const CurveOptions& options,
                  const Execution& execution) {
  constexpr std::size_t kWorthThreads = 1U << 14;
  Execution own = execution;
  if (blocks.size() < kWorthThreads) own.threads = 1;
  const std::size_t turn = best_turn(blocks, options, own);
  std::array<Climb, 2> sides{Climb(options, false), Climb(options, false)};
  own.run(2, [&](std::size_t side, const Poll& poll) {
    const std::size_t count = side == 0 ? turn : blocks.size() - turn;
    sides[side] = climb(blocks, side, count, options, nullptr, poll);
  });

  Blocks fit;
  const auto add = [&](const Block& block) {
    if (!fit.empty() &&
        options.bounded(fit.back().mean()) == options.bounded(block.mean())) {
      fit.back().extend(block);
    } else {
      fit.push_back(block);
    }
  };
  for (std::size_t i = 0; i < sides[0].size(); ++i) add(sides[0][i]);
  for (std::size_t i = sides[1].size(); i-- > 0;) add(sides[1][i]);
  return fit;
}

}  // namespace unimodal
