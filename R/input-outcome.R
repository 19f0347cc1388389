# The outcome is what the scores are meant to predict: labels, raw losses, censored times and so on.
# Each kind is defined by one call of define_outcome(), in a file R/outcome-*.R.
# A schema's `target` is the name of its outcome. Other code asks the outcome's record, from
# outcome_of(), what to do. It uses a name only to say which outcomes it accepts, as in "labels".

# The definitions fill this as the package is built. Files load in alphabetical order.
outcome_registry <- rlang::new_environment(list(records = list(), names_by_use = list()))

#' Define a kind of outcome
#'
#' The arguments are the fields of its record. The first six are enough for an outcome that is one
#' number a row, and that the core can take as a linear loss as it is. Any other outcome that is not
#' `labelled` needs `as_losses` and `fit_rule` to be cut, and `evaluators` to be assessed.
#'
#' @section Recognising and reading it:
#' @param name String: the `target` in its schemas. Saved objects hold it, so it cannot change.
#' @param words String: what to call it in a message.
#' @param taken_by Character: the uses that accept it; see `outcomes_for()`.
#' @param recognises Function of a call's `vectors` and the names of the outcomes that the call
#'   allows. It says whether the vectors hold this outcome.
#' @param priority Number: outcomes are tried in this order, the lowest first.
#' @param argument String: the argument that gives the outcome, `"y"` or `"z"`.
#' @param several_scores Flag: does each row have several scores, which `read` will read?
#' @param takes_positive Flag: may the call have a `positive`?
#' @param read Function of the `vectors`, and of the `samples` and `schema` read so far. It gives
#'   a list of the `samples` and the `schema`, with what the outcome adds to each.
#' @param code Function of the samples, the schema, and whether the samples are `complete`. It
#'   gives a list of the core's `target` column; the value that is `positive` in it, if it holds
#'   labels; the `schema`, with whatever it has learnt; and any `weights` to replace the user's,
#'   with the user's own as `cohort`. It may also give the `samples`, if it adds to them.
#' @param set_horizon Function of an input and a horizon or `NULL`, giving the input at it.
#' @param set_positive Function of an earlier result's input and a label, giving the input in which
#'   that label is positive.
#' @param covariate_roles Character: which of the arguments `adjust` and `censoring` it takes.
#' @param adjusted List of the fields that differ when the schema has an `adjust`.
#' @param set_scale Function of an input and the user's `scale`, or `NULL` if none was given. It
#'   gives the input with the scale of its scores in the schema.
#' @param check Function of a whole input, and of whether it is about to be `"fitted"` or
#'   `"assessed"`. It stops or warns if the outcome is unfit for that.
#' @param check_score_name Function of a schema. It warns if the name of the score shows that the
#'   score is the probability of the wrong thing.
#' @param upgrade Function of a result that was saved in format 3 or earlier, and kept its samples.
#'   It gives the result with the `samples`, `schema` and `fingerprint` that they would have now.
#'
#' @section Combining and splitting its rows:
#' @param combine Function of two inputs, giving the outcome's samples of both.
#' @param slice Function of an input that has lost some rows. It recomputes any column that
#'   depends on all the rows.
#' @param freeze_weights Function of an input, giving one in which a row's weight no longer depends
#'   on the other rows, so that rows can be resampled.
#' @param pooled Function of the `rows` of `pooled_input()`, giving their samples; or `NULL` if a
#'   fitter or a database cannot hold this outcome.
#' @param convert_from List of functions, each named after another outcome, that turn the input of
#'   an earlier result into one of this outcome.
#'
#' @section Finding cut-offs:
#' @param labelled Flag: are there two classes, and so a positive one and a class weight?
#' @param criteria Character: the values that `criterion` may have, with the default first.
#' @param default_shape String, or `NULL` for the default of the function that was called.
#' @param as_losses Function of an input, giving the input that the search runs on: one of labels or
#'   of linear losses. The test and the note on a turn call it. Fitting does not, so give `fit_rule`
#'   too.
#' @param losses_sum_to_zero Flag: are those losses residuals, which add up to 0?
#' @param spread_may_vary Flag: may their spread depend on the score when their mean does not?
#' @param fit_rule Function of an input and options, giving a fit, or cutpoints if the third
#'   argument, `cutpoints`, is true; or `NULL`
#'   if the usual solvers serve.
#' @param bootstrap Function of an input from `count_samples()`, a goal, a number of replicates and
#'   a progress reporter. It gives each replicate's cuts, as `cuts_of()` does.
#' @param limiting_size Function of such an input. It gives the `size` of the part of the samples
#'   that is scarcest, such as the smaller class, with a `holder` and a `noun` to name it by.
#'
#' @section Assessing it:
#' @param observed Function of an input, giving the number that each prediction is compared with.
#' @param auxiliary Character: the samples that describe the outcome beyond that number.
#' @param stratified Flag: is that number a category, which folds should hold in proportion?
#' @param evaluators List of the functions that make an evaluator for a `rule`, for a `curve` and
#'   for `scores` that were given; see `new_evaluator()`.
#'
#' @section Describing it:
#' @param training_columns Function of an input, giving the outcome's columns for `augment()`.
#' @param describe_cases Function of an input and its cases, giving phrases that count them, such as
#'   "40 samples".
#' @param describe_positive Function of a schema with a coding, giving the printed lines that say
#'   which class is positive.
#' @param name_classes Function of a schema and some of its labels, giving their names in a plot.
#' @param advice Function of a rule's options, giving lines to print under the rule.
#' @param hints List of hints for errors, as cli templates: for a function that needs `labels`, for
#'   a `class_weight`, and for a `criterion` that does not apply.
#' @noRd
define_outcome <- function(name, words, taken_by, recognises, priority, read, argument = "y",
                           several_scores = FALSE, takes_positive = FALSE,
                           code = function(samples, schema, complete) {
                             list(target = samples[[argument]], schema = schema)
                           },
                           set_horizon = refuse_horizon, set_scale = refuse_scale,
                           set_positive = refuse_positive, covariate_roles = character(),
                           adjusted = list(), check = function(input, use) NULL,
                           check_score_name = function(schema) NULL, upgrade = identity,
                           combine = function(old, new) stack_samples(old, new, argument),
                           slice = identity, freeze_weights = identity, pooled = NULL,
                           convert_from = list(), labelled = FALSE,
                           criteria = if (labelled) label_criteria, default_shape = NULL,
                           as_losses = identity, losses_sum_to_zero = FALSE,
                           spread_may_vary = FALSE, fit_rule = NULL, bootstrap = bootstrap_in_core,
                           limiting_size = smallest_class,
                           observed = function(input) as.double(input$columns$target),
                           auxiliary = character(), stratified = labelled, evaluators = list(),
                           training_columns = function(input) outcome_column(input, argument),
                           describe_cases = function(input, cases) {
                             count_of(sum(cases$copies), "sample")
                           },
                           describe_positive = describe_positive_label,
                           name_classes = function(schema, labels) {
                             paste(schema$label_name, "=", labels)
                           },
                           advice = function(options) NULL, hints = list()) {
  records <- outcome_registry$records
  records[[name]] <- mget(names(formals(define_outcome)), environment())
  outcome_registry$records <- records[order(vapply(records, `[[`, 0, "priority"))]
  for (use in taken_by) {
    outcome_registry$names_by_use[[use]] <- c(outcome_registry$names_by_use[[use]], name)
  }
}

