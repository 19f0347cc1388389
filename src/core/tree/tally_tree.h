#ifndef UNIMODAL_CORE_TREE_TALLY_TREE_H_
#define UNIMODAL_CORE_TREE_TALLY_TREE_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "core/model/interval.h"
#include "core/model/summary.h"

namespace unimodal {

// What a fitter holds at one score, indexed by Sample::side().
struct Pool {
  std::array<double, 2> masses{};
  // Samples held. Under decay, epochs left to live (see decay.h).
  std::array<std::uint32_t, 2> counts{};

  Mass mass() const { return {masses[0], masses[1]}; }
  bool empty() const { return counts[0] == 0 && counts[1] == 0; }
};

struct Entry {
  double score;
  Pool pool;
};

// The number of children of every node, left to right, level by level from the
// leaves to the root.
using Grouping = std::vector<std::vector<std::uint8_t>>;

// The contents and structure of a tree, as plain data. With its grouping, a
// rebuilt tree adds its sums in the same order as the original, and so agrees
// with it to the last bit.
struct Layout {
  std::vector<Entry> entries;  // in increasing order of score
  Grouping grouping;
};

// The least and most children of a node other than the root, and how many it
// is given when a tree is built in one go.
struct Arity {
  std::size_t least;
  std::size_t packed;
  std::size_t most;
};

// The layout's grouping if it describes a tree of these arities, and otherwise
// an even one. So a saved fitter can still be read after the sizes of nodes
// have changed.
Grouping usable_grouping(const Layout& layout, const Arity& leaf,
                         const Arity& inner);

// Pools in order of score, under a tree of summaries. Changes mark summaries as
// stale, and refresh() brings them up to date, so a run of changes shares the
// work near the root. Each change costs O(log n), its share of that included.
class TallyTree {
 public:
  static constexpr std::size_t kMostPrefetched = 16;

  using Accept = std::function<bool(const Bucket&)>;

  explicit TallyTree(const Objective& objective) : objective_(objective) {}
  TallyTree(const TallyTree&) = delete;
  TallyTree& operator=(const TallyTree&) = delete;
  virtual ~TallyTree() = default;

  // The pool at `score`, made if need be, for the caller to change at once. If
  // memory runs out, the tree holds what it held.
  virtual Pool& find_or_insert(double score) = 0;
  // Null if there is none.
  virtual const Pool* find(double score) const = 0;
  // Overwrites the pool at a score that is in the tree, or drops the score if
  // the new pool is empty. Allocates nothing.
  virtual void replace(double score, const Pool& pool) = 0;
  // A hint that these scores are about to be inserted, changed or replaced, in
  // this order. It changes no result, but leaves the tree in need of a refresh.
  virtual void prefetch_scores(const double* /*scores*/, std::size_t /*size*/) {
  }
  // Allocates nothing. Returns the number of summaries recomputed.
  virtual std::size_t refresh() = 0;

  // These four need a refreshed tree.
  virtual Summary summary() const = 0;
  virtual Mass mass() const = 0;
  virtual Cuts cuts() const = 0;
  // Offers all the scores to `accept` as one bucket. Whenever it declines a
  // bucket, it is offered the parts, in order of score, down to single scores.
  // Each offer costs O(log n).
  virtual void visit_buckets(const Accept& accept) const = 0;

  virtual Layout layout() const = 0;
  virtual std::size_t bytes() const = 0;

 protected:
  Shape shape() const { return objective_.shape(); }
  Summary summary_of(const Pool& pool) const {
    return Summary::of(objective_.loss(pool.mass()));
  }

 private:
  Objective objective_;
};

// Both build in linear time, and return a refreshed tree.
std::unique_ptr<TallyTree> make_btree(const Objective& objective,
                                      const Layout& layout);
std::unique_ptr<TallyTree> make_level_tree(const Objective& objective,
                                           const Layout& layout);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_TREE_TALLY_TREE_H_
