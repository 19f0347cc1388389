#' Bootstrap the ends of an interval
#'
#' A stratified percentile bootstrap: each class is resampled to its own size,
#' and the interval is found again with the same options and criterion. Raw
#' losses are resampled as one stratum. The data is sorted once. Results follow
#' [set.seed()], and a long run shows progress and can be interrupted.
#'
#' If every weight is a whole number, a weight of k is resampled as k rows.
#' Otherwise each row is resampled with its weight, and rows pooled by a fitter
#' or a database share their total equally. Divide costs or survey weights by
#' their sum, so that they are not taken for counts.
#'
#' Cutpoints converge at the cube-root rate, where the bootstrap has no general
#' guarantee. In the package's simulations, with smooth risk curves and 200 to
#' 10,000 rows, nominal 95% intervals covered the true ends 94% to 97% of the
#' time. Take them as a rough guide.
#'
#' @param object A fit that kept its data, or a fitter without a `half_life`.
#' @param parm Character or integer vector: `"lower"`, `"upper"` or both.
#' @param level Number between 0 and 1.
#' @param times Whole number of replicates, at most 10,000,000.
#' @param ... Must be empty.
#' @param resample String: what a weight means. Under `"copies"` a weight of k
#'   counts k independent samples. Under `"rows"` each row is one sample that
#'   carries its weight, as with survey weights or costs. `"auto"` follows
#'   hardhat's `frequency_weights()` and `importance_weights()`; other weights
#'   are counts if all are whole, and a message then says so.
#' @return A numeric matrix with rows `lower` and `upper`, and a column for each
#'   limit. Its attribute `empty` counts the replicates with an empty interval,
#'   which are left out, with a warning. `unbounded` counts those with an
#'   infinite end where the shape allows a cut; these are kept, so a limit may
#'   be infinite. Dates and times print as such.
#' @family criteria
#' @export
#' @examples
#' fit <- unimodal_fit(Species ~ Petal.Length, iris, positive = "versicolor")
#' set.seed(1)
#' confint(fit)
confint.unimodal_rectangle <- function(object, parm = c("lower", "upper"), level = 0.95,
                                       times = 1000, ..., resample = "auto") {
  check_dots(...)
  optimum <- optimum_of(object)
  options <- optimum$options
  parm <- check_option(parm, "parm")
  level <- check_option(level, "level")
  times <- check_option(times, "times")
  input <- count_samples(stored_input(object), check_option(resample, "resample"))

  cuts <- core_bootstrap(
    input, goal_of(options), times, draw_seed(), thread_count(),
    progress_reporter("Resampling", times)
  )
  ends <- place_cuts(cuts, options, input$schema)
  empty <- sum(is.na(ends$lower))
  if (empty > 0L) {
    warn_unimodal(
      "empty", "The interval was empty in {format_count(empty)} of
       {count_of(times, 'replicate')}, which are left out."
    )
  }
  unbounded <- (options$shape != "decreasing" & is.infinite(ends$lower)) |
    (options$shape != "increasing" & is.infinite(ends$upper))
  probs <- (1 + c(-1, 1) * level) / 2
  # Type 1 does not interpolate, so it is defined next to an infinite end.
  limits <- t(
    vapply(ends[parm], stats::quantile, probs, signif(probs, 12L), na.rm = TRUE, type = 1L)
  )
  colnames(limits) <- paste(format(100 * probs, trim = TRUE, digits = 6L), "%")
  structure(
    limits,
    times = as.integer(times), empty = empty, unbounded = sum(unbounded),
    score_type = input$schema$type, class = c("unimodal_confint", "matrix", "array")
  )
}

#' @export
print.unimodal_confint <- function(x, ...) {
  limits <- matrix(as.double(x), nrow(x), dimnames = dimnames(x))
  type <- attr(x, "score_type")
  if (is.object(type)) limits[] <- format_scores(limits, type)
  print(limits, quote = FALSE, right = TRUE, ...)
  writeLines(sprintf(
    "Percentile bootstrap of %s: %s empty, %s unbounded",
    count_of(attr(x, "times"), "replicate"), format_count(attr(x, "empty")),
    format_count(attr(x, "unbounded"))
  ))
  invisible(x)
}
