#include "core/online/chunk.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace unimodal {

std::optional<Gap> find_gap(const Chunk& chunk, double now, double limit) {
  std::vector<std::pair<double, std::size_t>> later;
  for (std::size_t row = 0; row < chunk.samples.rows; ++row) {
    const std::optional<Arrival> arrival = chunk.at(row);
    if (arrival && arrival->time > now) later.emplace_back(arrival->time, row);
  }
  if (later.empty()) return std::nullopt;
  std::sort(later.begin(), later.end());
  if (now == -kInfinity) now = later[(later.size() - 1) / 2].first;
  for (const auto& [time, row] : later) {
    if (time - now > limit) return Gap{now, time, row};
    now = std::max(now, time);
  }
  return std::nullopt;
}

}  // namespace unimodal
