// A B+ tree whose inner nodes hold their children's summaries.
//
// Every node but the root is at least half full, which bounds the memory of a
// score. The score beside each child is the lowest under it (down the left
// edge it is never read), so the Layout alone decides where a new score goes.

#include <tuple>

#include "core/model/descent.h"
#include "core/tree/btree_node.h"
#include "core/tree/btree_routes.h"
#include "core/tree/node_store.h"
#include "core/tree/tally_tree.h"
#include "core/tree/visit_buckets.h"

namespace unimodal {
namespace {

template <class Node>
constexpr Arity arity_of() {
  return {Node::kLeast, Node::kCapacity * 3 / 4, Node::kCapacity};
}

class BTree final : public TallyTree {
 public:
  BTree(const Objective& objective, const Layout& layout)
      : TallyTree(objective) {
    const Grouping grouping =
        usable_grouping(layout, arity_of<Leaf>(), arity_of<Inner>());
    if (grouping.empty()) {
      root_ = make<Leaf>();
    } else {
      height_ = grouping.size() - 1;
      std::vector<std::size_t> next(grouping.size());
      const Entry* entry = layout.entries.data();
      root_ = build(height_, grouping, next, entry);
    }
    refresh();
  }

  // Makes room in full nodes on the way down, so each step leaves a valid tree.
  Pool& find_or_insert(double score) override {
    Child* child = routes_.follow(score);
    std::size_t height = 1;
    if (child == nullptr) {
      if (full(root_, height_)) grow();
      child = &root_;
      height = height_;
    }
    for (; height > 0; --height) {
      child->mark_stale();
      auto& inner = as<Inner>(*child);
      std::size_t i = inner.rank<true>(score);
      if (full(inner.items[i], height - 1)) {
        make_room(inner, i, height - 1);
        i = inner.rank<true>(score);
      }
      child = &inner.items[i];
    }
    child->mark_stale();
    auto& leaf = as<Leaf>(*child);
    const std::size_t rank = leaf.rank(score);
    if (rank > 0 && leaf.scores[rank - 1] == score) return leaf.items[rank - 1];
    leaf.insert(rank, score, Pool());
    return leaf.items[rank];
  }

  const Pool* find(double score) const override {
    const Child* child = &root_;
    for (std::size_t height = height_; height > 0; --height) {
      const auto& inner = as<Inner>(*child);
      child = &inner.items[inner.rank<true>(score)];
    }
    const auto& leaf = as<Leaf>(*child);
    const std::size_t rank = leaf.rank(score);
    if (rank == 0 || leaf.scores[rank - 1] != score) return nullptr;
    return &leaf.items[rank - 1];
  }

  void replace(double score, const Pool& pool) override {
    replace(root_, height_, score, pool);
    if (height_ > 0 && root_.node->size == 1) {
      auto& top = as<Inner>(root_);
      root_ = top.items[0];
      top.erase(0, 1);
      store<Inner>().give_back(&top);
      --height_;
    }
  }

  void prefetch_scores(const double* scores, std::size_t size) override {
    // Refresh the leaf parents of the previous plan now, while they are in
    // cache.
    routes_.for_each_leaf_parent([this](Child& leaf_parent) {
      if (leaf_parent.stale()) refresh(leaf_parent, 1);
    });
    routes_.plan(root_, height_, scores, size);
  }

  std::size_t refresh() override {
    routes_.clear();
    return root_.stale() ? refresh(root_, height_) : 0;
  }

  Summary summary() const override { return root_.summary; }
  Mass mass() const override { return root_.mass; }
  Cuts cuts() const override { return Descent<View>::find(view(), shape()); }

  void visit_buckets(const Accept& accept) const override {
    if (root_.node->size > 0) visit_node_buckets(view(), accept);
  }

  Layout layout() const override {
    Layout layout;
    if (root_.node->size == 0) return layout;
    layout.entries.reserve(bytes() / sizeof(Entry));
    layout.grouping.resize(height_ + 1);
    describe(root_, height_, layout);
    return layout;
  }

  std::size_t bytes() const override {
    return std::get<0>(stores_).bytes() + std::get<1>(stores_).bytes();
  }

 private:
  // A node as Descent sees it. At depth 0 it is item `index` of a leaf.
  struct View {
    const BTree* tree;
    const Child* at;
    std::size_t depth;
    std::size_t index;

    std::size_t arity() const { return depth == 0 ? 0 : at->node->size; }
    View child(std::size_t i) const {
      return {tree, depth == 1 ? at : &as<Inner>(*at).items[i], depth - 1, i};
    }
    Summary summary() const {
      return depth == 0 ? tree->summary_of(as<Leaf>(*at).items[index])
                        : at->summary;
    }
    Mass mass() const {
      return depth == 0 ? as<Leaf>(*at).items[index].mass() : at->mass;
    }
    double score() const { return as<Leaf>(*at).scores[index]; }
  };

  View view() const { return {this, &root_, height_ + 1, 0}; }

  static bool full(const Child& child, std::size_t height) {
    return height == 0 ? as<Leaf>(child).full() : as<Inner>(child).full();
  }

  static double lowest(const Child& child, std::size_t height) {
    return height == 0 ? as<Leaf>(child).scores[0] : as<Inner>(child).scores[0];
  }

