#include "core/online/trace.h"

#include <cmath>
#include <deque>

#include "core/base/exact_sum.h"

namespace unimodal {
namespace {

// A fitter's optimum at one moment.
struct Leader {
  Leader(const Fitter& fitter, const Placement& placement, const Range& range)
      : rule(Rule::of(fitter.cuts(), placement, range, fitter.seen() > 0)) {
    const Sums sums = fitter.sums();
    loss =
        rule.inside * sums.inside + rule.outside * (sums.total - sums.inside);
  }

  Rule rule;
  double loss;
};

// The total charged to the samples that a fitter holds.
class Charges {
 public:
  Charges(const Fitter& fitter, const Leader& opening)
      : options_(fitter.options()),
        opening_(opening),
        inherited_(fitter.window().size()) {
    total_.add(opening.loss);
  }

  // To be called just before the fitter takes the sample.
  void charge(const Fitter& fitter, const Sample& sample,
              const Leader& leader) {
    if (options_.decays()) {
      total_.parts.assign(1, total() * std::exp2(-1 / options_.half_life));
    }
    if (static_cast<double>(fitter.window().size()) >= options_.window) {
      if (inherited_ > 0) {
        total_.add(-cost(fitter.window().front(), opening_));
        --inherited_;
      } else if (!recent_.empty()) {
        total_.add(-recent_.front());
        recent_.pop_front();
      }
    }
    total_.add(cost(sample, leader));
    if (options_.windowed()) recent_.push_back(cost(sample, leader));
  }

  double total() const { return total_.value(); }

 private:
  double cost(const Sample& sample, const Leader& leader) const {
    const Objective objective(Shape::kPeak, 1, options_.class_weight);
    return objective.loss(Mass::of(sample)) * leader.rule.predict(sample.score);
  }

  FitterOptions options_;
  Leader opening_;
  std::size_t inherited_;  // samples in the window from before the call
  std::deque<double> recent_;
  ExactSum total_;
};

}  // namespace

void trace(Fitter& fitter, const Samples& samples, const Placement& placement,
           const Range& range, const TraceColumns& out,
           const Progress& progress) {
  constexpr std::size_t kRowsPerReport = 1U << 12;
  Leader leader(fitter, placement, range);
  Charges charges(fitter, leader);
  for (std::size_t row = 0; row < samples.rows; ++row) {
    if (row > 0 && row % kRowsPerReport == 0) progress(row);
    out.prediction[row] = leader.rule.predict(samples.scores[row]);
    if (const std::optional<Sample> sample = samples.at(row)) {
      charges.charge(fitter, *sample, leader);
      fitter.add(*sample);
      leader = Leader(fitter, placement, range);
    }
    out.lower[row] = leader.rule.interval.lower;
    out.upper[row] = leader.rule.interval.upper;
    out.loss[row] = leader.loss;
    out.regret[row] = charges.total() - leader.loss;
  }
}

}  // namespace unimodal
