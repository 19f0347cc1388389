#' @keywords internal
#' @section Where to start:
#' *Unimodal* means that the risk turns at most once as the score grows: it rises,
#' falls, or does one and then the other.
#'
#' * [unimodal_smooth()] turns scores into probabilities.
#' * [unimodal_cutpoints()] finds a cut-off by Youden's index or another criterion,
#'   [unimodal_fit()] by costs, and [unimodal_triage()] with a grey zone.
#' * [unimodal_assess()] says how well any of these does on new data.
#' * [unimodal_online()] keeps a cut-off current on a stream.
#' * [unimodal-data] says how data is given, and [unimodal-method] what is
#'   computed. [unimodal-limits] lists every limit on size.
#'
#' @section Options:
#' `options(unimodal.threads = 2)` is the most threads that a batch computation
#' uses. It never changes a result. Threads end with the call that started them,
#' so forking, as [parallel::mclapply()] does, is safe.
#'
#' @section Conditions:
#' Errors inherit from `unimodal_error`, warnings from `unimodal_warning` and
#' messages from `unimodal_message`.
#' @useDynLib unimodal, .registration = TRUE
#' @importFrom Rcpp evalCpp
#' @importFrom rlang %||%
#' @importFrom stats coef confint fitted nobs predict residuals update
"_PACKAGE"