  template <class Node>
  NodeStore<Node>& store() {
    return std::get<NodeStore<Node>>(stores_);
  }

  template <class Node>
  Child make() {
    Child child{{}, {}, store<Node>().take()};
    child.mark_stale();
    return child;
  }

  Child make_at(std::size_t height) {
    return height == 0 ? make<Leaf>() : make<Inner>();
  }

  Child build(std::size_t height, const Grouping& grouping,
              std::vector<std::size_t>& next, const Entry*& entry) {
    Child child = make_at(height);
    const std::size_t size = grouping[height][next[height]++];
    for (std::size_t i = 0; i < size; ++i) {
      const double score = entry->score;
      if (height == 0) {
        as<Leaf>(child).insert(i, score, entry++->pool);
      } else {
        as<Inner>(child).insert(i, score,
                                build(height - 1, grouping, next, entry));
      }
    }
    return child;
  }

  void grow() {
    const Child top = make<Inner>();
    const Child sibling = make_at(height_);
    as<Inner>(top).insert(0, -kInfinity, root_);
    root_ = top;
    split(as<Inner>(root_), 0, height_++, sibling);
  }

  // Child i is full. A leaf first shares with a neighbour that has room, which
  // keeps leaves about two thirds full or more whatever the order of arrival.
  void make_room(Inner& parent, std::size_t i, std::size_t height) {
    const auto has_room = [&](std::size_t at) {
      return height == 0 && at < parent.size &&
             parent.items[at].node->size + 6 <= Leaf::kCapacity;
    };
    if (i > 0 && has_room(i - 1)) {
      balance(parent, i - 1, height);
    } else if (has_room(i + 1)) {
      balance(parent, i, height);
    } else {
      split(parent, i, height, make_at(height));
    }
  }

  void split(Inner& parent, std::size_t i, std::size_t height,
             const Child& sibling) {
    parent.insert(i + 1, 0, sibling);
    balance(parent, i, height);
  }

  // Merges children i and i + 1 if one node has room to spare for both, and
  // otherwise evens them out.
  template <class Node>
  void balance(Inner& parent, std::size_t i) {
    auto& left = as<Node>(parent.items[i]);
    auto& right = as<Node>(parent.items[i + 1]);
    const std::size_t total = left.size + right.size;
    parent.items[i].mark_stale();
    parent.items[i + 1].mark_stale();
    if (total < Node::kCapacity) {
      left.share(right, total);
      parent.erase(i + 1, 1);
      store<Node>().give_back(&right);
    } else {
      left.share(right, total / 2);
      parent.scores[i + 1] = right.scores[0];
    }
  }

  void balance(Inner& parent, std::size_t i, std::size_t height) {
    if (height == 0) {
      balance<Leaf>(parent, i);
    } else {
      routes_.clear();
      balance<Inner>(parent, i);
    }
  }

  void replace(Child& child, std::size_t height, double score,
               const Pool& pool) {
    child.mark_stale();
    if (height == 0) {
      auto& leaf = as<Leaf>(child);
      const std::size_t at = leaf.rank(score) - 1;
      leaf.items[at] = pool;
      if (pool.empty()) leaf.erase(at, 1);
      return;
    }
    auto& inner = as<Inner>(child);
    const std::size_t i = inner.rank<true>(score);
    replace(inner.items[i], height - 1, score, pool);
    const double low = lowest(inner.items[i], height - 1);
    if (height > 1 && inner.scores[i] != low) routes_.clear();
    inner.scores[i] = low;
    const std::size_t least = height == 1 ? Leaf::kLeast : Inner::kLeast;
    if (inner.items[i].node->size < least) {
      balance(inner, i == 0 ? 0 : i - 1, height - 1);
    }
  }

  std::size_t refresh(Child& child, std::size_t height) {
    std::size_t count = 1;
    Summary summary;
    Mass mass;
    if (height == 0) {
      const auto& leaf = as<Leaf>(child);
      for (std::size_t i = 0; i < leaf.size; ++i) {
        summary = join(summary, summary_of(leaf.items[i]));
        mass += leaf.items[i].mass();
      }
    } else {
      auto& inner = as<Inner>(child);
      for (std::size_t i = 0; i < inner.size; ++i) {
        Child& below = inner.items[i];
        if (below.stale()) count += refresh(below, height - 1);
        summary = join(summary, below.summary);
        mass += below.mass;
      }
    }
    child.summary = summary;
    child.mass = mass;
    return count;
  }

  static void describe(const Child& child, std::size_t height, Layout& layout) {
    const std::size_t size = child.node->size;
    layout.grouping[height].push_back(static_cast<std::uint8_t>(size));
    for (std::size_t i = 0; i < size; ++i) {
      if (height == 0) {
        const auto& leaf = as<Leaf>(child);
        layout.entries.push_back({leaf.scores[i], leaf.items[i]});
      } else {
        describe(as<Inner>(child).items[i], height - 1, layout);
      }
    }
  }

  Child root_;
  Routes routes_;
  std::size_t height_ = 0;  // 0 while the root is a leaf
  std::tuple<NodeStore<Leaf>, NodeStore<Inner>> stores_;
};

}  // namespace

std::unique_ptr<TallyTree> make_btree(const Objective& objective,
                                      const Layout& layout) {
  return std::make_unique<BTree>(objective, layout);
}

}  // namespace unimodal
