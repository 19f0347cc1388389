#include "core/tree/tally_tree.h"

#include <algorithm>

namespace unimodal {
namespace {

bool fits(const Grouping& grouping, std::size_t count, const Arity& leaf,
          const Arity& inner) {
  for (std::size_t height = 0; height < grouping.size(); ++height) {
    const Arity& arity = height == 0 ? leaf : inner;
    const std::vector<std::uint8_t>& level = grouping[height];
    const bool root = height + 1 == grouping.size();
    const std::size_t least = root ? (height == 0 ? 1 : 2) : arity.least;
    std::size_t children = 0;
    std::size_t previous = 0;
    for (const std::size_t size : level) {
      if (size < least || size > arity.most) return false;
      // No two neighbours move up alone.
      if (size == 1 && previous == 1) return false;
      children += size;
      previous = size;
    }
    if (children != count || (level.size() == 1) != root) return false;
    count = level.size();
  }
  return !grouping.empty();
}

}  // namespace

Grouping usable_grouping(const Layout& layout, const Arity& leaf,
                         const Arity& inner) {
  std::size_t count = layout.entries.size();
  if (count == 0) return {};
  if (fits(layout.grouping, count, leaf, inner)) return layout.grouping;

  Grouping grouping;
  while (grouping.empty() || count > 1) {
    const Arity& arity = grouping.empty() ? leaf : inner;
    const std::size_t nodes =
        std::max((count + arity.most - 1) / arity.most, count / arity.packed);
    std::vector<std::uint8_t>& level = grouping.emplace_back(nodes);
    for (std::size_t i = 0; i < nodes; ++i) {
      level[i] = static_cast<std::uint8_t>(count / nodes +
                                           (i < count % nodes ? 1 : 0));
    }
    count = nodes;
  }
  return grouping;
}

}  // namespace unimodal
