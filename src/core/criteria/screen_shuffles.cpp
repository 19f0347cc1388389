#include "core/criteria/screen_shuffles.h"

#include <algorithm>
#include <atomic>
#include <functional>
#include <tuple>

#include "core/criteria/draw.h"
#include "core/criteria/permutation.h"
#include "core/criteria/resample.h"

namespace unimodal {
namespace {

// What a marker has in common with a large part of the markers.
enum class Sharing : std::uint8_t { kNothing, kGroup, kPattern };

// The h of the header, after this many shuffles. It is highest where the work
// is shared most, which is also where one run's error would affect many
// p-values alike. A pattern of its own costs a search for each hit, so there a
// p-value above 0.1 is found less precisely.
std::size_t enough_hits(Sharing sharing, std::size_t shuffles) {
  if (sharing == Sharing::kNothing) return 20;
  if (sharing == Sharing::kPattern) return 2000;
  return std::clamp<std::size_t>(shuffles / 10, 50, 200);
}

// So many shuffles, over all the groups, take only seconds.
constexpr double kFewShuffles = 2e6;

// A marker that is being tested. A hit is a shuffle that reaches its threshold.
struct TestedMarker {
  std::size_t index;  // among the markers of the data
  double threshold;
  std::size_t hits = 0;
};

// The markers of a group that have the same ties and have not stopped. They are
// the tested markers [begin, end), in increasing order of threshold. A lower
// threshold has at least as many hits, so markers stop in that order.
struct TiePattern {
  std::size_t begin;
  std::size_t end;
  Sharing sharing;
};

// A group's patterns that have not stopped, in order of their least threshold.
struct MarkerGroup {
  std::size_t first_marker;  // any marker of the data that has its losses
  bool large;
  std::vector<TiePattern> patterns;
};

// The number of shuffles before the first round, and after each.
std::vector<std::size_t> round_ends(std::size_t times) {
  constexpr std::size_t kShortest = 16;
  constexpr std::size_t kLongest = 1U << 16;
  std::vector<std::size_t> ends{0};
  while (ends.back() < times) {
    const std::size_t length = std::clamp(ends.back() / 3, kShortest, kLongest);
    ends.push_back(std::min(ends.back() + length, times));
  }
  return ends;
}

// Shuffles one group's losses and searches them. Each thread has its own, which
// reuses its buffers from one shuffle to the next.
class GroupShuffler {
 public:
  GroupShuffler(const ScreenData& data, const ScreenGoal& goal)
      : data_(data), goal_(goal), logrank_(goal.min_share.value_or(0)) {}

  // Takes the losses of this marker's group.
  void load(std::size_t marker) {
    if (loaded_ == marker) return;
    loaded_ = marker;
    losses_ = data_.losses(marker);
    losses_.erase(std::remove_if(losses_.begin(), losses_.end(),
                                 [](double loss) { return std::isnan(loss); }),
                  losses_.end());
    const auto size = static_cast<double>(losses_.size());
    if (goal_.min_share) {
      for (double& loss : losses_) loss /= size;
    }
    shuffled_.resize(losses_.size());
    sums_.resize(losses_.size() + 1);
    for (std::size_t i = 0; i < sums_.size(); ++i) {
      sums_[i] = {0, static_cast<double>(i) / size};
    }
  }

  void shuffle(QuickRandom random) {
    permute(losses_, random, shuffled_);
    double sum = 0;
    for (std::size_t i = 0; i < shuffled_.size(); ++i) {
      sums_[i + 1].loss = sum += shuffled_[i];
    }
    untied_best_.reset();
  }

  // The best value of this shuffle with no ties. Any value below `threshold`
  // stands for all of those. Later calls must not have a lower threshold.
  double best(double threshold, const Poll& poll) {
    if (!untied_best_) untied_best_ = search(sums_, threshold, poll);
    return *untied_best_;
  }

  // The same for a marker's pattern of ties.
  double best(const MarkerFit& fit, double threshold, const Poll& poll) {
    if (fit.distinct == fit.samples) return best(threshold, poll);
    tied_sums_.resize(fit.distinct + 1);
    LossAndWeight* next = tied_sums_.data();
    for (std::size_t word = 0; word < fit.positions.size(); ++word) {
      for (std::uint64_t bits = fit.positions[word]; bits != 0;
           bits &= bits - 1) {
        *next++ = sums_[(64 * word) + __builtin_ctzll(bits)];
      }
    }
    return search(tied_sums_, threshold, poll);
  }

 private:
  double search(const CumulativeSums& sums, double threshold,
                const Poll& poll) {
    constexpr std::size_t kStepsBetweenPolls = 1U << 22;
    if ((steps_ += sums.size()) > kStepsBetweenPolls) {
      steps_ = 0;
      poll();
    }
    if (goal_.min_share) logrank_.index(sums);
    double most = least_equal(threshold);
    for (const Shape shape : goal_.shapes) {
      most = goal_.min_share ? logrank_.maximum(shape, poll, most)
                             : std::max(most, most_gain(sums, shape));
    }
    return most;
  }

