#include "core/criteria/resample.h"

#include <utility>

namespace unimodal {
namespace {

using Stratum = Population::Stratum;

// Draws as many copies as the stratum has, with replacement.
void draw_with_replacement(const Stratum& stratum, const Copies& all,
                           Random& random, Copies& drawn) {
  const std::size_t listed = stratum.unit_of_copy.size();
  for (std::size_t i = 0; i < listed; ++i)
    ++drawn[stratum.unit_of_copy[draw_index(random, listed)]];
  double draws = stratum.copies;
  double left = stratum.copies;
  for (const std::size_t unit : stratum.unlisted) {
    drawn[unit] = draw_binomial(random, draws, all[unit] / left);
    draws -= drawn[unit];
    left -= all[unit];
  }
}

// Stratified folds: shuffles the copies within each stratum, and then assigns
// them to folds 0, 1, ..., k - 1 in turn.
class FoldAssigner {
 public:
  FoldAssigner(const Population& population, std::size_t folds,
               std::uint64_t seed)
      : population_(population), folds_(folds), random_(seed) {
    std::size_t listed = 0;
    for (const Stratum& stratum : population.strata()) {
      listed += stratum.unit_of_copy.size();
      if (!stratum.unlisted.empty()) unassigned_ = population.copies();
    }
    shuffled_.reserve(listed);
    for (const Stratum& stratum : population.strata()) {
      const std::size_t start = shuffled_.size();
      shuffled_.insert(shuffled_.end(), stratum.unit_of_copy.begin(),
                       stratum.unit_of_copy.end());
      for (std::size_t size = stratum.unit_of_copy.size(); size > 1; --size) {
        std::swap(shuffled_[start + size - 1],
                  shuffled_[start + draw_index(random_, size)]);
      }
    }
  }

  // How many copies of each unit are in this fold. Call it once for each fold,
  // in order.
  Copies assign(std::size_t fold) {
    Copies assigned(population_.copies().size(), 0);
    for (std::size_t i = fold; i < shuffled_.size(); i += folds_) {
      ++assigned[shuffled_[i]];
    }
    // Where the copies are too many to list, each gets a fold independently at
    // random. With so many, the folds still have nearly equal sizes.
    const double chance = 1 / static_cast<double>(folds_ - fold);
    for (const Stratum& stratum : population_.strata()) {
      for (const std::size_t unit : stratum.unlisted) {
        assigned[unit] = draw_binomial(random_, unassigned_[unit], chance);
        unassigned_[unit] -= assigned[unit];
      }
    }
    return assigned;
  }

 private:
  const Population& population_;
  std::size_t folds_;
  Random random_;
  Copies unassigned_;
  BigVector<std::size_t> shuffled_;  // one stratum after the other
};

}  // namespace

std::vector<Cuts> bootstrap(const Population& population, const Goal& goal,
                            std::size_t times, std::uint64_t seed,
                            const Execution& execution,
                            const Progress& progress) {
  const std::size_t units = population.copies().size();
  std::vector<Cuts> cuts(times);
  replicate(times, units, execution, progress, [&] {
    return [&, drawn = Copies(), tallies = Tallies()](
               std::size_t i, const Poll& poll) mutable {
      Random random(seed + i);
      drawn.assign(units, 0);
      for (const Stratum& stratum : population.strata()) {
        draw_with_replacement(stratum, population.copies(), random, drawn);
      }
      population.tally(drawn, tallies);
      cuts[i] = cuts_of(tallies, goal.solve(tallies, poll));
    };
  });
  return cuts;
}

std::vector<Confusion> cross_validate(const Population& population,
                                      const std::vector<Goal>& goals,
                                      BoundaryOptions boundary_options,
                                      std::size_t folds, std::uint64_t seed,
                                      const Progress& progress) {
  double copies = 0;
  for (const Stratum& stratum : population.strata()) {
    if (stratum.copies < 2) throw Error("too_few_in_class");
    copies += stratum.copies;
  }
  if (static_cast<double>(folds) > copies)
    throw Error("too_many_folds", copies);

  FoldAssigner assigner(population, folds, seed);
  std::vector<Confusion> results;
  Tallies training;
  for (std::size_t fold = 0; fold < folds; ++fold) {
    const Copies& all = population.copies();
    Copies kept = assigner.assign(fold);
    BigVector<Sample> held_out;
    for (std::size_t i = 0; i < all.size(); ++i) {
      const auto [score, mass] = population.unit(i);
      if (kept[i] > 0) held_out.push_back({score, mass * kept[i]});
      kept[i] = all[i] - kept[i];
    }
    population.tally(kept, training);
    for (const Goal& goal : goals) {
      boundary_options.shape = goal.shape;
      const Rule rule = Rule::of(cuts_of(training, goal.solve(training, [] {})),
                                 boundary_options, {});
      Confusion& result = results.emplace_back();
      for (const Sample& sample : held_out) {
        (rule.predict(sample.score) == 1 ? result.high : result.low) +=
            Mass::of(sample);
      }
    }
    progress(fold + 1);
  }
  return results;
}

}  // namespace unimodal
