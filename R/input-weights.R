# The one account of what the rows of an input are worth as evidence.
#
# A weight has two readings. As "copies", a weight of k is k independent samples. As
# "rows", each sample carries its weight, as in a survey. The reading is the input's
# `resample`, if the user has stated one; else the schema's `weighting`, which the
# class of the weights declares; else "copies" if all the weights are whole.
#
# Rows in memory speak for themselves, with `columns$counts` for the samples that share a
# row's weight. A fitter or a database adds, as the input's `pooling`, what pooling has lost:
#   counts, nobs  the samples in each row, and the user's rows in all
#   sizes         what they are worth as `rows`, and as `copies` or NA if not whole
#   even          whether the samples in each row had one weight
#   decayed       whether they have decayed, which leaves the counts unknown
#   coarse        TRUE if the rows are cells that only stand in for scores

most_copies <- 1e15 # in a class

#' What an input is worth
#' @return A list of the `reading`, or `NULL` if both agree; the `size` of the whole in
#'   independent samples, and the `unit`, which is the weight of one; and `classes`, with
#'   the `size` of each class and whether its samples are `even` in weight.
#' @noRd
effective_size <- function(input) {
  input <- fix_horizon(input)
  sums <- core_weight_sums(input)
  worth <- read_weights(input, sizes_by_reading(input, sums))
  mass <- sum(sums$mass)
  classes <- sums[c("size", "even")]
  if (identical(worth$reading, "copies")) classes <- list(size = sums$mass, even = c(TRUE, TRUE))
  c(worth, list(
    unit = if (abs(mass - worth$size) > 1e-9 * worth$size) mass / worth$size else 1,
    classes = lapply(classes, rlang::set_names, c("negative", "positive"))
  ))
}

