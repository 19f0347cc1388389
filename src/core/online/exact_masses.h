#ifndef UNIMODAL_CORE_ONLINE_EXACT_MASSES_H_
#define UNIMODAL_CORE_ONLINE_EXACT_MASSES_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <utility>

#include "core/base/exact_sum.h"
#include "core/tree/tally_tree.h"

namespace unimodal {

// Adds samples to pools and removes them, so that a removed sample leaves no
// rounding error behind. In doubles, 1e18 + 1 - 1e18 is 0; so where adding to a
// pool rounds, this can keep that pool's sum exactly. Whole weights never need
// it.
struct ExactMasses {
  // A count that reaches this stays there, and its pool is never emptied.
  static constexpr std::uint32_t kMany =
      std::numeric_limits<std::uint32_t>::max();

  using Key = std::pair<double, std::size_t>;  // score and side

  // A window keeps every rounded sum, as its memory is bounded anyway. Any
  // other fitter keeps only those that mix masses of vastly different sizes,
  // so that its memory does not grow with repeats.
  bool keep_all = false;
  std::map<Key, ExactSum> sums;
  // The total of the rounding errors that were not kept, which bounds the error
  // of any pool's mass.
  double error_bound = 0;

  // Adds `count` samples whose masses sum to that of `sample`. If memory runs
  // out, nothing has changed.
  void add(Pool& pool, const Sample& sample, std::uint32_t count);
  void remove(Pool& pool, const Sample& sample);

  // Whether the pool can hold this sample, as far as its totals tell. With
  // `zeros`, the other samples on its side may have no mass.
  bool can_remove(const Pool& pool, const Sample& sample, bool zeros) const;

 private:
  void shift(Pool& pool, const Key& key, double change, bool keep);
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_ONLINE_EXACT_MASSES_H_
