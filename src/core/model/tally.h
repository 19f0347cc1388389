#ifndef UNIMODAL_CORE_MODEL_TALLY_H_
#define UNIMODAL_CORE_MODEL_TALLY_H_

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "core/base/big_vector.h"
#include "core/base/bits.h"

namespace unimodal {

// One row. The sign of `mass` gives the class, as the sign of a raw loss does:
// the weight for the negative class, minus the weight for the positive class.
struct Sample {
  double score;
  double mass;

  // 0 for the negative class, 1 for the positive class.
  std::size_t side() const { return to_bits(mass) >> 63; }
};

// The weight of each class; for raw losses, their positive and negative parts.
struct Mass {
  double negative = 0;
  double positive = 0;

  static Mass of(const Sample& sample) {
    const double size = std::abs(sample.mass);
    const double positive = size * static_cast<double>(sample.side());
    return {size - positive, positive};
  }

  double total() const { return negative + positive; }

  Mass& operator+=(const Mass& other) {
    negative += other.negative;
    positive += other.positive;
    return *this;
  }
};

inline Mass operator+(Mass left, const Mass& right) { return left += right; }

// A distinct score with the mass of all its samples.
struct Tally {
  double score;
  Mass mass;
};

// Always in increasing order of score.
using Tallies = BigVector<Tally>;

// Every sample whose score lies in [lowest, highest]; both ends are observed.
struct Bucket {
  double lowest = kInfinity;
  double highest = -kInfinity;
  Mass mass;

  bool empty() const { return lowest > highest; }

  void absorb(const Bucket& other) {
    lowest = std::min(lowest, other.lowest);
    highest = std::max(highest, other.highest);
    mass += other.mass;
  }
};

using Buckets = BigVector<Bucket>;

inline Bucket as_bucket(const Bucket& bucket) { return bucket; }
inline Bucket as_bucket(const Tally& tally) {
  return {tally.score, tally.score, tally.mass};
}

// The mass of the tallies or buckets in [begin, end).
template <class Run>
Mass mass_of(const BigVector<Run>& runs, std::size_t begin, std::size_t end) {
  Mass sum;
  for (std::size_t i = begin; i < end; ++i) sum += runs[i].mass;
  return sum;
}

template <class Run>
Mass mass_of(const BigVector<Run>& runs) {
  return mass_of(runs, 0, runs.size());
}

}  // namespace unimodal

#endif  // UNIMODAL_CORE_MODEL_TALLY_H_
