// A digest of an R value, by which an edited object is known. It is part of the
// saved format, so it reads only what saving keeps the same on every platform,
// locale and version of R.

#include <cmath>
#include <cstdint>
#include <string_view>

#include "bridge.h"

using namespace unimodal;

namespace {

class Digest {
 public:
  void add_value(SEXP value, int depth) {
    constexpr int kDeepest = 64;
    const int type = TYPEOF(value);
    add(type);
    if (depth > kDeepest) return;
    if (type == SYMSXP) add_text(PRINTNAME(value));
    if (type == LANGSXP || type == LISTSXP) {
      for (SEXP cell = value; Rf_isPairList(cell) == TRUE && cell != R_NilValue;
           cell = CDR(cell)) {
        add_value(TAG(cell), depth + 1);
        add_value(CAR(cell), depth + 1);
      }
    }
    if (Rf_isVector(value) == FALSE) return;
    const R_xlen_t size = Rf_xlength(value);
    add(size);
    for (R_xlen_t i = 0; i < size; ++i) {
      if (type == REALSXP) add_number(REAL_ELT(value, i));
      if (type == INTSXP) add(INTEGER_ELT(value, i));
      if (type == LGLSXP) add(LOGICAL_ELT(value, i));
      if (type == STRSXP) add_text(STRING_ELT(value, i));
      if (type == VECSXP) add_value(VECTOR_ELT(value, i), depth + 1);
    }
    if (Rf_isArray(value) == TRUE) return;
    for (SEXP name : {R_NamesSymbol, R_ClassSymbol}) {
      add_value(Rf_getAttrib(value, name), depth + 1);
    }
  }

  // Text that is not ASCII is skipped, as reading in another locale changes it.
  void add_text(SEXP text) {
    const std::string_view bytes = CHAR(text);
    for (const unsigned char byte : bytes) {
      if (byte > 127) return;
    }
    for (const unsigned char byte : bytes) add(byte);
    add(0);
  }

  // Only 48 bits, so that the number survives being written as text.
  double result() const { return static_cast<double>(state_ >> 16); }

 private:
  void add(std::uint64_t word) {
    state_ = (state_ ^ word) * 0x9E3779B97F4A7C15;
    state_ ^= state_ >> 29;
  }

  // Rounded, as saving as text can change the last bits.
  void add_number(double number) {
    add(std::isnan(number) ? 1 : (to_bits(number + 0.0) + (1U << 15)) >> 16);
  }

  std::uint64_t state_ = 1;
};

}  // namespace

// The digest of the elements of a list that come before the one named "seal".
// [[Rcpp::export(rng = false)]]
SEXP core_seal(SEXP fields) {
  SEXP names = Rf_getAttrib(fields, R_NamesSymbol);
  if (TYPEOF(fields) != VECSXP || TYPEOF(names) != STRSXP) return R_NilValue;
  Digest digest;
  for (R_xlen_t i = 0; i < Rf_xlength(fields); ++i) {
    if (std::string_view(CHAR(STRING_ELT(names, i))) == "seal") break;
    digest.add_text(STRING_ELT(names, i));
    digest.add_value(VECTOR_ELT(fields, i), 0);
  }
  return number(digest.result());
}
