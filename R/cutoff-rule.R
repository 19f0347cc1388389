# The values that every cut-off is made of:
# - A goal is what is to be optimised: a shape and a criterion.
# - A solution is the interval that is best for a goal, as the observed scores at its ends, with the
#   weight of each class before, inside and after it. A saved object packs one or more solutions
#   into three vectors, `cuts`, `negative` and `positive`. Only this file and src/bridge.cpp know
#   the order of their parts.
# - A rule is all that it takes to predict: the `lower` and `upper` end of a closed interval, or two
#   NA, and the value `inside` and `outside` it. predict(), the printed words, the plots and the SQL
#   all read the rule.

# The cuts of each interval: the last score `below` it, its own `first` and `last` score, and the
# next score `above` it. Each is NA if there is none.
cuts_of <- function(solution) {
  cuts <- matrix(solution$cuts, 4L)
  list(below = cuts[1L, ], first = cuts[2L, ], last = cuts[3L, ], above = cuts[4L, ])
}

# The sums of the losses `before`, `inside`, `after` and `outside` one interval.
loss_sums <- function(solution, class_weight) {
  sums <- as.list(solution$negative - class_weight * solution$positive)
  names(sums) <- c("before", "inside", "after")
  c(sums, outside = sums$before + sums$after)
}

# The confusion table of each interval, and its rates.
confusion_of <- function(solution, options) {
  counts <- core_confusion(solution, options)
  c(counts, list(
    errors = counts$fp + counts$fn, sensitivity = counts$tp / (counts$tp + counts$fn),
    specificity = counts$tn / (counts$tn + counts$fp)
  ))
}

# Options with all that the core needs to place the ends of an interval.
boundary_options <- function(options, schema) {
  # Cut-offs that were given are stored as the first and last score.
  if (!is.null(options$at)) options$boundary <- "observed"
  c(options, whole = inherits(schema$type, c("Date", "ordered")))
}

# The `lower` and `upper` ends of intervals.
place_cuts <- function(cuts, options, schema) core_place(cuts, boundary_options(options, schema))

numeric_class_weight <- function(class_weight, solution) {
  if (is.character(class_weight)) sum(solution$negative) / sum(solution$positive) else class_weight
}

#' The optimum that a fit or a fitter holds
#' @return A list of `cuts`, and if they were given the `nearest` scores to them; `inside` and
#'   `outside`, the sums of the losses; `class_weight`, as a number; `nobs`, `options` and `schema`.
#' @noRd
optimum_of <- function(object) {
  if (inherits(object, "unimodal_online")) {
    return(fitter_status(object))
  }
  check_model(object)
  class_weight <- numeric_class_weight(object$options$class_weight, object)
  c(
    list(cuts = cuts_of(object), nearest = object[["nearest"]]),
    object[c("nobs", "options", "schema")],
    loss_sums(object, class_weight),
    class_weight = class_weight
  )
}

rule_of <- function(optimum) {
  core_rule(optimum$cuts, boundary_options(optimum$options, optimum$schema), optimum$nobs > 0)
}

# The same rule with two other values to predict, such as the words for the classes.
with_predicted_values <- function(rule, values) {
  high <- c(inside = rule$inside, outside = rule$outside) == max(rule$inside, rule$outside)
  replace(rule, names(high), as.list(values[high + 1L]))
}

ends_of <- function(rule) c(lower = rule$lower, upper = rule$upper)

total_loss <- function(rule, sums) rule$outside * sums$outside + rule$inside * sums$inside

# A rule's prediction for each score.
apply_rule <- function(rule, scores, values = NULL) {
  if (!is.null(values)) rule <- with_predicted_values(rule, values)
  core_predict_rule(rule, scores, thread_count())
}

# A curve's value at each score.
apply_curve <- function(curve, scores) core_predict_curve(curve, scores, thread_count())

# The options that constrain a rule. A cap on the share flagged is a floor on the share that is not.
floors <- c("min_sensitivity", "min_specificity", "min_precision", "max_share")
floored_classes <- c(min_sensitivity = "positive", min_specificity = "negative")

#' The goal of an object with these options, as the core takes it
#'
#' Youden's index and accuracy are linear losses with a class weight, so their `criterion` is
#' "loss". So is that of the log-rank statistic, which is told apart by its `min_share`.
#' @return A list of `shape`, `criterion`, `class_weight`, `floor`, `beta` and `min_share`.
#' @noRd
goal_of <- function(options) {
  if (!is.null(options$at)) {
    stop_unimodal(
      "arguments", "A cut-off given by {.arg at} was not estimated, so it cannot be resampled.",
      i = "{.fn unimodal_assess} gives limits for how well it does."
    )
  }
  floor <- intersect(floors, names(options))
  losses <- c("youden", "accuracy", "logrank")
  criterion <- c(floor, setdiff(options$criterion, losses), "loss")[[1L]]
  list(
    shape = options$shape, criterion = criterion, class_weight = options$class_weight,
    floor = unlist(floors_in_sample(options)), beta = options$beta %||% 1,
    min_share = options[["min_share"]]
  )
}