# The record of a schema's outcome. A fitter that has seen no samples is taken to hold labels.
outcome_of <- function(schema) {
  outcome <- outcome_registry$records[[schema$target %||% "labels"]]
  if (!is.null(schema$adjust)) outcome[names(outcome$adjusted)] <- outcome$adjusted
  outcome
}

# The names of the outcomes that a use accepts. The uses are "fit", "cutpoints", "online", "smooth",
# "reliability" and "regression", after their functions; "scores", for scores that are assessed as
# they are; and "horizon", for the outcomes that an argument `horizon` applies to.
outcomes_for <- function(use) outcome_registry$names_by_use[[use]]

# The record of the outcome that a call's `vectors` hold, whether or not it is `allowed`.
recognise_outcome <- function(vectors, allowed) {
  for (outcome in outcome_registry$records) {
    if (outcome$recognises(vectors, allowed)) break
  }
  outcome
}

# The name of that outcome, or an error if the call may not have it.
find_outcome <- function(vectors, allowed, outcome = recognise_outcome(vectors, allowed)) {
  if (is.null(vectors$y) && is.null(vectors$z)) {
    stop_unimodal("arguments", "The scores need {outcome_words(allowed)}.")
  }
  if (!is.null(vectors$y) && !is.null(vectors$z)) {
    stop_unimodal("arguments", "Give labels {.arg y} or losses {.arg z}, not both.")
  }
  if (!is.null(vectors$schema$positive) && !outcome$takes_positive) {
    stop_unimodal("arguments", "{.arg positive} goes with labels, not {outcome$words}.")
  }
  check_outcome(list(target = outcome$name), allowed)
  outcome$name
}

