# Cases are the samples of an input as plain vectors, without the rows that are dropped. Whatever
# resamples or assesses in R works on them.

#' The cases of an input
#'
#' These fields have an element, or a row of a matrix, for each case:
#' @param row Its row in the input.
#' @param score Its score, or for several classes its row of scores.
#' @param y Its outcome, from `observed_outcomes()`.
#' @param copies The number of independent samples that it stands for.
#' @param each The weight of each of those samples.
#' @param cluster A number that it shares with the cases that are not independent of it, such as
#'   the other visits of one patient.
#' @param prediction What is predicted for it, in an assessment.
#' @param placement Its placement value for the AUC, from `placements()`.
#' @param repetition,fold The repeat and the fold of a cross-validation in which it was held out.
#'   Folds are numbered on through all the repeats.
#'
#' These describe all the cases:
#' @param labelled,stratified Flags, as in the outcome's record.
#' @param resample String or `NULL`: the reading of the weights.
#' @param paired Flag: will estimates from these cases be subtracted from others on the same
#'   samples? Each estimate then needs the influence of each case.
#' @noRd
new_cases <- function(y, copies, each, row = NULL, score = NULL, cluster = NULL, prediction = NULL,
                      placement = NULL, repetition = NULL, fold = NULL, labelled = FALSE,
                      stratified = FALSE, resample = NULL, paired = FALSE) {
  new_record(list(
    row = row, score = score, y = y, copies = copies, each = each, cluster = cluster,
    prediction = prediction, placement = placement, repetition = repetition, fold = fold,
    labelled = labelled, stratified = stratified, resample = resample, paired = paired
  ))
}

case_vectors <- c(
  "row", "score", "y", "copies", "each", "cluster", "prediction", "placement", "repetition", "fold"
)

# `resample` is what the user has said that a weight means, if the input does not know already.
cases_of <- function(input, resample = NULL) {
  input <- with_resample(input, resample)
  weighted <- !is.null(input$columns$weights %||% input$columns$counts)
  if (weighted) input <- count_samples(input)
  columns <- input$columns
  # Usually every row is a sample, and then the vectors are shared with the input, not copied.
  all_used <- core_audit(input)$used == length(columns$x)
  row <- if (all_used) seq_along(columns$x) else which(rows_used(columns))
  used <- function(values) if (all_used) values else take_rows(values, row)
  copies <- as.double(used(columns$counts) %||% rep(1, length(row)))
  new_cases(
    y = used(observed_outcomes(input)), copies = copies,
    each = if (weighted) as.double(used(columns$weights) %||% 1) / copies else copies,
    row = row, score = used(input$samples$scores %||% as.double(columns$x)),
    labelled = !is.null(columns$positive), stratified = outcome_of(input$schema)$stratified,
    resample = input$resample
  )
}

take_cases <- function(cases, which) {
  replace(cases, case_vectors, lapply(cases[case_vectors], take_rows, which))
}

# One set of cases from a list of them.
stack_cases <- function(parts) {
  replace(parts[[1L]], case_vectors, lapply(case_vectors, function(name) {
    values <- lapply(parts, .subset2, name)
    if (is.matrix(values[[1L]])) do.call(rbind, values) else unlist(values)
  }))
}

# The number of samples whose `y` is 0, and of those whose `y` is 1.
class_counts <- function(cases) {
  positives <- drop(crossprod(cases$copies, cases$y))
  c(negative = sum(cases$copies) - positives, positive = positives)
}

# An input with only so many `copies` of each of its `cases`.
take_copies <- function(input, cases, copies) {
  kept <- which(copies > 0)
  input <- with_resample(slice_input(input, cases$row[kept]), cases$resample)
  input$na.rm <- TRUE
  if (any(cases$copies > 1)) {
    input$samples$weights <- input$columns$weights <- (cases$each * copies)[kept]
    input$columns$counts <- copies[kept]
  }
  outcome_of(input$schema)$slice(input)
}

# Refuse cases that stand for more than the `most` samples that a method can draw one at a time.
check_copies <- function(cases, most) {
  if (sum(cases$copies) > most) {
    stop_unimodal(
      "limit", "Here weights that are counts can add up to at most {format_count(most)}.",
      i = "If they are not counts, set {.code resample = \"rows\"}."
    )
  }
}
