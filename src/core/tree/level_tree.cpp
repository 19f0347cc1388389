// The paper's own tree. At each level a set either pairs with a neighbour or
// moves up alone, and no two neighbours move up alone. A set that arrives
// between a pair takes the left one, and the right one moves up instead:
//
//       /\            /\    |
//      l  r    ->    l  m   r

#include <utility>
#include <vector>

#include "core/model/descent.h"
#include "core/tree/node_store.h"
#include "core/tree/tally_tree.h"
#include "core/tree/visit_buckets.h"

namespace unimodal {
namespace {

struct Set {
  Summary summary;
  double lowest = 0;  // for a tally, its score
  Pool pool;          // above the tallies, only its masses are kept
  Set* left = nullptr;
  Set* right = nullptr;  // null above a set that moved up alone
  Set* parent = nullptr;
  Set* previous = nullptr;  // in the same level
  Set* next = nullptr;
  bool stale = false;
};

struct View {
  const Set* set;

  std::size_t arity() const {
    if (set->left == nullptr) return 0;
    return set->right == nullptr ? 1 : 2;
  }
  View child(std::size_t i) const { return {i == 0 ? set->left : set->right}; }
  Summary summary() const { return set->summary; }
  Mass mass() const { return set->pool.mass(); }
  double score() const { return set->lowest; }
};

// Stale sets have stale ancestors. A new tally is reached from its parent.
void mark_stale(Set* set) {
  for (; set != nullptr; set = set->parent) {
    set->stale = true;
    if (set->left != nullptr) set->lowest = set->left->lowest;
  }
}

void adopt(Set* parent, Set* left, Set* right) {
  parent->left = left;
  parent->right = right;
  left->parent = parent;
  if (right != nullptr) right->parent = parent;
  mark_stale(parent);
}

void link(Set* previous, Set* set, Set* next) {
  set->previous = previous;
  set->next = next;
  if (previous != nullptr) previous->next = set;
  if (next != nullptr) next->previous = set;
}

Set* parent_of(const Set* set) {
  return set == nullptr ? nullptr : set->parent;
}

class LevelTree final : public TallyTree {
 public:
  LevelTree(const Objective& objective, const Layout& layout)
      : TallyTree(objective) {
    constexpr Arity kPairs{1, 2, 2};
    std::vector<Set*> level;
    for (const Entry& entry : layout.entries) {
      level.push_back(make(level.empty() ? nullptr : level.back(), nullptr));
      level.back()->lowest = entry.score;
      level.back()->pool = entry.pool;
    }
    for (const auto& sizes : usable_grouping(layout, kPairs, kPairs)) {
      if (level.size() == 1) break;
      std::vector<Set*> above;
      Set* const* below = level.data();
      for (const std::uint8_t size : sizes) {
        above.push_back(make(above.empty() ? nullptr : above.back(), nullptr));
        adopt(above.back(), below[0], size == 2 ? below[1] : nullptr);
        below += size;
      }
      level = std::move(above);
    }
    if (!level.empty()) root_ = level.front();
    refresh();
  }

  Pool& find_or_insert(double score) override {
    Set* tally = nearest(score);
    if (tally == nullptr || tally->lowest != score) {
      // Enough for one new set at each level, so that nothing below can fail.
      constexpr std::size_t kMostLevels = 96;
      sets_.reserve(kMostLevels);
      tally = tally == nullptr || score < tally->lowest
                  ? make(nullptr, tally)
                  : make(tally, tally->next);
      tally->lowest = score;
      for (Set* set = tally; set != nullptr;) set = move_up(set);
    }
    mark_stale(tally);
    return tally->pool;
  }

  const Pool* find(double score) const override {
    const Set* tally = nearest(score);
    return tally != nullptr && tally->lowest == score ? &tally->pool : nullptr;
  }

  // The paper's tree has no rule for taking a set out.
  void replace(double /*score*/, const Pool& /*pool*/) override {
    throw Error("invalid");
  }

  std::size_t refresh() override { return refresh(root_); }

  Summary summary() const override {
    return root_ == nullptr ? Summary() : root_->summary;
  }

  Mass mass() const override {
    return root_ == nullptr ? Mass() : root_->pool.mass();
  }

  void visit_buckets(const Accept& accept) const override {
    if (root_ != nullptr) visit_node_buckets(View{root_}, accept);
  }

  Cuts cuts() const override {
    return root_ == nullptr ? Cuts() : Descent<View>::find({root_}, shape());
  }

  Layout layout() const override {
    Layout layout;
    for (const Set* set = nearest(-kInfinity); set != nullptr;
         set = set->next) {
      layout.entries.push_back({set->lowest, set->pool});
    }
    for (const Set* first = parent_of(nearest(-kInfinity)); first != nullptr;
         first = first->parent) {
      std::vector<std::uint8_t>& level = layout.grouping.emplace_back();
      for (const Set* set = first; set != nullptr; set = set->next) {
        level.push_back(static_cast<std::uint8_t>(View{set}.arity()));
      }
    }
    return layout;
  }

  std::size_t bytes() const override { return sets_.bytes(); }

 private:
  Set* make(Set* previous, Set* next) {
    Set* set = sets_.take();
    set->stale = true;
    link(previous, set, next);
    return set;
  }

  // The last tally at or below `score`, or else the first of all.
  Set* nearest(double score) const {
    Set* set = root_;
    while (set != nullptr && set->left != nullptr) {
      const bool right = set->right != nullptr && set->right->lowest <= score;
      set = right ? set->right : set->left;
    }
    return set;
  }

  // Gives a parent to a set that is new to its level. Returns the set that is
  // new to the level above, if there is one.
  Set* move_up(Set* set) {
    if (set->previous == nullptr && set->next == nullptr) {
      root_ = set;
      return nullptr;
    }
    Set* before = parent_of(set->previous);
    if (before == nullptr && parent_of(set->next) == nullptr) {
      Set* first = set->previous == nullptr ? set : set->previous;
      root_ = make(nullptr, nullptr);
      adopt(root_, first, first->next);
      return nullptr;
    }
    if (before != nullptr && before == parent_of(set->next)) {
      adopt(before, set->previous, set);
      set = set->next;
    }
    Set* after = parent_of(set->next);
    if (before != nullptr && before->right == nullptr) {
      adopt(before, set->previous, set);
    } else if (after != nullptr && after->right == nullptr) {
      adopt(after, set, set->next);
    } else {
      Set* parent = make(before, after);
      adopt(parent, set, nullptr);
      return parent;
    }
    return nullptr;
  }

  std::size_t refresh(Set* set) {
    if (set == nullptr || !set->stale) return 0;
    const std::size_t count = 1 + refresh(set->left) + refresh(set->right);
    if (set->left == nullptr) {
      set->summary = summary_of(set->pool);
    } else if (set->right == nullptr) {
      set->summary = set->left->summary;
      set->pool = set->left->pool;
    } else {
      set->summary = join(set->left->summary, set->right->summary);
      const Mass mass = set->left->pool.mass() + set->right->pool.mass();
      set->pool.masses = {mass.negative, mass.positive};
    }
    set->stale = false;
    return count;
  }

  NodeStore<Set> sets_;
  Set* root_ = nullptr;
};

}  // namespace

std::unique_ptr<TallyTree> make_level_tree(const Objective& objective,
                                           const Layout& layout) {
  return std::make_unique<LevelTree>(objective, layout);
}

}  // namespace unimodal
