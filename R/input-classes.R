# Finds the scores of several classes among the columns of a matrix or data frame, in training and
# in new data. R/outcome-classes.R describes the schema of such scores.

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
