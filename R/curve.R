# What step curves, smooth curves and calibrations of several classes have in common: the
# piecewise linear function that they predict by, the forms that a prediction can take, and the
# sentences that print() describes them with.

#' The curve that a result predicts by
#' @param object A calibration, a regression or a reliability diagram.
#' @param interpolation String, or `NULL` for the object's own.
#' @return A list from `new_curve()`.
#' @noRd
curve_of <- function(object, interpolation = NULL) UseMethod("curve_of")

#' @export
curve_of.default <- function(object, interpolation = NULL) {
  curve_through_blocks(check_model(object)$blocks, interpolation %||% object$options$interpolation)
}

#' Interpolate between the blocks of an isotonic or unimodal fit
#' @param blocks List of vectors with an element for each block, which is a run of scores that
#'   share one fitted `value`: its `lower` and `upper` score and its `centre`, the mean score.
#' @param interpolation String, as for `unimodal_calibrate()`. `NULL` means "linear".
#' @noRd
curve_through_blocks <- function(blocks, interpolation) {
  interpolation <- interpolation %||% "linear"
  if (interpolation == "centred") {
    return(new_curve(blocks$centre, blocks$value))
  }
  starts <- blocks$lower
  stops <- blocks$upper
  if (interpolation == "step") {
    # Each step lies midway between two blocks, just where a cut-off between them would be put.
    cuts <- list(below = c(NA, stops[-length(stops)]), first = starts, last = stops, above = stops)
    starts <- place_cuts(cuts, list(shape = "peak", boundary = "midpoint"), NULL)$lower
    stops <- c(starts[-1L], Inf)
  }
  values <- rep(blocks$value, each = 2L)
  new_curve(c(rbind(starts, stops)), values, flat = interpolation == "step")
}

is_calibration <- function(object) inherits(object, "unimodal_calibration")

# Predictions ---------------------------------------------------------------------------------

prediction_types <- c("response", "prob", "class")

# Check the arguments of predict() for a smooth calibration.
check_prediction <- function(type, interval, level) {
  check_option(type, "type", one_of(prediction_types))
  check_option(interval, "interval", one_of(c("none", "confidence")))
  check_option(level, "level")
  if (interval == "confidence" && type != "response") {
    stop_unimodal("arguments", "An {.arg interval} goes with {.code type = \"response\"}.")
  }
}

# Warn if a calibration that was fitted to probabilities is given percentages or log odds. Nearly
# all of them would lie beyond the curve and get the value at its end. Only a hundred of the
# `scores`, evenly spaced, are examined, so that the check costs the same for any number of rows.
warn_if_not_probabilities <- function(object, scores) {
  probe <- scores[seq.int(1, length(scores), length.out = min(length(scores), 100L))]
  probe <- probe[is.finite(probe)]
  if (2 * sum(abs(probe - 0.5) > 1) <= length(probe)) {
    return(invisible())
  }
  # There may be millions of blocks. They are sorted, so the first and the last give their range.
  trained <- c(object$knots$score, object$blocks$lower[1L], utils::tail(object$blocks$upper, 1L))
  if (is_calibration(object) && are_probabilities(trained, object$schema$type)) {
    warn_unimodal(
      "probabilities", "The calibration was fitted to scores from 0 to 1, but most of the new
       scores are far outside that range, and get the value at its end.",
      i = if (min(probe) >= 0) percent_hint else "If they are log odds, apply {.fn plogis} first."
    )
  }
}

#' Probabilities of the positive class, in the form that was asked for
#' @param type String: one of `prediction_types`.
#' @param schema List: how the object reads data.
#' @noRd
as_prediction <- function(values, type, schema) {
  if (type == "response") {
    return(values)
  }
  if (type == "class") {
    return(restore_labels(values > 0.5, schema$coding))
  }
  labels <- restore_labels(c(FALSE, TRUE), schema$coding)
  columns <- rlang::set_names(list(1 - values, values), paste0(".pred_", labels))
  # yardstick and caret expect the columns in the order of a factor's levels.
  list2DF(if (is.factor(labels)) columns[order(labels)] else columns)
}

#' Probabilities of the positive class, adjusted to another prevalence than the training rows had
#' @param values Vector of probabilities, or a matrix of them and their confidence limits.
#' @param object The calibration of two classes that predicted them.
#' @param prevalence The user's argument. `NULL` leaves the values as they are.
#' @noRd
adjust_for_prevalence <- function(values, object, prevalence) {
  if (is.null(check_option(prevalence, "prevalence"))) {
    return(values)
  }
  masses <- rlang::set_names(training_masses(object), class_labels(object$schema$coding))
  both <- cbind(1 - c(values), c(values))
  values[] <- reweight_classes(both, masses, c(1 - prevalence, prevalence))[, 2L]
  values
}

