#ifndef UNIMODAL_CORE_TREE_NODE_STORE_H_
#define UNIMODAL_CORE_TREE_NODE_STORE_H_

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "core/base/big_vector.h"

namespace unimodal {

// Owns the nodes of a tree, in slabs that grow to a huge page each. Nodes never
// move. One given back is used again, and all are freed together.
template <class Node>
class NodeStore {
 public:
  // Makes sure that the next `count` calls of take() cannot fail.
  void reserve(std::size_t count) {
    constexpr std::size_t kLargestSlab = (std::size_t{2} << 20) / sizeof(Node);
    while (spare_.size() < count) {
      // Growing by an eighth leaves little unused.
      BigVector<Node> slab(std::clamp<std::size_t>(
          made_ < 4 * kLargestSlab ? made_ / 8 : made_, 1, kLargestSlab));
      if (spare_.capacity() < made_ + slab.size()) {
        spare_.reserve(2 * (made_ + slab.size()));
      }
      slabs_.push_back(std::move(slab));
      made_ += slabs_.back().size();
      for (Node& node : slabs_.back()) spare_.push_back(&node);
    }
  }

  Node* take() {
    reserve(1);
    Node* node = spare_.back();
    spare_.pop_back();
    return node;
  }

  // The node must have been emptied. Allocates nothing.
  void give_back(Node* node) { spare_.push_back(node); }

  std::size_t bytes() const { return made_ * sizeof(Node); }

 private:
  std::vector<BigVector<Node>> slabs_;
  std::vector<Node*> spare_;  // has room for every node
  std::size_t made_ = 0;
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_TREE_NODE_STORE_H_
