// The paths to a few scores that are about to be changed, found ahead of time.
// Waiting for memory is most of the cost of a large tree. Here the waits
// overlap with each other, and with the work on the scores before.

#ifndef UNIMODAL_CORE_TREE_BTREE_ROUTES_H_
#define UNIMODAL_CORE_TREE_BTREE_ROUTES_H_

#include <algorithm>
#include <array>
#include <cstddef>

#include "core/base/prefetch.h"
#include "core/tree/btree_node.h"

namespace unimodal {

// A leaf parent is a node whose children are leaves. The routes must be cleared
// when any node above the leaf parents changes its children or their scores, or
// is refreshed.
class Routes {
 public:
  // Follows all the paths together, one level at a time, marking every node
  // above their leaf parents as stale.
  void plan(Child& root, std::size_t height, const double* scores,
            std::size_t size) {
    next_ = 0;
    size_ = size = height < 2 ? 0 : std::min(size, routes_.size());
    for (std::size_t i = 0; i < size; ++i) {
      routes_[i] = {scores[i], &root, nullptr, true};
    }
    for (; height > 1; --height) {
      for (std::size_t i = 0; i < size; ++i) {
        Route& route = routes_[i];
        route.leaf_parent->mark_stale();
        auto& inner = as<Inner>(*route.leaf_parent);
        route.has_room &= !inner.full();
        route.leaf_parent = &inner.items[inner.rank<true>(route.score)];
        // Over a chunk, the nodes near the root stay in cache.
        if (height == 2 || size == 1) prefetch(as<Inner>(*route.leaf_parent));
      }
    }
    for (std::size_t i = 0; i < size; ++i) {
      const auto& leaf_parent = as<Inner>(*routes_[i].leaf_parent);
      routes_[i].leaf =
          &as<Leaf>(leaf_parent.items[leaf_parent.rank<true>(scores[i])]);
      if (i < kLead) prefetch(*routes_[i].leaf);
    }
  }

  // The leaf parent that a descent to `score` would reach without splitting a
  // node, if that is known. Routes to earlier scores are passed over.
  Child* follow(double score) {
    while (next_ < size_) {
      if (next_ + kLead < size_) prefetch(*routes_[next_ + kLead].leaf);
      const Route& route = routes_[next_++];
      if (route.score != score) continue;
      if (route.has_room && !as<Inner>(*route.leaf_parent).full())
        return route.leaf_parent;
      break;
    }
    return nullptr;
  }

  template <class Visit>
  void for_each_leaf_parent(const Visit& visit) const {
    for (std::size_t i = 0; i < size_; ++i) visit(*routes_[i].leaf_parent);
  }

  void clear() { size_ = 0; }

 private:
  struct Route {
    double score;
    Child* leaf_parent;
    const Leaf* leaf;  // may be out of date: only ever prefetched
    bool has_room;     // no node above the leaf parent is full
  };

  // How many scores ahead a leaf is prefetched.
  static constexpr std::size_t kLead = 2;

  template <class Node>
  static void prefetch(const Node& node) {
    const auto* start = reinterpret_cast<const char*>(&node);
#pragma GCC unroll 16
    for (std::size_t offset = 0; offset < sizeof(Node); offset += kCacheLine) {
      prefetch_line(start + offset);
    }
  }

  std::array<Route, TallyTree::kMostPrefetched> routes_{};
  std::size_t size_ = 0;
  std::size_t next_ = 0;
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_TREE_BTREE_ROUTES_H_
