#ifndef UNIMODAL_CORE_ONLINE_CHUNK_H_
#define UNIMODAL_CORE_ONLINE_CHUNK_H_

#include <cmath>
#include <cstddef>
#include <optional>

#include "core/scan/samples.h"

namespace unimodal {

// Times are in seconds since 1970.
constexpr double kSecondsPerDay = 86400;
// About 30 million years either way, so that no difference overflows.
constexpr double kFarthestTime = 1e15;

// A sample and its time, which is 0 for a fitter that has no clock.
struct Arrival {
  Sample sample;
  double time = 0;
  // A row of binomial counts has two samples, which arrive, age and leave as
  // one. This marks the second.
  bool continues = false;
};

// What is known of rows that were pooled elsewhere.
struct Pooled {
  double nobs;  // the number of rows before pooling
  double size;  // their effective sample size
  bool whole;   // were their weights whole numbers?
};

// Rows for a fitter. They have times if, and only if, it has a clock.
struct Chunk {
  Samples samples;
  Column times = {};
  double seconds_per_unit = 1;  // of `times`
  Column continuing = {};       // see Arrival
  std::optional<Pooled> pooled = std::nullopt;

  bool continues(std::size_t row) const {
    return continuing.given() && row < samples.rows && continuing[row] == 1;
  }

  bool missing(std::size_t row) const {
    return samples.missing(row) || std::isnan(times[row]);
  }

  // As Samples::at(), but a row with a missing time is no sample either.
  __attribute__((always_inline)) std::optional<Arrival> at(
      std::size_t row) const {
    const std::optional<Sample> sample = samples.at(row);
    if (!sample) return std::nullopt;
    if (!times.given()) return Arrival{*sample, 0, continues(row)};
    const double time = times[row] * seconds_per_unit + 0.0;
    if (std::isnan(time)) return std::nullopt;
    if (std::abs(time) > kFarthestTime) {
      throw Error("time", static_cast<double>(row) + 1, time);
    }
    return Arrival{*sample, time, continues(row)};
  }
};

// A stretch of time with no sample in it, which ends at a row of a chunk.
struct Gap {
  double from;
  double to;
  std::size_t row;
};

// The first gap longer than `limit` that the chunk would take a clock across
// from `now`. The order of the rows does not matter. A clock that has not
// started, at -Inf, is taken to stand at the chunk's median time, since a stray
// time in the past does no harm.
std::optional<Gap> find_gap(const Chunk& chunk, double now, double limit);

}  // namespace unimodal

#endif  // UNIMODAL_CORE_ONLINE_CHUNK_H_
