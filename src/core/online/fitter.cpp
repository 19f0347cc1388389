#include "core/online/fitter.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

namespace unimodal {
namespace {

constexpr std::size_t kRowsExpected = TallyTree::kMostExpected / 2;
constexpr std::size_t kRowsPerReport = 1U << 14;

Mass without(const Mass& total, const Sample& sample) {
  const Mass mass = Mass::of(sample);
  return {std::max(total.negative - mass.negative, 0.0),
          std::max(total.positive - mass.positive, 0.0)};
}

}  // namespace

bool FitterOptions::valid() const {
  const bool whole_window =
      window >= 1 && window <= kLongestWindow && window == std::floor(window);
  return shape <= Shape::kDecreasing && engine <= Engine::kLevels &&
         class_weight >= 0 && class_weight < kInfinity &&
         (window == kInfinity || whole_window) && half_life > 0 &&
         !(windowed() && decays()) && !(engine == Engine::kLevels && forgets());
}

// Refreshes the tree however the scope is left.
class Fitter::Refresher {
 public:
  explicit Refresher(Fitter& fitter) : fitter_(fitter) {}
  Refresher(const Refresher&) = delete;
  Refresher& operator=(const Refresher&) = delete;
  ~Refresher() { fitter_.refreshed_ = fitter_.tree_->refresh(); }

