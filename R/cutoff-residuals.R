# The search for cut-offs on residuals: each sample's expected less its observed events, under a
# model that does not know the score. The losses of censored times are residuals, and so are those
# of any outcome that is adjusted for covariates.

# An input whose outcome is these `losses`, one for each row. They add up to 0.
as_residuals <- function(input, losses) {
  input$columns[c("target", "positive")] <- list(losses, NULL)
  input$schema[c("target", "adjust")] <- list("residuals", NULL)
  input
}

#' The best rule for an input of residuals
#' @param standardised Flag: is the statistic wanted? The input is then from `count_samples()`.
#' @return A list of the `options`, with the shape chosen; the `solution`, with any `logrank`
#'   statistic; and the `excess` of observed over expected events among the samples that are called
#'   negative and positive.
#' @noRd
search_residuals <- function(losses, options, standardised) {
  # With every label negative, the core's masses are those of the weights.
  weights <- losses
  weights$columns$positive <- Inf
  if (is.null(options$at)) {
    options <- choose_shape(options, shape_evidence(losses, options))
    best <- solve_losses(losses, options)
    if (best$value == -Inf) stop_min_share(weights, options)
    solution <- best$solution
  } else {
    solution <- measure_given_cuts(losses, options)$solution
  }
  # The core takes a loss below 0 as a positive label.
  masses <- confusion_of(solution, options)
  excess <- c(masses$fn - masses$tn, masses$tp - masses$fp)
  if (standardised) {
    cuts <- cuts_of(solution)
    sides <- confusion_of(core_measure(weights, cuts$first, cuts$last, 1)$solution, options)
    size <- sides$tn + sides$fp
    shares <- c(sides$tn, sides$fp) / size
    gain <- excess[[2L]] / size / shuffled_standard_error(losses)
    solution$logrank <- if (min(shares) > 0) gain / sqrt(prod(shares)) else NA_real_
  }
  list(options = options, solution = solution, excess = excess)
}

# The standard error of the mean of losses that add up to 0, over all shuffles of them. If every
# loss is 0 this gives 1, so that the statistic is 0. The input is from count_samples().
shuffled_standard_error <- function(losses) {
  columns <- losses$columns
  if (is.null(columns$weights)) {
    size <- losses$effective$size
    squares <- sum(columns$target^2, na.rm = TRUE) / size^2
  } else {
    used <- rows_used(columns)
    copies <- columns$counts[used] %||% rep(1, sum(used))
    size <- sum(copies)
    shares <- columns$weights[used] / sum(columns$weights[used])
    squares <- sum((shares * columns$target[used])^2 / copies)
  }
  if (squares > 0) sqrt(squares * size / (size - 1)) else 1
}

stop_min_share <- function(input, options) {
  tallies <- core_tallies(input, thread_count())
  shares <- cumsum(tallies$negative + tallies$positive) / sum(tallies$negative, tallies$positive)
  most <- max(pmin(shares, 1 - shares)[-length(shares)], 0)
  stop_unimodal(
    "min_share", "No cut-off leaves {.code min_share = {options$min_share}} of the samples on
     each side, since tied scores cannot be split.",
    i = if (most > 0) "One cut-off can leave {floor(most * 1000) / 1000}." else "All are tied."
  )
}

# A stratified bootstrap: every replicate has as many events, or positives, as the data. The model
# that gives the expected events is fitted again in each. A replicate in which that model does not
# converge has no cut-off.
bootstrap_residuals <- function(input, goal, times, report) {
  cases <- cases_of(input, cohort = TRUE)
  as_losses <- outcome_of(input$schema)$as_losses
  solve <- function(replicate) {
    tryCatch(
      solve_losses(as_losses(replicate), goal)$solution,
      unimodal_error_convergence = function(error) list(cuts = rep(NA_real_, 4L))
    )
  }
  cuts_of(bootstrap_cases(input, cases, split(seq_along(cases$y), cases$y), solve, times, report))
}

# How the statistic of this `name` was found, to start the line that prints it.
format_statistic <- function(name, options) {
  if (is.null(options$at)) {
    sprintf("Best %s with %s%% or more on each side", name, format(100 * options$min_share))
  } else {
    paste("As given, not optimised.", sub("^(.)", "\\U\\1", name, perl = TRUE))
  }
}
