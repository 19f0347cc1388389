#include "core/online/trace.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "core/base/exact_sum.h"

namespace unimodal {
namespace {

constexpr std::size_t kTracedRowsPerReport = 1U << 12;

// The leader in follow-the-leader: a fitter's optimum at one moment.
struct Leader {
  Leader(const Fitter& fitter, const BoundaryOptions& boundary_options,
         const Range& range)
      : rule(Rule::of(fitter.cuts(), boundary_options, range,
                      fitter.seen() > 0)) {
    const Sums sums = fitter.sums();
    loss =
        rule.inside * sums.inside + rule.outside * (sums.total - sums.inside);
  }

  Rule rule;
  double loss;
};

// Sums whose terms are forgotten as a fitter forgets its samples. Without a
// clock, time is counted in samples.
template <std::size_t kCount>
class ForgettingSums {
 public:
  ForgettingSums(const FitterOptions& options, const Clock& clock)
      : options_(options), now_(options.timed ? clock.now : 0) {}

  // Moves on to the time of a sample, and adds its term to one of the sums.
  // When the sample leaves a window, its term is replaced by `remainder`.
  void add(const Arrival& arrival, std::size_t sum, double term,
           double remainder = 0) {
    const double next = now_ + (arrival.continues ? 0 : 1);
    const double time = options_.timed ? arrival.time : next;
    advance(std::max(now_, time));
    if (now_ - time >= options_.window) return;
    const double left = term * share_left(now_ - time);
    sums_[sum].add(left);
    if (options_.windowed()) held_.push({time, sum, left, remainder});
  }

  ExactSum& operator[](std::size_t sum) { return sums_[sum]; }

 private:
  struct HeldTerm {
    double time;
    std::size_t sum;
    double term;
    double remainder;

    // The oldest is on top of the queue.
    bool operator<(const HeldTerm& other) const { return time > other.time; }
  };

  // The share of a weight that is left at this age.
  double share_left(double age) const {
    return options_.decays() ? std::exp2(-age / options_.half_life) : 1;
  }

  void advance(double now) {
    if (options_.decays()) {
      const double left = share_left(now - now_);
      for (ExactSum& sum : sums_) sum.parts.assign(1, sum.value() * left);
    }
    now_ = now;
    while (!held_.empty() && now_ - held_.top().time >= options_.window) {
      const HeldTerm& oldest = held_.top();
      sums_[oldest.sum].add(-oldest.term);
      if (oldest.remainder != 0) sums_[oldest.sum].add(oldest.remainder);
      held_.pop();
    }
  }

  FitterOptions options_;
  double now_;
  std::priority_queue<HeldTerm> held_;
  std::array<ExactSum, kCount> sums_;
};

// Adds samples to a fitter, and keeps the total loss of the predictions that
// were made for those that it holds.
class Learner {
 public:
  Learner(Fitter& fitter, const Leader& initial)
      : fitter_(fitter),
        initial_(initial.rule),
        incurred_(fitter.options(), fitter.clock()) {
    incurred_[0].add(initial.loss);
  }

  // A sample that leaves the window has its loss subtracted as if it had been
  // held from before the call. For one that was added here, the remainder of
  // its term cancels that.
  void learn(const Arrival& arrival, double prediction) {
    fitter_.add(arrival, [this](const Sample& evicted) {
      incurred_[0].add(-initial_cost(evicted));
    });
    incurred_.add(arrival, 0, loss(arrival.sample) * prediction,
                  initial_cost(arrival.sample));
  }

  double incurred() { return incurred_[0].value(); }

 private:
  double loss(const Sample& sample) const {
    const Objective objective(Shape::kPeak, 1, fitter_.options().class_weight);
    return objective.loss(Mass::of(sample));
  }

  double initial_cost(const Sample& sample) const {
    return loss(sample) * initial_.predict(sample.score);
  }

  Fitter& fitter_;
  Rule initial_;
  ForgettingSums<1> incurred_;
};

// The rows that wait for their labels, each after the time of its label. The
// earliest is on top.
using WaitingRow = std::pair<double, std::size_t>;
using WaitingRows =
    std::priority_queue<WaitingRow, std::vector<WaitingRow>, std::greater<>>;

}  // namespace

void running_error(const FitterOptions& options, const Clock& clock,
                   const Chunk& chunk, const double* predictions, double high,
                   double* errors) {
  constexpr std::size_t kRight = 0;
  constexpr std::size_t kWrong = 1;
  ForgettingSums<2> weights(options, clock);
  for (std::size_t row = 0; row < chunk.samples.rows; ++row) {
    if (const std::optional<Arrival> arrival = chunk.at(row)) {
      const Sample& sample = arrival->sample;
      const bool right = (predictions[row] == high) == (sample.side() == 1);
      weights.add(*arrival, right ? kRight : kWrong, std::abs(sample.mass));
    }
    const double wrong = weights[kWrong].value();
    errors[row] = wrong / (wrong + weights[kRight].value());
  }
}

void trace(Fitter& fitter, const Chunk& chunk,
           const BoundaryOptions& boundary_options, const Range& range,
           const TraceColumns& out, const Progress& progress,
           const Schedule& schedule) {
  const std::size_t rows = chunk.samples.rows;
  const bool delayed = schedule.labelled.given();
  const Clock initial_clock = fitter.clock();
  Leader leader(fitter, boundary_options, range);
  Learner learner(fitter, leader);
  WaitingRows waiting;
  std::size_t reported = 0;

  const auto learn_before = [&](double time) {
    std::size_t learnt = 0;
    while (!waiting.empty() && waiting.top().first < time) {
      const std::size_t row = waiting.top().second;
      waiting.pop();
      // Very many labels can arrive together, so allow an interrupt, though
      // never between the two samples of a row of counts.
      if (!chunk.continues(row) && ++learnt % kTracedRowsPerReport == 0) {
        progress(reported);
      }
      if (const std::optional<Arrival> arrival = chunk.at(row)) {
        learner.learn(*arrival, out.prediction[row]);
      }
    }
    if (learnt > 0) leader = Leader(fitter, boundary_options, range);
  };

  // Both samples of a row of counts are predicted before either is seen.
  Rule predictor = leader.rule;
  for (std::size_t row = 0; row < rows; ++row) {
    const double now = schedule.predicted[row];
    if (!chunk.continues(row)) {
      if (row >= reported + kTracedRowsPerReport) {
        progress(reported + kTracedRowsPerReport);
        reported = row;
      }
      learn_before(now);
      predictor = leader.rule;
    }
    out.prediction[row] = predictor.predict(chunk.samples.scores[row]);
    if (delayed) {
      waiting.emplace(schedule.labelled[row], row);
      const bool ends_row =
          row + 1 == rows || schedule.predicted[row + 1] > now;
      if (schedule.in_rows && ends_row) learn_before(now + 1);
    } else if (const std::optional<Arrival> arrival = chunk.at(row)) {
      learner.learn(*arrival, out.prediction[row]);
      leader = Leader(fitter, boundary_options, range);
    }
    out.lower[row] = leader.rule.interval.lower;
    out.upper[row] = leader.rule.interval.upper;
    out.loss[row] = leader.loss;
    out.regret[row] = learner.incurred() - leader.loss;
  }
  learn_before(kInfinity);
  running_error(fitter.options(), initial_clock, chunk, out.prediction,
                range.high, out.error);
}

}  // namespace unimodal
