# The ordinary ROC curve of a score: one point for each threshold.

# 1 if high scores count as positive, and -1 if low ones do. options: list with a `shape`.
score_direction <- function(options) if (options$shape == "decreasing") -1 else 1

# A data frame of `threshold`, `sensitivity` and `specificity`, from calling nothing positive
# to calling all; or `NULL` if the samples are not at hand.
# object: a model of labels; input: its input, or `NULL`.
roc_curve <- function(object, input = kept_input(object)) {
  if (is.null(input)) {
    return(NULL)
  }
  tallies <- core_tallies(input, thread_count())
  if (score_direction(object$options) > 0) tallies <- lapply(tallies, rev)
  called <- function(masses) cumsum(c(0, masses)) / sum(masses)
  list2DF(list(
    threshold = restore_scores(c(NA, tallies$score), object$schema$type),
    sensitivity = called(tallies$positive), specificity = 1 - called(tallies$negative)
  ))
}

# The area under that curve, or `NA`. object: a model of labels.
ordinary_auc <- function(object) {
  curve <- roc_curve(object)
  points <- list(x = 1 - curve$specificity, y = curve$sensitivity)
  if (is.null(curve)) NA_real_ else area_under(points)
}

# points: list of `x` and `y`, in order.
area_under <- function(points) {
  sum(diff(points$x) * (points$y[-1L] + points$y[-length(points$y)])) / 2
}
