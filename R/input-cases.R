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
#' @param censoring_weight Its inverse probability of censoring weight, which is 0 if its label is
#'   unknown; see `known_cases()`. `each` does not include it. It is `NULL` if all labels are known.
#' @param cluster A number that it shares with the cases that are not independent of it, such as
#'   the other visits of one patient.
#' @param prediction What is predicted for it, in an assessment.
#' @param placement Its placement value for the AUC, from `placements()`.
#' @param repetition,fold The repeat and the fold of a cross-validation in which it was held out.
#'   Folds are numbered on through all the repeats. Cases that can be merged have neither.
#'
#' These describe all the cases:
#' @param labelled,stratified Flags, as in the outcome's record.
#' @param resample String or `NULL`: the reading of the weights.
#' @param held_out Flag: were they predicted by the folds of a cross-validation?
#' @param paired Flag: will estimates from these cases be subtracted from others on the same
#'   samples? Each estimate then needs the influence of each case.
#' @noRd
new_cases <- function(y, copies, each, row = NULL, score = NULL, censoring_weight = NULL,
                      cluster = NULL, prediction = NULL, placement = NULL, repetition = NULL,
                      fold = NULL, labelled = FALSE, stratified = FALSE, resample = NULL,
                      held_out = FALSE, paired = FALSE) {
  new_record(list(
    row = row, score = score, y = y, copies = copies, each = each,
    censoring_weight = censoring_weight, cluster = cluster, prediction = prediction,
    placement = placement, repetition = repetition, fold = fold, labelled = labelled,
    stratified = stratified, resample = resample, held_out = held_out, paired = paired
  ))
}

case_vectors <- c(
  "row", "score", "y", "copies", "each", "censoring_weight", "cluster", "prediction", "placement",
  "repetition", "fold"
)

# `resample` is what the user has said that a weight means, if the input does not know already. The
# rows whose label is unknown at a horizon are cases only if the whole `cohort` is wanted.
cases_of <- function(input, resample = NULL, cohort = FALSE) {
  input <- with_resample(input, resample)
  weighted <- !is.null(input$columns$weights %||% input$columns$counts)
  if (weighted) input <- count_samples(input)
  censored_weights <- if (cohort && !is.null(input$columns$cohort)) input$columns$weights
  if (!is.null(censored_weights)) input$columns$weights <- input$columns$cohort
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
    censoring_weight = if (!is.null(censored_weights)) used(censored_weights / columns$weights),
    labelled = !is.null(columns$positive), stratified = outcome_of(input$schema)$stratified,
    resample = input$resample
  )
}

# The cases whose label is known, weighted to stand for the whole cohort. Whatever depends on the
# label must be found from these.
known_cases <- function(cases) {
  if (is.null(cases$censoring_weight)) {
    return(cases)
  }
  cases <- take_cases(cases, cases$censoring_weight > 0)
  cases$each <- cases$each * cases$censoring_weight
  cases$censoring_weight <- NULL
  cases
}

take_cases <- function(cases, which) {
  fields <- unclass(cases)
  held <- case_vectors[lengths(fields[case_vectors]) > 0L]
  fields[held] <- lapply(fields[held], take_rows, which)
  new_record(fields)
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
    input <- with_case_weights(input, take_cases(cases, kept), copies[kept])
    input$columns$counts <- copies[kept]
  }
  outcome_of(input$schema)$slice(input)
}

