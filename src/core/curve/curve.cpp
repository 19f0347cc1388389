#include "core/curve/curve.h"

#include <algorithm>
#include <cmath>

#include "core/scan/sort.h"

namespace unimodal {
namespace {

double total_weight(const Tallies& tallies) {
  const Mass total = mass_of(tallies);
  Objective(Shape::kPeak, 1, 1).check_sum(total);
  return total.total();
}

// The weight of a tally is its total mass.
void describe(const Blocks& fit, const Tallies& tallies,
              const CurveOptions& options, Curve& curve) {
  auto tally = tallies.begin();
  for (const Block& block : fit) {
    double centre = 0;
    double finite = 0;
    for (; tally != tallies.end() && tally->score <= block.highest; ++tally) {
      if (std::isinf(tally->score)) continue;
      const double share = tally->mass.total() / block.weight;
      centre += share * tally->score;
      finite += share;
    }
    if (finite > 0) centre /= finite;
    curve.lower.push_back(block.lowest);
    curve.upper.push_back(block.highest);
    curve.centre.push_back(std::clamp(centre, block.lowest, block.highest));
    curve.weight.push_back(block.weight);
    curve.observed.push_back(block.mean());
    curve.value.push_back(options.bounded(block.mean()));
  }
}

// Responses less their median, and scaled by a power of two to about 1. So an
// offset costs no precision, and squares neither overflow nor vanish.
class Standardiser {
 public:
  explicit Standardiser(BigVector<double> responses) {
    const auto [least, most] =
        std::minmax_element(responses.begin(), responses.end());
    const double largest = std::max(-*least, *most);
    exponent_ = largest > 0 ? std::ilogb(largest) + 2 : 0;
    double* middle = responses.data() + responses.size() / 2;
    std::nth_element(responses.data(), middle,
                     responses.data() + responses.size());
    offset_ = std::ldexp(*middle, -exponent_);
  }

  double apply(double response) const {
    return std::ldexp(response, -exponent_) - offset_;
  }
  double undo(double value) const {
    return std::ldexp(value + offset_, exponent_);
  }
  double undo_squared(double value) const {
    return std::ldexp(value, 2 * exponent_);
  }

 private:
  int exponent_;
  double offset_;
};

}  // namespace

Curve calibrate(const Samples& samples, const CurveOptions& options,
                const Execution& execution) {
  Curve curve;
  const Tallies tallies = tally_samples(samples, execution, curve.audit);
  if (tallies.empty()) return curve;
  const double total = total_weight(tallies);
  Blocks blocks;
  blocks.reserve(tallies.size());
  for (const auto& [score, mass] : tallies) {
    append_block(blocks, {score, score, mass.total(), mass.positive});
    curve.score_error += squared_error(mass, score);
  }
  curve.score_error /= total;

  const Blocks fit = fit_blocks(blocks, options, execution);
  describe(fit, tallies, options, curve);
  for (const Block& block : fit) {
    const double value = options.bounded(block.mean());
    curve.squared_error +=
        squared_error({block.weight - block.sum, block.sum}, value) / total;
    curve.log_loss += log_loss(block.weight, block.sum, value) / total;
  }
  return curve;
}

Curve regress(const Samples& samples, Shape shape, const Execution& execution) {
  Curve curve;
  curve.audit = audit_samples(samples, execution.poll);
  if (curve.audit.used == 0) return curve;
  BigVector<double> scores;
  BigVector<double> weights;
  BigVector<double> responses;
  for (std::size_t row = 0; row < samples.rows; ++row) {
    if (const std::optional<Sample> sample = samples.at(row)) {
      scores.push_back(sample->score);
      weights.push_back(samples.weights[row]);
      responses.push_back(samples.targets[row]);
    }
  }
  const Standardiser standardiser(responses);
  for (double& response : responses) response = standardiser.apply(response);

  // Tally the weights, and then the weighted responses, as if they were losses.
  Samples used;
  Audit ignored;
  used.rows = scores.size();
  used.scores.reals = scores.data();
  used.targets.reals = weights.data();
  const Tallies tallies = tally_samples(used, execution, ignored);
  const double total = total_weight(tallies);
  used.weights.reals = weights.data();
  used.targets.reals = responses.data();
  const Tallies sums = tally_samples(used, execution, ignored);
  Blocks blocks;
  blocks.reserve(tallies.size());
  for (std::size_t i = 0; i < tallies.size(); ++i) {
    const auto& [score, mass] = sums[i];
    append_block(blocks, {score, score, tallies[i].mass.total(),
                          mass.negative - mass.positive});
  }

  const CurveOptions options{shape};
  describe(fit_blocks(blocks, options, execution), tallies, options, curve);
  for (std::size_t i = 0; i < scores.size(); ++i) {
    const auto block =
        std::lower_bound(curve.upper.begin(), curve.upper.end(), scores[i]);
    const double residual =
        responses[i] - curve.value[block - curve.upper.begin()];
    curve.squared_error += weights[i] / total * residual * residual;
  }
  curve.squared_error = standardiser.undo_squared(curve.squared_error);
  for (double& value : curve.value) value = standardiser.undo(value);
  curve.observed = curve.value;
  return curve;
}

}  // namespace unimodal
