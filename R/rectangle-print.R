#' A cut as text, with the digits it needs to separate the same scores
#' @param value Number: the cut.
#' @param included,excluded Numbers: the scores on either side of it.
#' @inheritParams format_scores
#' @noRd
format_cut <- function(value, included, excluded, type) {
  scores <- c(included, excluded)
  for (digits in 7:17) {
    shown <- as.double(sprintf("%.*g", digits, value))
    if (identical(sign(scores - shown), sign(scores - value))) break
  }
  format_scores(value, type, digits)
}

# The interval as a condition on the score, and which ends it includes.
# optimum: list, from `optimum_of()`.
format_condition <- function(optimum) {
  ends <- ends_of(rule_of(optimum))
  cuts <- optimum$cuts
  type <- optimum$schema$type
  bounded <- ends != c(-Inf, Inf)
  open <- bounded[["lower"]] && optimum$options$boundary == "half_open"
  lower <- format_cut(if (open) cuts$below else ends[["lower"]], cuts$first, cuts$below, type)
  upper <- format_cut(ends[["upper"]], cuts$last, cuts$above, type)
  name <- optimum$schema$score_name
  lower_end <- if (open) "lower end excluded" else "lower end included"
  if (all(bounded)) {
    sprintf(
      "%s %s %s <= %s (%s)", lower, if (open) "<" else "<=", name, upper,
      if (open) paste0(lower_end, ", upper end included") else "both ends included"
    )
  } else if (bounded[["lower"]]) {
    sprintf("%s %s %s (%s)", name, if (open) ">" else ">=", lower, lower_end)
  } else {
    sprintf("%s <= %s (upper end included)", name, upper)
  }
}

# The rule in words. Arguments as for format_condition().
format_rule <- function(optimum) {
  outcomes <- vapply(optimum$options$range, format, "")
  if (!is.null(optimum$schema$coding)) {
    labels <- quote_values(class_labels(optimum$schema$coding))
    outcomes <- ifelse(labels == outcomes, labels, sprintf("%s (%s)", labels, outcomes))
  }
  rule <- with_outcomes(rule_of(optimum), outcomes)
  ends <- ends_of(rule)
  if (anyNA(ends)) {
    sprintf("Predict %s for every score: the interval is empty.", rule$outside)
  } else if (all(ends == c(-Inf, Inf))) {
    sprintf("Predict %s for every score: the interval is the whole line.", rule$inside)
  } else {
    c(
      sprintf("Predict %s when %s,", rule$inside, format_condition(optimum)),
      sprintf("and %s otherwise.", rule$outside)
    )
  }
}

# The lines that a fit and a fitter both print. title: string; others as for format_condition().
format_optimum <- function(optimum, title) {
  class_weight <- optimum$options$class_weight
  c(
    format_title(title, optimum),
    format_rule(optimum),
    format_coding(optimum$schema),
    if (!identical(class_weight, 1)) {
      paste0(
        "Class weight: ", format(optimum$class_weight),
        if (is.character(class_weight)) " (balanced)"
      )
    },
    paste("Loss:", format(total_loss(rule_of(optimum), optimum)))
  )
}

#' @export
format.unimodal_fit <- function(x, ...) {
  format_optimum(optimum_of(x), "fit")
}

#' Summarise a fit or a fitter
#'
#' For a fitter this takes O(n), as it visits every score held.
#'
#' @param object A fit or a fitter.
#' @param ... Must be empty.
#' @return A list, with:
#' * `interval`, `loss` and `nobs`.
#' * `X1` and `X2`, the paper's thresholds: the last score below the interval
#'   (`-Inf` if there is none) and the last score in it. Both are `NA` if the
#'   interval is empty.
#' * `L0`, `L1` and `L2`: the sums of the losses below, inside and above the
#'   interval. If it is empty, `L0` is the sum of all.
#' * With labels, the weighted counts `tp`, `fp`, `fn`, `tn` and `errors`, and
#'   `sensitivity` and `specificity`. All are measured in sample.
#' @family intervals
#' @export
#' @examples
#' fit <- unimodal_fit(Species ~ Petal.Length, iris, positive = "versicolor")
#' summary(fit)
#' summary(fit)$errors
summary.unimodal_rectangle <- function(object, ...) {
  check_dots(...)
  optimum <- optimum_of(object)
  solution <- if (is.environment(object)) fitter_solution(object) else object
  sums <- loss_sums(solution, optimum$class_weight)
  cuts <- optimum$cuts
  if (is.na(cuts$below) && !is.na(cuts$first)) cuts$below <- -Inf
  type <- optimum$schema$type
  summary <- list(
    interval = coef(object), loss = unimodal_loss(object), nobs = as_count(optimum$nobs),
    X1 = restore_scores(cuts$below, type), X2 = restore_scores(cuts$last, type),
    L0 = sums$before, L1 = sums$inside, L2 = sums$after
  )
  if (!is.null(optimum$schema$coding)) {
    summary <- c(summary, confusion_of(solution, optimum$options))
  }
  structure(summary, heading = format(object), class = "unimodal_rectangle_summary")
}

#' @export
print.unimodal_rectangle_summary <- function(x, ...) {
  thresholds <- format_scores(as.double(c(x$X1, x$X2)), score_type(x$X1))
  writeLines(c(
    attr(x, "heading"), "",
    sprintf("Thresholds: X1 = %s, X2 = %s", thresholds[[1L]], thresholds[[2L]]),
    sprintf("Sums of losses: L0 = %s, L1 = %s, L2 = %s", format(x$L0), format(x$L1), format(x$L2))
  ))
  if (!is.null(x$tp)) {
    classes <- c("positive", "negative")
    writeLines("")
    print(matrix(
      c(x$tp, x$fp, x$fn, x$tn), 2L,
      dimnames = list(observed = classes, predicted = classes)
    ))
    writeLines(c("", sprintf(
      "In sample: %s, sensitivity %.3f, specificity %.3f",
      count_of(x$errors, "error"), x$sensitivity, x$specificity
    )))
  }
  invisible(x)
}