  const ScreenData& data_;
  const ScreenGoal& goal_;
  std::optional<std::size_t> loaded_;
  std::vector<double> losses_;
  std::vector<double> shuffled_;
  CumulativeSums sums_;
  CumulativeSums tied_sums_;
  std::optional<double> untied_best_;
  LogrankSearch logrank_;
  std::size_t steps_ = 0;
};

// The state of the test between rounds.
class SequentialTest {
 public:
  SequentialTest(const ScreenData& data, const ScreenGoal& goal,
                 const std::vector<MarkerFit>& fits, const ShufflePlan& plan)
      : data_(data),
        goal_(goal),
        fits_(fits),
        plan_(plan),
        new_hits_(fits.size()),
        results_(fits.size()) {
    for (std::size_t i = 0; i < fits.size(); ++i) {
      if (fits[i].fault != MarkerFault::kNone) continue;
      markers_.push_back({i, least_equal(fits[i].value)});
    }
    const auto key = [&](const TestedMarker& marker) {
      return std::tie(data.groups[marker.index], fits[marker.index].positions,
                      marker.threshold);
    };
    std::sort(markers_.begin(), markers_.end(),
              [&](const TestedMarker& a, const TestedMarker& b) {
                return key(a) < key(b);
              });
    for (std::size_t begin = 0; begin < markers_.size();) {
      begin = add_group(begin);
    }
  }

  bool finished() const { return groups_.empty(); }
  const std::vector<MarkerTest>& results() const { return results_; }

  // Counts the hits among the shuffles [from, to). Counts can be added in any
  // order, so the threads cannot change them.
  void run_round(std::size_t from, std::size_t to, const Execution& execution,
                 const std::function<void(double share)>& progress) {
    // With few groups, each is split so that every thread has work.
    constexpr std::size_t kLeastTasks = 64;
    const std::size_t parts =
        std::min((kLeastTasks / groups_.size()) + 1, to - from);
    const std::size_t tasks = groups_.size() * parts;
    const auto start_of = [&](std::size_t part) {
      return from + ((to - from) * part / parts);
    };
    const Progress report = [&](std::size_t done) {
      progress(static_cast<double>(done) / static_cast<double>(tasks));
    };
    replicate(tasks, data_.rows * (to - from) / parts, execution, report, [&] {
      return [&, shuffler = GroupShuffler(data_, goal_)](
                 std::size_t task, const Poll& poll) mutable {
        const MarkerGroup& group = groups_[task / parts];
        const std::uint64_t seed =
            plan_.seed + data_.groups[group.first_marker];
        const std::size_t end = start_of((task % parts) + 1);
        shuffler.load(group.first_marker);
        for (std::size_t i = start_of(task % parts); i < end; ++i) {
          shuffler.shuffle({seed, i});
          count_hits(group, shuffler, poll);
        }
      };
    });
    for (MarkerGroup& group : groups_) {
      for (TiePattern& pattern : group.patterns) update(pattern, to);
    }
    if (plan_.stop_at_discovery && to < plan_.times) stop_discoveries(to);
    drop_stopped();
  }

 private:
  // Is this so large a part of the markers that all the shuffles can be spent
  // on it? That is a twentieth of them, or less in a small screen.
  bool is_large(std::size_t count) const {
    const double parts =
        std::max(20.0, kFewShuffles / static_cast<double>(plan_.times));
    return static_cast<double>(count) * parts >=
           static_cast<double>(markers_.size());
  }

  // Adds the group that starts at this tested marker, and gives its end.
  std::size_t add_group(std::size_t begin) {
    const std::size_t first = markers_[begin].index;
    std::size_t end = begin;
    while (end < markers_.size() &&
           data_.groups[markers_[end].index] == data_.groups[first])
      ++end;
    MarkerGroup group{first, is_large(end - begin), {}};
    for (std::size_t i = begin; i < end; ++i) {
      if (i == begin || fits_[markers_[i].index].positions !=
                            fits_[markers_[i - 1].index].positions) {
        group.patterns.push_back(
            {i, i, group.large ? Sharing::kGroup : Sharing::kNothing});
      }
      TiePattern& pattern = group.patterns.back();
      ++pattern.end;
      if (is_large(pattern.end - pattern.begin)) {
        pattern.sharing = Sharing::kPattern;
      }
    }
    sort_patterns(group);
    groups_.push_back(std::move(group));
    return end;
  }

  double least_threshold(const TiePattern& pattern) const {
    return markers_[pattern.begin].threshold;
  }

