#include "core/criteria/logrank.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/scan/sort.h"

namespace unimodal {
namespace {

constexpr std::size_t kPositionsInLeaf = 8;
constexpr double kLogrankTolerance = 1e-9;

// An increasing function, so the search can compare signed squares and avoid
// taking square roots.
double signed_square(double value) { return value * std::abs(value); }

}  // namespace

LogrankTallies tally_for_logrank(Samples samples, const Execution& execution) {
  Audit audit;
  LogrankTallies tallies{tally_samples(samples, execution, audit), {}};
  auto& [losses, sums] = tallies;
  // As labels of which none is positive, the same rows give their weights.
  samples.positive = kInfinity;
  const Tallies weights = tally_samples(samples, execution, audit);
  const Mass total = mass_of(weights);
  if (losses.empty() || losses.size() != weights.size()) throw Error("invalid");
  Objective(Shape::kPeak, 1, 1).check_sum(total + mass_of(losses));

  sums.reserve(losses.size() + 1);
  sums.push_back({});
  LossAndWeight sum;
  for (std::size_t i = 0; i < losses.size(); ++i) {
    const Mass& mass = losses[i].mass;
    sum += {mass.negative - mass.positive, weights[i].mass.negative};
    sums.push_back({sum.loss / total.negative, sum.weight / total.negative});
  }
  return tallies;
}

// One search. Statistics are held as their signed squares.
class LogrankSearch::BranchAndBound {
 public:
  // With `fixed_threshold`, it finds the first interval, by the tie rule, whose
  // statistic reaches the threshold. Otherwise it raises the threshold to each
  // better statistic that it finds, and so ends at the maximum.
  BranchAndBound(const LogrankSearch& search, Shape shape, double threshold,
                 bool fixed_threshold, const Poll& poll)
      : search_(search),
        valley_(shape == Shape::kValley),
        fixed_threshold_(fixed_threshold),
        threshold_(threshold),
        found_{0, search.last_ + 1},
        poll_(poll) {
    const Block all =
        block(1, 0, search.extents_.size() / 2 * kPositionsInLeaf);
    descend(shape == Shape::kDecreasing ? point(0) : all,
            shape == Shape::kIncreasing ? point(search.last_) : all);
  }

  double threshold() const { return threshold_; }
  Span found() const { return found_; }

 private:
  struct Block {
    std::size_t node;
    std::size_t width;  // a power of two, which may reach past the end
    std::size_t first;
    std::size_t last;
    Extent loss;
  };

  Block block(std::size_t node, std::size_t first, std::size_t width) const {
    return {node, width, first, std::min(first + width - 1, search_.last_),
            search_.extents_[node]};
  }

  Block point(std::size_t position) const {
    const double loss = search_.sums_[position].loss;
    return {0, 1, position, position, {loss, loss}};
  }

  // No allowed interval from one block to the other exceeds this. For two
  // points it is their interval's own statistic.
  double bound(const Block& from, const Block& to) const {
    const auto between = [&](std::size_t begin, std::size_t end) {
      return search_.sums_[end].weight - search_.sums_[begin].weight;
    };
    const double least = search_.least_share_;
    const double lightest = std::max(between(from.last, to.first), least);
    const double heaviest = std::min(between(from.first, to.last), 1 - least);
    if (lightest > heaviest) return -kInfinity;
    const double gain = valley_ ? to.loss.most - from.loss.least
                                : from.loss.most - to.loss.least;
    // The variance is concave in the share, so it is least at an end of the
    // range and greatest at the share nearest to a half.
    const auto variance = [](double share) { return share * (1 - share); };
    return signed_square(gain) /
           (gain > 0 ? std::min(variance(lightest), variance(heaviest))
                     : variance(std::clamp(0.5, lightest, heaviest)));
  }

  bool promising(double most, const Block& from, const Block& to) const {
    if (!fixed_threshold_) return most > threshold_;
    return most >= threshold_ && Span{from.last, to.first}.precedes(found_);
  }

