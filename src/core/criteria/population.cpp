#include "core/criteria/population.h"

#include <algorithm>
#include <cmath>

namespace unimodal {
namespace {

struct Row {
  Sample sample;
  double copies;
};

BigVector<Row> sorted_rows(const Samples& samples) {
  bool whole = true;
  for (std::size_t row = 0; row < samples.rows && whole; ++row) {
    whole = !samples.at(row) ||
            samples.weights[row] == std::floor(samples.weights[row]);
  }
  const Column& copies =
      whole && samples.weights.given() ? samples.weights : samples.counts;
  BigVector<Row> rows;
  rows.reserve(samples.rows);
  for (std::size_t row = 0; row < samples.rows; ++row) {
    const std::optional<Sample> sample = samples.at(row);
    if (!sample) continue;
    if (!(copies[row] >= 1)) throw Error("invalid");
    rows.push_back(
        {{sample->score, sample->mass / copies[row]}, std::floor(copies[row])});
  }
  std::sort(rows.begin(), rows.end(), [](const Row& a, const Row& b) {
    if (a.sample.score != b.sample.score)
      return a.sample.score < b.sample.score;
    return a.sample.mass < b.sample.mass;
  });
  return rows;
}

}  // namespace

Population::Population(const Samples& samples, const Poll& poll)
    : strata_(samples.positive ? 2 : 1) {
  constexpr double kMostCopies = 1e15;
  constexpr double kListedPerUnit = 16;
  for (const auto& [sample, copies] : sorted_rows(samples)) {
    Stratum& stratum = strata_[samples.positive ? sample.side() : 0];
    if (units_.empty() || units_.back().score != sample.score ||
        units_.back().mass != sample.mass) {
      stratum.units.push_back(units_.size());
      units_.push_back(sample);
      copies_.push_back(0);
    }
    copies_.back() += copies;
    stratum.copies += copies;
  }
  poll();

  for (Stratum& stratum : strata_) {
    if (stratum.copies > kMostCopies) throw Error("too_many_copies");
    const auto units = static_cast<double>(stratum.units.size());
    if (stratum.copies > kListedPerUnit * units + 0x1p16) continue;
    stratum.owners.reserve(static_cast<std::size_t>(stratum.copies));
    for (const std::size_t unit : stratum.units) {
      stratum.owners.insert(stratum.owners.end(),
                            static_cast<std::size_t>(copies_[unit]), unit);
    }
  }
}

void Population::tally(const Copies& copies, Tallies& tallies) const {
  // A third of the units are absent at random, so this is written without a
  // branch on that: an absent unit's tally is overwritten by the next.
  tallies.resize(units_.size() + 1);
  std::size_t size = 0;
  Mass mass;
  double present = 0;
  for (std::size_t i = 0; i < units_.size(); ++i) {
    const Sample& unit = units_[i];
    mass += Mass::of({unit.score, unit.mass * copies[i]});
    present += copies[i];
    if (i + 1 < units_.size() && units_[i + 1].score == unit.score) continue;
    tallies[size] = {unit.score, mass};
    size += static_cast<std::size_t>(present > 0);
    mass = Mass();
    present = 0;
  }
  tallies.resize(size);
}

}  // namespace unimodal
