#' Keep the best interval current on a stream
#'
#' A fitter holds the optimum of [unimodal_fit()] for the samples it has been
#' given. [update()][update.unimodal_online()] adds samples in O(log n) each,
#' in any order of arrival, and the optimum is then ready to use.
#'
#' A fitter is a reference, like an environment: `b <- a` gives one fitter two
#' names. Use [unimodal_copy()] for a second one, and `unimodal_fit(fitter)` for
#' a fit that no longer changes.
#'
#' @section Forgetting:
#' With `window = k` the fitter equals the batch fit to the last `k` samples. A
#' sample that has left the window leaves no trace, however large its loss.
#'
#' With `half_life = h` it equals the batch fit with weights `0.5^(age / h)`,
#' where the newest sample has age 0. A score is let go after 1,024 to 1,088
#' half-lives without a sample, when its weight has reached the bottom of the
#' range of a double. So memory levels off at about `1000 * h` scores; round the
#' scores to hold fewer. `nobs()` counts every sample seen.
#'
#' Rows with a missing value or a weight of 0 are not samples, so they age
#' nothing. A fitter takes `window` or `half_life`, not both, and a fitter that
#' forgets cannot be merged or have samples removed.
#'
#' @section Saving:
#' [saveRDS()], [save()], parallel workers and knitr's cache all carry a fitter
#' whole, with no extra step, and it resumes exactly. The saved state has a
#' version and a checksum, so damage gives an error.
#'
#' @inheritParams unimodal_fit
#' @param x As for [unimodal_fit()]; or `NULL` for an empty fitter; or a formula
#'   without data, for an empty fitter that takes data frames.
#' @param class_weight Positive number: the cost of missing a positive, where a
#'   false positive costs 1. `"balanced"` changes with every sample, so use
#'   `unimodal_fit(fitter, class_weight = "balanced")` for that.
#' @param window Whole number of recent samples to hold, or `Inf` for all.
#' @param half_life Positive number of samples after which a weight has halved,
#'   or `Inf` for no decay.
#' @param engine String: `"btree"`, or `"levels"` for the paper's own tree. That
#'   is a reference: slower, larger, and unable to forget or remove.
#' @return A `unimodal_online` fitter. While it is empty, it predicts the low
#'   end of `range`.
#' @family streams
#' @export
#' @examples
#' fitter <- unimodal_online(positive = "versicolor")
#' for (rows in split(1:150, rep(1:10, 15))) {
#'   update(fitter, iris$Petal.Length[rows], iris$Species[rows])
#' }
#' coef(fitter)
#'
#' # From a formula, chunks are data frames. This one holds the last 100 rows.
#' recent <- unimodal_online(am ~ wt, window = 100)
#' update(recent, mtcars)
#' recent
unimodal_online <- function(x = NULL, y = NULL, ..., data = NULL, z = NULL,
                            weights = NULL, class_weight = 1, positive = NULL,
                            shape = "peak", range = c(0, 1),
                            boundary = "midpoint", window = Inf,
                            half_life = Inf, engine = "btree", na.rm = FALSE) {
  check_dots(...)
  given <- capture_call()
  inherited <- inherited_options(x, "unimodal_rectangle")
  options <- read_options(given, online_options, inherited)
  check_online_options(options)

  schema <- list(positive = given$positive)
  if (inherits(x, "formula") && is.null(formula_data(given))) {
    return(new_fitter(options, unread_schema(x, given, schema)))
  }
  if (is.null(x %||% given$y %||% data) && length(column_values(given)) == 0L) {
    return(new_fitter(options, schema))
  }
  input <- read_input(given, c("labels", "losses"), complete = FALSE)
  tree_options <- setdiff(online_options, c("range", "boundary"))
  if (is.environment(x) && identical(options[tree_options], inherited[tree_options])) {
    return(new_fitter(options, input$schema, core_fitter_copy(x$handle)))
  }
  if (forgets(options) && !is.null(input$pooling)) {
    stop_unimodal(
      "option", "{.arg window} and {.arg half_life} need samples in order of
       arrival, and these have been pooled by score."
    )
  }
  feed(new_fitter(options, input$schema), input)
}

# Arguments as for forgets().
check_online_options <- function(options) {
  if (is.character(options$class_weight)) {
    stop_unimodal(
      "option", "A fitter cannot use {.code class_weight = \"balanced\"}, which
       changes with every sample.",
      i = "Give it a number, and when you need the balanced interval call
           {.code unimodal_fit(fitter, class_weight = \"balanced\")}."
    )
  }
  if (options$window < Inf && options$half_life < Inf) {
    stop_unimodal("option", "Give {.arg window} or {.arg half_life}, not both.")
  }
  if (options$engine == "levels" && forgets(options)) {
    stop_unimodal(
      "option", "{.code engine = \"levels\"} cannot forget samples.",
      i = "Use the default engine with {.arg window} or {.arg half_life}."
    )
  }
}

#' Add samples to a fitter
#'
#' Changes the fitter in place, in O(log n) a sample. The chunk is checked whole
#' first, so bad input changes nothing. If a long chunk is interrupted, or
#' memory runs out, the fitter holds the first part of it: `nobs()` says how
#' much, and for a full window so does the count that `print()` shows.
#'
#' @param object A fitter.
#' @param x Vector of scores; or a data frame, if the fitter was made from a
#'   formula. Columns named as `z` or `weights` at that time are used again.
#' @param y Vector of labels. The first labels fix the coding for the life of
#'   the fitter.
#' @param data Data frame, in place of `x`.
#' @inheritParams unimodal_fit
#' @return The fitter, invisibly.
#' @family streams
#' @export
#' @examples
#' fitter <- unimodal_online()
#' update(fitter, c(1, 2, 3), c(0, 1, 0))
#' update(fitter, 2.8, 1)
#' coef(fitter)
update.unimodal_online <- function(object, x = NULL, y = NULL, ..., data = NULL,
                                   z = NULL, weights = NULL, na.rm = FALSE) {
  # This runs once for each sample of a stream, so it calls no R function that
  # it can avoid, not even the wrapper of the routine.
  done <- is.numeric(x) &&
    .Call(`_unimodal_core_quick_update`, object, nargs(), x, y, z, weights, na.rm)
  if (!done) {
    check_no_options(...names())
    check_dots(...)
    given <- capture_call()
    feed(object, read_more(given, fitter_status(object)$schema))
  }
  invisible(object)
}

# names: character, the names in the `...` of a fitter's `update()`.
check_no_options <- function(names) {
  option <- intersect(names, online_options)
  if (length(option) > 0L) {
    stop_unimodal(
      "arguments", "The {.arg {option[[1L]]}} of a fitter cannot be changed in place.",
      i = "{.code unimodal_online(fitter, {option[[1L]]} = ...)} makes a new one of its samples."
    )
  }
}

#' @export
format.unimodal_online <- function(x, ...) {
  status <- fitter_status(x)
  options <- status$options
  c(
    format_optimum(x, "fitter"),
    if (options$window < Inf) {
      sprintf(
        "Window: the last %s of %s seen",
        format_count(options$window), count_of(status$seen, "sample")
      )
    },
    if (options$half_life < Inf) {
      paste("Half-life:", count_of(options$half_life, "sample"))
    },
    if (options$engine != "btree") paste("Engine:", options$engine)
  )
}

#' @export
print.unimodal_online <- print.unimodal_model
