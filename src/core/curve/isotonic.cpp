#include "core/curve/isotonic.h"

#include <array>
#include <cmath>

namespace unimodal {
namespace {

// The pool-adjacent-violators algorithm (PAVA), fed one block at a time from
// one end. With `track_cost`, it also keeps the loss of the fit so far.
class Pava {
 public:
  Pava(const CurveOptions& options, bool track_cost)
      : options_(options),
        sign_(options.shape == Shape::kValley ? -1 : 1),
        track_cost_(track_cost) {}

  void push(const Block& block) {
    Pooled top{block, block.mean(), 0, 0};
    for (; !pools_.empty(); pools_.pop_back()) {
      const Pooled& last = pools_.back();
      const double rise = top.mean - last.mean;
      if (sign_ * rise > 0) break;
      // Updating the sum of squares as pools merge avoids the cancellation in a
      // difference of two large sums.
      const double share =
          top.block.weight / (top.block.weight + last.block.weight);
      top.sum_of_squares +=
          last.sum_of_squares + rise * rise * share * last.block.weight;
      top.block = {std::min(top.block.lowest, last.block.lowest),
                   std::max(top.block.highest, last.block.highest),
                   top.block.weight + last.block.weight,
                   top.block.sum + last.block.sum};
      top.mean = top.block.mean();
    }
    if (track_cost_) top.cost_so_far = cost() + cost_of(top);
    pools_.push_back(top);
  }

  double cost() const { return pools_.empty() ? 0 : pools_.back().cost_so_far; }
  std::size_t size() const { return pools_.size(); }
  const Block& operator[](std::size_t i) const { return pools_[i].block; }

 private:
  struct Pooled {
    Block block;
    double mean;
    double sum_of_squares;  // the squared error about the mean
    double cost_so_far;
  };

  double cost_of(const Pooled& pool) const {
    const double value = options_.bounded(pool.mean);
    if (options_.loss == CurveLoss::kLog) {
      return log_loss(pool.block.weight, pool.block.sum, value);
    }
    const double bias = pool.mean - value;
    return pool.sum_of_squares + pool.block.weight * bias * bias;
  }

  CurveOptions options_;
  double sign_;
  bool track_cost_;
  BigVector<Pooled> pools_;
};

// Runs PAVA over `count` blocks from the left (side 0) or the right (side 1).
// If `costs` is not null, it gets the cost after each number of blocks.
Pava run_pava(const Blocks& blocks, std::size_t side, std::size_t count,
              const CurveOptions& options, double* costs, const Poll& poll) {
  constexpr std::size_t kBlocksBetweenPolls = 1U << 18;
  Pava result(options, costs != nullptr);
  for (std::size_t i = 1; i <= count; ++i) {
    result.push(blocks[side == 0 ? i - 1 : blocks.size() - i]);
    if (costs != nullptr) costs[i] = result.cost();
    if (i % kBlocksBetweenPolls == 0) poll();
  }
  return result;
}

// How many blocks lie before the turning point of the best fit.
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
    run_pava(blocks, side, size, options, costs[side].data(), poll);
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
  std::array<Pava, 2> sides{Pava(options, false), Pava(options, false)};
  own.run(2, [&](std::size_t side, const Poll& poll) {
    const std::size_t count = side == 0 ? turn : blocks.size() - turn;
    sides[side] = run_pava(blocks, side, count, options, nullptr, poll);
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
