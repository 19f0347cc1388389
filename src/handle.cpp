#include "handle.h"

#include <R_ext/Altrep.h>

#include <algorithm>
#include <memory>
#include <unordered_set>

#include "core/online/codec.h"

namespace unimodal {
namespace {

constexpr std::size_t kLeastBytesToCollect = std::size_t{128} << 20;

R_altrep_class_t handle_class;
std::size_t live_bytes = 0;
std::size_t collect_above = kLeastBytesToCollect;
std::unordered_set<Holder*> live_holders;

}  // namespace

struct Holder {
  explicit Holder(FitterState state) : fitter(std::move(state)) {
    live_holders.insert(this);
    account();
  }
  Holder(const Holder&) = delete;
  Holder& operator=(const Holder&) = delete;
  ~Holder() {
    live_holders.erase(this);
    live_bytes -= bytes;
    collect_above =
        std::min(collect_above, std::max(2 * live_bytes, kLeastBytesToCollect));
  }

  void account() {
    live_bytes -= bytes;
    bytes = fitter.bytes();
    live_bytes += bytes;
  }

  Fitter fitter;
  std::size_t bytes = 0;
  bool changing = false;
  // R keeps both until it has run the finalizer, which deletes this.
  SEXP handle = R_NilValue;
  SEXP finalizer = R_NilValue;
};

namespace {

Holder& holder_of(SEXP handle) {
  if (!is_handle(handle)) throw Error("corrupt");
  return *static_cast<Holder*>(R_ExternalPtrAddr(R_altrep_data1(handle)));
}

void release(SEXP pointer) {
  delete static_cast<Holder*>(R_ExternalPtrAddr(pointer));
  R_ClearExternalPtr(pointer);
}

// R calls the ALTREP methods from C, so no exception may leave them. Errors
// are raised only after every destructor has run.
template <class Body>
SEXP called_from_r(const Body& body) {
  SEXP jump = nullptr;
  try {
    return guarded(body);
  } catch (const Rcpp::LongjumpException& exception) {
    jump = exception.token;
  }
  Rcpp::internal::resumeJump(jump);
  return R_NilValue;
}

SEXP to_raw(const Bytes& bytes) {
  SEXP result = Rf_allocVector(RAWSXP, static_cast<R_xlen_t>(bytes.size()));
  std::copy(bytes.begin(), bytes.end(), RAW(result));
  return result;
}

SEXP encoded(SEXP handle) {
  return called_from_r([&] {
    const Bytes bytes = encode(fitter_of(handle).state());
    return Rcpp::unwindProtect([&] { return to_raw(bytes); });
  });
}

// The encoded state, which is kept until the fitter next changes.
SEXP contents(SEXP handle) {
  if (R_altrep_data2(handle) == R_NilValue) {
    R_set_altrep_data2(handle, encoded(handle));
  }
  return R_altrep_data2(handle);
}

SEXP unserialize(SEXP /*class*/, SEXP state) {
  return called_from_r([&] { return restore_handle(state); });
}

// R calls this just before it unloads the library, as devtools does on every
// reload. A finalizer left behind would point at code that is gone, so each
// runs now. Its handle keeps the encoded state, which restore_handle() reads,
// and which R can still save, through a method that is R's own code.
void detach_handles(DllInfo* /*dll*/) {
  while (!live_holders.empty()) {
    const Holder& holder = **live_holders.begin();
    const Rcpp::Shield<SEXP> handle(holder.handle);
    Bytes bytes;
    try {
      bytes = encode(holder.fitter.state());
    } catch (const std::bad_alloc&) {
      bytes.clear();  // so using this fitter will be an error
    }
    R_RunWeakRefFinalizer(holder.finalizer);
    R_set_altrep_data2(handle, to_raw(bytes));
  }
  R_set_altrep_Serialized_state_method(handle_class, R_altrep_data2);
}

// Whether detach_handles() has left this, in an earlier load of the library.
bool is_detached(SEXP handle) {
  if (ALTREP(handle) == 0) return false;
  SEXP pointer = R_altrep_data1(handle);
  return TYPEOF(pointer) == EXTPTRSXP &&
         R_ExternalPtrAddr(pointer) == nullptr &&
         R_ExternalPtrTag(pointer) == handle;
}

}  // namespace

SEXP make_handle(FitterState state) {
  collect_if_due();
  const Rcpp::Shield<SEXP> pointer(
      R_MakeExternalPtr(nullptr, R_NilValue, R_NilValue));
  const Rcpp::Shield<SEXP> handle(
      R_new_altrep(handle_class, pointer, R_NilValue));
  R_SetExternalPtrTag(pointer, handle);
  // The holder comes first, as it can throw, and only it knows the finalizer.
  auto* holder = new Holder(std::move(state));
  R_SetExternalPtrAddr(pointer, holder);
  holder->handle = handle;
  holder->finalizer = R_MakeWeakRefC(pointer, R_NilValue, release, FALSE);
  return handle;
}

SEXP restore_handle(SEXP handle) {
  if (is_handle(handle)) return handle;
  SEXP bytes = is_detached(handle) ? R_altrep_data2(handle) : handle;
  if (TYPEOF(bytes) != RAWSXP) throw Error("corrupt");
  return make_handle(decode(RAW(bytes), length_of(bytes)));
}

bool is_handle(SEXP handle) {
  return ALTREP(handle) != 0 &&
         R_altrep_inherits(handle, handle_class) == TRUE &&
         R_ExternalPtrAddr(R_altrep_data1(handle)) != nullptr;
}

SEXP pointer_of(SEXP handle) { return R_altrep_data1(handle); }

const Fitter& fitter_of(SEXP handle) { return holder_of(handle).fitter; }

WriteAccess::WriteAccess(SEXP handle)
    : handle_(handle), holder_(holder_of(handle)) {
  if (holder_.changing) throw Error("busy");
  holder_.changing = true;
}

WriteAccess::~WriteAccess() {
  holder_.changing = false;
  holder_.account();
  R_set_altrep_data2(handle_, R_NilValue);
}

Fitter& WriteAccess::fitter() const { return holder_.fitter; }

Progress WriteAccess::progress(SEXP report) const {
  return [handle = handle_, inner = as_progress(report)](std::size_t done) {
    R_set_altrep_data2(handle, R_NilValue);
    inner(done);
  };
}

void collect_if_due() {
  if (live_bytes <= collect_above) return;
  R_gc();
  collect_above = std::max(2 * live_bytes, kLeastBytesToCollect);
}

}  // namespace unimodal

// [[Rcpp::init]]
void register_handle_class(DllInfo* dll) {
  using namespace unimodal;
  // Saved fitters name this class. It must never be renamed.
  handle_class = R_make_altraw_class("unimodal_fitter", "unimodal", dll);
  R_set_altrep_Length_method(
      handle_class, [](SEXP handle) { return Rf_xlength(contents(handle)); });
  R_set_altvec_Dataptr_method(handle_class,
                              [](SEXP handle, Rboolean /*writeable*/) -> void* {
                                return RAW(contents(handle));
                              });
  R_set_altrep_Serialized_state_method(handle_class, encoded);
  R_set_altrep_Unserialize_method(handle_class, unserialize);

  // R finds the hook by this name, but only among the registered routines.
  // Registering turns the search for other symbols back on.
  // Compilers allow a cast between any function types only by way of this one.
  const auto untyped = reinterpret_cast<void (*)()>(&detach_handles);
  const std::array<R_CMethodDef, 2> hooks{
      {{"R_unload_unimodal", reinterpret_cast<DL_FUNC>(untyped), 1, nullptr},
       {}}};
  R_registerRoutines(dll, hooks.data(), nullptr, nullptr, nullptr);
  R_useDynamicSymbols(dll, FALSE);
}
