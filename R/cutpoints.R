#' Find the best interval by a familiar criterion
#'
#' Finds the interval that exactly maximises a criterion; or the one with the
#' best specificity at a given sensitivity, or the reverse.
#'
#' The two cuts bound the scores of one class, and every score gets a
#' prediction. This is not a three-way rule with a grey zone of undecided scores
#' between the cuts.
#'
#' An undefined MCC or kappa counts as 0. Under a floor, ties go to the interval
#' that clears it by most. After that the tie rule of [unimodal-method] applies.
#'
#' @inheritParams unimodal_fit
#' @param data Data frame in which to look up the formula and `weights`.
#' @param criterion String: `"youden"` (sensitivity + specificity - 1),
#'   `"accuracy"`, `"f1"`, `"mcc"` (Matthews' correlation) or `"kappa"`
#'   (Cohen's).
#' @param min_sensitivity,min_specificity Number from 0 to 1, or `NULL`. Give at
#'   most one, in place of `criterion`. The floor holds in sample, and may not
#'   on new data.
#' @return A `unimodal_cutpoints`, which is also a fit: [predict()], [coef()],
#'   [plot()] and [confint()] work on it. Its `summary()` adds the `criterion`
#'   and its `value`. Its loss is priced with balanced classes for `"youden"`,
#'   and otherwise with a class weight of 1.
#' @family criteria
#' @export
#' @examples
#' versicolor <- iris$Species == "versicolor"
#' unimodal_cutpoints(iris$Petal.Length, versicolor, criterion = "f1")
#' unimodal_cutpoints(iris$Petal.Length, versicolor, min_sensitivity = 1)
unimodal_cutpoints <- function(x, y = NULL, ..., data = NULL, weights = NULL,
                               positive = NULL, criterion = "youden",
                               min_sensitivity = NULL, min_specificity = NULL,
                               shape = "peak", boundary = "midpoint",
                               na.rm = FALSE, keep_data = TRUE) {
  check_dots(...)
  given <- capture_call()
  make_model(cutpoints_kind(), given)
}

cutpoints_kind <- function() {
  options <- c("criterion", floors, "shape", "boundary", "keep_data")
  new_kind(fit_cutpoints, options, "unimodal_cutpoints", settle = settle_aim)
}

#' @export
kind_of.unimodal_cutpoints <- function(object) cutpoints_kind()

# Keep one of the criterion and the floors: that stated, else that inherited.
# options: list; stated: character, the arguments that the call gave.
settle_aim <- function(options, stated) {
  aims <- intersect(c("criterion", floors), names(options))
  aim <- intersect(aims, stated)
  if (length(aim) > 1L) {
    stop_unimodal("arguments", "Give {.arg {aim[[1L]]}} or {.arg {aim[[2L]]}}, not both.")
  }
  options[setdiff(aims, c(aim, rev(aims))[[1L]])] <- NULL
  if (length(aims) == 0L) options$criterion <- "youden"
  options$class_weight <- if (identical(options$criterion, "youden")) "balanced" else 1
  options$range <- c(0, 1)
  options
}

# input: an input; options: list.
fit_cutpoints <- function(input, options) {
  goal <- goal_of(options)
  solve <- if (goal$criterion == "loss") core_fit else core_cutpoints
  result <- accept(solve(input, c(goal, method = "auto"), thread_count()), input)
  new_fit(result$solution, input, result$audit, options, "unimodal_cutpoints")
}

# The name of the quantity that cutpoints maximise, and its value. object: cutpoints.
criterion_of <- function(object) {
  options <- check_model(object)$options
  counts <- confusion_of(object, options)
  name <- options$criterion %||%
    if (is.null(options$min_sensitivity)) "sensitivity" else "specificity"
  value <- switch(name,
    youden = counts$sensitivity + counts$specificity - 1,
    accuracy = (counts$tp + counts$tn) / (counts$tp + counts$tn + counts$errors),
    sensitivity = ,
    specificity = counts[[name]],
    core_criterion(name, counts)
  )
  list(criterion = name, value = value)
}

#' @export
format.unimodal_cutpoints <- function(x, ...) {
  optimum <- optimum_of(x)
  best <- criterion_of(x)
  floor <- intersect(floors, names(x$options))
  c(
    format_title("cutpoints", x), format_rule(optimum), format_coding(x$schema),
    paste0(
      "Best ", best$criterion,
      sprintf(" with %s at least %s", sub("min_", "", floor), x$options[floor]),
      ", in sample: ", format(best$value, digits = 4L)
    )
  )
}

#' @export
summary.unimodal_cutpoints <- function(object, ...) {
  summary <- NextMethod()
  summary[c("criterion", "value")] <- criterion_of(object)
  summary
}
