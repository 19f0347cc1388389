// The passes over every sample that an assessment makes. Each takes O(n).

#ifndef UNIMODAL_CORE_CRITERIA_MEASURE_H_
#define UNIMODAL_CORE_CRITERIA_MEASURE_H_

#include <cstddef>
#include <vector>

#include "core/scan/samples.h"

namespace unimodal {

// Case i stands for copies[i] independent samples, each of weight each[i].
struct Cases {
  std::size_t rows = 0;
  Column y;
  Column copies;
  Column each;

  double weight(std::size_t row) const { return copies[row] * each[row]; }
};

// The weighted mean of a group of cases, and its precision.
struct GroupMean {
  double weight = 0;
  double mean = 0;
  double variance = 0;   // of the mean
  double size = 0;       // Kish's effective number of samples
  std::size_t last = 0;  // with groups, one of its cases, counting from 1
};

// The mean of `values` in each of `count` groups, which `group` numbers from 0.
// Without `group` there is just one. Missing values are left out.
std::vector<GroupMean> group_means(const Cases& cases, const Column& values,
                                   const Column& group, std::size_t count);

// Values, and the permutation that sorts them, which counts from 1.
struct Ranking {
  Column values;
  const int* order = nullptr;
};

// DeLong's placement values: for each case, the share of the other class that
// it is ranked rightly against, a tie counting as half; or NaN if that class is
// absent. Each class's mean of these is the area under the ROC curve.
void placement_values(const Cases& cases, const Ranking& ranking,
                      bool high_is_positive, double* placements);

// The bin of each case, numbered from 1 without gaps, of at most `count` that
// have about equal weight and split no ties.
void bin_cases(const Cases& cases, const Ranking& ranking, double count,
               int* bins);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_MEASURE_H_
