// Tells R/input-repeat.R, in one step, whether a call's data is plain: short
// bare vectors of numbers and of at most two labels.

#include <algorithm>
#include <vector>

#include "bridge.h"
#include "core/scan/distinct.h"

using namespace unimodal;

namespace {

// Past this, the fit takes far longer than reading its arguments.
constexpr std::size_t kMostRows = 10000;

// The one column that `symbol` names, or NULL. A dot names none.
SEXP column_named(SEXP symbol, SEXP data) {
  SEXP names = Rf_getAttrib(data, R_NamesSymbol);
  if (TYPEOF(symbol) != SYMSXP || symbol == Rf_install(".") ||
      TYPEOF(names) != STRSXP || Rf_xlength(names) != Rf_xlength(data)) {
    return R_NilValue;
  }
  SEXP column = R_NilValue;
  int found = 0;
  for (R_xlen_t i = 0; i < Rf_xlength(names); ++i) {
    if (STRING_ELT(names, i) != PRINTNAME(symbol)) continue;
    column = VECTOR_ELT(data, i);
    ++found;
  }
  return found == 1 ? column : R_NilValue;
}

bool is_two_sided(SEXP formula) {
  return TYPEOF(formula) == LANGSXP && Rf_xlength(formula) == 3 &&
         Rf_inherits(formula, "formula") == TRUE;
}

bool is_ungrouped_table(SEXP data) {
  return TYPEOF(data) == VECSXP && Rf_inherits(data, "data.frame") == TRUE &&
         Rf_inherits(data, "grouped_df") == FALSE;
}

// `source` is what the two vectors take their names from.
SEXP plain_data(SEXP x, SEXP y, SEXP source) {
  const std::size_t rows = length_of(x);
  if (rows > kMostRows || !bare(x, rows) || !bare(y, rows)) return R_NilValue;
  const Samples samples = as_samples(rows, x, y, R_NilValue);
  std::vector<double> labels = first_three_labels(samples, as_execution(1));
  if (labels.empty() || labels.size() > 2) return R_NilValue;
  std::sort(labels.begin(), labels.end());
  const auto type = static_cast<double>(TYPEOF(y));
  const Rcpp::Shield<SEXP> key(
      Rf_list2(reals({type, labels.front(), labels.back()}), source));
  return record({{"x", x}, {"y", y}, {"key", static_cast<SEXP>(key)}});
}

}  // namespace

// NULL, or the vectors `x` and `y` and a `key`: all else about the data that
// their reading depends on. `written` holds the expressions for `x` and `y`.
// [[Rcpp::export(rng = false)]]
SEXP core_plain_data(SEXP x, SEXP y, SEXP data, SEXP written) {
  return guarded([&] {
    if (y != R_NilValue && data != R_NilValue) return R_NilValue;
    if (!is_two_sided(x)) return plain_data(x, y, written);
    SEXP table = data == R_NilValue ? y : data;
    if (!is_ungrouped_table(table)) return R_NilValue;
    const Rcpp::Shield<SEXP> sides(Rf_lang2(CADDR(x), CADR(x)));
    return plain_data(column_named(CADDR(x), table),
                      column_named(CADR(x), table), sides);
  });
}
