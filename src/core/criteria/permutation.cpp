#include "core/criteria/permutation.h"

#include <algorithm>

#include "core/criteria/draw.h"
#include "core/criteria/resample.h"
#include "core/model/solution.h"

namespace unimodal {
namespace {

// The criterion's value for the best rule. Under a floor on sensitivity that is
// the specificity, and under any other constraint the sensitivity.
double best_value(const Tallies& tallies, const Goal& goal, const Poll& poll) {
  const Confusion found =
      solution_of(tallies, goal.solve(tallies, poll)).confusion(goal.shape);
  if (goal.criterion <= Criterion::kKappa) return goal.value(found);
  const Mass all = found.high + found.low;
  return goal.criterion == Criterion::kSensitivityFloor
             ? found.low.negative / all.negative
             : found.high.positive / all.positive;
}

// Shuffles the data and computes the statistic. Each thread has its own worker,
// which reuses its buffers from one shuffle to the next.
class PermutationWorker {
 public:
  PermutationWorker(const PermutationData& data, const TestStatistic& statistic)
      : data_(data),
        statistic_(statistic),
        outcomes_(data.outcomes),
        logrank_(statistic.min_share.value_or(0)) {}

  void shuffle(QuickRandom random) {
    data_.sign_flips ? flip_signs(random)
                     : permute(data_.outcomes, random, outcomes_);
  }

  // The losses are then shifted to restore their total, which a permutation
  // would also leave unchanged.
  void flip_signs(QuickRandom random) {
    double total = 0;
    for (const LossAndWeight& outcome : data_.outcomes) total += outcome.loss;
    double rest = total;
    for (std::size_t i = 0; i < outcomes_.size(); ++i) {
      const LossAndWeight& own = data_.outcomes[i];
      const double sign = (2.0 * random.below(2)) - 1;
      outcomes_[i].loss = sign * (own.loss - (own.weight * total));
      rest -= outcomes_[i].loss;
    }
    for (LossAndWeight& outcome : outcomes_) {
      outcome.loss += outcome.weight * rest;
    }
  }

  void search(double* values, const Poll& poll) {
    const bool linear = statistic_.goal.criterion == Criterion::kLoss;
    linear ? sum() : tally();
    if (statistic_.min_share) logrank_.index(sums_);
    Goal goal = statistic_.goal;
    for (const Shape shape : statistic_.shapes) {
      goal.shape = shape;
      *values++ = statistic_.min_share ? logrank_.maximum(shape, poll)
                  : linear             ? most_gain(sums_, shape)
                                       : best_value(tallies_, goal, poll);
    }
  }

 private:
  std::size_t tally_count() const { return data_.tally_index.back() + 1; }

  // Within a tie each sum overwrites the last, which saves a branch.
  void sum() {
    sums_.resize(tally_count() + 1);
    LossAndWeight sum;
    for (std::size_t i = 0; i < outcomes_.size(); ++i) {
      sums_[data_.tally_index[i] + 1] = sum += outcomes_[i];
    }
  }

  void tally() {
    tallies_.assign(tally_count(), {0, {}});
    for (std::size_t i = 0; i < outcomes_.size(); ++i) {
      const double positive = std::max(-outcomes_[i].loss, 0.0);
      tallies_[data_.tally_index[i]].mass +=
          {outcomes_[i].weight - positive, positive};
    }
  }

  const PermutationData& data_;
  const TestStatistic& statistic_;
  BigVector<LossAndWeight> outcomes_;
  CumulativeSums sums_;
  Tallies tallies_;
  LogrankSearch logrank_;
};

}  // namespace

double most_gain(const CumulativeSums& sums, Shape shape) {
  const double total = sums.back().loss;
  const double sign = positive_inside(shape) ? 1 : -1;
  double highest = 0;
  double most = 0;
  for (const LossAndWeight& sum : sums) {
    if (shape != Shape::kDecreasing) {
      highest = std::max(highest, sign * sum.loss);
    }
    most = std::max(most, highest - sign * sum.loss);
  }
  if (shape == Shape::kIncreasing) return highest - total;
  return positive_inside(shape) ? most : most - total;
}

std::vector<double> permutation_statistics(const PermutationData& data,
                                           const TestStatistic& statistic,
                                           std::size_t times,
                                           std::uint64_t seed,
                                           const Execution& execution,
                                           const Progress& progress) {
  const std::size_t width = statistic.shapes.size();
  std::vector<double> values((times + 1) * width);
  PermutationWorker(data, statistic).search(values.data(), execution.poll);
  replicate(times, data.outcomes.size(), execution, progress, [&] {
    return [&, worker = PermutationWorker(data, statistic)](
               std::size_t i, const Poll& poll) mutable {
      worker.shuffle({seed, i});
      worker.search(&values[(i + 1) * width], poll);
    };
  });
  return values;
}

}  // namespace unimodal
