#' Add samples to a batch result, or change its options
#'
#' Returns a new object, in the time of a batch fit, and leaves the old one alone.
#' To take samples in O(log n) each, use [unimodal_online()].
#'
#' @param object A fit, cutpoints, path, calibration or regression that kept its
#'   data.
#' @param x Vector of further scores; or a data frame, if `object` was made from
#'   a formula.
#' @param y Vector of further labels or responses, read as the earlier ones
#'   were.
#' @param ... Named options to change, as for the function that made `object`.
#' @param data Data frame, in place of `x`.
#' @inheritParams unimodal_fit
#' @return A new object of the same class.
#' @family intervals
#' @export
#' @examples
#' fit <- unimodal_fit(1:4, c(0, 1, 1, 0))
#' coef(update(fit, c(5, 6), c(1, 1)))
#' coef(update(fit, boundary = "observed"))
#' coef(fit)
update.unimodal_fit <- function(object, x = NULL, y = NULL, ..., data = NULL,
                                z = NULL, weights = NULL, na.rm = FALSE) {
  given <- capture_call()
  refit(object, given, ...)
}

#' @rdname update.unimodal_fit
#' @export
update.unimodal_curve <- function(object, x = NULL, y = NULL, ..., data = NULL,
                                  weights = NULL, na.rm = FALSE) {
  given <- capture_call()
  refit(object, given, ...)
}

#' @rdname update.unimodal_fit
#' @export
update.unimodal_cutpoints <- update.unimodal_curve

#' @rdname update.unimodal_fit
#' @export
update.unimodal_path <- update.unimodal_curve

# Fit a model again, with more samples or other options.
# .object: a model; .given: list, the captured call of `update()`; ...: options to change.
refit <- function(.object, .given, ...) {
  kind <- kind_of(.object)
  known <- c(kind$options, if ("labels" %in% kind$targets) "positive")
  stated <- ...names() %||% character(...length())
  if (!all(stated %in% known)) {
    stop_unknown_arguments(setdiff(stated, known), c(known, "weights", "na.rm"))
  }
  changes <- list(...)
  options <- kind_options(kind, list(options = changes, stated = stated), .object)
  input <- stored_input(.object)
  if (gives_data(.given)) {
    new <- read_more(.given, .object$schema)
    audit <- core_audit(new)
    report_audit(audit, new$na.rm, empty = TRUE)
    input <- combine_inputs(input, new, audit$used)
  }
  kind$fit(with_positive(input, check_positive(changes[["positive"]])), options)
}
