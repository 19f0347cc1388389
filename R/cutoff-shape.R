# The shape that the data supports, for `shape = "auto"` and for the note that a turn may be noise.
# It is judged on the smooth curve for every kind of result, since an exact fit finds a turn in much
# of pure noise.

# The core's smooth fit of an input of labels.
fit_smooth_curve <- function(input, shape = "auto", range = c(0, 1)) {
  options <- list(shape = if (shape != "auto") shape, range = range)
  unit <- if (is.null(input$columns$weights)) 1 else effective_size(input)$unit
  core_smooth(input, options, unit, thread_count())
}

#' What the samples say about the shape of the risk
#'
#' It draws no random numbers, and reports no missing rows.
#' @param input List: an input of labels or of linear losses, or the source of a lazy table.
#' @param options List: those of the rule. Labels need none.
#' @return A list of the `shape` that "auto" chooses, and the flags `peak` and
#'   `valley`: does that shape beat both monotone ones by more than chance would?
#' @noRd
shape_evidence <- function(input, options) {
  if (!outcome_of(input$schema)$labelled) {
    return(loss_evidence(input, options))
  }
  fit_smooth_curve(cells_of(input))$choice %||%
    list(shape = "increasing", peak = FALSE, valley = FALSE)
}

# Losses `z` are judged as the labels `z < 0` with the weights `abs(z)`. The risk of those labels is
# above a half exactly where the mean loss is below 0.
loss_evidence <- function(input, options) {
  if (inherits(input, "unimodal_source")) {
    stop_unimodal(
      "database", "{.code shape = \"auto\"} cannot judge raw losses inside a database.",
      i = "Name the shape, or use {.fn dplyr::collect} first."
    )
  }
  input <- count_samples(input)
  columns <- input$columns
  weights <- abs(as.vector(columns$target)) * as.vector(columns$weights %||% 1)
  signs <- list(
    x = columns$x, target = columns$target < 0, weights = weights, counts = columns$counts,
    positive = 1
  )
  sums <- core_weight_sums(list(columns = signs))
  unit <- if (sum(sums$mass) > 0) sum(sums$mass) / kish_size(sums$mass, sums$size) else 1
  curve <- core_smooth(list(columns = signs), list(range = c(0, 1)), unit, thread_count())
  evidence <- curve$choice %||% list(peak = FALSE, valley = FALSE)
  if (outcome_of(input$schema)$spread_may_vary) {
    # That risk also turns if only the spread of the losses changes, and not their mean. So to count
    # as a turn, its 90% band must lie wholly on one side of a half, then on the other, and then on
    # the first again.
    knots <- curve$knots %||% list(log_odds = 0, deviation = 0)
    sides <- sign(knots$log_odds[abs(knots$log_odds) > stats::qnorm(0.95) * knots$deviation])
    inner <- utils::head(rle(sides)$values[-1L], -1L)
    evidence$peak <- evidence$peak && any(inner > 0)
    evidence$valley <- evidence$valley && any(inner < 0)
  }
  turns <- c("peak", "valley")[c(evidence$peak, evidence$valley)]
  if (length(turns) == 0L) {
    value <- function(shape) solve_losses(input, replace(options, "shape", shape))$value
    turns <- if (value("decreasing") > value("increasing")) "decreasing" else "increasing"
  }
  replace(evidence, "shape", c(intersect(evidence$shape, turns), turns)[[1L]])
}

#' Options in which "auto" has become the shape chosen, and `auto` says so
#' @param options List with a `shape`.
#' @param evidence List, from `shape_evidence()`; evaluated only if it is needed.
#' @noRd
choose_shape <- function(options, evidence) {
  if (options$shape == "auto") options[c("shape", "auto")] <- list(evidence$shape, TRUE)
  options
}

# Lines that warn of a turn which the samples do not support, or `NULL`. A peak or a valley always
# fits its own samples at least as well as one cut does. Whether the second cut is more than noise
# is asked only when a result is printed, so that a fit does not pay for it.
turn_note <- function(object) {
  options <- object$options
  chosen <- isTRUE(options$auto) || !is.null(options$at)
  outcome <- outcome_of(object$schema)
  # There is no note for a regression, or for raw losses, whose turn may be in their spread alone.
  judged <- outcome$labelled || !is.null(outcome$fit_rule)
  if (chosen || !judged || !has_turn(object)) {
    return(NULL)
  }
  evidence <- object$evidence %||% try_value(suppressMessages({
    input <- with_resample(stored_input(object), options$resample)
    shape_evidence(outcome$as_losses(input), options)
  }))
  if (!is.null(evidence) && !evidence[[options$shape]]) {
    c(
      sprintf("The data does not support the turn of this %s: it may be noise.", options$shape),
      sprintf("Use shape = \"auto\", which here gives \"%s\".", evidence$shape)
    )
  }
}

# Does a result both rise and fall over its samples?
has_turn <- function(object) {
  if (!isTRUE(object$options$shape %in% c("peak", "valley"))) {
    return(FALSE)
  }
  if (inherits(object, "unimodal_curve")) {
    return(rises_and_falls((object$knots %||% object$blocks)$value))
  }
  solutions <- switch(class(object)[[1L]],
    unimodal_triage = object[c("lenient", "strict")],
    unimodal_path = object$hulls["own"],
    list(object)
  )
  two_cuts <- function(solution) {
    cuts <- cuts_of(solution)
    any(!is.na(cuts$below) & !is.na(cuts$above))
  }
  any(vapply(solutions, two_cuts, NA))
}

# Does a curve both rise and fall, by more than would show in print?
rises_and_falls <- function(values) {
  ends <- values[c(1L, length(values))]
  max(values) > max(ends) * 1.001 || min(values) < min(ends) / 1.001
}
