// Which arguments a call gave. Asking that from R, an argument at a time, takes
// longer than a small fit does.

#include "bridge.h"

using namespace unimodal;

// The names among the arguments of a frame's function that are not missing().
// [[Rcpp::export(rng = false)]]
SEXP core_stated(SEXP frame, SEXP names) {
  return guarded([&] {
    require(TYPEOF(frame) == ENVSXP && TYPEOF(names) == STRSXP);
    // R may signal an error in here, so nothing in here has a destructor.
    return Rcpp::unwindProtect([&] {
      SEXP question = PROTECT(Rf_lang2(Rf_install("missing"), R_NilValue));
      SEXP stated = PROTECT(Rf_allocVector(STRSXP, Rf_xlength(names)));
      R_xlen_t count = 0;
      for (R_xlen_t i = 0; i < Rf_xlength(names); ++i) {
        SEXP name = Rf_installChar(STRING_ELT(names, i));
        SETCADR(question, name);
        if (name != R_DotsSymbol && Rf_asLogical(Rf_eval(question, frame)) == 0)
          SET_STRING_ELT(stated, count++, STRING_ELT(names, i));
      }
      stated = Rf_xlengthgets(stated, count);
      UNPROTECT(2);
      return stated;
    });
  });
}
