#ifndef UNIMODAL_CORE_ONLINE_FITTER_H_
#define UNIMODAL_CORE_ONLINE_FITTER_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "core/online/decay.h"
#include "core/online/state.h"

namespace unimodal {

// The sums of the losses of the samples held: all, and those in the interval.
struct Sums {
  double total;
  double inside;
};

// The result of checking a chunk before it is added. The last two are signs of
// a wrong date, and it is for the caller to act on them.
struct ChunkCheck {
  Audit audit;
  std::optional<Gap> gap;   // one longer than the limit
  bool far_behind = false;  // every sample has reached the age_limit()
};

// The optimum of a changing set of samples. Between calls, and whenever it
// calls a Progress, the optimum is current.
class Fitter {
 public:
  // Told of each sample that leaves the window.
  using Evicted = std::function<void(const Sample&)>;

  explicit Fitter(FitterState state);

  // Throws if any row cannot be added, and changes nothing.
  ChunkCheck check(const Chunk& chunk, double gap_limit,
                   const Poll& poll) const;
  // Throws if adding this much could make a sum overflow.
  void check_room(const Mass& added) const;
  // Adds checked rows in order, in O(log n) each, amortised. If `progress`
  // throws or memory runs out, the fitter holds those before some row.
  void add(const Chunk& chunk, const Progress& progress);
  void add(const Arrival& arrival, const Evicted& evicted);
  // Takes back all the rows, or throws and takes back none.
  void remove(const Chunk& chunk, const Poll& poll);

  Cuts cuts() const { return tree_->cuts(); }
  Sums sums() const;
  FitterState state() const;

  const FitterOptions& options() const { return options_; }
  const Clock& clock() const { return clock_; }
  std::uint64_t seen() const { return seen_; }
  // The samples in the window; with none, all that have been seen.
  std::uint64_t size() const {
    return options_.windowed() ? window_.rows() : seen_;
  }
  // Masses in these two must be divided by scale(), which is 1 except under
  // decay.
  const TallyTree& tree() const { return *tree_; }
  const WeightSums& weights() const { return weights_; }
  double scale() const;
  // Summaries recomputed by the last change.
  std::size_t refreshed() const { return refreshed_; }
  std::size_t bytes() const;

 private:
  // Refreshes the tree however the scope is left.
  class Refresher {
   public:
    explicit Refresher(Fitter& fitter) : fitter_(fitter) {}
    Refresher(const Refresher&) = delete;
    Refresher& operator=(const Refresher&) = delete;
    ~Refresher() { fitter_.refreshed_ = fitter_.tree_->refresh(); }

   private:
    Fitter& fitter_;
  };

  static constexpr std::size_t kRowsPerReport = 1U << 14;

  void prefetch_scores(const Samples& samples, std::size_t begin,
                       std::size_t end);
  void push(const Arrival& arrival, std::uint32_t count,
            const Evicted& evicted);
  void add_to_tree(const Sample& sample, std::uint32_t count);
  void push_windowed(const Arrival& arrival, const Evicted& evicted);
  void evict_oldest(const Evicted& evicted);
  void push_decayed(const Arrival& arrival);
  Pool& start_epoch(const Aging& aging, const Sample& first);

  FitterOptions options_;
  std::uint64_t seen_;
  Clock clock_;
  ExactMasses exact_masses_;
  Window window_;
  WeightSums weights_;
  RowDecay row_decay_;
  std::unique_ptr<TallyTree> tree_;
  std::size_t refreshed_ = 0;
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_ONLINE_FITTER_H_