  void scan(const Block& from, const Block& to) {
    constexpr std::size_t kScansBetweenPolls = 1U << 16;
    if (++scans_ % kScansBetweenPolls == 0) poll_();
    for (std::size_t end = to.first; end <= to.last; ++end) {
      const Block upper = point(end);
      if (!promising(bound(from, upper), from, upper)) continue;
      for (std::size_t begin = from.first; begin <= from.last; ++begin) {
        const Block lower = point(begin);
        const double value = bound(lower, upper);
        if (!promising(value, lower, upper)) continue;
        found_ = {begin, end};
        if (!fixed_threshold_) threshold_ = value;
      }
    }
  }

  // Halves the wider block, and tries the half with the higher bound first.
  void descend(const Block& from, const Block& to) {
    const bool lower = from.width > to.width;
    const Block& wide = lower ? from : to;
    if (wide.width <= kPositionsInLeaf) return scan(from, to);
    const std::size_t width = wide.width / 2;
    const Block left = block(2 * wide.node, wide.first, width);
    if (wide.first + width > search_.last_) {
      return lower ? descend(left, to) : descend(from, left);
    }
    const Block right = block(2 * wide.node + 1, wide.first + width, width);
    struct Branch {
      const Block* from;
      const Block* to;
      double most;
    };
    const auto branch = [&](const Block& begins, const Block& ends) {
      return Branch{&begins, &ends, bound(begins, ends)};
    };
    // Between equal bounds, the order is that of the tie rule.
    Branch one = lower ? branch(right, to) : branch(from, left);
    Branch other = lower ? branch(left, to) : branch(from, right);
    if (other.most > one.most) std::swap(one, other);
    for (const Branch& next : {one, other}) {
      if (promising(next.most, *next.from, *next.to)) {
        descend(*next.from, *next.to);
      }
    }
  }

  const LogrankSearch& search_;
  bool valley_;
  bool fixed_threshold_;
  double threshold_;
  Span found_;
  const Poll& poll_;
  std::size_t scans_ = 0;
};

// The share is lowered slightly, so that 10 of 100 meets 0.1 however both
// round. It is also kept above 0, so that no side is so light that its loss
// could be rounding error alone.
LogrankSearch::LogrankSearch(double min_share)
    : least_share_(
          std::max(min_share * (1 - kLogrankTolerance), kLogrankTolerance)) {}

void LogrankSearch::index(const CumulativeSums& sums) {
  sums_ = sums.data();
  last_ = sums.size() - 1;
  const std::size_t used = last_ / kPositionsInLeaf + 1;
  const std::size_t leaves = std::size_t{1} << bit_width(used - 1);
  extents_.assign(2 * leaves, {kInfinity, -kInfinity});
  for (std::size_t leaf = 0; leaf < used; ++leaf) {
    const std::size_t first = leaf * kPositionsInLeaf;
    Extent extent{kInfinity, -kInfinity};
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kPositionsInLeaf; ++i) {
      const double loss = sums_[std::min(first + i, last_)].loss;
      extent = {std::min(extent.least, loss), std::max(extent.most, loss)};
    }
    extents_[leaves + leaf] = extent;
  }
  for (std::size_t node = leaves - 1; node > 0; --node) {
    const Extent& left = extents_[2 * node];
    const Extent& right = extents_[2 * node + 1];
    extents_[node] = {std::min(left.least, right.least),
                      std::max(left.most, right.most)};
  }
}

double LogrankSearch::maximum(Shape shape, const Poll& poll,
                              double floor) const {
  const double square =
      BranchAndBound(*this, shape, signed_square(floor), false, poll)
          .threshold();
  return std::copysign(std::sqrt(std::abs(square)), square);
}

Span LogrankSearch::locate(Shape shape, double maximum,
                           const Poll& poll) const {
  const double tied = maximum - kLogrankTolerance * std::abs(maximum);
  return BranchAndBound(*this, shape, signed_square(tied), true, poll).found();
}

}  // namespace unimodal
