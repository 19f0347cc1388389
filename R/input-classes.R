# Reads the scores of several classes: finds their columns in a matrix or data frame, and works out
# what kind of number they are. R/outcome-classes.R describes the schema of such scores.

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
    as.double(as_numbers(if (is.data.frame(table)) table[[j]] else table[, j], names[[j]]))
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

#' The scale of an input's class scores
#'
#' It is found from the first data and then remembered in the schema, so that later rows, folds and
#' groups are all read alike.
#' @param stated String: the user's `scale`, which replaces any that is remembered; or `NULL`.
#' @return "probabilities"; "unnormalised probabilities", if some rows do not sum to 1; "votes";
#'   "log probabilities"; or "logits".
#' @noRd
scale_of <- function(input, stated = NULL) {
  if (is.null(stated) && !is.null(input$schema$scale)) {
    return(input$schema$scale)
  }
  if (identical(stated, "logit")) {
    return("logits")
  }
  rows <- summarise_rows(input)
  scale <- if (identical(stated, "probability")) {
    if (are_probabilities(rows$highest)) "probabilities" else "votes"
  } else {
    guess_scale(rows, input$samples$scores)
  }
  check_rows_fit_scale(rows, scale)
  # Probabilities that were rounded to two decimals can miss a sum of 1 by this much.
  unnormalised <- any(abs(rows$sum - 1) > min(0.005 * ncol(input$samples$scores), 0.05) + 1e-9)
  if (scale == "probabilities" && unnormalised) "unnormalised probabilities" else scale
}

# The `lowest` score, the `highest` and the `sum` of each `row` of an input that is used.
summarise_rows <- function(input) {
  scores <- input$samples$scores
  row <- which(rows_used(input$columns))
  lowest <- highest <- scores[row, 1L]
  for (j in seq_len(ncol(scores))[-1L]) {
    lowest <- pmin.int(lowest, scores[row, j])
    highest <- pmax.int(highest, scores[row, j])
  }
  sums <- pmin(rowSums(scores)[row], largest_score)
  list(row = row, lowest = lowest, highest = highest, sum = sums)
}

check_rows_fit_scale <- function(rows, scale) {
  if (is.null(scale) || takes_softmax(scale)) {
    return(invisible())
  }
  most <- if (scale == "votes") Inf else 1 + probability_slack
  odd <- which(rows$lowest < -probability_slack | rows$highest > most)
  if (length(odd) > 0L) {
    stop_unimodal(
      "probabilities", "The scores were taken as {scale}, but {count_of(length(odd), 'row')}
       cannot be.",
      x = "Row {format_count(rows$row[[odd[[1L]]]])} runs from {rows$lowest[[odd[[1L]]]]} to
           {rows$highest[[odd[[1L]]]]}.",
      i = "Mend such rows or make them {.code NA}. If all the scores are logits, set
           {.code scale = \"logit\"}."
    )
  }
}

# Guess the scale from what most `rows` of the `scores` look like, so that a few odd ones cannot
# decide it. Warn if they are taken as logits but could well be something else.
guess_scale <- function(rows, scores) {
  # A row of zeros is the same on every scale.
  rows <- lapply(rows, `[`, rows$lowest != 0 | rows$highest != 0)
  in_unit <- rows$lowest >= -probability_slack & rows$highest <= 1 + probability_slack
  sum_to_one <- in_unit & abs(rows$sum - 1) < 1e-3
  if (nearly_all(in_unit) || mean(sum_to_one) > 0.5) {
    return("probabilities")
  }
  most_near <- function(sums, total, tolerance) {
    mean((abs(sums / total - 1) < tolerance) %in% TRUE) >= 0.8
  }
  # Logits with a large common offset have no sign and nearly equal sums, as votes and percentages
  # do, but they never come near 0.
  unsigned <- nearly_all(rows$lowest >= 0)
  shares <- unsigned && mean(rows$lowest < 0.2 * rows$sum / ncol(scores)) > 0.05
  whole <- nearly_all(rows$lowest == round(rows$lowest) & rows$highest == round(rows$highest))
  if (shares && (whole || most_near(rows$sum, stats::median(rows$sum), 0.05)) ||
        unsigned && most_near(rows$sum, 100, 0.011)) {
    return("votes")
  }
  if (nearly_all(rows$highest <= probability_slack) &&
        most_near(rowSums(exp(scores))[rows$row], 1, 0.05)) {
    return("log probabilities")
  }
  if (shares || mean(in_unit) > 0.5 || sum(sum_to_one) >= max(5, length(in_unit) / 20)) {
    warn_unimodal(
      "probabilities", "The scores were taken as logits, but many rows look like probabilities or
       votes.",
      i = "They run from {min(rows$lowest)} to {max(rows$highest)}. Give every row in the same form,
           and say which with {.code scale = \"logit\"} or {.code \"probability\"}."
    )
  }
  "logits"
}

# Does something hold in all rows but 5% of them, or but one among five or more?
nearly_all <- function(holds) {
  sum(!holds %in% TRUE) <= max(0.05 * length(holds), length(holds) >= 5)
}

# Scores are clipped to plus or minus this, so that no sum or difference of them overflows.
largest_score <- 1e150

takes_softmax <- function(scale) any(scale %in% c("log probabilities", "logits"))

# The softmax of each row of a matrix.
softmax <- function(logits) {
  if (max(-min(logits, 0, na.rm = TRUE), logits, na.rm = TRUE) > largest_score) {
    logits <- clamp(logits, c(-1, 1) * largest_score)
  }
  k <- ncol(logits)
  core_softmax(logits, list(intercept = double(k), slope = rep(1, k), mix = 0), thread_count())
}

# The probabilities that scores on a `scale` stand for, before any calibration.
as_class_probabilities <- function(scores, scale) {
  if (takes_softmax(scale)) {
    return(structure(softmax(scores), dimnames = dimnames(scores)))
  }
  sums <- rowSums(scores)
  # Rows that sum to 1 in single precision are left exactly as they are.
  off <- which(abs(sums - 1) > 1e-6)
  if (length(off) > 0L) {
    divided <- scores[off, , drop = FALSE] / sums[off]
    # A row of zeros gives 0 / 0. It favours no class, so all get the same probability.
    scores[off, ] <- replace(divided, is.nan(divided), 1 / ncol(scores))
  }
  scores
}

# The printed line that says how scores on this scale became probabilities, or `NULL`.
format_scale <- function(scale) {
  if (takes_softmax(scale)) {
    sprintf("The scores are %s, taken through softmax.", scale)
  } else if (any(scale != "probabilities")) {
    sprintf("The scores are %s, divided by each row's sum.", scale)
  }
}

# Warn if new scores are probabilities where the first were logits, or the reverse. Either mistake
# gives predictions that look plausible and are wrong.
warn_of_other_scale <- function(scores, scale) {
  sums <- stats::na.omit(rowSums(scores))
  differs <- if (takes_softmax(scale)) {
    length(sums) > 0L && are_probabilities(scores) && all(abs(sums - 1) < 0.01)
  } else if (identical(scale, "votes")) {
    min(scores, 0, na.rm = TRUE) < 0
  } else {
    !is.null(scale) && !are_probabilities(scores)
  }
  if (differs) {
    warn_unimodal(
      "probabilities", "The calibration was fitted to {scale}, but the new scores run
       from {min(scores, na.rm = TRUE)} to {max(scores, na.rm = TRUE)}."
    )
  }
}
