# The outcome "classes": several classes, with a column of scores for each. It adds:
#   schema$classes    the labels, in the user's own type
#   schema$columns    the name of each class's column
#   schema$positions  the place of each class's column among those that were first given
#   schema$scale      what kind of number the scores are, from scale_of()
#   samples$y         the number of each row's class
#   samples$scores    a matrix with its columns in the order of the classes, in which an incomplete
#                     row is all NA
# `samples$x` is the first column of that matrix, by which the core counts and checks the rows.

read_classes <- function(vectors, samples, schema) {
  labels <- check_length(as_labels(vectors$y), NROW(vectors$x), "y")
  if (is.null(schema$classes)) schema <- learn_classes(vectors$x, labels, schema)
  classes <- as.character(schema$classes)
  scores <- class_matrix(vectors$x, schema$classes, "x")
  seen <- unique(labels)
  numbers <- match_text(as.character(seen), classes)
  unknown <- drop_blank(as.character(seen[is.na(numbers) & !is.na(seen)]))
  if (length(unknown) > 0L) {
    stop_unimodal(
      "labels", "{.arg y} has the label {quote_values(unknown[[1L]])}, which is not a class.",
      i = "The classes are {list_values(classes, 10L)}."
    )
  }
  samples[c("x", "y", "scores")] <- list(scores[, 1L], numbers[match(labels, seen)], scores)
  list(samples = samples, schema = schema)
}

#' Find the classes of the first data, and their columns
#' @param table Matrix or data frame.
#' @param labels Vector, from `as_labels()`.
#' @return The schema.
#' @noRd
learn_classes <- function(table, labels, schema) {
  if (!is.null(schema$positive)) {
    stop_unimodal("arguments", "{.arg positive} goes with one column of scores, not several.")
  }
  names <- colnames(table)
  seen <- unique(labels)
  classes <- if (is.factor(labels)) {
    factor(levels(labels), levels(labels), ordered = is.ordered(labels))
  } else {
    as.vector(seen)
  }
  classes <- classes[as.character(classes) %in% drop_blank(as.character(classes))]
  at <- find_class_columns(names, classes)
  keep <- !is.na(at) | classes %in% seen
  # tidymodels and mlr3 put the predicted label beside the probabilities.
  spare <- names[setdiff(seq_len(ncol(table)), at)]
  if (!all(spare %in% c(".pred_class", "response")) || anyNA(at[keep]) || sum(keep) < 2L) {
    stop_class_columns(names, classes, "x")
  }
  rows <- if (is.factor(labels)) which(keep) else order(at)
  schema$classes <- classes[rows]
  schema$columns <- names[at[rows]]
  schema$positions <- at[rows]
  schema
}

define_outcome(
  "classes", "the scores of several classes",
  taken_by = c("smooth", "reliability", "scores"),
  # More data for a result of several classes allows nothing else.
  recognises = function(vectors, allowed) {
    x <- vectors$x
    any(allowed == "classes") && (length(allowed) == 1L || length(dim(x)) == 2L && ncol(x) > 1L)
  },
  priority = 1, read = read_classes, several_scores = TRUE,
  # learn_classes() refuses a `positive`, with a message that suits several classes.
  takes_positive = TRUE,
  set_scale = function(input, stated) {
    input$schema$scale <- scale_of(input, stated)
    input
  },
  # A reliability diagram keeps its samples as probabilities, whatever they were given as.
  upgrade = function(object) {
    object$schema$scale <- if (is.null(object[["diagrams"]])) object[["scale"]] else "probabilities"
    object
  },
  combine = function(old, new) {
    check_rows_fit_scale(summarise_rows(new), old$schema$scale)
    warn_of_other_scale(new$samples$scores, old$schema$scale)
    stack_samples(old, new, c("y", "scores"))
  },
  stratified = TRUE, evaluators = list(curve = calibration_evaluator, scores = score_evaluator)
)