  void sort_patterns(MarkerGroup& group) const {
    std::sort(group.patterns.begin(), group.patterns.end(),
              [&](const TiePattern& a, const TiePattern& b) {
                return least_threshold(a) < least_threshold(b);
              });
  }

  // In each pattern, a hit is noted only for the highest threshold that the
  // shuffle reaches. update() passes it on to the lower ones.
  void count_hits(const MarkerGroup& group, GroupShuffler& shuffler,
                  const Poll& poll) {
    const double bound =
        group.patterns.size() > 1
            ? shuffler.best(least_threshold(group.patterns.front()), poll)
            : kInfinity;
    for (const TiePattern& pattern : group.patterns) {
      const TestedMarker* first = markers_.data() + pattern.begin;
      if (first->threshold > bound) break;
      const double value =
          shuffler.best(fits_[first->index], first->threshold, poll);
      if (value < first->threshold) continue;
      const TestedMarker* unreached =
          std::partition_point(first, first + (pattern.end - pattern.begin),
                               [=](const TestedMarker& marker) {
                                 return marker.threshold <= value;
                               });
      ++new_hits_[unreached - markers_.data() - 1];
    }
  }

  // Takes in a round's hits, and stops the markers that have had enough.
  void update(TiePattern& pattern, std::size_t shuffles) {
    std::size_t hits = 0;
    for (std::size_t i = pattern.end; i-- > pattern.begin;) {
      hits += new_hits_[i].exchange(0);
      TestedMarker& marker = markers_[i];
      marker.hits += hits;
      results_[marker.index].p_value = static_cast<double>(marker.hits + 1) /
                                       static_cast<double>(shuffles + 1);
    }
    while (pattern.begin < pattern.end &&
           markers_[pattern.begin].hits >=
               enough_hits(pattern.sharing, shuffles)) {
      ++pattern.begin;
    }
  }

  // If k of m markers have a p-value of p, the adjustment makes it at most
  // p m / k.
  void stop_discoveries(std::size_t shuffles) {
    constexpr double kAdjustedLevel = 0.02;
    std::vector<std::size_t> running;
    double work = 0;
    for (const MarkerGroup& group : groups_) {
      if (group.large) continue;
      work += static_cast<double>(shuffles);
      for (const TiePattern& pattern : group.patterns) {
        for (std::size_t i = pattern.begin; i < pattern.end; ++i)
          running.push_back(markers_[i].index);
      }
    }
    const double p_value =
        static_cast<double>(enough_hits(Sharing::kNothing, shuffles)) /
        static_cast<double>(shuffles + 1);
    const double share = static_cast<double>(running.size()) /
                         static_cast<double>(markers_.size());
    if (work < kFewShuffles || p_value > kAdjustedLevel * share) return;
    for (const std::size_t marker : running) results_[marker] = {p_value, true};
    for (MarkerGroup& group : groups_) {
      if (!group.large) group.patterns.clear();
    }
  }

  void drop_stopped() {
    for (MarkerGroup& group : groups_) {
      auto& patterns = group.patterns;
      patterns.erase(std::remove_if(patterns.begin(), patterns.end(),
                                    [](const TiePattern& pattern) {
                                      return pattern.begin == pattern.end;
                                    }),
                     patterns.end());
      sort_patterns(group);
    }
    groups_.erase(std::remove_if(groups_.begin(), groups_.end(),
                                 [](const MarkerGroup& group) {
                                   return group.patterns.empty();
                                 }),
                  groups_.end());
  }

  const ScreenData& data_;
  const ScreenGoal& goal_;
  const std::vector<MarkerFit>& fits_;
  const ShufflePlan& plan_;
  std::vector<TestedMarker> markers_;  // by group, then pattern, then threshold
  std::vector<MarkerGroup> groups_;
  std::vector<std::atomic<std::uint32_t>> new_hits_;  // for each of `markers_`
  std::vector<MarkerTest> results_;
};

}  // namespace

std::vector<MarkerTest> test_markers(const ScreenData& data,
                                     const ScreenGoal& goal,
                                     const std::vector<MarkerFit>& fits,
                                     const ShufflePlan& plan,
                                     const Execution& execution,
                                     const Progress& progress) {
  SequentialTest test(data, goal, fits, plan);
  const std::vector<std::size_t> ends = round_ends(plan.times);
  const std::size_t rounds = ends.size() - 1;
  for (std::size_t round = 0; round < rounds && !test.finished(); ++round) {
    const auto report = [&](double share) {
      progress(
          static_cast<std::size_t>(1000 * (static_cast<double>(round) + share) /
                                   static_cast<double>(rounds)));
    };
    report(0);
    test.run_round(ends[round], ends[round + 1], execution, report);
  }
  return test.results();
}

}  // namespace unimodal
