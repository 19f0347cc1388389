// What can be read from a fitter without visiting every score. Masses are those
// at its clock, when the newest sample has its full weight.

#ifndef UNIMODAL_CORE_ONLINE_QUERIES_H_
#define UNIMODAL_CORE_ONLINE_QUERIES_H_

#include <vector>

#include "core/model/solution.h"
#include "core/online/fitter.h"

namespace unimodal {

Solution solution_of(const Fitter& fitter);

// Kish's effective sample size of the samples held, under two readings of the
// weights.
struct EffectiveSize {
  double rows = 0;    // if each is one sample, whatever its weight
  double copies = 0;  // if a weight of k stands for k samples
  bool whole = true;  // every weight was given as a whole number
};

EffectiveSize effective_size_of(const Fitter& fitter);

// Neighbouring scores that a smooth curve need not tell apart.
struct Cell {
  Bucket bucket;
  double centre;  // their weighted mean, as near as the tree's nodes tell
};

// Some 1,500 cells, in order, however many scores there are. They are finer
// towards both ends, where a curve rests on few samples. There are none if the
// fitter has so few scores that the caller should use them all.
std::vector<Cell> cells_of(const Fitter& fitter);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_ONLINE_QUERIES_H_
