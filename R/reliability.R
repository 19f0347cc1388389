#' Check predicted probabilities
#'
#' The reliability diagram plots the observed rate against the predicted
#' probability. The rate is found by isotonic regression, so there are no bins
#' to choose. The same fit splits the Brier score:
#'
#' `brier = miscalibration - discrimination + uncertainty`
#'
#' * `miscalibration` is how far the score falls when the probabilities are
#'   recalibrated on these very samples. Noise alone makes it a little above 0.
#' * `discrimination` is how far the recalibrated probabilities beat the overall
#'   rate.
#' * `uncertainty` is the score of always predicting the overall rate.
#'
#' @inheritParams unimodal_calibrate
#' @param x Numeric vector of predicted probabilities of the positive class; a
#'   formula such as `y ~ probability`; or a fit or fitter whose scores are
#'   probabilities. For the methods, a reliability diagram.
#' @return A `unimodal_reliability`: a list that holds `brier`,
#'   `miscalibration`, `discrimination` and `uncertainty`, as does its
#'   `summary()`. `as.data.frame()` gives the blocks of the diagram, as for
#'   [a calibration][predict.unimodal_curve()].
#' @family curves
#' @export
#' @examples
#' model <- glm(case ~ spontaneous + induced, binomial, infert)
#' reliability <- unimodal_reliability(fitted(model), infert$case)
#' reliability
#' plot(reliability)
unimodal_reliability <- function(x, y = NULL, ..., data = NULL, weights = NULL,
                                 positive = NULL, na.rm = FALSE) {
  check_dots(...)
  given <- capture_call()
  make_model(new_kind(fit_reliability, NULL, "unimodal_reliability"), given)
}

# input: an input; options: list.
fit_reliability <- function(input, options) {
  isotonic <- list(shape = "increasing", loss = "brier", range = c(0, 1))
  result <- accept(core_calibrate(input, isotonic, thread_count()), input)
  blocks <- result$blocks
  span <- range(blocks$lower, blocks$upper)
  if (span[[1L]] < 0 || span[[2L]] > 1 || is.object(input$schema$type)) {
    stop_unimodal(
      "probabilities", "{.arg x} must be probabilities, from 0 to 1.",
      x = "It runs from {span[[1L]]} to {span[[2L]]}.",
      i = "Turn scores into probabilities with {.fn unimodal_calibrate}."
    )
  }
  rate <- stats::weighted.mean(blocks$value, blocks$weight)
  fields <- list(
    blocks = blocks,
    brier = result$score_error,
    miscalibration = max(result$score_error - result$squared_error, 0),
    discrimination = stats::weighted.mean((blocks$value - rate)^2, blocks$weight),
    uncertainty = rate * (1 - rate)
  )
  new_model("unimodal_reliability", fields, input, result$audit, options)
}

brier_parts <- c("brier", "miscalibration", "discrimination", "uncertainty")

#' @export
format.unimodal_reliability <- function(x, ...) {
  labels <- c("  Brier score", "= miscalibration", "- discrimination", "+ uncertainty")
  c(
    format_title("reliability", check_model(x)),
    format_coding(x$schema),
    paste(format(labels), sprintf("%.5f", unlist(x[brier_parts])))
  )
}

#' @export
summary.unimodal_reliability <- function(object, ...) {
  check_dots(...)
  fields <- list(blocks = blocks_frame(object), nobs = nobs(object))
  new_summary(c(object[brier_parts], fields), object, "blocks")
}

#' @export
as.data.frame.unimodal_reliability <- function(x, row.names = NULL, optional = FALSE, ...) {
  blocks_frame(x)
}
