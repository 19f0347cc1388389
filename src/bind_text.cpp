// Text labels as codes, in one pass. R keeps one copy of each string, so
// strings are told apart by address and their characters are never read.

#include <array>
#include <cstdint>
#include <limits>
#include <unordered_map>
#include <vector>

#include "bridge.h"

using namespace unimodal;

namespace {

class TextIndex {
 public:
  // From 1, in order of first appearance; NA for a missing or empty string.
  int code_of(SEXP text) {
    // Labels are few, so nearly every one is found in its slot.
    const auto address = reinterpret_cast<std::uintptr_t>(text);
    Slot& slot = slots_[(address * std::uint64_t{0x9E3779B97F4A7C15}) >> 52];
    if (slot.text != text) slot = {text, look_up(text)};
    return slot.code;
  }

  const std::vector<SEXP>& texts() const { return texts_; }

 private:
  struct Slot {
    SEXP text = nullptr;
    int code = 0;
  };

  int look_up(SEXP text) {
    if (text == NA_STRING || text == R_BlankString) return NA_INTEGER;
    if (texts_.size() == std::numeric_limits<int>::max()) throw Error("memory");
    const auto [entry, added] =
        codes_.try_emplace(text, static_cast<int>(texts_.size()) + 1);
    if (added) texts_.push_back(text);
    return entry->second;
  }

  std::array<Slot, 1U << 12> slots_{};
  std::unordered_map<SEXP, int> codes_;
  std::vector<SEXP> texts_;
};

}  // namespace

// The distinct `texts` of a character vector, and each row's place among them.
// One text in two encodings counts as two.
// [[Rcpp::export(rng = false)]]
SEXP core_index_text(SEXP labels) {
  return guarded([&] {
    require(TYPEOF(labels) == STRSXP);
    const std::size_t rows = length_of(labels);
    const SEXP* from = nullptr;
    // R may make the strings only now, and run out of memory.
    Rcpp::unwindProtect([&] {
      from = STRING_PTR_RO(labels);
      return R_NilValue;
    });
    const Rcpp::RObject codes(new_vector(INTSXP, rows));
    ask_for_huge_pages(INTEGER(codes), rows * sizeof(int));
    TextIndex index;
    std::transform(from, from + rows, INTEGER(codes),
                   [&](SEXP text) { return index.code_of(text); });
    const Rcpp::RObject texts(new_vector(STRSXP, index.texts().size()));
    R_xlen_t at = 0;
    for (SEXP text : index.texts()) SET_STRING_ELT(texts, at++, text);
    return record({{"codes", codes}, {"texts", texts}});
  });
}
