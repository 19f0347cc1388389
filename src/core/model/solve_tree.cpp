// Merges neighbouring summaries in pairs, level by level, up to one root: O(n).

#include <utility>

#include "core/model/descent.h"
#include "core/model/solvers.h"

namespace unimodal {
namespace {

using Level = BigVector<Summary>;

// The "score" of a tally here is its index.
struct Node {
  const Level* level;
  std::size_t height;
  std::size_t index;

  std::size_t arity() const {
    if (height == 0) return 0;
    return 2 * index + 1 < (level - 1)->size() ? 2 : 1;
  }
  Node child(std::size_t i) const {
    return {level - 1, height - 1, 2 * index + i};
  }
  Summary summary() const { return (*level)[index]; }
  double score() const { return static_cast<double>(index); }
};

}  // namespace

Span solve_tree(const Losses& losses, Shape shape) {
  if (losses.empty()) return {};
  std::vector<Level> levels(1);
  levels[0].reserve(losses.size());
  for (const double loss : losses) levels[0].push_back(Summary::of(loss));
  while (levels.back().size() > 1) {
    const Level& below = levels.back();
    Level above((below.size() + 1) / 2);
    for (std::size_t i = 0; i < below.size(); ++i) {
      above[i / 2] = join(above[i / 2], below[i]);
    }
    levels.push_back(std::move(above));
  }

  const Cuts cuts =
      Descent<Node>::find({&levels.back(), levels.size() - 1, 0}, shape);
  if (cuts.empty()) return {};
  return {static_cast<std::size_t>(cuts.first),
          static_cast<std::size_t>(cuts.last) + 1};
}

}  // namespace unimodal
