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
  const Column& copies = samples.counts;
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

Population::Population(const Samples& samples, const Poll& poll, bool by_class)
    : strata_(samples.positive && by_class ? 2 : 1) {
  constexpr double kMostCopies = 1e15;
  constexpr double kListedPerUnit = 16;
  const auto stratum_of = [&](const Sample& sample) -> Stratum& {
    return strata_[strata_.size() > 1 ? sample.side() : 0];
  };
  units_.reserve(samples.rows);
  copies_.reserve(samples.rows);
  for (const auto& [sample, copies] : sorted_rows(samples)) {
    Stratum& stratum = stratum_of(sample);
    if (units_.empty() || units_.back().score != sample.score ||
        units_.back().mass != sample.mass) {
      ++stratum.size;
      units_.push_back(sample);
      copies_.push_back(0);
    }
    copies_.back() += copies;
    stratum.copies += copies;
  }
  poll();

  const auto listed = [](const Stratum& stratum) {
    return stratum.copies <=
           kListedPerUnit * static_cast<double>(stratum.size) + 0x1p16;
  };
  for (Stratum& stratum : strata_) {
    if (stratum.copies > kMostCopies) throw Error("too_many_copies");
    if (listed(stratum))
      stratum.unit_of_copy.reserve(static_cast<std::size_t>(stratum.copies));
  }
  for (std::size_t unit = 0; unit < units_.size(); ++unit) {
    Stratum& stratum = stratum_of(units_[unit]);
    if (listed(stratum)) {
      stratum.unit_of_copy.insert(stratum.unit_of_copy.end(),
                                  static_cast<std::size_t>(copies_[unit]),
                                  unit);
    } else {
      stratum.unlisted.push_back(unit);
    }
  }
}

void Population::tally(const Copies& copies, Tallies& tallies) const {
  // A bootstrap replicate leaves out about a third of the units at random, so a
  // branch on that would often be mispredicted. Instead, a tally with no copies
  // is overwritten by the next one.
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
