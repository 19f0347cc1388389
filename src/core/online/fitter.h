#ifndef UNIMODAL_CORE_ONLINE_FITTER_H_
#define UNIMODAL_CORE_ONLINE_FITTER_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>

#include "core/online/decay.h"
#include "core/online/ledger.h"
#include "core/scan/samples.h"
#include "core/tree/tally_tree.h"

namespace unimodal {

// The numbers are part of the saved format.
enum class Engine : std::uint8_t { kBTree, kLevels };

struct FitterOptions {
  // Within what a Pool can count.
  static constexpr double kLongestWindow = 2147483647;

  Shape shape = Shape::kPeak;
  Engine engine = Engine::kBTree;
  double class_weight = 1;
  double window = kInfinity;
  double half_life = kInfinity;

  bool windowed() const { return window < kInfinity; }
  bool decays() const { return half_life < kInfinity; }
  bool forgets() const { return windowed() || decays(); }
  bool valid() const;
  Objective objective() const { return {shape, 1, class_weight}; }
};

// All there is to a fitter, as plain data: for copying, merging and saving.
struct FitterState {
  FitterOptions options;
  std::uint64_t seen = 0;  // samples added, less those taken back
  Layout layout;
  Ledger ledger;
  std::deque<Sample> window;  // the oldest first
};

// The sums of the losses of the samples held: all, and those in the interval.
struct Sums {
  double total;
  double inside;
};

// The optimum of a changing set of samples. Between calls, and whenever it
// calls a Progress, the optimum is current.
class Fitter {
 public:
  explicit Fitter(FitterState state);

  // Throws if add() would refuse any row, and changes nothing.
  Audit check(const Samples& samples, const Poll& poll) const;
  // Adds checked rows in order, in O(log n) each. If `progress` throws or
  // memory runs out, the fitter holds those before some row.
  void add(const Samples& samples, const Progress& progress);
  void add(const Sample& sample);
  // Takes back all the rows, or throws and takes back none.
  void remove(const Samples& samples, const Poll& poll);

  Cuts cuts() const { return tree_->cuts(); }
  Sums sums() const;
  FitterState state() const;

  const FitterOptions& options() const { return options_; }
  const std::deque<Sample>& window() const { return window_; }
  std::uint64_t seen() const { return seen_; }
  // What a mass in the tree must be divided by: 1, except under decay.
  double scale() const;
  // Summaries recomputed by the last change.
  std::size_t refreshed() const { return refreshed_; }
  std::size_t bytes() const;

 private:
  class Refresher;

  Pool& start_epoch(double score);
  void push(const Sample& sample, std::uint32_t count);
  void expect(const Samples& samples, std::size_t begin, std::size_t end);
  void evict_oldest();

  FitterOptions options_;
  std::uint64_t seen_;
  Ledger ledger_;
  std::deque<Sample> window_;
  std::optional<Decay> decay_;
  std::unique_ptr<TallyTree> tree_;
  Mass mass_;  // the total in the tree; rounded, so only a guard against
               // overflow
  std::size_t refreshed_ = 0;
};

// The state of a fitter fed both streams, in linear time. The two have the
// same options, and neither forgets.
FitterState merge_states(const FitterState& a, const FitterState& b);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_ONLINE_FITTER_H_
