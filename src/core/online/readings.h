// What can be read from a fitter without visiting every score. Masses are those
// at its clock, when the newest sample has its full weight.

#ifndef UNIMODAL_CORE_ONLINE_READINGS_H_
#define UNIMODAL_CORE_ONLINE_READINGS_H_

#include "core/model/solution.h"
#include "core/online/fitter.h"

namespace unimodal {

Solution solution_of(const Fitter& fitter);

struct Weighting {
  // The number of equal samples that would tell as much as those held: if each
  // is one sample, and if a weight of k stands for k samples.
  double effective_rows = 0;
  double effective_copies = 0;
  bool equal = true;  // all the samples held have one weight
  bool whole = true;  // every weight was given as a whole number
};

Weighting weighting_of(const Fitter& fitter);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_ONLINE_READINGS_H_
