// A screen finds the best cut-offs of many markers for one outcome. This file
// has its data and the search of each marker. screen_shuffles.h has the
// p-values.

#ifndef UNIMODAL_CORE_CRITERIA_SCREEN_H_
#define UNIMODAL_CORE_CRITERIA_SCREEN_H_

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/model/interval.h"
#include "core/scan/samples.h"

namespace unimodal {

// A set of whole numbers: i is a member if bit i % 64 of word i / 64 is set.
using BitSet = std::vector<std::uint64_t>;

// The markers and their outcome, all with fewer than 2^31 rows. A marker's
// samples are the rows in which neither it nor `events` is missing. Markers
// that have the same samples form a group, and so have the same losses.
struct ScreenData {
  std::size_t rows = 0;
  std::vector<Column> markers;
  std::vector<std::size_t> groups;  // of each marker, as from group_markers()
  Column events;                    // 1 for an event or a positive, or else 0
  // For censored times: the times, and the rows in order of time.
  Column times;
  std::vector<std::size_t> time_order;
  // With covariates: each group's losses, for its samples in row order. They
  // are not given for a group whose model could not be fitted.
  std::vector<Column> residuals;

  bool has_sample(std::size_t marker, std::size_t row) const {
    return !std::isnan(markers[marker][row]) && !std::isnan(events[row]);
  }

  // The loss of each row, or NaN where the marker has no sample. For labels
  // they are scaled so that minus their sum over a rule's positives is Youden's
  // index.
  std::vector<double> losses(std::size_t marker) const;
};

// Each marker gets the better of two shapes: by the log-rank statistic if there
// is a `min_share`, and otherwise by Youden's index.
struct ScreenGoal {
  std::array<Shape, 2> shapes;
  std::optional<double> min_share;
};

// Why a marker has no cut-offs. R words these in the same order.
enum class MarkerFault : std::uint8_t {
  kNone,
  kAllMissing,
  kConstant,
  kOneClass,
  kNoEvents,
  kNoModel,
  kTooTied
};

// The best rule of one marker. With a fault, only `samples` is known.
struct MarkerFit {
  MarkerFault fault = MarkerFault::kNone;
  std::size_t samples = 0;
  std::size_t distinct = 0;  // the number of its distinct scores
  Shape shape = Shape::kPeak;
  Interval interval;
  double flagged = kNaN;    // the share of the samples called positive
  double value = kNaN;      // what the search maximised
  double statistic = kNaN;  // Youden's index, or the standardised `value`
  // Its pattern of ties: the numbers of samples that a cut can leave below it,
  // from none to all.
  BitSet positions;
};

// The least value that counts as equal to this one, allowing for rounding.
inline double least_equal(double value) {
  return value - (1e-10 * std::abs(value)) - 1e-14;
}

// The group of each marker, numbered from 0 in order of first appearance. It
// reads only the `rows`, `markers` and `events`.
std::vector<std::size_t> group_markers(const ScreenData& data,
                                       const Poll& poll);

// `progress` is told the number of markers done.
std::vector<MarkerFit> fit_markers(const ScreenData& data,
                                   const ScreenGoal& goal,
                                   const Execution& execution,
                                   const Progress& progress);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CRITERIA_SCREEN_H_
