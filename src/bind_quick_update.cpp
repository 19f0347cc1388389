// The fast path of update(), for bare vectors whose labels the fitter has met
// before. Given anything else it declines, having changed nothing, and the R
// code then reads the arguments in full.

#include <vector>

#include "handle.h"

using namespace unimodal;

namespace {

// Longer chunks are declined, so that they get a progress bar.
constexpr std::size_t kMostRows = 1U << 14;

// Text is compared by address, as R keeps one copy of each string.
bool read_text(SEXP y, SEXP known, Samples& samples, std::vector<int>& sides) {
  const bool factor = Rf_isFactor(y) == TRUE;
  SEXP text = factor ? Rf_getAttrib(y, R_LevelsSymbol) : y;
  if (TYPEOF(text) != STRSXP || !has_rows(y, samples.rows)) return false;
  if (!factor && Rf_isObject(y) == TRUE) return false;
  for (R_xlen_t row = 0; row < Rf_xlength(y); ++row) {
    const R_xlen_t at = factor ? R_xlen_t{INTEGER_ELT(y, row)} - 1 : row;
    if (at < 0 || at >= Rf_xlength(text)) return false;
    SEXP label = STRING_ELT(text, at);
    const bool positive = label == STRING_ELT(known, 1);
    if (label == NA_STRING || !(positive || label == STRING_ELT(known, 0))) {
      return false;
    }
    sides.push_back(static_cast<int>(positive));
  }
  samples.targets.integers = sides.data();
  samples.positive = 1;
  return true;
}

bool read_numbers(SEXP y, SEXP known, Samples& samples) {
  if (!bare(y, samples.rows)) return false;
  const Column labels = as_column(known, 2);
  samples.targets = as_column(y, samples.rows);
  samples.positive = labels[1];
  std::size_t matches = 0;
  for (std::size_t row = 0; row < samples.rows; ++row) {
    matches += static_cast<std::size_t>(samples.targets[row] == labels[0]) |
               static_cast<std::size_t>(samples.targets[row] == labels[1]);
  }
  return matches == samples.rows;
}

bool read_targets(SEXP y, SEXP z, SEXP known, Samples& samples,
                  std::vector<int>& sides) {
  if (Rf_xlength(known) == 0) {
    if (y != R_NilValue || !bare(z, samples.rows)) return false;
    samples.targets = as_column(z, samples.rows);
    return TYPEOF(z) != LGLSXP;
  }
  if (z != R_NilValue || Rf_xlength(known) != 2) return false;
  return TYPEOF(known) == STRSXP ? read_text(y, known, samples, sides)
                                 : read_numbers(y, known, samples);
}

// One time stands for every row.
bool read_times(SEXP time, Chunk& chunk, std::vector<double>& repeated) {
  const bool dates = Rf_inherits(time, "Date") == TRUE;
  if (!holds_numbers(time) || !(dates || Rf_inherits(time, "POSIXct") == TRUE))
    return false;
  chunk.seconds_per_unit = dates ? kSecondsPerDay : 1;
  if (has_rows(time, chunk.samples.rows)) {
    chunk.times = as_column(time, chunk.samples.rows);
    return true;
  }
  if (!has_rows(time, 1)) return false;
  repeated.assign(chunk.samples.rows, as_column(time, 1)[0]);
  chunk.times.reals = repeated.data();
  return true;
}

// NULL unless the binding is there and may be changed.
SEXP open_binding(SEXP fitter, SEXP name) {
  const bool open = TYPEOF(fitter) == ENVSXP &&
                    R_existsVarInFrame(fitter, name) == TRUE &&
                    R_BindingIsLocked(name, fitter) == FALSE;
  return open ? Rf_eval(name, fitter) : R_NilValue;
}

// Whether these, the fitter and `x` add up to the number of arguments in the
// call. If not, it had `data`, `max_gap` or something in its dots.
bool accounts_for(int arguments, std::initializer_list<SEXP> values,
                  SEXP na_rm) {
  if (TYPEOF(na_rm) != LGLSXP || Rf_xlength(na_rm) != 1) return false;
  const int flag = LOGICAL_ELT(na_rm, 0);
  for (SEXP value : values) arguments -= static_cast<int>(value != R_NilValue);
  return flag != NA_LOGICAL && arguments == 2 + flag;
}

}  // namespace

// `known` is the negative and the positive label, NA until seen; an empty
// vector for raw losses; or NULL to decline everything. It is kept with the
// pointer, where it can be neither edited nor saved.
// [[Rcpp::export(rng = false)]]
SEXP core_expect_labels(SEXP handle, SEXP known) {
  return guarded([&] {
    require(is_handle(handle));
    R_SetExternalPtrProtected(pointer_of(handle), known);
    return R_NilValue;
  });
}

// Returns whether it has added the samples.
// [[Rcpp::export(rng = false)]]
SEXP core_quick_update(SEXP fitter, SEXP arguments, SEXP x, SEXP y, SEXP z,
                       SEXP weights, SEXP time, SEXP na_rm) {
  static SEXP handle_name = Rf_install("handle");
  SEXP handle = open_binding(fitter, handle_name);
  SEXP known = is_handle(handle) ? R_ExternalPtrProtected(pointer_of(handle))
                                 : R_NilValue;
  return guarded([&] {
    Chunk chunk;
    Samples& samples = chunk.samples;
    std::vector<int> sides;
    std::vector<double> times;
    samples.rows = length_of(x);
    const bool ordinary =
        known != R_NilValue &&
        accounts_for(Rf_asInteger(arguments), {y, z, weights, time}, na_rm) &&
        samples.rows <= kMostRows && bare(x, samples.rows) &&
        (weights == R_NilValue || bare(weights, samples.rows)) &&
        read_targets(y, z, known, samples, sides);
    if (!ordinary) return Rf_ScalarLogical(0);
    const Fitter& core = fitter_of(handle);
    if (core.options().timed ? !read_times(time, chunk, times)
                             : time != R_NilValue) {
      return Rf_ScalarLogical(0);
    }
    samples.scores = as_column(x, samples.rows);
    samples.weights = as_column(weights, samples.rows);
    const ChunkCheck checked =
        core.check(chunk, core.options().gap_limit(), [] {});
    if (checked.audit.missing > 0 || checked.gap || checked.far_behind) {
      return Rf_ScalarLogical(0);
    }
    collect_if_due();
    WriteAccess(handle).fitter().add(chunk, [](std::size_t /*done*/) {});
    return Rf_ScalarLogical(1);
  });
}
