#include "core/curve/scaling.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "core/base/lanes.h"

namespace unimodal {
namespace {

constexpr std::size_t kTileRows = 4;
constexpr std::size_t kTileColumns = 8;  // two of the widest vectors

// A matrix stored a row at a time, padded with zeros to whole tiles.
class Tiled {
 public:
  Tiled(std::size_t rows, std::size_t columns)
      : width_(padded(columns)), values_(padded(rows) * width_) {}

  double* operator[](std::size_t row) { return &values_[row * width_]; }
  const double* operator[](std::size_t row) const {
    return &values_[row * width_];
  }

  // Adds a * b to the first `rows` rows, where a(i, t) gives an element and t
  // runs up to `depth`. Each sum is taken in the order of t at any width.
  template <class Left>
  void add_product(const Left& a, const Tiled& b, std::size_t rows,
                   std::size_t depth) {
    with_lanes([&](auto lanes) {
      using Doubles = typename decltype(lanes)::Doubles;
      constexpr std::size_t kCount = decltype(lanes)::kCount;
      for (std::size_t row = 0; row < rows; row += kTileRows) {
        for (std::size_t at = 0; at < width_; at += 2 * kCount) {
          Doubles sums[2 * kTileRows] = {};  // NOLINT(*-avoid-c-arrays)
          for (std::size_t t = 0; t < depth; ++t) {
            Doubles first;
            Doubles second;
            load(first, b[t] + at);
            load(second, b[t] + at + kCount);
#pragma GCC unroll 4
            for (std::size_t i = 0; i < kTileRows; ++i) {
              sums[2 * i] += a(row + i, t) * first;
              sums[2 * i + 1] += a(row + i, t) * second;
            }
          }
#pragma GCC unroll 8
          for (std::size_t i = 0; i < 2 * kTileRows; ++i) {
            double* target = (*this)[row + i / 2] + at + i % 2 * kCount;
            Doubles before;
            load(before, target);
            store<Doubles>(target, before + sums[i]);
          }
        }
      }
    });
  }

 private:
  static std::size_t padded(std::size_t size) {
    return (size + kTileColumns - 1) / kTileColumns * kTileColumns;
  }

  std::size_t width_;
  std::vector<double> values_;
};

// A few rows of a table and their logits, small enough to stay in the cache.
class LogitBatch {
 public:
  static constexpr std::size_t kRows = 32;

  LogitBatch(const ClassTable& table, const LinearMap& map)
      : inputs(kRows, table.classes),
        logits(kRows, table.classes),
        table_(table),
        map_(map),
        slope_(map.diagonal() ? 1 : table.classes, table.classes) {
    for (std::size_t i = 0; i < map.slope.size(); ++i) {
      slope_[i / table.classes][i % table.classes] = map.slope[i];
    }
  }

  // Moves on to the next wanted rows before `end`. False if there are none.
  template <class Wanted>
  bool read(std::size_t& next, std::size_t end, const Wanted& wanted) {
    for (size = 0; next < end && size < kRows; ++next) {
      if (wanted(next)) rows[size++] = next;
    }
    const std::size_t classes = table_.classes;
    const bool diagonal = map_.diagonal();
    for (std::size_t j = 0; j < classes; ++j) {
      const double intercept = map_.intercept[j];
      const double slope = diagonal ? map_.slope[j] : 0;
      for (std::size_t i = 0; i < size; ++i) {
        inputs[i][j] = table_.at(rows[i], j);
        logits[i][j] = intercept + slope * inputs[i][j];
      }
    }
    if (!diagonal) {
      logits.add_product(
          [&](std::size_t i, std::size_t j) { return inputs[i][j]; }, slope_,
          size, classes);
    }
    return size > 0;
  }

  // Replaces a row's logits by their softmax times `total`. Gives the log of
  // the sum of their exponentials.
  double softmax_row(std::size_t i, double total) {
    double* first = logits[i];
    double* end = first + table_.classes;
    double most = *first;
    for (double* z = first; z != end; ++z) most = std::max(most, *z);
    double sum = 0;
    for (double* z = first; z != end; ++z) sum += * z = std::exp(*z - most);
    const double factor = total / sum;
    for (double* z = first; z != end; ++z) *z *= factor;
    return most + std::log(sum);
  }

  std::array<std::size_t, kRows> rows{};
  std::size_t size = 0;
  Tiled inputs;
  Tiled logits;

