#include <cmath>

#include "core/online/codec.h"
#include "core/online/trace.h"
#include "handle.h"

using namespace unimodal;

namespace {

constexpr std::array kEngineNames{"btree", "levels"};

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP core_fitter_new(SEXP options) {
  return guarded([&] {
    FitterState state;
    state.options = {shape_in(options),
                     as_enum<Engine>(field(options, "engine"), kEngineNames),
                     class_weight_in(options), number_in(options, "window"),
                     number_in(options, "half_life")};
    return make_handle(std::move(state));
  });
}

// Serialisation version 2 turns a handle into its bytes. This turns it back.
// [[Rcpp::export(rng = false)]]
SEXP core_fitter_revive(SEXP handle) {
  return guarded([&] {
    if (is_handle(handle)) return handle;
    if (TYPEOF(handle) != RAWSXP) throw Error("corrupt");
    return make_handle(decode(RAW(handle), length_of(handle)));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_fitter_copy(SEXP handle) {
  return guarded([&] { return make_handle(fitter_of(handle).state()); });
}

// [[Rcpp::export(rng = false)]]
SEXP core_fitter_merge(SEXP handle, SEXP other) {
  return guarded([&] {
    return make_handle(
        merge_states(fitter_of(handle).state(), fitter_of(other).state()));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_fitter_check(SEXP handle, SEXP input) {
  return guarded([&] {
    return to_r(fitter_of(handle).check(as_samples(input), poll_interrupt));
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_fitter_add(SEXP handle, SEXP input, SEXP report) {
  return guarded([&] {
    const Samples samples = as_samples(input);
    collect_if_due();
    const Change change(handle);
    change.fitter().add(samples, change.progress(report));
    return R_NilValue;
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_fitter_remove(SEXP handle, SEXP input) {
  return guarded([&] {
    const Samples samples = as_samples(input);
    Change(handle).fitter().remove(samples, poll_interrupt);
    return R_NilValue;
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_fitter_trace(SEXP handle, SEXP input, SEXP options, SEXP report) {
  return guarded([&] {
    const Samples samples = as_samples(input);
    const auto column = [&] { return new_reals(samples.rows); };
    const Rcpp::Shield<SEXP> result(record({{"prediction", column()},
                                            {"lower", column()},
                                            {"upper", column()},
                                            {"loss", column()},
                                            {"regret", column()}}));
    const auto out = [&](const char* name) {
      return REAL(field(result, name));
    };
    collect_if_due();
    const Change change(handle);
    trace(change.fitter(), samples, placement_in(options), range_in(options),
          {out("prediction"), out("lower"), out("upper"), out("loss"),
           out("regret")},
          change.progress(report));
    for (const char* name : {"prediction", "lower", "upper"}) {
      std::replace_if(
          out(name), out(name) + samples.rows,
          [](double value) { return std::isnan(value); }, NA_REAL);
    }
    return static_cast<SEXP>(result);
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_fitter_status(SEXP handle) {
  return guarded([&] {
    const Fitter& fitter = fitter_of(handle);
    const FitterOptions& options = fitter.options();
    const Sums sums = fitter.sums();
    const auto seen = static_cast<double>(fitter.seen());
    const auto in_window = static_cast<double>(fitter.window().size());
    return record({{"cuts", to_r(std::vector{fitter.cuts()})},
                   {"inside", number(sums.inside)},
                   {"outside", number(sums.total - sums.inside)},
                   {"seen", number(seen)},
                   {"nobs", number(options.windowed() ? in_window : seen)},
                   {"class_weight", number(options.class_weight)},
                   {"shape", Rf_mkString(kShapeNames.at(
                                 static_cast<std::size_t>(options.shape)))},
                   {"window", number(options.window)},
                   {"half_life", number(options.half_life)},
                   {"engine", Rf_mkString(kEngineNames.at(
                                  static_cast<std::size_t>(options.engine)))}});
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
    for (const Entry& entry : fitter.state().layout.entries) {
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
    const Layout layout = fitter.state().layout;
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
