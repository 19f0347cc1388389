// Turns censored times into losses, or into weighted labels. Each function
// takes subjects in order of time, and gives a number for each. At equal times,
// events come before censoring.

#ifndef UNIMODAL_CORE_CRITERIA_CENSORING_H_
#define UNIMODAL_CORE_CRITERIA_CENSORING_H_

#include "core/base/big_vector.h"

namespace unimodal {

struct Subject {
  double time;
  double weight;  // above 0
  bool event;
};

using Subjects = BigVector<Subject>;

// Expected less observed events, by the Nelson-Aalen estimate. Over any group,
// their weighted sum is that of the log-rank test.
BigVector<double> logrank_losses(const Subjects& subjects);

// Inverse probability of censoring weights. A subject whose status at the
// horizon is known, by an event or by being followed up to it, gets one over
// the probability of not being censored sooner, by the Kaplan-Meier curve of
// censoring. The others get 0.
BigVector<double> censoring_weights(const Subjects& subjects, double horizon);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_CENSORING_H_