# Refuse a schema whose outcome, if it is known yet, is not among those `allowed`.
check_outcome <- function(schema, allowed) {
  if (!is.null(schema$target) && !any(schema$target == allowed)) {
    stop_unimodal(
      "target", "This needs {outcome_words(allowed)}, not {outcome_of(schema)$words}.",
      i = if (any(allowed == "labels")) outcome_of(schema)$hints$labels
    )
  }
}

# Refuse an outcome that does not have two classes.
check_labelled <- function(schema) {
  if (!outcome_of(schema)$labelled) check_outcome(schema, "labels")
}

# The outcomes that a function allows, in words. Of those that share an argument, only the most
# general one is named, which is the last to be tried.
outcome_words <- function(names) {
  records <- rev(outcome_registry$records[names(outcome_registry$records) %in% names])
  records <- records[!duplicated(vapply(records, `[[`, "", "argument"))]
  paste(vapply(records, `[[`, "", "words"), collapse = " or ")
}

check_class_weight <- function(class_weight, schema) {
  if (!identical(class_weight, 1) && !outcome_of(schema)$labelled) {
    stop_unimodal(
      "arguments", "{.arg class_weight} goes with labels, not {outcome_of(schema)$words}.",
      i = outcome_of(schema)$hints$class_weight
    )
  }
}

# Labels as 0 and 1, several classes as their numbers, and other outcomes as they are.
observed_outcomes <- function(input) outcome_of(input$schema)$observed(input)

# The input at this `horizon`, or without one if that is `NULL`.
with_horizon <- function(input, horizon) outcome_of(input$schema)$set_horizon(input, horizon)

# The input with the scale of its scores. `options` are a call's, which may state the `scale`.
with_scale <- function(input, options) {
  stated <- if (any(names(options) == "scale")) check_option(options[["scale"]], "scale")
  outcome_of(input$schema)$set_scale(input, stated)
}

# The printed line that says which class is positive, or `NULL` if there are not two classes.
format_coding <- function(schema) {
  if (!is.null(schema$coding)) outcome_of(schema)$describe_positive(schema)
}

# What follows are the defaults of define_outcome(), and tools for the outcomes' own functions.

refuse_horizon <- function(input, horizon) {
  if (!is.null(horizon)) {
    stop_unimodal(
      "horizon",
      "{.arg horizon} goes with censored times, as in {.code Surv(time, status) ~ score}."
    )
  }
  input
}

refuse_positive <- function(input, positive) {
  stop_unimodal(
    "labels", "{.arg positive} cannot be changed: this object does not hold the original labels."
  )
}

refuse_scale <- function(input, stated) {
  if (any(stated != "auto")) {
    stop_unimodal(
      "arguments", "{.arg scale} goes with the scores of several classes, in a column for each.",
      i = "One column of logits becomes probabilities through {.fn plogis}."
    )
  }
  input
}

bootstrap_in_core <- function(input, goal, times, report) {
  core_bootstrap(input, goal, times, draw_seed(), thread_count(), report)
}

# Without labels, all the samples count as one class.
smallest_class <- function(input) {
  sizes <- input$effective$classes$size
  labelled <- outcome_of(input$schema)$labelled
  list(
    size = if (labelled) min(sizes) else input$effective$size, noun = "independent sample",
    holder = if (labelled) sprintf("The %s class", names(which.min(sizes))) else "The data"
  )
}

# The samples that an `argument` gave, as one named column.
outcome_column <- function(input, argument) {
  values <- input$samples[[argument]]
  if (!is.null(dim(values))) dim(values) <- NULL
  rlang::set_names(list(unname(values)), if (argument == "y") input$schema$label_name else argument)
}

# The named samples of one input followed by those of another. Where only one input has them, the
# rows of the other get the `default`.
stack_samples <- function(old, new, names, default = NULL) {
  stacked <- list()
  for (name in intersect(names, c(names(old$samples), names(new$samples)))) {
    parts <- lapply(list(old, new), function(input) {
      input$samples[[name]] %||% rep(default, length(input$samples$x))
    })
    wide <- NCOL(parts[[1L]]) > 1L
    stacked[[name]] <- if (wide) do.call(rbind, parts) else unlist(parts, use.names = FALSE)
  }
  stacked
}