# The total weight of the `negative` and of the `positive` samples that a calibration of two
# classes was fitted to. A smooth curve records these at its knots, and a step curve in its blocks.
training_masses <- function(object) {
  blocks <- object[["blocks"]]
  if (is.null(blocks)) {
    return(vapply(object$knots[c("negative", "positive")], sum, 0))
  }
  shares <- cbind(negative = 1 - blocks$observed, positive = blocks$observed)
  crossprod(blocks$weight, shares)[1L, ]
}

#' Probabilities as they would be if the classes had other shares
#'
#' This is Bayes' rule, which holds if the scores of each class are distributed as before.
#' @param values Matrix of probabilities, with a column for each class.
#' @param masses Named numbers: the total weight of each class in the training rows.
#' @param shares Numbers: the new share of each class, in the same order.
#' @noRd
reweight_classes <- function(values, masses, shares) {
  if (any(masses == 0)) {
    stop_unimodal(
      "one_class", "{.arg prevalence} needs a calibration that has seen every class.",
      x = "No sample was in {quote_values(names(masses)[masses == 0][[1L]])}."
    )
  }
  values <- values * rep(shares / proportions(masses), each = nrow(values))
  values / rowSums(values)
}

# Printing ------------------------------------------------------------------------------------

#' Describe in words how a probability changes with the score
#'
#' The ends of a curve are its noisiest part, so the curve is quoted at the 5th and the 95th
#' percentile of the scores. If it turns, it is also quoted at its most extreme percentile between.
#' @param scores,values,weights Double vectors, with an element for each knot or block.
#' @noRd
format_trend <- function(scores, values, weights, object) {
  rows <- quantile_rows(weights, seq(0.05, 0.95, by = 0.05))
  pick <- if (object$options$shape == "valley") which.min else which.max
  turn <- if (rises_and_falls(values[rows])) rows[[pick(values[rows])]]
  rows <- c(rows[[1L]], turn, rows[[length(rows)]])
  name <- object$schema$score_name
  # A probability near 1 needs more than two digits, or it would be printed as 1.
  digits <- pmin(2 + pmax(floor(-log10(1 - values[rows])) - 1, 0), 15)
  shown <- mapply(format, values[rows], digits = digits)
  if (all(shown == shown[[1L]])) {
    return(sprintf("Over the middle 90%% of %s, the probability is %s.", name, shown[[1L]]))
  }
  points <- paste(shown, "at", format_distinct_scores(scores[rows], object$schema$type))
  moves <- ifelse(diff(values[rows]) > 0, "rises", "falls")
  c(
    sprintf("Over the middle 90%% of %s, the probability", name),
    paste0(
      "  ", moves[[1L]], " from ", points[[1L]], " to ", points[[2L]],
      if (length(rows) == 3L) paste0(", then ", moves[[2L]], " to ", points[[3L]]), "."
    )
  )
}

# The positions of weighted quantiles: where the running total of the `weights` first reaches
# each of these `shares` of the whole.
quantile_rows <- function(weights, shares) {
  totals <- cumsum(weights)
  findInterval(shares * totals[[length(totals)]], totals, left.open = TRUE) + 1L
}

# Scores as text, with the fewest digits, from three up, at which they all differ.
format_distinct_scores <- function(scores, type) {
  if (inherits(type, c("Date", "POSIXct")) && isTRUE(min(diff(scores)) > 1)) scores <- round(scores)
  for (digits in 3:15) {
    shown <- format_scores(scores, type, digits)
    if (!anyDuplicated(shown)) break
  }
  shown
}

error_labels <- c(brier = "Brier score", log_loss = "log loss", mse = "mean squared error")

format_errors <- function(errors) {
  paste("In sample:", toString(paste(error_labels[names(errors)], signif(errors, 4L))))
}

separation_note <- c(
  "These probabilities separate the classes. Are they for the model's own training rows?",
  "If so, this curve will make new rows worse: fit it to held-out or out-of-bag predictions."
)

# Are a smooth curve's scores probabilities with an AUC of almost 1, or almost 0? That suggests
# that they are a classifier's predictions for its own training rows. With fewer than 10 samples
# in the rarer class it can happen by chance, so the answer is then no.
separates_classes <- function(object) {
  knots <- object$knots
  shares <- lapply(knots[c("negative", "positive")], proportions)
  auc <- sum(shares$positive * (cumsum(shares$negative) - shares$negative / 2))
  rarer <- min(sum(knots$negative), sum(knots$positive)) / sum(knots$negative, knots$positive)
  are_probabilities(knots$score, object$schema$type) && rarer * object$size >= 10 &&
    abs(auc - 0.5) > 0.499
}
