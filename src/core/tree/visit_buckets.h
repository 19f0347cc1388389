#ifndef UNIMODAL_CORE_TREE_VISIT_BUCKETS_H_
#define UNIMODAL_CORE_TREE_VISIT_BUCKETS_H_

#include <cstddef>

#include "core/tree/tally_tree.h"

namespace unimodal {

// TallyTree::visit_buckets() for any tree. A Node is as in descent.h, and also
// has mass().
template <class Node>
void visit_node_buckets(const Node& node, const TallyTree::Accept& accept) {
  Node first = node;
  while (first.arity() > 0) first = first.child(0);
  Node last = node;
  while (last.arity() > 0) last = last.child(last.arity() - 1);
  if (accept({first.score(), last.score(), node.mass()})) return;
  for (std::size_t i = 0; i < node.arity(); ++i)
    visit_node_buckets(node.child(i), accept);
}

}  // namespace unimodal

#endif  // UNIMODAL_CORE_TREE_VISIT_BUCKETS_H_
