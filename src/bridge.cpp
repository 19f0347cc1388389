#include "bridge.h"

#include <algorithm>
#include <cmath>
#include <thread>

namespace unimodal {
namespace {

SEXP reals(const double* begin, std::size_t size) {
  SEXP result = new_reals(size);
  std::transform(begin, begin + size, REAL(result), [](double value) {
    return std::isnan(value) ? NA_REAL : value;
  });
  return result;
}

}  // namespace

void refuse(const Error& error, SEXP input) {
  const Rcpp::Function relay =
      Rcpp::Environment::namespace_env("unimodal")["relay_refusal"];
  relay(error.what(), error.figure(), error.value(), input);
  Rcpp::stop(error.what());  // not reached
}

void poll_interrupt() {
  Rcpp::unwindProtect([] {
    R_CheckUserInterrupt();
    return R_NilValue;
  });
}

Execution as_execution(int threads) {
  static const unsigned cores =
      std::max(std::thread::hardware_concurrency(), 1U);
  require(threads >= 1);
  return {std::min(static_cast<unsigned>(threads), cores), poll_interrupt};
}

Progress as_progress(SEXP report) {
  return [report](std::size_t done) {
    poll_interrupt();
    if (report == R_NilValue) return;
    const Rcpp::Function function(report);
    function(static_cast<double>(done));
  };
}

Column as_column(SEXP values, std::size_t rows) {
  if (values == R_NilValue) return {};
  require(holds_numbers(values) && length_of(values) == rows);
  if (rows == 0) return {};
  const int type = TYPEOF(values);
  if (type == REALSXP) return {REAL_RO(values), nullptr};
  return {nullptr, type == INTSXP ? INTEGER_RO(values) : LOGICAL_RO(values)};
}

SEXP field(SEXP list, const char* name) {
  require(TYPEOF(list) == VECSXP);
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t i = 0; i < Rf_xlength(names); ++i) {
    if (std::string_view(CHAR(STRING_ELT(names, i))) == name) {
      return VECTOR_ELT(list, i);
    }
  }
  return R_NilValue;
}

double number_in(SEXP list, const char* name) {
  const Column value = as_column(field(list, name), 1);
  require(value.given());
  return value[0];
}

Samples as_samples(SEXP input) {
  SEXP columns = field(input, "columns");
  Samples samples;
  samples.rows = length_of(field(columns, "x"));
  samples.scores = as_column(field(columns, "x"), samples.rows);
  samples.targets = as_column(field(columns, "target"), samples.rows);
  samples.weights = as_column(field(columns, "weights"), samples.rows);
  samples.counts = as_column(field(columns, "counts"), samples.rows);
  require(samples.rows == 0 || samples.targets.given());
  if (field(columns, "positive") != R_NilValue) {
    samples.positive = number_in(columns, "positive");
  }
  return samples;
}

const double* as_reals(SEXP values, std::size_t size) {
  require(TYPEOF(values) == REALSXP);
  return as_column(values, size).reals;
}

Shape shape_in(SEXP options) {
  return as_enum<Shape>(field(options, "shape"), kShapeNames);
}

double class_weight_in(SEXP options) {
  const bool balanced = TYPEOF(field(options, "class_weight")) == STRSXP;
  return balanced ? kNaN : number_in(options, "class_weight");
}

Range range_in(SEXP options) {
  const double* range = as_reals(field(options, "range"), 2);
  require(range[0] <= range[1]);
  return {range[0], range[1]};
}

BoundaryOptions boundary_options_in(SEXP options) {
  constexpr std::array kNames{"midpoint", "observed", "half_open"};
  return {shape_in(options),
          as_enum<Boundary>(field(options, "boundary"), kNames),
          number_in(options, "whole") != 0};
}

SEXP new_vector(SEXPTYPE type, std::size_t size) {
  return Rcpp::unwindProtect(
      [=] { return Rf_allocVector(type, static_cast<R_xlen_t>(size)); });
}

SEXP new_reals(std::size_t size) {
  SEXP result = new_vector(REALSXP, size);
  ask_for_huge_pages(REAL(result), size * sizeof(double));
  return result;
}

SEXP record(std::initializer_list<Field> fields) {
  const auto size = static_cast<R_xlen_t>(fields.size());
  const Rcpp::Shield<SEXP> list(Rf_allocVector(VECSXP, size));
  const Rcpp::Shield<SEXP> names(Rf_allocVector(STRSXP, size));
  R_xlen_t i = 0;
  for (const Field& field : fields) {
    SET_VECTOR_ELT(list, i, field.second);
    SET_STRING_ELT(names, i++, Rf_mkChar(field.first));
  }
  Rf_setAttrib(list, R_NamesSymbol, names);
  return list;
}

SEXP reals(std::initializer_list<double> values) {
  return reals(values.begin(), values.size());
}

SEXP reals(const std::vector<double>& values) {
  return reals(values.data(), values.size());
}

SEXP number(double value) {
  return Rf_ScalarReal(std::isnan(value) ? NA_REAL : value);
}

SEXP count(std::size_t value) { return number(static_cast<double>(value)); }

SEXP to_r(const std::vector<Cuts>& cuts) {
  return record({{"below", column_of(cuts, &Cuts::below)},
                 {"first", column_of(cuts, &Cuts::first)},
                 {"last", column_of(cuts, &Cuts::last)},
                 {"above", column_of(cuts, &Cuts::above)}});
}

SEXP to_r(const std::vector<Solution>& solutions) {
  std::vector<double> all_cuts;
  std::vector<double> negative;
  std::vector<double> positive;
  for (const auto& [cuts, before, inside, after] : solutions) {
    all_cuts.insert(all_cuts.end(),
                    {cuts.below, cuts.first, cuts.last, cuts.above});
    negative.insert(negative.end(),
                    {before.negative, inside.negative, after.negative});
    positive.insert(positive.end(),
                    {before.positive, inside.positive, after.positive});
  }
  return record({{"cuts", reals(all_cuts)},
                 {"negative", reals(negative)},
                 {"positive", reals(positive)}});
}

std::vector<Solution> as_solutions(SEXP packed) {
  const std::size_t size = length_of(field(packed, "negative")) / 3 * 3;
  const double* negative = as_reals(field(packed, "negative"), size);
  const double* positive = as_reals(field(packed, "positive"), size);
  const auto mass = [&](std::size_t i) {
    return Mass{negative[i], positive[i]};
  };
  std::vector<Solution> solutions;
  for (std::size_t i = 0; i < size; i += 3)
    solutions.push_back({{}, mass(i), mass(i + 1), mass(i + 2)});
  return solutions;
}

SEXP to_r(const std::vector<Confusion>& confusions) {
  const auto part = [&](Mass Confusion::*predicted, double Mass::*observed) {
    return column_of(confusions, [=](const Confusion& one) {
      return one.*predicted.*observed;
    });
  };
  return record({{"tp", part(&Confusion::high, &Mass::positive)},
                 {"fp", part(&Confusion::high, &Mass::negative)},
                 {"fn", part(&Confusion::low, &Mass::positive)},
                 {"tn", part(&Confusion::low, &Mass::negative)}});
}

SEXP to_r(const Audit& audit) {
  // In three parts, each short enough to survive being written as text.
  const auto part = [&](int shift) {
    return static_cast<double>((audit.fingerprint >> shift) & 0xFFFFFF);
  };
  return record({{"used", count(audit.used)},
                 {"missing", count(audit.missing)},
                 {"fingerprint", reals({part(0), part(24), part(48)})}});
}

}  // namespace unimodal
