# The confidence band of a smooth curve.

#' Upper limits for probabilities that do not fall from one knot to the next
#'
#' Each is at most the share of hits in any later run of knots, and Wilson's
#' interval limits that share.
#' @param hits,misses Double vectors: the samples of each class at each knot.
#' @param reach Number: the standard deviations that a limit allows.
#' @noRd
rising_limits <- function(hits, misses, reach) {
  size <- length(hits)
  first <- seq_len(size)
  hits <- c(0, cumsum(hits))
  misses <- c(0, cumsum(misses))
  limits <- rep(1, size)
  for (width in 2^(0:ceiling(log2(size)))) {
    end <- pmin(first + width, size + 1)
    k <- hits[end] - hits[first]
    m <- misses[end] - misses[first]
    wilson <- (k + reach^2 / 2 + reach * sqrt(k * m / (k + m) + reach^2 / 4)) / (k + m + reach^2)
    limits <- pmin(limits, wilson, na.rm = TRUE)
  }
  rev(cummin(rev(limits)))
}

#' The upper limit for the probability of one class, at the knots
#'
#' A normal limit on the log odds is far too high where the class never occurs.
#' There the curve's shape gives a tighter one.
#' @param object A checked smooth curve.
#' @param side Number: 1 for the positive class, -1 for the negative.
#' @param level Number.
#' @noRd
upper_limits <- function(object, side, level) {
  knots <- object$knots
  reach <- stats::qnorm((1 + level) / 2)
  # The least of many limits is taken below, so each gets a part of the risk.
  shared_reach <- stats::qnorm(1 - (1 - level) / 32)
  limits <- stats::plogis(side * knots$log_odds + reach * knots$deviation)
  unit <- sum(knots$negative, knots$positive) / object$size
  counts <- lapply(knots[c("positive", "negative")], `/`, unit)
  if (side < 0) counts <- rev(counts)
  shape <- object$options$shape
  last <- length(limits)
  turn <- switch(shape,
    increasing = last, decreasing = 1L, peak = which.max(knots$value), which.min(knots$value)
  )
  for (rows in list(1L:turn, last:turn)) {
    if ((side > 0) == (shape == "valley")) rows <- rev(rows)
    shaped <- rising_limits(counts[[1L]][rows], counts[[2L]][rows], shared_reach)
    limits[rows] <- pmin(limits[rows], shaped)
  }
  limits
}

#' The pointwise confidence band of a smooth curve
#' @param object A smooth curve.
#' @param scores Double vector.
#' @param level Number.
#' @return A matrix of `fit`, `lwr` and `upr`, with a row for each score.
#' @noRd
band_of <- function(object, scores, level) {
  curve <- curve_of(object)
  bounds <- object$options$range
  line <- function(values) {
    curve$y <- pmin(pmax(values, bounds[[1L]]), bounds[[2L]])
    core_predict_curve(curve, scores)
  }
  fit <- line(curve$y)
  # Imposing the shape can move the curve past its limits.
  cbind(
    fit = fit, lwr = pmin(line(1 - upper_limits(object, -1, level)), fit),
    upr = pmax(line(upper_limits(object, 1, level)), fit)
  )
}
