// The seal is a checksum of an R value, which detects that an object has been
// edited. It is part of the saved format, so it reads only what saving keeps
// the same on every platform, locale and version of R.

#include <cmath>
#include <cstdint>
#include <string_view>

#include "bridge.h"

using namespace unimodal;

namespace {

// Saving as text keeps 16 digits, which moves a double by fewer units in the
// last place than this.
constexpr std::uint64_t kTextSteps = 8;

// Digests all of a value but its doubles, which it leaves to `Numbers`.
template <class Numbers>
class Digest {
 public:
  // `fields` is a named list, read up to the element named "seal".
  Digest(SEXP fields, Numbers& numbers, bool skip_escapes = true)
      : numbers_(numbers), skip_escapes_(skip_escapes) {
    SEXP names = Rf_getAttrib(fields, R_NamesSymbol);
    for (R_xlen_t i = 0; i < Rf_xlength(fields); ++i) {
      if (std::string_view(CHAR(STRING_ELT(names, i))) == "seal") break;
      add_text(STRING_ELT(names, i));
      add_value(VECTOR_ELT(fields, i), 0);
    }
  }

  // Only 48 bits, so that the number survives being written as text.
  double result() const { return static_cast<double>(state_ >> 16); }

  void add(std::uint64_t word) {
    state_ = (state_ ^ word) * 0x9E3779B97F4A7C15;
    state_ ^= state_ >> 29;
  }

 private:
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
    if (type == REALSXP && size > 0) numbers_.add(REAL_RO(value), size, *this);
    for (R_xlen_t i = 0; i < size && type != REALSXP; ++i) {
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

  // Text that is not ASCII is skipped, as reading in another locale changes it:
  // in a symbol, to escapes such as <U+00F6>.
  void add_text(SEXP text) {
    const std::string_view bytes = CHAR(text);
    for (const unsigned char byte : bytes) {
      if (byte > 127) return;
    }
    if (skip_escapes_ && bytes.find("<U+") != std::string_view::npos) return;
    for (const unsigned char byte : bytes) add(byte);
    add(0);
  }

  Numbers& numbers_;
  bool skip_escapes_;
  std::uint64_t state_ = 1;
};

// A weighted sum of the doubles' bits. Unlike a digest, it moves only a little
// when they do, so it can be compared with an allowance for saving as text.
struct SummedNumbers {
  std::uint64_t sum = 0;
  std::uint64_t allowance = 0;

  void add(const double* values, R_xlen_t size, Digest<SummedNumbers>& digest) {
    std::uint64_t signs = 0;
    for (R_xlen_t i = 0; i < size; ++i) {
      const std::uint64_t weight = 2 * (position_++ % 128) + 1;
      const double value = values[i];
      sum += weight * (std::isnan(value) ? ~std::uint64_t{0} >> 1
                                         : to_bits(std::abs(value)));
      allowance += weight * kTextSteps;
      signs += value < 0 ? position_ : 0;
    }
    digest.add(signs);
  }

 private:
  std::uint64_t position_ = 0;
};

// Format 1 rounded each double and digested it. Saving as text could take one
// across an edge of that rounding, so the check also tries rounding each one
// that is near an edge the other way.
struct RoundedNumbers {
  std::size_t put_back = 0;  // which of those near an edge, from 1; 0 for none
  std::size_t near_edge = 0;

  void add(const double* values, R_xlen_t size,
           Digest<RoundedNumbers>& digest) {
    for (R_xlen_t i = 0; i < size; ++i) {
      const std::uint64_t bits = to_bits(values[i] + 0.0) + (1U << 15);
      const std::uint64_t low = (bits - kTextSteps) >> 16;
      const std::uint64_t high = (bits + kTextSteps) >> 16;
      std::uint64_t word = bits >> 16;
      if (low != high && ++near_edge == put_back) word = low + high - word;
      digest.add(std::isnan(values[i]) ? 1 : word);
    }
  }
};

bool holds_in_format_1(SEXP fields, double seal) {
  constexpr std::size_t kMostTries = 64;
  for (const bool skip_escapes : {true, false}) {
    for (std::size_t put_back = 0; put_back < kMostTries; ++put_back) {
      RoundedNumbers numbers{put_back};
      if (Digest(fields, numbers, skip_escapes).result() == seal) return true;
      if (put_back >= numbers.near_edge) break;
    }
  }
  return false;
}

bool has_fields(SEXP fields) {
  return TYPEOF(fields) == VECSXP &&
         TYPEOF(Rf_getAttrib(fields, R_NamesSymbol)) == STRSXP;
}

}  // namespace

// The seal of the elements of a list that come before the one named "seal": a
// digest, and the two halves of a sum.
// [[Rcpp::export(rng = false)]]
SEXP core_seal(SEXP fields) {
  if (!has_fields(fields)) return R_NilValue;
  SummedNumbers numbers;
  const double digest = Digest(fields, numbers).result();
  return reals({digest, static_cast<double>(numbers.sum >> 32),
                static_cast<double>(numbers.sum & 0xFFFFFFFF)});
}

// Whether a list's "seal", of any format, is that of the elements before it.
// [[Rcpp::export(rng = false)]]
bool core_seal_holds(SEXP fields) {
  SEXP seal = has_fields(fields) ? field(fields, "seal") : R_NilValue;
  if (TYPEOF(seal) != REALSXP) return false;
  const double* parts = REAL_RO(seal);
  if (length_of(seal) == 1) return holds_in_format_1(fields, parts[0]);
  const auto is_half = [](double part) { return part >= 0 && part < 0x1p32; };
  if (length_of(seal) != 3 || !is_half(parts[1]) || !is_half(parts[2]))
    return false;
  SummedNumbers numbers;
  if (Digest(fields, numbers).result() != parts[0]) return false;
  const std::uint64_t sum = static_cast<std::uint64_t>(parts[1]) << 32 |
                            static_cast<std::uint64_t>(parts[2]);
  return std::min(sum - numbers.sum, numbers.sum - sum) <= numbers.allowance;
}
