# Scores for several classes: a column for each. The input's target is "classes".
#   schema$classes   the labels, in the user's own type
#   schema$columns   the name of each class's column
#   schema$positions its place among the columns as they were first given
#   samples$y        the number of each row's class
#   samples$scores   a matrix, in the order of the classes; an incomplete row is all NA
#   samples$x        its first column, by which the core counts and checks the rows

# Is this to be read as several classes?
has_classes <- function(x, targets) {
  any(targets == "classes") && (length(targets) == 1L || length(dim(x)) == 2L && ncol(x) > 1L)
}

# The number of each class's column, or `NA`.
find_class_columns <- function(names, classes) {
  labels <- as.character(classes)
  found <- rep(NA_integer_, length(labels))
  # data.frame() and read.csv() change names as make.names() does.
  for (spelling in list(paste0(".pred_", labels), labels, paste0("prob.", labels))) {
    for (wanted in list(spelling, make.names(spelling))) {
      open <- is.na(found)
      found[open] <- match_text(wanted[open], replace(as.character(names), found[!open], NA))
    }
  }
  replace(found, duplicated(found), NA)
}

stop_class_columns <- function(names, classes, arg) {
  label <- c(sort(as.character(classes), method = "radix"), "class")[[1L]]
  others <- setdiff(as.character(names), label)
  pair <- c(label, c(others[which(endsWith(others, label))], "column")[[1L]])
  pair <- ifelse(make.names(pair) == pair, pair, encodeString(pair, quote = "`"))
  stop_unimodal(
    "classes", "{.arg {arg}} must have one column for each class, named after it.",
    x = "The classes are {list_values(as.character(classes), 10L)}.",
    x = if (is.null(names)) {
      "The columns have no names."
    } else {
      "The columns are {list_values(names, 10L)}."
    },
    i = "A name may start with {.code .pred_} or {.code prob.}. A class that does not occur
         must be a level of a factor.",
    i = paste0(
      "A formula can pair each class with a column of any name: ",
      as_template(sprintf("y ~ cbind(%s = %s, ...)", pair[[1L]], pair[[2L]]))
    )
  )
}

#' The scores of each class, as a matrix in which an incomplete row is all `NA`
#' @param table Any R value: a matrix or data frame, which may have other columns too.
#' @param classes Vector of labels.
#' @param arg String: the table's name in messages.
#' @noRd
class_matrix <- function(table, classes, arg) {
  names <- if (length(dim(table)) == 2L) colnames(table)
  at <- find_class_columns(names, classes)
  if (anyNA(at) || anyDuplicated(names[names %in% names[at]])) {
    stop_class_columns(names, classes, arg)
  }
  scores <- do.call(cbind, lapply(at, function(j) {
    as.double(as_numbers(if (is.data.frame(table)) table[[j]] else table[, j], arg))
  }))
  if (anyNA(scores)) scores[!stats::complete.cases(scores), ] <- NA
  scores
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

# The vectors of a call, with their samples.
class_vectors <- function(vectors) {
  labels <- check_length(as_labels(vectors$y), NROW(vectors$x), "y")
  if (is.null(vectors$schema$classes)) {
    vectors$schema <- learn_classes(vectors$x, labels, vectors$schema)
  }
  classes <- vectors$schema$classes
  scores <- class_matrix(vectors$x, classes, "x")
  seen <- unique(labels)
  numbers <- match_text(as.character(seen), as.character(classes))
  strangers <- drop_blank(as.character(seen[is.na(numbers) & !is.na(seen)]))
  if (length(strangers) > 0L) {
    stop_unimodal(
      "labels", "{.arg y} has the label {quote_values(strangers[[1L]])}, which is not a class.",
      i = "The classes are {list_values(as.character(classes), 10L)}."
    )
  }
  vectors$samples[c("x", "y", "scores")] <- list(scores[, 1L], numbers[match(labels, seen)], scores)
  vectors
}

# The term that computes one class's score.
class_term <- function(schema, k) {
  term <- schema$terms$x
  if (!rlang::is_call(term$expr, "cbind", n = length(schema$classes))) {
    return(column_term(schema$columns[[k]]))
  }
  term$expr <- term$expr[[schema$positions[[k]] + 1L]]
  term$columns <- intersect(term$columns, variables_in(term$expr))
  term
}