# The floors that the samples must meet, by name. Under a `confidence` they are higher than those
# that were asked for.
floors_in_sample <- function(options) {
  options$sample_floors %||% options[intersect(floors, names(options))]
}

# The core's best `solution` and its `audit`.
solve_goal <- function(input, goal) {
  solve <- if (goal$criterion == "loss") core_fit else core_cutpoints
  if (!caps_cohort(input, goal)) {
    return(solve(input, c(goal, method = "auto"), thread_count()))
  }
  columns <- input$columns
  positive <- positive_part_of_cohort(columns$cohort, columns$weights * is_positive(columns))
  parts <- list(
    x = rep(as.double(columns$x), 2L), target = rep(0:1, each = length(positive)),
    weights = c(columns$cohort - positive, positive), positive = 1
  )
  found <- solve(list(columns = parts), c(goal, method = "auto"), thread_count())$solution
  result <- core_measure(input, cuts_of(found)$first, cuts_of(found)$last, 1)
  result$solution$cuts <- found$cuts
  result
}

# At a horizon, `max_share` is a cap on the share of the whole cohort, with those whose label is
# unknown, while the sensitivity is weighted for censoring. The core has one weight for both.
caps_cohort <- function(input, goal) goal$criterion == "max_share" && !is.null(input$columns$cohort)

# So each row's `cohort` weight is split into a positive and a negative part. The positive part is
# in proportion to the row's `positive` weight for censoring. The core then maximises the right
# sensitivity, and caps the right total.
positive_part_of_cohort <- function(cohort, positive) {
  positive / 2^ceiling(log2(max(positive / cohort, 1, na.rm = TRUE)) + 1)
}

# The `solution` of the empty interval, whose masses are those of all the samples, and its `audit`.
measure_all_outside <- function(input) core_measure(input, NA, NA, 1)

# The `solution` of the cut-offs in `at`, and its `audit`.
measure_given_cuts <- function(input, options) {
  ends <- as.double(as_scores(options$at, input$schema$type, "at"))
  if (!isFALSE(is.unsorted(ends))) {
    stop_unimodal("option", "{.arg at} must be scores, the smaller first.")
  }
  ends <- switch(options$shape, increasing = c(ends, Inf), decreasing = c(-Inf, ends), ends)
  result <- core_measure(input, ends[[1L]], ends[[2L]], 1)
  # The given ends are stored as the first and last score, with no scores beside them.
  result$solution$cuts <- c(NA, ends, NA)
  # Printing needs the nearest scores, to know how far it may round each end.
  scores <- as.double(input$columns$x)[rows_used(input$columns)]
  result$solution$nearest <- unlist(lapply(ends[is.finite(ends)], function(end) {
    c(max(scores[scores < end], -Inf), end[any(scores == end)], min(scores[scores > end], Inf))
  }))
  result
}

# The best `solution` for an input of losses, and its `value`, of which more is better. Under a
# `min_share` the value is proportional to the log-rank statistic, or is -Inf if no rule leaves
# enough on each side. Otherwise it is minus the loss of the samples that are called positive.
solve_losses <- function(input, options) {
  if (!is.null(options[["min_share"]])) {
    return(core_logrank(input, options, thread_count()))
  }
  options$method <- options$method %||% "auto"
  solution <- core_fit(input, options, thread_count())$solution
  cuts <- cuts_of(solution)
  # If the losses add up to 0, the whole line can beat the empty interval only by a rounding error.
  if (outcome_of(input$schema)$losses_sum_to_zero && is.na(cuts$below) && is.na(cuts$above)) {
    solution <- measure_all_outside(input)$solution
  }
  counts <- confusion_of(solution, options)
  list(solution = solution, value = counts$tp - counts$fp)
}

#' A piecewise linear function of the score
#'
#' `predict()`, the plots and the SQL all evaluate this one record, so they agree. It is constant
#' beyond its first and last knot. The stages of a blend save it, so its fields cannot change.
#' @param x Double vector: the knots, in increasing order. A knot that is repeated is a jump.
#' @param y Double vector: the value at each knot.
#' @param flat Flag: is the function constant between its jumps, that is, a step function?
#' @noRd
new_curve <- function(x, y, flat = FALSE) list(x = x, y = y, flat = flat)
