#include "core/scan/distinct.h"

#include <algorithm>

#include "core/base/lanes.h"

namespace unimodal {
namespace {

template <class Vector, class Value>
bool all_known(const Value* labels, std::size_t ahead,
               const std::vector<double>& known) {
  using Words = Lanes<2>::Words;
  const auto first = static_cast<Value>(known.front());
  const auto second = static_cast<Value>(known.back());
  Words matches = ~Words{};
#pragma GCC unroll 4
  for (std::size_t i = 0; i < RowBuffer::kRows;
       i += sizeof(Vector) / sizeof(Value)) {
    if (i * sizeof(Value) % kCacheLine == 0) prefetch_line(labels + i + ahead);
    Vector values;
    load(values, labels + i);
    matches &= reinterpret_cast<Words>(values == first) |
               reinterpret_cast<Words>(values == second);
  }
  return (matches[0] & matches[1]) == ~std::uint64_t{0};
}

// Returns whether there are now three.
bool add_label(std::vector<double>& known, double label) {
  if (std::find(known.begin(), known.end(), label) == known.end())
    known.push_back(label);
  return known.size() == 3;
}

std::vector<double> scan(const Samples& samples, std::size_t begin,
                         std::size_t end) {
  constexpr std::size_t kAhead = 8 * RowBuffer::kRows;
  const Column& labels = samples.targets;
  std::vector<double> known;
  for (; begin < end; begin += RowBuffer::kRows) {
    if (begin + kAhead + RowBuffer::kRows <= end && !known.empty() &&
        (labels.reals != nullptr
             ? all_known<Lanes<2>::Doubles>(labels.reals + begin, kAhead, known)
             : all_known<Lanes<4>::Ints>(labels.integers + begin, kAhead,
                                         known))) {
      continue;
    }
    for (std::size_t row = begin; row < std::min(begin + RowBuffer::kRows, end);
         ++row) {
      if (samples.missing(row) || samples.weights[row] == 0) continue;
      if (add_label(known, labels[row])) return known;
    }
  }
  return known;
}

}  // namespace

std::vector<double> first_three_labels(const Samples& samples,
                                       const Execution& execution) {
  const Shards shards(samples.rows);
  std::vector<std::vector<double>> parts(shards.count());
  execution.run(shards.count(), [&](std::size_t shard, const Poll& /*poll*/) {
    parts[shard] = scan(samples, shards.begin(shard), shards.end(shard));
  });
  std::vector<double> known;
  for (const std::vector<double>& part : parts) {
    for (const double label : part) {
      if (add_label(known, label)) return known;
    }
  }
  return known;
}

}  // namespace unimodal
