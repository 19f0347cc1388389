# Reads a call to unimodal_assess() or unimodal_benefit(): what is to be measured, on which samples,
# and in which groups and clusters.

#' A study: all that a call asks to have assessed
#' @param candidates List of one or two records, from `new_candidate()`.
#' @param clusters For each row, a number that it shares with the rows that belong with it, from the
#'   argument `groups`; or `NULL`.
#' @param by List of the `keys` and `index` of the groups to measure apart, as `find_groups()`
#'   gives them, and of the rows whose `by` is `missing`; or `NULL`.
#' @param options List of `level`, `prevalence`, `folds`, `repeats` and `resample`. It also says
#'   whether the call gave `new` samples, and whether the number of folds was given, as
#'   `folds_stated`.
#' @noRd
new_study <- function(candidates, clusters, by, options) {
  new_record(list(candidates = candidates, clusters = clusters, by = by, options = options))
}

# `written` is the expression for the `object`, which may have been meant as a column of the `data`.
check_object <- function(object, written, data) {
  if (!missing(object)) argument_value(object, written, data, list(x = written))
  check_assessable(if (!missing(object)) object, "object")
}

read_study <- function(call, object, written) {
  given <- holds_scores(object)
  if (given) {
    # Shift the arguments to where a fitting function has them: the scores or the formula are `x`.
    if (!is.null(call$x) && !is.null(call$y)) stop_unknown_arguments(NULL, "data")
    call$written <- list(x = written, y = call$written[[if (is.null(call$x)) "y" else "x"]])
    call[c("x", "y")] <- list(object, call$x %||% call$y)
    call$stated <- union(call$stated, "x")
  } else if (!is.null(call$positive) && !holds_times(call)) {
    stop_unimodal("arguments", "{.arg positive} goes with given scores. An object knows its own.")
  }
  if (inherits(call$data %||% call$x, "tbl_lazy") || inherits(call$y, "tbl_lazy")) {
    stop_unimodal(
      "database", "An assessment cannot run inside a database.",
      i = "Bring the rows, or a sample of them, into R with {.fn dplyr::collect}."
    )
  }
  new <- gives_data(call)
  if (given) {
    table <- call_table(call)
    input <- read_input(call, outcomes_for("scores"))
    outcome_of(input$schema)$check(input, "assessed")
    candidates <- list(new_candidate(NULL, input))
  } else {
    table <- call$data %||% if (is_table(call$x, model_with_samples(object)$schema)) call$x
    candidates <- list(read_candidate(object, call, new))
  }
  against <- read_against(call$groupings$against, table)
  if (!is.null(against)) {
    candidates[[2L]] <- read_rival(against, candidates[[1L]], call, table, given)
  }
  all_fitted <- !given && (is.null(against) || inherits(against, assessable_classes))
  if (all_fitted && any(check_option(call$options[["scale"]] %||% "auto", "scale") != "auto")) {
    stop_unimodal("arguments", "{.arg scale} goes with given scores. An object knows its own.")
  }
  groups <- read_study_groups(object, candidates, call$groupings$by, table, new)
  report_dropped(candidates, groups$missing, new, call$na.rm)
  clusters <- read_clusters(call$groupings$groups, table, candidates, new)
  new_study(candidates, clusters, groups, read_study_options(call, list(object, against), new))
}

# `resample` defaults to what the first of the `objects` that has one was fitted with.
read_study_options <- function(call, objects, new) {
  for (name in intersect(if (new) c("folds", "repeats"), call$stated)) {
    stop_unimodal("arguments", "{.arg {name}} is for cross-validation, which takes no new samples.")
  }
  fitted <- Filter(function(object) inherits(object, assessable_classes), objects)
  readings <- unlist(lapply(fitted, \(object) options_of(model_with_samples(object))$resample))
  names <- c("level", "prevalence", "folds", "repeats", "resample")
  options <- read_options(call, names, list(resample = readings[1L]))
  c(options, new = new, folds_stated = "folds" %in% call$stated)
}

