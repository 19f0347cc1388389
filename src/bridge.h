// Conversions between R's values and the core's, shared by the bindings. They
// check types and lengths again, so that no R value can crash the core.

#ifndef UNIMODAL_BRIDGE_H_
#define UNIMODAL_BRIDGE_H_

#include <Rcpp.h>

#include <algorithm>
#include <array>
#include <functional>
#include <initializer_list>
#include <new>
#include <stdexcept>
#include <string_view>
#include <utility>
#include <vector>

#include "core/base/error.h"
#include "core/model/interval.h"
#include "core/model/solution.h"
#include "core/scan/samples.h"

namespace unimodal {

// Calls the R function relay_refusal(), which writes the message and signals
// the error. R's jump travels as a C++ exception, so destructors run.
[[noreturn]] void refuse(const Error& error, SEXP input);

// Every binding runs inside this, so no caller in R has a result to check.
// `input` is the data that an error may concern, from which the message takes
// the user's names for the columns.
template <class Body>
SEXP guarded(SEXP input, const Body& body) {
  try {
    return body();
  } catch (const Error& error) {
    refuse(error, input);
  } catch (const std::bad_alloc&) {
    refuse(Error("memory"), input);
  } catch (const std::length_error&) {
    refuse(Error("memory"), input);
  }
}

template <class Body>
SEXP guarded(const Body& body) {
  return guarded(R_NilValue, body);
}

// Checks a condition that the package's own R code should guarantee.
inline void require(bool condition) {
  if (!condition) throw Error("invalid");
}

inline std::size_t length_of(SEXP values) {
  return static_cast<std::size_t>(Rf_xlength(values));
}

inline bool holds_numbers(SEXP values) {
  const int type = TYPEOF(values);
  return type == REALSXP || type == INTSXP || type == LGLSXP;
}

inline bool has_rows(SEXP values, std::size_t rows) {
  return length_of(values) == rows && Rf_isArray(values) == FALSE;
}

// Numbers of this length, with no class or dimensions to interpret.
inline bool bare(SEXP values, std::size_t rows) {
  return holds_numbers(values) && Rf_isObject(values) == FALSE &&
         has_rows(values, rows);
}

// Throws if the user has interrupted.
void poll_interrupt();
Execution as_execution(int threads);
// Polls, and passes the work done to `report` unless that is NULL.
Progress as_progress(SEXP report);

// The element of a list with this name, or NULL.
SEXP field(SEXP list, const char* name);
// A field that is one number.
double number_in(SEXP list, const char* name);

// A logical, integer or double vector of this length; or NULL, for all ones.
Column as_column(SEXP values, std::size_t rows);
// A double vector of this length.
const double* as_reals(SEXP values, std::size_t size);
// The `columns` of an input, as new_input() makes it in R.
Samples as_samples(SEXP input);

// The enumerator that a string names, given the names in their order.
template <class Enum, std::size_t Count>
Enum as_enum(SEXP name, const std::array<const char*, Count>& names) {
  require(TYPEOF(name) == STRSXP && length_of(name) == 1);
  const auto found = std::find(names.begin(), names.end(),
                               std::string_view(CHAR(STRING_ELT(name, 0))));
  require(found != names.end());
  return static_cast<Enum>(found - names.begin());
}

inline constexpr std::array kShapeNames{"peak", "valley", "increasing",
                                        "decreasing"};

// These read the options of the same names from a list.
Shape shape_in(SEXP options);
double class_weight_in(SEXP options);  // NaN for "balanced"
Range range_in(SEXP options);
BoundaryOptions boundary_options_in(SEXP options);  // shape, boundary and whole

using Field = std::pair<const char*, Rcpp::RObject>;
SEXP record(std::initializer_list<Field> fields);
// These turn NaN into NA.
SEXP reals(std::initializer_list<double> values);
SEXP reals(const std::vector<double>& values);
// Uninitialised. A lack of memory is thrown, so that destructors run.
SEXP new_vector(SEXPTYPE type, std::size_t size);
SEXP new_reals(std::size_t size);
SEXP number(double value);
SEXP count(std::size_t value);

// A column of one number from each item.
template <class Item, class Get>
SEXP column_of(const std::vector<Item>& items, const Get& get) {
  std::vector<double> numbers;
  numbers.reserve(items.size());
  for (const Item& item : items) numbers.push_back(std::invoke(get, item));
  return reals(numbers);
}

// The columns below, first, last and above.
SEXP to_r(const std::vector<Cuts>& cuts);
// Packed as in a saved fit; cuts_of() and loss_sums() in R unpack it.
SEXP to_r(const std::vector<Solution>& solutions);
// The masses of such solutions, without their cuts.
std::vector<Solution> as_solutions(SEXP packed);
// The columns tp, fp, fn and tn.
SEXP to_r(const std::vector<Confusion>& confusions);
SEXP to_r(const Audit& audit);

}  // namespace unimodal

#endif  // UNIMODAL_BRIDGE_H_
