#include <cmath>

#include "core/online/queries.h"
#include "core/online/trace.h"
#include "handle.h"

using namespace unimodal;

namespace {

constexpr std::array kEngineNames{"btree", "levels"};

// `options` are as core_options() in R gives them.
FitterOptions fitter_options_in(SEXP options) {
  return {shape_in(options),
          as_enum<Engine>(field(options, "engine"), kEngineNames),
          class_weight_in(options),
          number_in(options, "window"),
          number_in(options, "half_life"),
          number_in(options, "timed") != 0,
          number_in(options, "max_gap")};
}

// From as_chunk() in R.
Chunk as_chunk(SEXP input) {
  const Samples samples = as_samples(input);
  Chunk chunk{samples, as_column(field(input, "seconds"), samples.rows)};
  chunk.continuing = as_column(field(input, "continues"), samples.rows);
  if (SEXP pooled = field(input, "pooled"); pooled != R_NilValue) {
    chunk.pooled = {number_in(pooled, "nobs"), number_in(pooled, "size"),
                    number_in(pooled, "whole") != 0};
    require(chunk.pooled->nobs >= 0 && chunk.pooled->size <= kLargest);
  }
  return chunk;
}

// From read_schedule() in R; or NULL, for no delay.
Schedule as_schedule(SEXP schedule, std::size_t rows) {
  if (schedule == R_NilValue) return {};
  return {as_column(field(schedule, "predicted"), rows),
          as_column(field(schedule, "labelled"), rows),
          number_in(schedule, "in_rows") != 0};
}

void nan_to_na(double* values, std::size_t rows) {
  std::replace_if(
      values, values + rows, [](double value) { return std::isnan(value); },
      NA_REAL);
}

SEXP gap_to_r(const std::optional<Gap>& gap) {
  if (!gap) return R_NilValue;
  return record({{"from", number(gap->from)},
                 {"to", number(gap->to)},
                 {"row", count(gap->row + 1)}});
}

SEXP flag(bool value) { return Rf_ScalarLogical(static_cast<int>(value)); }

SEXP options_to_r(const FitterOptions& options) {
  return record(
      {{"class_weight", number(options.class_weight)},
       {"shape",
        Rf_mkString(kShapeNames.at(static_cast<std::size_t>(options.shape)))},
       {"window", number(options.window)},
       {"half_life", number(options.half_life)},
       {"engine",
        Rf_mkString(kEngineNames.at(static_cast<std::size_t>(options.engine)))},
       {"timed", flag(options.timed)},
       {"max_gap", number(options.max_gap)}});
}

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP core_fitter_new(SEXP options) {
  return guarded([&] {
    FitterState state;
    state.options = fitter_options_in(options);
    return make_handle(std::move(state));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_fitter_revive(SEXP handle) {
  return guarded([&] { return restore_handle(handle); });
}

// The copy has the `options` given; see with_options().
// [[Rcpp::export(rng = false)]]
SEXP core_fitter_copy(SEXP handle, SEXP options) {
  return guarded([&] {
    return make_handle(
        with_options(fitter_of(handle).state(), fitter_options_in(options)));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_fitter_merge(SEXP handle, SEXP other) {
  return guarded([&] {
    return make_handle(
        merge_states(fitter_of(handle).state(), fitter_of(other).state()));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_fitter_check(SEXP handle, SEXP input, double gap_limit) {
  return guarded([&] {
    const ChunkCheck checked =
        fitter_of(handle).check(as_chunk(input), gap_limit, poll_interrupt);
    return record({{"audit", to_r(checked.audit)},
                   {"gap", gap_to_r(checked.gap)},
                   {"far_behind", flag(checked.far_behind)}});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_fitter_add(SEXP handle, SEXP input, SEXP report) {
  return guarded([&] {
    const Chunk chunk = as_chunk(input);
    collect_if_due();
    const WriteAccess access(handle);
    access.fitter().add(chunk, access.progress(report));
    return R_NilValue;
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_fitter_remove(SEXP handle, SEXP input) {
  return guarded([&] {
    const Chunk chunk = as_chunk(input);
    WriteAccess(handle).fitter().remove(chunk, poll_interrupt);
    return R_NilValue;
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_fitter_trace(SEXP handle, SEXP input, SEXP schedule, SEXP options,
                       SEXP report) {
  return guarded([&] {
    const Chunk chunk = as_chunk(input);
    const std::size_t rows = chunk.samples.rows;
    const auto column = [&] { return new_reals(rows); };
    const Rcpp::Shield<SEXP> result(record({{"prediction", column()},
                                            {"lower", column()},
                                            {"upper", column()},
                                            {"loss", column()},
                                            {"regret", column()},
                                            {"error", column()}}));
    const auto out = [&](const char* name) {
      return REAL(field(result, name));
    };
    collect_if_due();
    const WriteAccess access(handle);
    trace(access.fitter(), chunk, boundary_options_in(options),
          range_in(options),
          {out("prediction"), out("lower"), out("upper"), out("loss"),
           out("regret"), out("error")},
          access.progress(report), as_schedule(schedule, rows));
    for (const char* name : {"prediction", "lower", "upper", "error"}) {
      nan_to_na(out(name), rows);
    }
    return static_cast<SEXP>(result);
  });
}

// The scores of the chunk are its predictions, of which 1 is positive.
// [[Rcpp::export(rng = false)]]
SEXP core_running_error(SEXP input, SEXP options) {
  return guarded([&] {
    const Chunk chunk = as_chunk(input);
    const std::size_t rows = chunk.samples.rows;
    std::vector<double> predictions(rows);
    for (std::size_t row = 0; row < rows; ++row) {
      predictions[row] = chunk.samples.scores[row];
    }
    std::vector<double> errors(rows);
    running_error(fitter_options_in(options), {}, chunk, predictions.data(), 1,
                  errors.data());
    nan_to_na(errors.data(), rows);
    return reals(errors);
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_fitter_status(SEXP handle) {
  return guarded([&] {
    const Fitter& fitter = fitter_of(handle);
    const Sums sums = fitter.sums();
    const EffectiveSize effective = effective_size_of(fitter);
    const auto sizes = Rcpp::NumericVector::create(
        Rcpp::Named("rows") = effective.rows,
        Rcpp::Named("copies") = effective.whole ? effective.copies : NA_REAL);
    return record({{"cuts", to_r(std::vector{fitter.cuts()})},
                   {"inside", number(sums.inside)},
                   {"outside", number(sums.total - sums.inside)},
                   {"seen", number(static_cast<double>(fitter.seen()))},
                   {"nobs", number(static_cast<double>(fitter.size()))},
                   {"now", number(fitter.clock().now)},
                   {"gap_limit", number(fitter.options().gap_limit())},
                   {"age_limit", number(fitter.options().age_limit())},
                   {"sizes", static_cast<SEXP>(sizes)},
                   {"options", options_to_r(fitter.options())}});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_fitter_solution(SEXP handle) {
  return guarded(
      [&] { return to_r(std::vector{solution_of(fitter_of(handle))}); });
}

// As cells_input() in R takes them.
// [[Rcpp::export(rng = false)]]
SEXP core_fitter_cells(SEXP handle) {
  return guarded([&] {
    const std::vector<Cell> cells = cells_of(fitter_of(handle));
    const auto end = [&](double Bucket::*which) {
      return column_of(cells,
                       [=](const Cell& cell) { return cell.bucket.*which; });
    };
    const auto mass = [&](double Mass::*side) {
      return column_of(
          cells, [=](const Cell& cell) { return cell.bucket.mass.*side; });
    };
    return record({{"lowest", end(&Bucket::lowest)},
                   {"highest", end(&Bucket::highest)},
                   {"negative", mass(&Mass::negative)},
                   {"positive", mass(&Mass::positive)},
                   {"centre", column_of(cells, &Cell::centre)}});
  });
}

// One row for each score and class held, in order of score.
// [[Rcpp::export(rng = false)]]
SEXP core_fitter_rows(SEXP handle) {
  return guarded([&] {
    const Fitter& fitter = fitter_of(handle);
    const double scale = fitter.scale();
    std::vector<double> scores;
    std::vector<double> sides;
    std::vector<double> masses;
    std::vector<double> counts;
    const Layout layout = fitter.tree().layout();
    for (const Entry& entry : layout.entries) {
      for (std::size_t side = 0; side < 2; ++side) {
        if (entry.pool.counts[side] == 0) continue;
        scores.push_back(entry.score);
        sides.push_back(static_cast<double>(side));
        masses.push_back(entry.pool.masses[side] / scale);
        counts.push_back(fitter.options().decays() ? 1
                                                   : entry.pool.counts[side]);
      }
    }
    return record({{"score", reals(scores)},
                   {"side", reals(sides)},
                   {"mass", reals(masses)},
                   {"count", reals(counts)}});
  });
}

// The inner workings, for tests and benchmarks.
// [[Rcpp::export(rng = false)]]
SEXP core_fitter_inspect(SEXP handle) {
  return guarded([&] {
    const Fitter& fitter = fitter_of(handle);
    const Layout layout = fitter.tree().layout();
    Rcpp::List levels;
    for (const std::vector<std::uint8_t>& level : layout.grouping) {
      levels.push_back(Rcpp::IntegerVector(level.begin(), level.end()));
    }
    return record({{"scores", count(layout.entries.size())},
                   {"levels", static_cast<SEXP>(levels)},
                   {"refreshed", count(fitter.refreshed())},
                   {"bytes", count(fitter.bytes())}});
  });
}
