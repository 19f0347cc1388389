# What the weights of an input mean, and so how many independent samples it holds. Whatever needs a
# sample size, or draws samples at random, asks this file.
#
# A weight has two readings. As "copies", a weight of k is k independent samples, as with frequency
# weights. As "rows", each row is one sample that carries its weight, as in a survey. The reading is
# the input's `resample`, if the user has stated one. Otherwise it is the schema's `weighting`,
# which the class of the weights declares. Otherwise it is "copies" if all the weights are whole
# numbers.

# The most samples that whole weights may stand for in one class.
most_copies <- 1e15

# An input with the reading that the user has stated, if any.
with_resample <- function(input, resample) {
  if (any(resample != "auto")) input$resample <- resample
  input
}

# The reading that the class of some weights declares, or else the one that is `known` already.
weighting_of <- function(weights, known) {
  declared <- if (inherits(weights, "hardhat_frequency_weights")) {
    "copies"
  } else if (inherits(weights, "hardhat_importance_weights")) {
    "rows"
  }
  if (isTRUE(declared != known)) {
    stop_unimodal(
      "weights", "Frequency weights and importance weights cannot be mixed.",
      i = "Give {.arg weights} the class that the earlier ones had."
    )
  }
  declared %||% known
}

# Kish's effective sample size of some `weights`, each of which is shared by so many `copies`.
kish_size <- function(weights, copies = 1) {
  shares <- weights / sum(weights)
  if (sum(weights) > 0) 1 / sum((shares^2 / copies)[shares > 0]) else 0
}

# An input's sample size under each reading: as `rows`, and as `copies`, which is NA unless the
# weights are whole. `sums` are the core's sums of the weights in each class.
sizes_by_reading <- function(input, sums = core_weight_sums(input)) {
  (if (!is.null(input$columns$weights)) input$pooling$sizes) %||%
    c(rows = kish_size(sums$mass, sums$size), copies = if (sums$whole) sum(sums$mass) else NA)
}

# The same for the samples of two inputs together.
combined_sizes <- function(old, new) {
  inputs <- list(old, new)
  sums <- lapply(inputs, core_weight_sums)
  masses <- vapply(sums, function(own) sum(own$mass), 0)
  apply(mapply(sizes_by_reading, inputs, sums), 1L, kish_size, weights = masses)
}

#' The effective sample size of an input
#' @return A list of:
#' * `reading`: "copies" or "rows", or `NULL` if both give the same size;
#' * `size`: the number of independent samples;
#' * `unit`: the weight of one such sample;
#' * `classes`: a list of the `size` of each class, and whether its samples are `even` in weight.
#' @noRd
effective_size <- function(input) {
  input <- outcome_of(input$schema)$freeze_weights(input)
  sums <- core_weight_sums(input)
  read <- read_weights(input, sizes_by_reading(input, sums))
  mass <- sum(sums$mass)
  classes <- sums[c("size", "even")]
  if (identical(read$reading, "copies")) classes <- list(size = sums$mass, even = c(TRUE, TRUE))
  list(
    reading = read$reading, size = read$size,
    unit = if (abs(mass - read$size) > 1e-9 * read$size) mass / read$size else 1,
    classes = lapply(classes, rlang::set_names, c("negative", "positive"))
  )
}

# Choose the `reading` of an input's weights, and give its `size` under that reading. `sizes` are
# from sizes_by_reading(), so this does not look at the rows.
read_weights <- function(input, sizes) {
  copies <- sizes[["copies"]]
  # A fitter does not keep the trials of binomial counts, so it can read them only as copies.
  lacks_trials <- !is.null(input$pooling) && isTRUE(input$schema$counted)
  if (!lacks_trials && isTRUE(abs(diff(sizes)) <= 1e-9 * copies)) {
    return(list(reading = NULL, size = copies))
  }
  if (identical(input$resample, "copies") && is.na(copies)) {
    stop_unimodal(
      "weights", "Weights that are counts must be whole numbers.",
      i = "Set {.code resample = \"rows\"} to let each row carry its weight."
    )
  }
  reading <- if (is.na(copies)) "rows" else input$resample %||% input$schema$weighting
  if (lacks_trials && identical(reading, "rows")) {
    stop_unimodal(
      "no_data", "A fitter does not keep the trials of binomial counts, so it cannot tell what
       they are worth unless each whole weight is a count.",
      i = "Fit to the rows themselves."
    )
  }
  if (is.null(reading)) {
    # Every double this large is a whole number, so these weights are no sign of counts. They get
    # the size of rows. The reading "copies" makes count_by_weights() refuse to resample them.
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

#' Prepare an input for resampling, or stop if its samples cannot be drawn one by one
#' @return The input with its `effective` size, and with its reading as `resample`. Its
#'   `columns$counts` has the samples in each row, or is `NULL` if every row is one sample.
#' @noRd
count_samples <- function(input) count_by_weights(outcome_of(input$schema)$freeze_weights(input))

# The same, for an input in which no row's weight depends on the other rows.
count_by_weights <- function(input) {
  pooling <- input$pooling
  if (isTRUE(pooling$nobs == 0)) stop_no_samples()
  if (isTRUE(pooling$decayed)) {
    stop_unimodal(
      "no_data", "Samples pooled under a {.arg half_life} cannot be resampled.",
      i = "Give {.fn unimodal_assess} new samples, or use a fitter with a {.arg window}."
    )
  }
  input$effective <- effective_size(input)
  input$resample <- input$effective$reading
  if (identical(input$resample, "copies")) {
    if (max(input$effective$classes$size) > most_copies) stop_core_error("too_many_copies")
    input$columns$weights <- input$columns$counts <- round(input$columns$weights)
  } else if (isFALSE(pooling$even)) {
    # Sharing a pooled weight equally among unequal samples would put part of each sample on both
    # sides of a split, and noise would then look like signal.
    stop_unimodal(
      "no_data", "Samples pooled by score with unequal weights or losses cannot be resampled.",
      x = "A fitter or a database keeps only their total at each score.",
      i = "Fit to the rows themselves; for a lazy table, after {.fn dplyr::collect}."
    )
  }
  input
}

# An input whose groups will all read their weights as the whole does. Otherwise a group whose
# weights happen to be whole would take them as counts, while the others do not.
with_reading_of_whole <- function(input) {
  if (!is.null(input$samples$weights) && is.null(input$schema$weighting)) {
    if (!all(nearly_whole(input$samples$weights), na.rm = TRUE)) input$schema$weighting <- "rows"
  }
  input
}