# The `reading` and the `size`, which take only an input's `sizes` and what was said of it.
read_weights <- function(input, sizes) {
  copies <- sizes[["copies"]]
  # A fitter keeps no trials, without which binomial counts can be read only as copies.
  tallied <- !is.null(input$pooling) && isTRUE(input$schema$counted)
  if (!tallied && isTRUE(abs(diff(sizes)) <= 1e-9 * copies)) {
    return(list(reading = NULL, size = copies))
  }
  if (identical(input$resample, "copies") && is.na(copies)) {
    stop_unimodal(
      "weights", "Weights that are counts must be whole numbers.",
      i = "Set {.code resample = \"rows\"} to let each row carry its weight."
    )
  }
  reading <- if (is.na(copies)) "rows" else input$resample %||% input$schema$weighting
  if (tallied && identical(reading, "rows")) {
    stop_unimodal(
      "no_data", "A fitter does not keep the trials of binomial counts, so it cannot tell what
       they are worth unless each whole weight is a count.",
      i = "Fit to the rows themselves."
    )
  }
  if (is.null(reading)) {
    # Every double this large is whole. Such weights can be compared, but not dealt out.
    if (copies > 2 * most_copies) {
      return(list(reading = "copies", size = sizes[["rows"]]))
    }
    inform_unimodal(
      "resample", "The weights are whole numbers, so they were taken as counts:
       {count_of(round(copies), 'independent sample')} in all.",
      i = "For survey weights or costs, set {.code resample = \"rows\"}. For counts,
           {.code resample = \"copies\"} silences this."
    )
    reading <- "copies"
  }
  list(reading = reading, size = sizes[[reading]])
}

#' An input whose samples can be drawn or dealt out one by one, or a refusal
#' @return The input with its `worth`, and with its reading as `resample`. Its
#'   `columns$counts` has the samples in each row, or is `NULL` if every row is one.
#' @noRd
count_samples <- function(input) {
  input <- fix_horizon(input)
  pooling <- input$pooling
  if (!is.null(pooling)) report_audit(list(used = pooling$nobs, missing = 0), TRUE)
  if (isTRUE(pooling$decayed)) {
    stop_unimodal(
      "no_data", "Samples pooled under a {.arg half_life} cannot be resampled.",
      i = "Give {.fn unimodal_assess} new samples, or use a fitter with a {.arg window}."
    )
  }
  input$worth <- effective_size(input)
  input$resample <- input$worth$reading
  if (identical(input$resample, "copies")) {
    if (max(input$worth$classes$size) > most_copies) stop_core_error("too_many_copies")
    input$columns$weights <- input$columns$counts <- round(input$columns$weights)
  } else if (isFALSE(pooling$even)) {
    # Sharing a pool's total among unequal samples would put part of each on both
    # sides of a split, and noise would look like signal.
    stop_unimodal(
      "no_data", "Samples pooled by score with unequal weights or losses cannot be resampled.",
      x = "A fitter or a database keeps only their total at each score.",
      i = "Fit to the rows themselves; for a lazy table, after {.fn dplyr::collect}."
    )
  }
  input
}

# An input at a horizon becomes one of plain labels, whose weights stay as they are when it is
# sliced. The user's own weights may be counts, but those for censoring never are.
fix_horizon <- function(input) {
  if (is.null(input$schema$horizon) || is.null(input$samples$time)) {
    return(input)
  }
  check_horizon(input)
  columns <- input$columns
  input$columns$weights <- input$samples$weights
  input$samples <- list(x = columns$x, is_positive = columns$target, weights = columns$weights)
  input$schema$target <- "labels"
  columns$counts <- input$samples$trials <- count_samples(input)$columns$counts
  replace(input, c("columns", "resample"), list(columns, "rows"))
}

# Refuse more than the `most` copies that can be drawn one at a time.
check_copies <- function(rows, most) {
  if (sum(rows$copies) > most) {
    stop_unimodal(
      "limit", "Here weights that are counts can add up to at most {format_count(most)}.",
      i = "If they are not counts, set {.code resample = \"rows\"}."
    )
  }
}

#' The samples of an input, as plain vectors
#' @param input An input of labels, responses or several classes.
#' @param resample String: what a weight means.
#' @return A list with, for each `row` of the input that is used, its `score`, its
#'   `y` (0 or 1, if `labelled`), and the number of independent `copies` that it
#'   stands for, `each` of which has that weight. For several classes, `score` is a
#'   matrix and `y` numbers its columns. Its attribute `resample` is the reading.
#' @noRd
sample_rows <- function(input, resample) {
  input <- with_resample(input, resample)
  weighted <- !is.null(input$columns$weights %||% input$columns$counts)
  if (weighted) input <- count_samples(input)
  columns <- input$columns
  # Where every row is one sample, as is usual, the vectors are shared and not copied.
  whole <- core_audit(input)$used == length(columns$x)
  row <- if (whole) seq_along(columns$x) else which(rows_used(columns))
  used <- function(values) if (whole) values else take_rows(values, row)
  copies <- as.double(used(columns$counts) %||% rep(1, length(row)))
  rows <- list(
    row = row, score = used(input$samples$scores %||% as.double(columns$x)),
    y = used(observed_outcomes(input)), copies = copies,
    each = if (weighted) as.double(used(columns$weights) %||% 1) / copies else copies,
    labelled = !is.null(columns$positive)
  )
  structure(rows, resample = input$resample)
}

# Some of the samples.
take_samples <- function(rows, which) {
  vectors <- names(rows) != "labelled"
  replace(rows, vectors, lapply(rows[vectors], take_rows, which))
}

# An input with only so many `copies` of each of its `rows`, which are from `sample_rows()`.
take_copies <- function(input, rows, copies) {
  kept <- which(copies > 0)
  input <- with_resample(slice_input(input, rows$row[kept]), attr(rows, "resample"))
  input$na.rm <- TRUE
  if (any(rows$copies > 1)) {
    input$samples$weights <- input$columns$weights <- (rows$each * copies)[kept]
    input$columns$counts <- copies[kept]
  }
  outcome_of(input$schema)$slice(input)
}
