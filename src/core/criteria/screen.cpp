#include "core/criteria/screen.h"

#include <map>
#include <utility>

#include "core/criteria/censoring.h"
#include "core/criteria/logrank.h"
#include "core/criteria/resample.h"
#include "core/scan/sort.h"

namespace unimodal {
namespace {

BitSet empty_set(std::size_t most) { return BitSet((most / 64) + 1); }

void insert(BitSet& set, std::size_t member) {
  set[member / 64] |= std::uint64_t{1} << (member % 64);
}

// The numbers of a marker's samples without and with an event.
Mass count_classes(const ScreenData& data, std::size_t marker) {
  Mass counts;
  for (std::size_t row = 0; row < data.rows; ++row) {
    if (!data.has_sample(marker, row)) continue;
    counts += {1 - data.events[row], data.events[row]};
  }
  return counts;
}

bool is_constant(const ScreenData& data, std::size_t marker) {
  double first = kNaN;
  for (std::size_t row = 0; row < data.rows; ++row) {
    if (!data.has_sample(marker, row)) continue;
    if (std::isnan(first)) first = data.markers[marker][row];
    if (data.markers[marker][row] != first) return false;
  }
  return true;
}

// The faults that show without a search.
MarkerFault find_fault(const ScreenData& data, std::size_t marker,
                       const Mass& counts) {
  if (counts.total() == 0) return MarkerFault::kAllMissing;
  if (is_constant(data, marker)) return MarkerFault::kConstant;
  if (data.times.given()) {
    if (counts.positive == 0) return MarkerFault::kNoEvents;
  } else if (counts.positive == 0 || counts.negative == 0) {
    return MarkerFault::kOneClass;
  }
  const bool modelled =
      data.residuals.empty() || data.residuals[data.groups[marker]].given();
  return modelled ? MarkerFault::kNone : MarkerFault::kNoModel;
}

// Which of two shapes' values is the greater. A tie goes to the first, and so
// does a difference of up to `slack`.
std::size_t better_of(const std::array<double, 2>& values, double slack = 0) {
  return values[0] + slack >= least_equal(values[1]) ? 0 : 1;
}

Interval midpoints(const Cuts& cuts, Shape shape) {
  return BoundaryOptions{shape, Boundary::kMidpoint, false}.place(cuts);
}

void search_by_youden(const Samples& labels, const ScreenGoal& goal,
                      const Poll& poll, MarkerFit& fit) {
  Audit audit;
  const Tallies tallies = tally_samples(labels, {1, poll}, audit);
  const Mass total = mass_of(tallies);
  std::array<Solution, 2> solutions;
  std::array<double, 2> values{};
  for (std::size_t i = 0; i < 2; ++i) {
    const Shape shape = goal.shapes[i];
    solutions[i] = solve_runs(tallies, Objective::weighted(shape, kNaN, total));
    const Mass called = solutions[i].confusion(shape).high;
    values[i] =
        (called.positive / total.positive) - (called.negative / total.negative);
  }
  const std::size_t best = better_of(values);
  fit.shape = goal.shapes[best];
  fit.interval = midpoints(solutions[best].cuts, fit.shape);
  fit.flagged =
      solutions[best].confusion(fit.shape).high.total() / total.total();
  fit.statistic = fit.value = values[best];
  fit.distinct = tallies.size();
  std::size_t below = 0;
  for (const Tally& tally : tallies) {
    below += static_cast<std::size_t>(tally.mass.total());
    insert(fit.positions, below);
  }
}

void search_by_logrank(const Samples& losses, const ScreenGoal& goal,
                       double min_share, const Poll& poll, MarkerFit& fit) {
  const LogrankTallies tallies = tally_for_logrank(losses, {1, poll});
  LogrankSearch search(min_share);
  search.index(tallies.sums);
  const std::array values{search.maximum(goal.shapes[0], poll),
                          search.maximum(goal.shapes[1], poll)};
  // A model's residuals add up to 0 only as nearly as it converged. That can
  // part the values of a peak and a valley that are the same rule.
  const auto size = static_cast<double>(fit.samples);
  const double total = tallies.sums.back().loss;
  const std::size_t best =
      better_of(values, std::abs(total) * std::sqrt(2 * size));
  if (!std::isfinite(values[best])) {
    fit.fault = MarkerFault::kTooTied;
    return;
  }
  fit.shape = goal.shapes[best];
  fit.value = values[best];
  const Span span = search.locate(fit.shape, fit.value, poll);
  fit.interval = midpoints(cuts_of(tallies.losses, span), fit.shape);

  const auto below = [&](std::size_t tally) {
    return std::round(tallies.sums[tally].weight * size);
  };
  fit.distinct = tallies.losses.size();
  for (std::size_t i = 0; i < tallies.sums.size(); ++i) {
    insert(fit.positions, static_cast<std::size_t>(below(i)));
  }
  const double inside = below(span.end) - below(span.begin);
  fit.flagged = (positive_inside(fit.shape) ? inside : size - inside) / size;

  // The statistic is the positives' sum of losses, in standard deviations of
  // that sum over all shuffles.
  double squares = 0;
  for (std::size_t row = 0; row < losses.rows; ++row) {
    const double loss = losses.targets[row];
    if (!std::isnan(loss)) squares += loss * loss;
  }
  const double variance =
      squares * fit.flagged * (1 - fit.flagged) / (size * (size - 1));
  const double within =
      tallies.sums[span.end].loss - tallies.sums[span.begin].loss;
  const double gain = positive_inside(fit.shape) ? -within : within - total;
  fit.statistic = variance > 0 ? gain / std::sqrt(variance) : 0;
}

MarkerFit fit_marker(const ScreenData& data, std::size_t marker,
                     const ScreenGoal& goal, const Poll& poll) {
  MarkerFit fit;
  const Mass counts = count_classes(data, marker);
  fit.samples = static_cast<std::size_t>(counts.total());
  fit.fault = find_fault(data, marker, counts);
  if (fit.fault != MarkerFault::kNone) return fit;

  fit.positions = empty_set(fit.samples);
  insert(fit.positions, 0);
  Samples samples;
  samples.rows = data.rows;
  samples.scores = data.markers[marker];
  if (goal.min_share) {
    const std::vector<double> losses = data.losses(marker);
    samples.targets.reals = losses.data();
    search_by_logrank(samples, goal, *goal.min_share, poll, fit);
  } else {
    samples.targets = data.events;
    samples.positive = 1;
    search_by_youden(samples, goal, poll, fit);
  }
  return fit;
}

}  // namespace

std::vector<double> ScreenData::losses(std::size_t marker) const {
  std::vector<double> by_row(rows, kNaN);
  std::size_t next = 0;
  if (!residuals.empty()) {
    for (std::size_t row = 0; row < rows; ++row) {
      if (has_sample(marker, row))
        by_row[row] = residuals[groups[marker]][next++];
    }
  } else if (times.given()) {
    Subjects subjects;
    subjects.reserve(rows);
    for (const std::size_t row : time_order) {
      if (has_sample(marker, row))
        subjects.push_back({times[row], 1, events[row] != 0});
    }
    const BigVector<double> by_time = logrank_losses(subjects);
    for (const std::size_t row : time_order) {
      if (has_sample(marker, row)) by_row[row] = by_time[next++];
    }
  } else {
    const Mass counts = count_classes(*this, marker);
    for (std::size_t row = 0; row < rows; ++row) {
      if (!has_sample(marker, row)) continue;
      by_row[row] =
          events[row] != 0 ? -1 / counts.positive : 1 / counts.negative;
    }
  }
  return by_row;
}

std::vector<std::size_t> group_markers(const ScreenData& data,
                                       const Poll& poll) {
  std::map<BitSet, std::size_t> numbers;
  std::vector<std::size_t> groups;
  groups.reserve(data.markers.size());
  for (std::size_t marker = 0; marker < data.markers.size(); ++marker) {
    BitSet samples = empty_set(data.rows);
    for (std::size_t row = 0; row < data.rows; ++row) {
      if (data.has_sample(marker, row)) insert(samples, row);
    }
    groups.push_back(
        numbers.try_emplace(std::move(samples), numbers.size()).first->second);
    if (marker % 64 == 0) poll();
  }
  return groups;
}

std::vector<MarkerFit> fit_markers(const ScreenData& data,
                                   const ScreenGoal& goal,
                                   const Execution& execution,
                                   const Progress& progress) {
  std::vector<MarkerFit> fits(data.markers.size());
  replicate(fits.size(), data.rows, execution, progress, [&] {
    return [&](std::size_t marker, const Poll& poll) {
      fits[marker] = fit_marker(data, marker, goal, poll);
    };
  });
  return fits;
}

}  // namespace unimodal
