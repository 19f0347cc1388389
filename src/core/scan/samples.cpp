#include "core/scan/samples.h"

#include <type_traits>

#include "core/base/lanes.h"

namespace unimodal {
namespace {

// A fingerprint is the sum over the rows of this word times (2 * row + 1).
template <class Word>
void mix(Word& word, const Word& score, const Word& mass) {
  word = score + (mass >> 17) + (mass << 47);
  word ^= word >> 32;
}

// Removes the rows whose score is NaN from a full buffer, and gives its new
// size.
std::size_t drop_unscored(RowBuffer& buffer) {
  std::size_t size = 0;
  for (std::size_t i = 0; i < RowBuffer::kRows; ++i) {
    const Sample sample = buffer[i];
    buffer.scores[size] = sample.score;
    buffer.masses[size] = sample.mass;
    size += static_cast<std::size_t>(!std::isnan(sample.score));
  }
  return size;
}

// Reads a whole buffer with no branch on any value.
template <class L>
class QuickReader {
 public:
  // Returns false if some row must be checked by Samples::at(). `weights` is
  // nullptr if there are none.
  template <class Score, class Target, class Weights>
  bool read(const Samples& samples, std::size_t begin, const Score* scores,
            const Target* targets, Weights weights, RowBuffer& buffer,
            Audit& audit) {
    constexpr std::size_t kAhead = 4 * RowBuffer::kRows;
    constexpr std::uint64_t kSign = std::uint64_t{1} << 63;
    ahead_ = begin + kAhead + RowBuffer::kRows <= samples.rows ? kAhead : 0;
    const bool labelled = samples.positive.has_value();
    const double positive = samples.positive.value_or(0);
    // The fingerprint weights each word by its row. A running sum of running
    // sums gives that weighting without a multiplication for each row.
    Words sum{};
    Words sum_of_sums{};
    Words all_scored = ~Words{};
    for (std::size_t i = 0; i < RowBuffer::kRows; i += L::kCount) {
      Doubles score;
      Doubles mass;
      const Words before = ordinary_;
      take(score, scores + begin + i);
      // A row whose score is NaN is dropped below, and has no word.
      if constexpr (std::is_same_v<Score, double>) ordinary_ = before;
      const auto scored = reinterpret_cast<Words>(score <= kInfinity);
      all_scored &= scored;
      take(mass, targets + begin + i);
      if (labelled) {
        const Words sign = reinterpret_cast<Words>(mass == positive) & kSign;
        mass = reinterpret_cast<Doubles>(sign | to_bits(1.0));
      }
      if constexpr (!std::is_null_pointer_v<Weights>) {
        Doubles weight;
        take(weight, weights + begin + i);
        ordinary_ &= reinterpret_cast<Words>(weight > 0.0);
        mass *= weight;
      }
      ordinary_ &= reinterpret_cast<Words>(mass * 0.0 == 0.0);  // finite
      score += 0.0;
      mass += 0.0;
      store(&buffer.scores[i], score);
      store(&buffer.masses[i], mass);
      Words word;
      mix(word, reinterpret_cast<Words>(score), reinterpret_cast<Words>(mass));
      sum += word & scored;
      sum_of_sums += sum;
    }
    if (!L::all(ordinary_)) return false;

    buffer.size = L::all(all_scored) ? RowBuffer::kRows : drop_unscored(buffer);
    audit.used = buffer.size;
    audit.missing = RowBuffer::kRows - buffer.size;
    for (std::uint64_t lane = 0; lane < L::kCount; ++lane) {
      audit.fingerprint +=
          sum[lane] * (2 * (begin + RowBuffer::kRows + lane) + 1) -
          sum_of_sums[lane] * 2 * L::kCount;
    }
    return true;
  }

 private:
  using Doubles = typename L::Doubles;
  using Words = typename L::Words;

  void take(Doubles& values, const double* from) {
    prefetch_line(from + ahead_);
    load(values, from);
    ordinary_ &= reinterpret_cast<Words>(values <= kInfinity);
  }

  void take(Doubles& values, const int* from) {
    prefetch_line(from + ahead_);
    typename L::Ints ints;
    load(ints, from);
    values = __builtin_convertvector(ints, Doubles);
    ordinary_ &= reinterpret_cast<Words>(values > double{Column::kMissing});
  }

  Words ordinary_ = ~Words{};
  std::size_t ahead_ = 0;
};

bool read_quickly(const Samples& samples, std::size_t begin, RowBuffer& buffer,
                  Audit& audit) {
  return samples.scores.with_array([&](const auto* scores) {
    return samples.targets.with_array([&](const auto* targets) {
      const auto read = [&](auto weights) {
        return with_lanes([&](auto lanes) {
          return QuickReader<decltype(lanes)>().read(
              samples, begin, scores, targets, weights, buffer, audit);
        });
      };
      return samples.weights.given() ? samples.weights.with_array(read)
                                     : read(nullptr);
    });
  });
}

}  // namespace

Audit Samples::read(std::size_t begin, std::size_t end,
                    RowBuffer& buffer) const {
  Audit audit;
  if (end - begin == RowBuffer::kRows &&
      read_quickly(*this, begin, buffer, audit)) {
    return audit;
  }
  for (std::size_t row = begin; row < end; ++row) {
    const std::optional<Sample> sample = at(row);
    if (sample) {
      buffer.scores[audit.used] = sample->score;
      buffer.masses[audit.used++] = sample->mass;
    } else if (missing(row)) {
      ++audit.missing;
    }
    if (std::isnan(scores[row])) continue;
    std::uint64_t word = 0;
    mix(word, to_bits(scores[row] + 0.0),
        to_bits(sample.value_or(Sample{0, kInfinity}).mass));
    audit.fingerprint += word * (2 * std::uint64_t{row} + 1);
  }
  buffer.size = audit.used;
  return audit;
}

}  // namespace unimodal
