// How R holds a Fitter. A handle is an ALTREP raw vector: the pointer lies
// inside it, and its contents, made on demand, are the encoded state. So every
// way R has of saving a value saves the fitter. Pass a handle only as a SEXP,
// as an Rcpp::RawVector would encode it.

#ifndef UNIMODAL_HANDLE_H_
#define UNIMODAL_HANDLE_H_

#include "bridge.h"
#include "core/online/fitter.h"

namespace unimodal {

SEXP make_handle(FitterState state);
// A live handle for one that has become plain bytes: saved by version 2 of R's
// serialisation, or left when the library was unloaded. Throws for anything
// else.
SEXP restore_handle(SEXP handle);
bool is_handle(SEXP handle);
// The external pointer inside a live handle.
SEXP pointer_of(SEXP handle);
// Throws unless this is a live handle.
const Fitter& fitter_of(SEXP handle);

struct Holder;

// Exclusive permission to change a fitter, for the length of a scope. R code
// can run in the middle of a change, and may read the fitter but not change it.
class WriteAccess {
 public:
  explicit WriteAccess(SEXP handle);
  WriteAccess(const WriteAccess&) = delete;
  WriteAccess& operator=(const WriteAccess&) = delete;
  ~WriteAccess();

  Fitter& fitter() const;
  Progress progress(SEXP report) const;

 private:
  SEXP handle_;
  Holder& holder_;
};

// R does not see the memory of fitters, so it may never collect dropped ones.
// This runs its collector whenever that memory has doubled.
void collect_if_due();

}  // namespace unimodal

#endif  // UNIMODAL_HANDLE_H_
