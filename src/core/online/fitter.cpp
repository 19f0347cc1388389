#include "core/online/fitter.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace unimodal {
namespace {

constexpr std::size_t kRowsPrefetched = TallyTree::kMostPrefetched / 2;

}  // namespace

Fitter::Fitter(FitterState state)
    : options_(state.options),
      seen_(state.seen),
      clock_(state.clock),
      exact_masses_(std::move(state.exact_masses)),
      window_(std::move(state.window)),
      weights_(std::move(state.weights)),
      row_decay_(options_.decays() ? options_.half_life : 1) {
  if (!options_.valid()) throw Error("invalid");
  exact_masses_.keep_all = options_.windowed();

  const Layout& layout = state.layout;
  Mass mass;
  for (const Entry& entry : layout.entries) mass += entry.pool.mass();
  const Objective objective = options_.objective();
  objective.check_sum(mass);
  tree_ = options_.engine == Engine::kLevels
              ? make_level_tree(objective, layout)
              : make_btree(objective, layout);
}

void Fitter::check_room(const Mass& added) const {
  const double headroom = options_.decays() ? kDecayHeadroom : 1;
  options_.objective().check_sum(
      tree_->mass() +
      Mass{added.negative * headroom, added.positive * headroom});
}

ChunkCheck Fitter::check(const Chunk& chunk, double gap_limit,
                         const Poll& poll) const {
  const Samples& samples = chunk.samples;
  if (samples.rows == 0) return {};
  if (chunk.times.given() != options_.timed ||
      ((samples.counts.given() || chunk.pooled) && options_.forgets())) {
    throw Error("invalid");
  }
  ChunkCheck checked;
  Mass added;
  double earliest = kInfinity;
  double latest = -kInfinity;
  for (std::size_t row = 0; row < samples.rows; ++row) {
    if (const std::optional<Arrival> arrival = chunk.at(row)) {
      if (!(samples.counts[row] >= 1)) throw Error("invalid");
      added += Mass::of(arrival->sample);
      earliest = std::min(earliest, arrival->time);
      latest = std::max(latest, arrival->time);
      ++checked.audit.used;
    } else if (chunk.missing(row)) {
      ++checked.audit.missing;
    }
    if ((row + 1) % kRowsPerReport == 0) poll();
  }
  check_room(added);
  if (!options_.timed || checked.audit.used == 0) return checked;

  // Nearly every chunk spans less than the limit, and so needs no sort.
  if (latest - (seen_ > 0 ? clock_.now : earliest) > gap_limit) {
    checked.gap = find_gap(chunk, clock_.now, gap_limit);
  }
  checked.far_behind = clock_.now - latest >= options_.age_limit();
  return checked;
}

void Fitter::add_to_tree(const Sample& sample, std::uint32_t count) {
  const double weight = std::abs(sample.mass);
  weights_.prepare(weight);
  exact_masses_.add(tree_->find_or_insert(sample.score), sample, count);
  weights_.add(weight);
}

void Fitter::evict_oldest(const Evicted& evicted) {
  const Sample oldest = window_.oldest().sample;
  Pool pool = *tree_->find(oldest.score);
  weights_.prepare(std::abs(oldest.mass));
  exact_masses_.remove(pool, oldest);
  weights_.remove(std::abs(oldest.mass));
  tree_->replace(oldest.score, pool);
  window_.pop();
  if (evicted) evicted(oldest);
}

void Fitter::push_windowed(const Arrival& arrival, const Evicted& evicted) {
  if (options_.timed) {
    if (clock_.now - arrival.time >= options_.window) return;
    while (!window_.empty() &&
           arrival.time - window_.oldest().time >= options_.window) {
      evict_oldest(evicted);
    }
  } else if (!arrival.continues) {
    // Whole rows leave, so none is left with only its second sample.
    while (static_cast<double>(window_.rows()) >= options_.window ||
           (!window_.empty() && window_.oldest().continues)) {
      evict_oldest(evicted);
    }
  }
  window_.push(arrival, [&] { add_to_tree(arrival.sample, 1); });
}

// The aged tree replaces the old one only once it has room for the first
// sample, so running out of memory cannot leave it aged twice.
Pool& Fitter::start_epoch(const Aging& aging, const Sample& first) {
  FitterState state = this->state();
  aging.apply(state.layout.entries);
  state.weights.age(aging.factor);
  state.weights.prepare(std::abs(first.mass));
  Fitter aged(std::move(state));
  Pool& pool = aged.tree_->find_or_insert(first.score);
  tree_ = std::move(aged.tree_);
  weights_ = std::move(aged.weights_);
  return pool;
}