# An input that has one row for each of the `cases`, weighted as so many `copies` of each.
with_case_weights <- function(input, cases, copies) {
  weights <- copies * cases$each
  if (!is.null(cases$censoring_weight)) {
    input$columns$cohort <- weights
    weights <- weights * cases$censoring_weight
  }
  input$samples$weights <- input$columns$weights <- weights
  input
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

#' Assign the samples to folds at random
#'
#' The folds are stratified: shuffle within each class, and then assign folds 1, 2, ..., k in turn.
#' A cluster stays in one fold. The copies of one case may go to different folds.
#' @return A function, to be called with each fold's number in turn. It gives the positions `at`
#'   which the cases have copies in that fold, and how many `copies`.
#' @noRd
assign_folds <- function(cases, folds) {
  if (!is.null(cases$censoring_weight)) {
    return(assign_cohort_to_folds(cases, folds))
  }
  stratum <- if (cases$stratified) as.integer(cases$y) else integer(length(cases$y))
  shuffle <- function(strata) {
    shuffled <- replace(integer(length(strata)), sample.int(length(strata)), seq_along(strata))
    shuffled[order(strata[shuffled], method = "radix")]
  }
  fold_numbers <- function(strata) {
    shuffled <- shuffle(strata)
    replace(shuffled, shuffled, rep_len(seq_len(folds), length(shuffled)))
  }
  sparse <- function(copies) list(at = which(copies > 0), copies = copies[copies > 0])
  copies <- cases$copies
  if (!is.null(cases$cluster)) {
    # A cluster's stratum is the mean of those of its cases.
    cluster <- match(cases$cluster, unique(cases$cluster))
    assigned <- fold_numbers(rowsum(stratum * copies, cluster) / rowsum(copies, cluster))[cluster]
    return(function(fold) sparse(copies * (assigned == fold)))
  }
  if (max(copies) == 1) {
    return(folds_in_turn(shuffle(stratum), folds))
  }
  if (sum(copies) <= max(1e6, 4 * length(copies))) {
    case <- rep(seq_along(stratum), copies)
    assigned <- fold_numbers(stratum[case])
    return(function(fold) sparse(tabulate(case[assigned == fold], length(stratum))))
  }
  # Listing millions of copies would take too much memory. So each fold takes a binomial share of
  # those that are left, and with so many the classes are in proportion by chance.
  function(fold) {
    drawn <- stats::rbinom(length(copies), copies, 1 / (folds - fold + 1))
    copies <<- copies - drawn
    sparse(drawn)
  }
}

# The same where some labels are unknown. The known cases are assigned at random, just as weighted
# labels would be. The others have no label to stratify by or to leak, so their samples simply take
# the folds in turn.
assign_cohort_to_folds <- function(cases, folds) {
  known <- which(cases$censoring_weight > 0)
  unknown <- which(cases$censoring_weight == 0)
  part_of_known <- assign_folds(known_cases(cases), folds)
  so_far <- cumsum(c(0, cases$copies[unknown]))
  function(fold) {
    part <- part_of_known(fold)
    copies <- diff((so_far + folds - fold) %/% folds)
    list(at = c(known[part$at], unknown[copies > 0]), copies = c(part$copies, copies[copies > 0]))
  }
}

# This stands apart from assign_folds() so that its result keeps no other vector in memory.
folds_in_turn <- function(shuffled, folds) {
  force(shuffled)
  force(folds)
  function(fold) {
    at <- shuffled[seq.int(fold, length(shuffled), folds)]
    list(at = at, copies = rep(1, length(at)))
  }
}

# A function of one fold of an input's `cases`, which gives the input without that fold.
fold_remover <- function(input, cases) {
  if (!cases$labelled || !is.null(input$pooling) || max(cases$copies) > 1) {
    return(function(fold) {
      copies <- replace(cases$copies, fold$at, cases$copies[fold$at] - fold$copies)
      take_copies(input, cases, copies)
    })
  }
  # Every fit drops the rows that have no score. Setting the fold's scores to NA takes a fraction of
  # the time and memory that slicing every column would.
  if (length(cases$row) < length(input$columns$x)) input <- take_copies(input, cases, cases$copies)
  input <- with_resample(input, cases$resample)
  input$na.rm <- TRUE
  function(fold) {
    input$samples$x <- input$columns$x <- replace(input$columns$x, fold$at, NA)
    outcome_of(input$schema)$slice(input)
  }
}

# A bootstrap that runs in R, for the searches that the core's own cannot repeat. `solve` is a
# function of an input, giving its solution. Each of the `strata`, a list of positions among the
# cases, keeps its size. This gives the packed cuts of each replicate.
bootstrap_cases <- function(input, cases, strata, solve, times, report) {
  check_copies(cases, .Machine$integer.max)
  input <- slice_input(input, cases$row)
  list(cuts = vapply(seq_len(times), function(done) {
    copies <- cases$copies
    for (own in strata) copies[own] <- stats::rmultinom(1L, sum(copies[own]), copies[own])
    if (!is.null(report)) report(done)
    solve(with_case_weights(input, cases, copies))$cuts
  }, double(4L)))
}
