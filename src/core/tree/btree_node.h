#ifndef UNIMODAL_CORE_TREE_BTREE_NODE_H_
#define UNIMODAL_CORE_TREE_BTREE_NODE_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "core/base/bits.h"
#include "core/base/lanes.h"
#include "core/tree/tally_tree.h"

namespace unimodal {

struct BTreeNode {
  std::size_t size = 0;
};

// Items in order of score. Unused scores are NaN, which compares as false, so
// a search is a loop of fixed length with no branch in it.
template <class Item, std::size_t Capacity>
struct SortedNode final : BTreeNode {
  static constexpr std::size_t kCapacity = Capacity;
  static constexpr std::size_t kLeast = Capacity / 2;

  std::array<double, Capacity> scores;
  std::array<Item, Capacity> items{};

  SortedNode() { scores.fill(kNaN); }

  bool full() const { return size == Capacity; }

  // How many of the scores are at most `score`.
  template <bool SkipFirst = false>
  std::size_t rank(double score) const {
    using L = Lanes<2>;
    L::Words counts{};
#pragma GCC unroll 16
    for (std::size_t i = 0; i < Capacity; i += L::kCount) {
      L::Doubles pair;
      load(pair, &scores[i]);
      counts -= reinterpret_cast<L::Words>(pair <= score);
    }
    const bool first = SkipFirst && scores[0] <= score;
    return counts[0] + counts[1] - static_cast<std::size_t>(first);
  }

  void insert(std::size_t at, double score, const Item& item) {
    open(at, 1);
    scores[at] = score;
    items[at] = item;
  }

  void erase(std::size_t at, std::size_t count) {
    std::copy(scores.data() + at + count, scores.data() + size,
              scores.data() + at);
    std::copy(items.data() + at + count, items.data() + size,
              items.data() + at);
    for (; count > 0; --count) scores[--size] = kNaN;
  }

  // Moves items to or from the next node until this one has `target`.
  void share(SortedNode& next, std::size_t target) {
    if (target > size) {
      take(size, next, 0, target - size);
    } else if (target < size) {
      next.take(0, *this, target, size - target);
    }
  }

 private:
  void open(std::size_t at, std::size_t count) {
    std::copy_backward(scores.data() + at, scores.data() + size,
                       scores.data() + size + count);
    std::copy_backward(items.data() + at, items.data() + size,
                       items.data() + size + count);
    size += count;
  }

  void take(std::size_t at, SortedNode& other, std::size_t from,
            std::size_t count) {
    open(at, count);
    std::copy_n(other.scores.data() + from, count, scores.data() + at);
    std::copy(other.items.data() + from, other.items.data() + from + count,
              items.data() + at);
    other.erase(from, count);
  }
};

struct Child {
  Summary summary;
  Mass mass;
  BTreeNode* node = nullptr;

  // A valid sum is always finite, so NaN can mark a stale one.
  void mark_stale() { summary.total = kNaN; }
  bool stale() const { return std::isnan(summary.total); }
};

using Leaf = SortedNode<Pool, 24>;
using Inner = SortedNode<Child, 16>;

template <class Node>
Node& as(const Child& child) {
  return static_cast<Node&>(*child.node);
}

}  // namespace unimodal

#endif  // UNIMODAL_CORE_TREE_BTREE_NODE_H_
