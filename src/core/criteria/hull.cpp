#include "core/criteria/hull.h"

#include <algorithm>
#include <cmath>

#include "core/base/products.h"

namespace unimodal {
namespace {

CostAndGain operator+(const CostAndGain& a, const CostAndGain& b) {
  return {a.cost + b.cost, a.gain + b.gain};
}
CostAndGain operator-(const CostAndGain& a, const CostAndGain& b) {
  return {a.cost - b.cost, a.gain - b.gain};
}

// Whether edge `a` is steeper than edge `b`, decided exactly.
bool steeper(const CostAndGain& a, const CostAndGain& b) {
  return product_exceeds(a.gain, b.cost, b.gain, a.cost);
}

// Adds a point whose cost is no less than any before it.
void extend(Hull& hull, const Vertex& vertex) {
  const CostAndGain& point = vertex.point;
  if (!hull.empty()) {
    Vertex& last = hull.back();
    if (point.gain == last.point.gain && point.cost == last.point.cost &&
        vertex.span.precedes(last.span)) {
      last = vertex;
    }
    if (point.gain <= last.point.gain) return;
    if (point.cost <= last.point.cost) hull.pop_back();
  }
  while (hull.size() > 1) {
    const CostAndGain& corner = hull.back().point;
    if (steeper(corner - hull[hull.size() - 2].point, point - corner)) break;
    hull.pop_back();
  }
  hull.push_back(vertex);
}

Hull unite(const Hull& a, const Hull& b) {
  Hull hull;
  hull.reserve(a.size() + b.size());
  auto next = b.begin();
  for (const Vertex& vertex : a) {
    for (; next != b.end() && next->point.cost < vertex.point.cost; ++next) {
      extend(hull, *next);
    }
    extend(hull, vertex);
  }
  for (; next != b.end(); ++next) extend(hull, *next);
  return hull;
}

// Every interval of `left` followed by every interval of `right`.
Hull concatenate(const Hull& left, const Hull& right) {
  Hull hull;
  hull.reserve(left.size() + right.size());
  const Vertex* a = left.data();
  const Vertex* b = right.data();
  for (;;) {
    extend(hull, {a->point + b->point, {a->span.begin, b->span.end}});
    const bool more_left = a != &left.back();
    const bool more_right = b != &right.back();
    if (!more_left && !more_right) return hull;
    if (more_left && (!more_right ||
                      steeper(a[1].point - a->point, b[1].point - b->point))) {
      ++a;
    } else {
      ++b;
    }
  }
}

struct Hulls {
  Hull total;
  Hull prefix;
  Hull suffix;
  Hull best;
};

Hulls hulls_of(const Vertex* runs, std::size_t size, const Poll& poll) {
  constexpr std::size_t kRunsBetweenPolls = 1U << 14;
  if (size == 1) return {{*runs}, {*runs}, {*runs}, {*runs}};
  if (size >= kRunsBetweenPolls) poll();
  const Hulls left = hulls_of(runs, size / 2, poll);
  const Hulls right = hulls_of(runs + size / 2, size - size / 2, poll);
  return {concatenate(left.total, right.total),
          unite(left.prefix, concatenate(left.total, right.prefix)),
          unite(right.suffix, concatenate(left.suffix, right.total)),
          unite(unite(left.best, right.best),
                concatenate(left.suffix, right.prefix))};
}

// No optimum ends between two tallies that hold only the same one class. Masses
// are scaled by 2^-exponent, so that their products stay in range.
BigVector<Vertex> runs_of(const Tallies& tallies, Shape shape, int exponent) {
  BigVector<Vertex> runs;
  runs.reserve(tallies.size());
  for (std::size_t i = 0; i < tallies.size(); ++i) {
    const CostAndGain mass = CostAndGain::of(tallies[i].mass, shape);
    const CostAndGain point{std::ldexp(mass.cost, -exponent),
                            std::ldexp(mass.gain, -exponent)};
    const CostAndGain both =
        runs.empty() ? CostAndGain{1, 1} : runs.back().point + point;
    if (both.cost == 0 || both.gain == 0) {
      runs.back() = {both, {runs.back().span.begin, i + 1}};
    } else {
      runs.push_back({point, {i, i + 1}});
    }
  }
  return runs;
}

}  // namespace

Hull find_hull(const Tallies& tallies, Shape shape, const Poll& poll) {
  Hull hull{Vertex()};
  if (tallies.empty()) return hull;
  const int exponent = std::ilogb(mass_of(tallies).total());
  const BigVector<Vertex> runs = runs_of(tallies, shape, exponent);
  if (shape == Shape::kPeak || shape == Shape::kValley) {
    hull = unite(hull, hulls_of(runs.data(), runs.size(), poll).best);
  } else {
    const bool rising = shape == Shape::kIncreasing;
    CostAndGain point;
    for (std::size_t i = 0; i < runs.size(); ++i) {
      const Vertex& run = runs[rising ? runs.size() - 1 - i : i];
      point = point + run.point;
      extend(hull, {point, rising ? Span{run.span.begin, tallies.size()}
                                  : Span{0, run.span.end}});
    }
  }
  for (Vertex& vertex : hull) {
    vertex.point = {std::ldexp(vertex.point.cost, exponent),
                    std::ldexp(vertex.point.gain, exponent)};
  }
  return hull;
}

std::vector<Solution> solutions_of(const Tallies& tallies, const Hull& hull,
                                   Shape shape) {
  // Sums from each end, so that no mass is a difference.
  const std::size_t size = tallies.size();
  BigVector<Mass> before(size + 1);
  BigVector<Mass> after(size + 1);
  for (std::size_t i = 0; i < size; ++i) {
    before[i + 1] = before[i] + tallies[i].mass;
    after[size - 1 - i] = after[size - i] + tallies[size - 1 - i].mass;
  }
  std::vector<Solution> solutions;
  solutions.reserve(hull.size());
  for (const auto& [point, span] : hull) {
    // CostAndGain::of() swaps the classes or leaves them, so it is its own
    // inverse.
    const CostAndGain inside = CostAndGain::of({point.cost, point.gain}, shape);
    solutions.push_back({cuts_of(tallies, span),
                         before[span.empty() ? size : span.begin],
                         {inside.cost, inside.gain},
                         after[span.empty() ? size : span.end]});
  }
  return solutions;
}

}  // namespace unimodal