 private:
  Fitter& fitter_;
};

Fitter::Fitter(FitterState state)
    : options_(state.options),
      seen_(state.seen),
      ledger_(std::move(state.ledger)),
      window_(std::move(state.window)) {
  if (!options_.valid()) throw Error("invalid");
  ledger_.keep_all = options_.windowed();
  if (options_.decays()) decay_.emplace(options_.half_life);

  const Layout& layout = state.layout;
  for (const Entry& entry : layout.entries) mass_ += entry.pool.mass();
  const Objective objective = options_.objective();
  objective.check_sum(mass_);
  tree_ = options_.engine == Engine::kLevels
              ? make_level_tree(objective, layout)
              : make_btree(objective, layout);
}

Audit Fitter::check(const Samples& samples, const Poll& poll) const {
  const double headroom = decay_ ? Decay::kHeadroom : 1;
  Audit audit;
  Mass added;
  for (std::size_t row = 0; row < samples.rows; ++row) {
    if (const std::optional<Sample> sample = samples.at(row)) {
      if (!(samples.counts[row] >= 1)) throw Error("invalid");
      added += Mass::of(*sample);
      ++audit.used;
    } else if (samples.missing(row)) {
      ++audit.missing;
    }
    if ((row + 1) % kRowsPerReport == 0) poll();
  }
  if (samples.counts.given() && options_.forgets()) throw Error("invalid");
  options_.objective().check_sum(
      mass_ + Mass{added.negative * headroom, added.positive * headroom});
  return audit;
}

void Fitter::evict_oldest() {
  const Sample oldest = window_.front();
  Pool pool = *tree_->find(oldest.score);
  ledger_.withdraw(pool, oldest);
  tree_->replace(oldest.score, pool);
  mass_ = without(mass_, oldest);
  window_.pop_front();
}

// The aged tree replaces the old one only once it has a pool at `score`, so
// running out of memory cannot leave it aged twice.
Pool& Fitter::start_epoch(double score) {
  FitterState state = this->state();
  decay_->age(state.layout.entries);
  Fitter aged(std::move(state));
  Pool& pool = aged.tree_->touch(score);
  tree_ = std::move(aged.tree_);
  mass_ = aged.mass_;
  return pool;
}

void Fitter::push(const Sample& sample, std::uint32_t count) {
  Sample stored = sample;
  if (decay_) {
    decay_->deposit(decay_->starts_epoch(seen_) ? start_epoch(sample.score)
                                                : tree_->touch(sample.score),
                    sample, seen_);
    stored.mass *= decay_->scale(seen_);
  } else if (options_.windowed()) {
    if (static_cast<double>(window_.size()) >= options_.window) evict_oldest();
    window_.push_back(sample);
    try {
      ledger_.deposit(tree_->touch(sample.score), sample, 1);
    } catch (...) {
      window_.pop_back();
      throw;
    }
  } else {
    ledger_.deposit(tree_->touch(sample.score), sample, count);
  }
  mass_ += Mass::of(stored);
  seen_ += count;
}

// The scores of these rows, and of those that they will push out of the window.
void Fitter::expect(const Samples& samples, std::size_t begin,
                    std::size_t end) {
  std::array<double, TallyTree::kMostExpected> scores;
  std::size_t size = 0;
  const bool evicts = static_cast<double>(window_.size()) >= options_.window;
  for (std::size_t i = 0; i < end - begin; ++i) {
    if (evicts && i < window_.size()) scores[size++] = window_[i].score;
    scores[size++] = samples.scores[begin + i];
  }
  tree_->expect(scores.data(), size);
}

void Fitter::add(const Sample& sample) {
  const Refresher refresher(*this);
  tree_->expect(&sample.score, 1);
  push(sample, 1);
}

void Fitter::add(const Samples& samples, const Progress& progress) {
  for (std::size_t row = 0; row < samples.rows;) {
    if (row > 0) progress(row);
    const Refresher refresher(*this);
    const std::size_t end = std::min(row + kRowsPerReport, samples.rows);
    for (; row < end; ++row) {
      if (row % kRowsExpected == 0) {
        expect(samples, row, std::min(row + kRowsExpected, end));
      }
      if (const std::optional<Sample> sample = samples.at(row)) {
        const double count =
            std::min<double>(samples.counts[row], Ledger::kMany);
        push(*sample, static_cast<std::uint32_t>(count));
      }
    }
  }
}

void Fitter::remove(const Samples& samples, const Poll& poll) {
  if (options_.forgets() || options_.engine == Engine::kLevels) {
    throw Error("invalid");
  }
  // Rehearse on copies of the pools concerned.
  std::map<double, Pool> pools;
  Ledger ledger;
  ledger.slack = ledger_.slack;
  Mass remaining = mass_;
  std::uint64_t seen = seen_;
  for (std::size_t row = 0; row < samples.rows; ++row) {
    if ((row + 1) % kRowsPerReport == 0) poll();
    const std::optional<Sample> sample = samples.at(row);
    if (!sample) continue;
    const auto [place, fresh] = pools.try_emplace(sample->score);
    const Pool* pool = fresh ? tree_->find(sample->score) : nullptr;
    if (pool != nullptr) {
      place->second = *pool;
      ledger.sums.insert(ledger_.sums.lower_bound({sample->score, 0}),
                         ledger_.sums.upper_bound({sample->score, 1}));
    }
    const bool zeros = !samples.positive && sample->side() == 0;
    if (seen == 0 || !ledger.covers(place->second, *sample, zeros)) {
      throw Error("absent", static_cast<double>(row) + 1, sample->score);
    }
    ledger.withdraw(place->second, *sample);
    remaining = without(remaining, *sample);
    --seen;
  }

  // Nothing from here on allocates.
  const Refresher refresher(*this);
  for (const auto& [score, pool] : pools) {
    ledger_.sums.erase(ledger_.sums.lower_bound({score, 0}),
                       ledger_.sums.upper_bound({score, 1}));
    tree_->replace(score, pool);
  }
  ledger_.sums.merge(ledger.sums);
  ledger_.slack = ledger.slack;
  mass_ = remaining;
  seen_ = seen;
}

double Fitter::scale() const {
  return decay_ && seen_ > 0 ? decay_->scale(seen_ - 1) : 1;
}

Sums Fitter::sums() const {
  const Summary summary = tree_->summary();
  const double divisor = options_.objective().sign() * scale();
  return {summary.total / divisor, summary.optimum(options_.shape) / divisor};
}

FitterState Fitter::state() const {
  return {options_, seen_, tree_->layout(), ledger_, window_};
}

std::size_t Fitter::bytes() const {
  constexpr std::size_t kBytesPerSum = 112;  // a map node and its parts
  return sizeof(Fitter) + tree_->bytes() + window_.size() * sizeof(Sample) +
         ledger_.sums.size() * kBytesPerSum;
}

}  // namespace unimodal
