// Conversions between R's values and the core's, shared by the bindings. They
// check types and lengths again, so that no R value can crash the core.

#ifndef UNIMODAL_BRIDGE_H_
#define UNIMODAL_BRIDGE_H_

#include <Rcpp.h>

#include <initializer_list>
#include <new>
#include <stdexcept>
#include <utility>
#include <vector>

#include "core/base/error.h"
#include "core/model/interval.h"
#include "core/model/solution.h"
#include "core/scan/samples.h"

namespace unimodal {

// An Error as an R value, for checked() in R/conditions.R to put into words.
SEXP refusal(const Error& error);

// Returns the result of `body`, or a refusal if it throws.
template <class Body>
SEXP guarded(const Body& body) {
  try {
    return body();
  } catch (const Error& error) {
    return refusal(error);
  } catch (const std::bad_alloc&) {
    return refusal(Error("memory"));
  } catch (const std::length_error&) {
    return refusal(Error("memory"));
  }
}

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

// A logical, integer or double vector of this length; or NULL, for all ones.
Column as_column(SEXP values, std::size_t rows);
// Three such columns.
Samples as_samples(std::size_t rows, SEXP scores, SEXP targets, SEXP weights);
// A list of scores, targets, weights, counts and the positive label.
Samples as_samples(SEXP columns);
// A double vector of this length.
const double* as_reals(SEXP values, std::size_t size);

// From R's 1-based position in a list of choices.
template <class Enum>
Enum as_enum(double position, Enum last) {
  require(position >= 1 && position <= static_cast<int>(last) + 1);
  return static_cast<Enum>(static_cast<int>(position) - 1);
}
inline Shape as_shape(double shape) {
  return as_enum(shape, Shape::kDecreasing);
}
// An integer vector of shape, boundary and whether scores are whole days.
Placement as_placement(SEXP placement);

using Field = std::pair<const char*, Rcpp::RObject>;
SEXP record(std::initializer_list<Field> fields);
// These turn NaN into NA.
SEXP reals(std::initializer_list<double> values);
SEXP reals(const std::vector<double>& values);
SEXP number(double value);
SEXP count(std::size_t value);

void append(std::vector<double>& numbers, const Cuts& cuts);
// Four cuts and three masses of each class for each solution, end to end.
SEXP to_r(const std::vector<Solution>& solutions);
SEXP to_r(const Audit& audit);

}  // namespace unimodal

#endif  // UNIMODAL_BRIDGE_H_
