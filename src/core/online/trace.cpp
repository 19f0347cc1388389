#include "core/online/trace.h"

#include <cmath>
#include <queue>
#include <utility>
#include <vector>

#include "core/base/exact_sum.h"

namespace unimodal {
namespace {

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

// Running totals of the loss and the errors of the predictions made for the
// samples that a fitter holds.
class PredictionLosses {
 public:
  PredictionLosses(const Fitter& fitter, const Leader& initial,
                   const Range& range)
      : fitter_(fitter), initial_(initial), high_(range.high), now_(now()) {
    cost_.add(initial.loss);
  }

  // Subtracts the loss of a sample that leaves the window, as if it had been
  // held from before the call. If it was added during the call, forget()
  // corrects the difference.
  void evict(const Sample& sample) { cost_.add(-cost(sample, initial_)); }

  // To be called just after the fitter has taken the sample.
  void record(const Arrival& arrival, const Leader& leader) {
    forget();
    const FitterOptions& options = fitter_.options();
    const Sample& sample = arrival.sample;
    const double time = options.timed ? arrival.time : now_;
    if (now_ - time >= options.window) return;
    const double left = share_left(now_ - time);
    const bool high = leader.rule.predict(sample.score) == high_;
    const Prediction prediction{
        time, cost(sample, leader) * left, cost(sample, initial_),
        std::abs(sample.mass) * left, high != (sample.side() == 1)};
    accumulate(prediction, 1);
    if (options.windowed()) held_.push(prediction);
  }

  double total() const { return cost_.value(); }
  double error() const {
    const double wrong = wrong_.value();
    return wrong / (wrong + right_.value());
  }

 private:
  struct Prediction {
    double time;
    double cost;
    double initial_cost;
    double weight;
    bool wrong;

    // The oldest is on top of the queue.
    bool operator<(const Prediction& other) const { return time > other.time; }
  };

  // Without a clock, time is counted in samples.
  double now() const {
    return fitter_.options().timed ? fitter_.clock().now
                                   : static_cast<double>(fitter_.seen());
  }

  // The share of a weight that is left at this age.
  double share_left(double age) const {
    const FitterOptions& options = fitter_.options();
    return options.decays() ? std::exp2(-age / options.half_life) : 1;
  }

  double cost(const Sample& sample, const Leader& leader) const {
    const Objective objective(Shape::kPeak, 1, fitter_.options().class_weight);
    return objective.loss(Mass::of(sample)) * leader.rule.predict(sample.score);
  }

  void accumulate(const Prediction& prediction, double sign) {
    cost_.add(sign * prediction.cost);
    (prediction.wrong ? wrong_ : right_).add(sign * prediction.weight);
  }

  // Catches up with the fitter's time.
  void forget() {
    if (fitter_.options().decays()) {
      const double left = share_left(now() - now_);
      for (ExactSum* sum : {&cost_, &wrong_, &right_}) {
        sum->parts.assign(1, sum->value() * left);
      }
    }
    now_ = now();
    while (!held_.empty() &&
           now_ - held_.top().time >= fitter_.options().window) {
      accumulate(held_.top(), -1);
      cost_.add(held_.top().initial_cost);
      held_.pop();
    }
  }

  const Fitter& fitter_;
  Leader initial_;
  double high_;
  double now_;
  std::priority_queue<Prediction> held_;
  ExactSum cost_;
  ExactSum wrong_;
  ExactSum right_;
};

}  // namespace

void trace(Fitter& fitter, const Chunk& chunk,
           const BoundaryOptions& boundary_options, const Range& range,
           const TraceColumns& out, const Progress& progress) {
  constexpr std::size_t kRowsPerReport = 1U << 12;
  Leader leader(fitter, boundary_options, range);
  PredictionLosses losses(fitter, leader, range);
  // Both samples of a row of counts are predicted before either is seen.
  Leader predictor = leader;
  const Fitter::Evicted on_evicted = [&](const Sample& sample) {
    losses.evict(sample);
  };
  std::size_t next_report = kRowsPerReport;
  for (std::size_t row = 0; row < chunk.samples.rows; ++row) {
    if (!chunk.continues(row)) {
      if (row >= next_report)
        progress(std::exchange(next_report, row + kRowsPerReport));
      predictor = leader;
    }
    out.prediction[row] = predictor.rule.predict(chunk.samples.scores[row]);
    if (const std::optional<Arrival> arrival = chunk.at(row)) {
      fitter.add(*arrival, on_evicted);
      losses.record(*arrival, predictor);
      leader = Leader(fitter, boundary_options, range);
    }
    out.lower[row] = leader.rule.interval.lower;
    out.upper[row] = leader.rule.interval.upper;
    out.loss[row] = leader.loss;
    out.regret[row] = losses.total() - leader.loss;
    out.error[row] = losses.error();
  }
}

}  // namespace unimodal
