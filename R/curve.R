# A fitted curve in words.

# The rows at which a running total first reaches these shares.
quantile_rows <- function(weights, shares) {
  totals <- cumsum(weights)
  findInterval(shares * totals[[length(totals)]], totals, left.open = TRUE) + 1L
}

# Probabilities as text, with two digits that tell each from 0 and from 1.
format_probabilities <- function(values) {
  digits <- pmin(2 + pmax(floor(-log10(1 - values)) - 1, 0), 15)
  mapply(format, values, digits = digits)
}

# Scores as text, with no more digits than tell them apart.
format_apart <- function(scores, type) {
  if (inherits(type, c("Date", "POSIXct")) && isTRUE(min(diff(scores)) > 1)) scores <- round(scores)
  for (digits in 3:15) {
    shown <- format_scores(scores, type, digits)
    if (!anyDuplicated(shown)) break
  }
  shown
}

#' How a probability moves across the scores
#'
#' The ends of a curve are its noisiest part, so this reads it at the 5th and
#' 95th percentile, and at the most extreme of the percentiles between.
#' @param scores,values,weights Double vectors, with an element for each knot or block.
#' @noRd
format_trend <- function(scores, values, weights, object) {
  rows <- quantile_rows(weights, seq(0.05, 0.95, by = 0.05))
  pick <- if (object$options$shape == "valley") which.min else which.max
  turn <- if (rises_and_falls(values[rows])) rows[[pick(values[rows])]]
  rows <- c(rows[[1L]], turn, rows[[length(rows)]])
  name <- object$schema$score_name
  shown <- format_probabilities(values[rows])
  if (all(shown == shown[[1L]])) {
    return(sprintf("Over the middle 90%% of %s, the probability is %s.", name, shown[[1L]]))
  }
  points <- paste(shown, "at", format_apart(scores[rows], object$schema$type))
  moves <- ifelse(diff(values[rows]) > 0, "rises", "falls")
  c(
    sprintf("Over the middle 90%% of %s, the probability", name),
    paste0(
      "  ", moves[[1L]], " from ", points[[1L]], " to ", points[[2L]],
      if (length(rows) == 3L) paste0(", then ", moves[[2L]], " to ", points[[3L]]), "."
    )
  )
}

error_words <- c(brier = "Brier score", log_loss = "log loss", mse = "mean squared error")

format_errors <- function(errors) {
  paste("In sample:", toString(paste(error_words[names(errors)], signif(errors, 4L))))
}

# The forms in which a calibration gives its predictions.

prediction_types <- c("response", "prob", "class")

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

#' Probabilities as they would be if the classes had other shares
#'
#' Bayes' rule, which holds if the scores of each class are distributed as before.
#' @param values Matrix with a column for each class.
#' @param masses Named numbers: the weight of each class where `values` hold.
#' @param shares Numbers, in the same order.
#' @noRd
restate_shares <- function(values, masses, shares) {
  if (any(masses == 0)) {
    stop_unimodal(
      "one_class", "{.arg prevalence} needs a calibration that has seen every class.",
      x = "No sample was in {quote_values(names(masses)[masses == 0][[1L]])}."
    )
  }
  values <- values * rep(shares / proportions(masses), each = nrow(values))
  values / rowSums(values)
}

# The same for probabilities of the positive class, in a vector or a band. `prevalence`
# is the user's, or `NULL`; `masses` are those of the negative and the positive class.
restate_positives <- function(values, masses, prevalence, schema) {
  if (is.null(check_option(prevalence, "prevalence"))) {
    return(values)
  }
  names(masses) <- class_labels(schema$coding)
  both <- cbind(1 - c(values), c(values))
  values[] <- restate_shares(both, masses, c(1 - prevalence, prevalence))[, 2L]
  values
}

# The shares of several `classes`, in their order, from the user's named `prevalence`.
class_shares <- function(prevalence, classes) {
  at <- match_text(as.character(classes), names(prevalence))
  check_option(prevalence, "prevalence", requirement(
    paste("shares above 0 that sum to 1, named", list_values(as.character(classes))),
    function(shares) {
      is_numbers(c(shares), length(classes)) && !anyNA(at) && all(shares > 0) &&
        abs(sum(shares) - 1) < 1e-6
    }
  ))[at]
}

is_calibration <- function(object) inherits(object, "unimodal_calibration")

#' The line that `predict()`, the plots and the SQL follow
#' @param object A calibration, a regression or a reliability diagram.
#' @param interpolation String, or `NULL` for the object's own.
#' @return A list of knots `x` and their values `y`, where a repeated knot is a
#'   jump, and whether it is `flat` between its jumps.
#' @noRd
curve_of <- function(object, interpolation = NULL) UseMethod("curve_of")

#' @export
curve_of.default <- function(object, interpolation = NULL) {
  line_through(check_model(object)$blocks, interpolation %||% object$options$interpolation)
}

# The line of `curve_of()`.
line_through <- function(blocks, interpolation) {
  interpolation <- interpolation %||% "linear"
  if (interpolation == "centred") {
    return(list(x = blocks$centre, y = blocks$value, flat = FALSE))
  }
  starts <- blocks$lower
  stops <- blocks$upper
  if (interpolation == "step") {
    cuts <- list(below = c(NA, stops[-length(stops)]), first = starts, last = stops, above = stops)
    starts <- place_cuts(cuts, list(shape = "peak", boundary = "midpoint"), NULL)$lower
    stops <- c(starts[-1L], Inf)
  }
  values <- rep(blocks$value, each = 2L)
  list(x = c(rbind(starts, stops)), y = values, flat = interpolation == "step")
}

# Warn if a calibration of probabilities is given percentages or log odds, which would nearly all
# get an end value. A hundred of the `scores`, evenly spaced, are enough to tell.
check_scale <- function(object, scores) {
  some <- scores[seq.int(1, length(scores), length.out = min(length(scores), 100L))]
  some <- some[is.finite(some)]
  if (2 * sum(abs(some - 0.5) > 1) <= length(some)) {
    return(invisible())
  }
  # Blocks are in order, and may be millions.
  trained <- c(object$knots$score, object$blocks$lower[1L], utils::tail(object$blocks$upper, 1L))
  if (is_calibration(object) && are_probabilities(trained, object$schema$type)) {
    warn_unimodal(
      "probabilities", "The calibration was fitted to scores from 0 to 1, but most of the new
       scores are far outside that range, and get the value at its end.",
      i = if (min(some) >= 0) percent_hint else "If they are log odds, apply {.fn plogis} first."
    )
  }
}

check_prediction <- function(type, interval, level) {
  check_option(type, "type", one_of(prediction_types))
  check_option(interval, "interval", one_of(c("none", "confidence")))
  check_option(level, "level")
  if (interval == "confidence" && type != "response") {
    stop_unimodal("arguments", "An {.arg interval} goes with {.code type = \"response\"}.")
  }
}

training_rows_note <- c(
  "These probabilities separate the classes. Are they for the model's own training rows?",
  "If so, this curve will make new rows worse: fit it to held-out or out-of-bag predictions."
)

# Are a curve's scores probabilities that rank its samples all but perfectly?
separates_classes <- function(object) {
  knots <- object$knots
  shares <- lapply(knots[c("negative", "positive")], proportions)
  auc <- sum(shares$positive * (cumsum(shares$negative) - shares$negative / 2))
  rarer <- min(sum(knots$negative), sum(knots$positive)) / sum(knots$negative, knots$positive)
  are_probabilities(knots$score, object$schema$type) && rarer * object$size >= 10 &&
    abs(auc - 0.5) > 0.499
}
