#include "core/criteria/censoring.h"

namespace unimodal {
namespace {

// The weight at risk at one time, split into those who have the event then,
// those who are censored then, and those who are followed beyond it.
struct RiskSet {
  double events = 0;
  double censored = 0;
  double beyond = 0;
};

// Gives step(risk set) at the first subject of each time, and 0 at the others.
// It sums backwards from the last time, because subtracting from the total
// would lose the precision of small risk sets.
template <class Step>
BigVector<double> steps_of(const Subjects& subjects, const Step& step) {
  BigVector<double> steps(subjects.size());
  RiskSet at_risk;
  for (std::size_t i = subjects.size(); i-- > 0;) {
    const auto [time, weight, event] = subjects[i];
    at_risk.events += event ? weight : 0;
    at_risk.censored += event ? 0 : weight;
    steps[i] = 0;
    if (i > 0 && subjects[i - 1].time == time) continue;
    steps[i] = step(at_risk);
    at_risk = {0, 0, at_risk.events + at_risk.censored + at_risk.beyond};
  }
  return steps;
}

}  // namespace

BigVector<double> logrank_losses(const Subjects& subjects) {
  BigVector<double> losses = steps_of(subjects, [](const RiskSet& at_risk) {
    return at_risk.events /
           (at_risk.events + at_risk.censored + at_risk.beyond);
  });
  double hazard = 0;
  for (std::size_t i = 0; i < subjects.size(); ++i) {
    hazard += losses[i];
    losses[i] = hazard - (subjects[i].event ? 1 : 0);
  }
  return losses;
}

BigVector<double> censoring_weights(const Subjects& subjects, double horizon) {
  // Those who are censored hand their weight on to those who are still
  // followed.
  BigVector<double> weights = steps_of(subjects, [](const RiskSet& at_risk) {
    return at_risk.beyond > 0 ? at_risk.censored / at_risk.beyond : 0;
  });
  double weight = 1;
  double growth = 1;
  for (std::size_t i = 0; i < subjects.size(); ++i) {
    const Subject& subject = subjects[i];
    if (i == 0 || subjects[i - 1].time != subject.time) {
      weight *= growth;
      growth = subject.time < horizon ? 1 + weights[i] : 1;
    }
    weights[i] = subject.event || subject.time >= horizon ? weight : 0;
  }
  return weights;
}

}  // namespace unimodal