 private:
  const ClassTable& table_;
  const LinearMap& map_;
  Tiled slope_;
};

// The number of parts depends on the size of the table alone, so sums round the
// same way with any number of threads.
std::size_t count_parts(const ClassTable& table) {
  return table.rows * table.classes < (1U << 17) ? 1 : 4;
}

// Calls use(part, batch) for the wanted rows of each part, in their order.
template <class Wanted, class Use>
void for_each_batch(const ClassTable& table, const LinearMap& map,
                    const Execution& execution, const Wanted& wanted,
                    const Use& use) {
  constexpr std::size_t kBatchesBetweenPolls = 256;
  const std::size_t parts = count_parts(table);
  execution.run(parts, [&](std::size_t part, const Poll& poll) {
    LogitBatch batch(table, map);
    std::size_t next = table.rows * part / parts;
    const std::size_t end = table.rows * (part + 1) / parts;
    for (std::size_t done = 0; batch.read(next, end, wanted); ++done) {
      if (done % kBatchesBetweenPolls == 0) poll();
      use(part, batch);
    }
  });
}

}  // namespace

void apply_softmax(const ClassTable& table, const LinearMap& map, double mix,
                   double missing, const Execution& execution,
                   double* results) {
  const double even = mix / static_cast<double>(table.classes);
  const auto write = [&](std::size_t, LogitBatch& batch) {
    for (std::size_t i = 0; i < batch.size; ++i) batch.softmax_row(i, 1 - mix);
    for (std::size_t j = 0; j < table.classes; ++j) {
      for (std::size_t i = 0; i < batch.size; ++i) {
        const double value = batch.logits[i][j] + even;
        results[j * table.rows + batch.rows[i]] =
            std::isnan(value) ? missing : value;
      }
    }
  };
  for_each_batch(
      table, map, execution, [](std::size_t) { return true; }, write);
}

SoftmaxLoss softmax_loss(const ClassTable& table, const ClassLabels& labels,
                         const LinearMap& map, const Execution& execution) {
  const std::size_t classes = table.classes;
  const bool diagonal = map.diagonal();
  struct Sums {
    double loss;
    std::vector<double> intercept;
    Tiled slope;
  };
  std::vector<Sums> parts(count_parts(table),
                          {0, std::vector<double>(classes),
                           Tiled(diagonal ? 1 : classes, classes)});
  const auto add = [&](std::size_t part, LogitBatch& batch) {
    Sums& sums = parts[part];
    double loss = 0;
    for (std::size_t i = 0; i < batch.size; ++i) {
      const std::size_t label = labels.label[batch.rows[i]];
      const double mass = labels.mass[batch.rows[i]];
      // The logits become the residuals: expected less observed samples.
      double* residuals = batch.logits[i];
      const double observed = residuals[label];
      loss += mass * (batch.softmax_row(i, mass) - observed);
      residuals[label] -= mass;
      for (std::size_t j = 0; j < classes; ++j) {
        sums.intercept[j] += residuals[j];
        if (diagonal) sums.slope[0][j] += residuals[j] * batch.inputs[i][j];
      }
    }
    sums.loss += loss;
    if (!diagonal) {
      sums.slope.add_product(
          [&](std::size_t j, std::size_t i) { return batch.inputs[i][j]; },
          batch.logits, classes, batch.size);
    }
  };
  for_each_batch(
      table, map, execution,
      [&](std::size_t row) { return labels.mass[row] > 0; }, add);

  SoftmaxLoss total{
      0, {std::vector<double>(classes), std::vector<double>(map.slope.size())}};
  for (const Sums& sums : parts) {
    total.value += sums.loss;
    for (std::size_t j = 0; j < classes; ++j) {
      total.gradient.intercept[j] += sums.intercept[j];
    }
    for (std::size_t i = 0; i < map.slope.size(); ++i) {
      total.gradient.slope[i] += sums.slope[i / classes][i % classes];
    }
  }
  return total;
}

Tallies pool_pairs(const ClassTable& table, const ClassLabels& labels,
                   const Poll& poll) {
  // A pool is named by the exponent and the next six bits of its odds.
  const auto pool_of = [](double odds) {
    constexpr int kIgnoredBits = 46;
    std::uint64_t bits = 0;
    std::memcpy(&bits, &odds, sizeof bits);
    return static_cast<std::size_t>(bits >> kIgnoredBits);
  };
  constexpr double kOffset = 1.003;  // keeps round odds off the edges of pools
  constexpr double kLeastOdds = 1e-30;
  constexpr double kMostOdds = 1e12;
  const std::size_t first = pool_of(kLeastOdds);
  Tallies pools(pool_of(kMostOdds) - first + 1, Tally{0, {}});
  for (std::size_t j = 0; j < table.classes; ++j) {
    poll();
    for (std::size_t row = 0; row < table.rows; ++row) {
      const double mass = labels.mass[row];
      const double p = table.at(row, j);
      if (!(mass > 0 && p >= 0 && p <= 1)) continue;
      const double odds =
          std::clamp(kOffset * p / (1 - p), kLeastOdds, kMostOdds);
      Tally& pool = pools[pool_of(odds) - first];
      (labels.label[row] == j ? pool.mass.positive : pool.mass.negative) +=
          mass;
      pool.score += (p - pool.score) * (mass / pool.mass.total());
    }
  }
  Tallies tallies;
  for (const Tally& pool : pools) {
    if (pool.mass.total() == 0) continue;
    // Rounding can carry a mean back onto its neighbour's.
    if (!tallies.empty() && pool.score <= tallies.back().score) {
      tallies.back().mass += pool.mass;
    } else {
      tallies.push_back(pool);
    }
  }
  return tallies;
}

}  // namespace unimodal