void Fitter::push_decayed(const Arrival& arrival) {
  const Sample& sample = arrival.sample;
  DecayStep step = options_.timed
                       ? timed_decay_step(arrival.time, clock_.epoch_start,
                                          options_.half_life)
                       : row_decay_.step(seen_ - (arrival.continues ? 1 : 0));
  if (arrival.continues) step.aging.reset();  // its first sample did that
  if (step.life == 0) return;
  const double weight = std::abs(sample.mass);
  weights_.prepare(weight * step.scale);
  Pool& pool = step.aging ? start_epoch(*step.aging, sample)
                          : tree_->find_or_insert(sample.score);
  if (step.aging && options_.timed) clock_.epoch_start = arrival.time;
  pool.masses[sample.side()] += weight * step.scale;
  pool.counts[sample.side()] = std::max(pool.counts[sample.side()], step.life);
  weights_.add_decayed(weight, step.scale);
}

void Fitter::push(const Arrival& arrival, std::uint32_t count,
                  const Evicted& evicted) {
  if (arrival.continues && seen_ == 0) throw Error("invalid");
  if (options_.decays()) {
    push_decayed(arrival);
  } else if (options_.windowed()) {
    push_windowed(arrival, evicted);
  } else {
    add_to_tree(arrival.sample, count);
  }
  if (options_.timed) clock_.now = std::max(clock_.now, arrival.time);
  if (!arrival.continues) seen_ += count;
}

// Prefetches the scores of these rows, and of those that they are likely to
// push out of the window.
void Fitter::prefetch_scores(const Samples& samples, std::size_t begin,
                             std::size_t end) {
  std::array<double, TallyTree::kMostPrefetched> scores;
  std::size_t size = 0;
  const bool evicts =
      options_.timed || static_cast<double>(window_.size()) >= options_.window;
  const std::size_t leaving = evicts ? window_.in_order().size() : 0;
  for (std::size_t i = 0; i < end - begin; ++i) {
    if (i < leaving) scores[size++] = window_.in_order()[i].sample.score;
    scores[size++] = samples.scores[begin + i];
  }
  tree_->prefetch_scores(scores.data(), size);
}

void Fitter::add(const Arrival& arrival, const Evicted& evicted) {
  const Refresher refresher(*this);
  tree_->prefetch_scores(&arrival.sample.score, 1);
  push(arrival, 1, evicted);
}

void Fitter::add(const Chunk& chunk, const Progress& progress) {
  const Samples& samples = chunk.samples;
  const Evicted unobserved;
  for (std::size_t row = 0; row < samples.rows;) {
    if (row > 0) progress(row);
    const Refresher refresher(*this);
    std::size_t end = std::min(row + kRowsPerReport, samples.rows);
    if (chunk.continues(end)) ++end;
    for (; row < end; ++row) {
      if (row % kRowsPrefetched == 0) {
        prefetch_scores(samples, row, std::min(row + kRowsPrefetched, end));
      }
      if (const std::optional<Arrival> arrival = chunk.at(row)) {
        const double count =
            std::min<double>(samples.counts[row], ExactMasses::kMany);
        push(*arrival, static_cast<std::uint32_t>(count), unobserved);
      }
    }
  }
  if (chunk.pooled && seen_ > 0) {
    const auto& [nobs, size, whole] = *chunk.pooled;
    weights_ =
        WeightSums::of_size(tree_->mass().total(), size, whole ? 0 : seen_);
    seen_ = static_cast<std::uint64_t>(std::clamp(nobs, 1.0, 0x1p62));
  }
}

double Fitter::scale() const {
  if (!options_.decays() || seen_ == 0) return 1;
  if (!options_.timed) return row_decay_.step(seen_ - 1).scale;
  return timed_decay_step(clock_.now, clock_.epoch_start, options_.half_life)
      .scale;
}

Sums Fitter::sums() const {
  const Summary summary = tree_->summary();
  const double divisor = options_.objective().sign() * scale();
  return {summary.total / divisor, summary.optimum(options_.shape) / divisor};
}

FitterState Fitter::state() const {
  return {options_,      seen_,   clock_,  tree_->layout(),
          exact_masses_, window_, weights_};
}

std::size_t Fitter::bytes() const {
  constexpr std::size_t kBytesPerSum = 112;  // a map node and its parts
  return sizeof(Fitter) + tree_->bytes() + window_.size() * sizeof(Arrival) +
         exact_masses_.sums.size() * kBytesPerSum;
}

}  // namespace unimodal