# Warn of the rows that the assessment drops, among which are the `ungrouped` ones, whose `by` is
# missing. Rows that an object dropped when it was fitted were reported then, and are not again.
report_dropped <- function(candidates, ungrouped, new, na.rm) {
  inputs <- lapply(candidates, .subset2, "input")
  inputs <- c(inputs, Filter(length, lapply(candidates, .subset2, "fitted_input")))
  if (!new && length(inputs) == 1L && length(ungrouped) == 0L) {
    return(invisible())
  }
  input <- shared_input(candidates)
  if (length(ungrouped) > 0L) input$columns$x[ungrouped] <- NA
  audit <- core_audit(input)
  if (!new) {
    used <- lapply(inputs, function(input) rows_in_cohort(input$columns))
    audit$missing <- sum(Reduce(`|`, used) & !replace(Reduce(`&`, used), ungrouped, FALSE))
  }
  report_audit(audit, na.rm)
}

# The cluster of each row, from the argument `groups`; or `NULL`.
read_clusters <- function(quosure, table, candidates, new) {
  input <- candidates[[1L]]$input
  value <- if (new) list(NULL) else try_value(list(rlang::eval_tidy(quosure)))
  if (is.null(value) || is.function(value[[1L]])) {
    stop_unimodal(
      "arguments", "{.code groups = {rlang::as_label(quosure)}} was not found.",
      i = "A fit does not keep its data frame. Give the column itself, as in
           {.code groups = visits$patient}."
    )
  }
  if (!is.null(input$pooling) && is_given(quosure, table)) {
    stop_unimodal("no_data", "{.arg groups} needs the original rows, not samples pooled by score.")
  }
  columns <- grouping_columns(quosure, table, input$samples, "groups")$columns
  if (is.null(columns)) {
    return(NULL)
  }
  clusters <- find_groups(columns)$index
  if (anyNA(clusters[rows_used(shared_input(candidates)$columns)])) {
    stop_unimodal("missing", "{.arg groups} must not be missing for any sample.")
  }
  clusters
}

# The groups of a grouped `object`, or else those of the call's `by`.
read_study_groups <- function(object, candidates, by, table, new) {
  samples <- candidates[[1L]]$input$samples
  grouped <- inherits(object, "unimodal_grouped")
  refit <- any(vapply(candidates, .subset2, NA, "refit"))
  if (!new && (grouped || refit) && is_given(by, NULL)) {
    stop_unimodal(
      "arguments", "{.arg by} goes with new samples.",
      i = "To cross-validate in each group, fit with {.arg by}, and leave it out here."
    )
  }
  if (length(candidates) == 2L) check_same_groups(object, candidates[[2L]], new)
  missing_in <- function(columns) list(missing = which(Reduce(`|`, lapply(columns, is.na))))
  if (!grouped) {
    columns <- grouping_columns(by, table, samples)$columns
    return(if (!is.null(columns)) c(find_groups(columns), missing_in(columns)))
  }
  grouping <- grouping_of(object)
  if (!new) {
    return(list(keys = grouping$keys, index = attr(object, "index")))
  }
  columns <- group_columns_of_new_rows(grouping$terms, by, table, samples)
  in_data <- if (is_given(by, table)) {
    try_value(group_columns_of_new_rows(grouping$terms, NULL, table, samples))
  }
  if (!is.null(in_data) && !identical(group_names(in_data), group_names(columns))) {
    stop_unimodal(
      "arguments", "{.arg by} differs from the data's {.field {names(in_data)}}, by which the object
       was fitted.",
      i = "To assess one group's result by something else, take it out with {.code [[}."
    )
  }
  index <- match_groups(object, columns, "is left out")
  c(list(keys = grouping$keys, index = index), missing_in(columns))
}

# A `rival` that was fitted to all the groups at once can be measured in each, but not refitted.
check_same_groups <- function(object, rival, new) {
  same <- if (inherits(rival$object, "unimodal_grouped")) {
    inherits(object, "unimodal_grouped") &&
      identical(grouping_of(object)$keys, grouping_of(rival$object)$keys) &&
      (new || identical(attr(object, "index"), attr(rival$object, "index")))
  } else {
    !inherits(object, "unimodal_grouped") || !rival$refit
  }
  if (!same) {
    stop_unimodal("against", "{.arg object} and {.arg against} must have the same {.arg by}.")
  }
}
