#ifndef UNIMODAL_CORE_TREE_COVER_H_
#define UNIMODAL_CORE_TREE_COVER_H_

#include <cstddef>

#include "core/tree/tally_tree.h"

namespace unimodal {

// TallyTree::cover() for any tree. A Node is as in descent.h, and also has
// mass().
template <class Node>
void cover_node(const Node& node, const TallyTree::Take& take) {
  Node first = node;
  while (first.arity() > 0) first = first.child(0);
  Node last = node;
  while (last.arity() > 0) last = last.child(last.arity() - 1);
  if (take({first.score(), last.score(), node.mass()})) return;
  for (std::size_t i = 0; i < node.arity(); ++i)
    cover_node(node.child(i), take);
}

}  // namespace unimodal

#endif  // UNIMODAL_CORE_TREE_COVER_H_
