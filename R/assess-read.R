# Reads a call to unimodal_assess() or unimodal_benefit() into a study, which is a list of:
#   subjects  one, or two if there is an `against`
#   clusters  a number for each row, shared by those that belong together; or NULL
#   groups    the `keys` and `index` of the groups to measure apart, and the rows whose `by` is
#             `missing`; or NULL
#   options
# A subject is a list of:
#   object    a rule, a curve or a grouped result; or NULL for scores that were given
#   input     the samples to measure it on. Two subjects' inputs have the same rows and outcome.
#   name      that of its score
#   probable  whether the scores of all the rows are probabilities
#   source    the object's own input, if it is to be measured at another horizon
#   refit     whether these samples chose it, so that it must be cross-validated

assessable <- c(
  "unimodal_rectangle", "unimodal_triage", "unimodal_curve", "unimodal_reliability",
  "unimodal_grouped"
)

# Is this a formula, or a vector or table of scores?
holds_scores <- function(value) {
  inherits(value, c("formula", "data.frame", "tbl_lazy")) || is.atomic(value) && !is.null(value)
}

check_assessable <- function(object, arg) {
  if (inherits(object, "unimodal_grouped")) {
    grouping_of(object)
    object <- first_result(object)
  }
  if (!holds_scores(object)) check_class(object, assessable, arg, "a rule, a curve or scores")
}

# `written` is the expression for the `object`, which may have been meant as a column of the `data`.
check_object <- function(object, written, data) {
  if (!missing(object)) argument_value(object, written, data, list(x = written))
  check_assessable(if (!missing(object)) object, "object")
}

read_study <- function(call, object, written) {
  given <- holds_scores(object)
  if (given) {
    call <- scores_call(call, object, written)
  } else if (!is.null(call$positive)) {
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
    subjects <- list(new_subject(NULL, read_input(call, c("labels", "classes"))))
  } else {
    table <- call$data %||% if (is_table(call$x, model_with_samples(object)$schema)) call$x
    subjects <- list(read_subject(object, call, new))
  }
  against <- read_against(call$groupings$against, table)
  if (!is.null(against)) subjects[[2L]] <- read_rival(against, subjects[[1L]], call, table, given)
  refit <- any(vapply(subjects, `[[`, NA, "refit"))
  groups <- study_groups(object, subjects, call$groupings$by, table, new, refit)
  report_dropped(subjects, groups$missing, new, call$na.rm)
  list(
    subjects = subjects, clusters = read_clusters(call$groupings$groups, table, subjects, new),
    groups = groups, options = study_options(call, list(object, against), new)
  )
}

# The call as a fitting function would have captured it, with the scores or the formula as `x`.
scores_call <- function(call, object, written) {
  if (!is.null(call$x) && !is.null(call$y)) stop_unknown_arguments(NULL, "data")
  call$written <- list(x = written, y = call$written[[if (is.null(call$x)) "y" else "x"]])
  call[c("x", "y")] <- list(object, call$x %||% call$y)
  call$stated <- union(call$stated, "x")
  call
}

study_options <- function(call, objects, new) {
  for (name in intersect(if (new) c("folds", "repeats"), call$stated)) {
    stop_unimodal("arguments", "{.arg {name}} is for cross-validation, which takes no new samples.")
  }
  fitted <- Filter(function(object) inherits(object, assessable), objects)
  readings <- unlist(lapply(fitted, \(object) options_of(model_with_samples(object))$resample))
  names <- c("level", "prevalence", "folds", "repeats", "resample")
  options <- read_options(call, names, list(resample = readings[1L]))
  c(options, new = new, folds_stated = "folds" %in% call$stated)
}

scores_of <- function(input) input$samples$scores %||% as.double(input$samples$x)

new_subject <- function(object, input, refit = FALSE) {
  scores <- input$samples$scores %||% input$samples$x
  probable <- are_probabilities(scores, input$schema$type) ||
    !is.null(input$columns$weights) &&
      are_probabilities(take_rows(scores, which(rows_used(input$columns))), input$schema$type)
  name <- input$schema$score_name
  list(object = object, input = input, name = name, probable = probable, refit = refit)
}

# An object with the call's `new` samples, or else with its own.
read_subject <- function(object, call, new) {
  whole <- model_with_samples(object)
  chosen <- is.null(options_of(whole)$at)
  schema <- whole$schema
  source <- NULL
  if (new) {
    # A rule from raw losses can also be measured on labels.
    labelled <- outcome_of(schema)$argument == "z" && !is.null(call$y)
    if (labelled) schema$terms$z <- NULL
    input <- read_more(call, schema, if (labelled) "labels" else schema$target %||% "labels")
  } else {
    input <- stored_input(whole)
    horizon <- check_option(call$options[["horizon"]], "horizon")
    if (!is.null(horizon)) {
      source <- with_resample(with_resample(input, whole$options$resample), call$options$resample)
      input <- with_horizon(input, horizon)
    }
  }
  unchecked <- new || !is.null(source)
  if (unchecked && !is.null(input$schema$horizon)) check_horizon(input, "assessed")
  if (inherits(example_result(object), "unimodal_reliability")) {
    new_subject(NULL, input)
  } else {
    c(new_subject(object, input, chosen && !new), list(source = source))
  }
}

# The value of `against`: a result, a formula, or a list of bare `scores` and their `name`. It is
# looked up in the `table`, but a result hides a column of its name, as a marker's fit often has.
read_against <- function(quosure, table) {
  if (is.null(quosure)) {
    return(NULL)
  }
  expr <- rlang::quo_squash(quosure)
  env <- rlang::quo_get_env(quosure)
  is_column <- function(name) !inherits(get0(name, env), c(assessable, "formula"))
  if (!is.null(table)) table <- as_table(table)
  columns <- Filter(is_column, intersect(variables_in(expr), names(table)))
  against <- if (length(columns) > 0L && !rlang::is_call(expr, "~")) {
    eval_input(expr, unclass(table)[columns], env)
  } else {
    rlang::eval_tidy(quosure)
  }
  if (rlang::is_string(against)) {
    if (!against %in% names(table)) {
      stop_unimodal(
        "against", "{.arg against} names the column {quote_values(against)}, which is not in the
         call's data.",
        i = "Give a data frame that has it, or give the scores themselves."
      )
    }
    expr <- as.name(against)
    against <- table[[against]]
  }
  if (!is.null(against)) check_assessable(against, "against")
  if (holds_scores(against) && !inherits(against, "formula")) {
    against <- list(scores = against, name = variable_name(expr, "against"))
  }
  against
}

# The second subject, on the samples of the `first`, whose scores may have been `given`.
read_rival <- function(against, first, call, table, given) {
  if (!inherits(against, assessable)) {
    return(new_subject(NULL, given_rival(against, first$input, table)))
  }
  own <- model_with_samples(against)$schema
  new <- gives_data(call) && !(given && inherits(example_result(against), "unimodal_reliability"))
  if (new && !is.null(table)) call[c("x", "y", "data")] <- list(NULL, if (!given) call$y, table)
  names <- c(first$name, own$score_name)
  if (new && is.null(table) && length(setdiff(names, "score")) > 1L) {
    stop_unimodal(
      "against", "One vector of new scores cannot be both {.field {names}}.",
      i = "Fit with formulas, and give the new samples as a data frame."
    )
  }
  # The weights of new samples are those of the first subject.
  if (new && !"weights" %in% call$stated) call$columns$weights <- rlang::quo(NULL)
  rival <- read_subject(against, call, new)
  check_same_samples(first$input, rival$input, new)
  if (new) rival$input <- with_scores(first$input, scores_of(rival$input))
  rival
}

# The `input` of the first subject, with the scores that `against` gives in place of its own.
given_rival <- function(against, input, table) {
  if (!is.null(input$pooling)) stop_unpaired("One holds samples pooled by score, not the rows.")
  if (inherits(against, "formula")) {
    if (!is.null(table)) table <- as_table(table)
    value <- function(expr) eval_input(expr, table, environment(against) %||% globalenv())
    outcome <- if (length(against) == 3L) against[[2L]]
    named <- input$schema$surv_name %||% input$schema$label_name
    if (!is.null(outcome) && variable_name(outcome, "y") != named &&
          !identical(as.character(value(outcome)), as.character(input$samples$y))) {
      stop_unpaired("Their outcomes differ.")
    }
    expr <- score_expression(against, table)
    against <- list(scores = value(expr), name = variable_name(expr, "against"))
  }
  rows <- NROW(input$samples$x) - sum(input$samples$added)
  classes <- input$schema$classes
  if (NROW(against$scores) != rows) stop_unpaired("They have different numbers of rows.")
  if (is.null(classes)) {
    column <- as_column(against$scores, "against")
    input$schema$type <- score_type(column)
    scores <- as.double(as_scores(column, input$schema$type, "against"))
  } else {
    scores <- class_matrix(against$scores, classes, "against")
  }
  if (!is.null(input$samples$added)) scores <- take_rows(scores, cumsum(!input$samples$added))
  input$schema$score_name <- against$name
  with_scores(input, scores)
}

with_scores <- function(input, scores) {
  if (is.matrix(scores)) input$samples$scores <- scores
  input$samples$x <- input$columns$x <- if (is.matrix(scores)) scores[, 1L] else scores
  input
}

stop_unpaired <- function(reason) {
  stop_unimodal(
    "against", "{.arg object} and {.arg against} must have the same samples and outcome.",
    x = "{reason}", i = "Make both from one data frame, or give the one to compare them on."
  )
}

# Refuse two inputs unless they differ only in their scores and in what is missing. `new` samples
# were read from the same rows, and take the weights of the first.
check_same_samples <- function(first, second, new) {
  differ <- function(get) any(get(first) != get(second), na.rm = TRUE)
  kind <- function(input) c(outcome_of(input$schema)$words, as.character(input$schema$classes))
  weights <- function(input) as.vector(input$samples$weights %||% 1)
  times <- function(input) input$samples$time
  pooled <- !is.null(first$pooling %||% second$pooling)
  if (pooled && !identical(scores_of(first), scores_of(second))) {
    stop_unpaired("One holds samples pooled by score, not the rows.")
  }
  if (length(first$columns$x) != length(second$columns$x)) {
    stop_unpaired("They have different numbers of rows.")
  }
  if (!identical(kind(first), kind(second)) || differ(observed_outcomes) || differ(times)) {
    stop_unpaired("Their outcomes differ, or their positive classes.")
  }
  if (!new && differ(weights)) stop_unpaired("Their weights differ.")
}

# The input of the first subject, in which a row is missing if it is for either.
shared_input <- function(subjects) {
  input <- subjects[[1L]]$input
  other <- if (length(subjects) == 2L) subjects[[2L]]$input$columns
  for (column in other[c("x", "target", "weights")]) input$columns$x[is.na(column)] <- NA
  if (is.null(other)) {
    return(input)
  }
  input$samples$x <- input$columns$x
  outcome_of(input$schema)$slice(input)
}

# An object's own samples had their missing rows reported when it was fitted.
# `ungrouped` are the rows whose `by` is missing.
report_dropped <- function(subjects, ungrouped, new, na.rm) {
  if (!new && length(subjects) == 1L && length(ungrouped) == 0L) {
    return(invisible())
  }
  input <- shared_input(subjects)
  if (length(ungrouped) > 0L) input$columns$x[ungrouped] <- NA
  audit <- core_audit(input)
  if (!new) {
    used <- lapply(subjects, function(subject) rows_used(subject$input$columns))
    audit$missing <- sum(Reduce(`|`, used) & !replace(Reduce(`&`, used), ungrouped, FALSE))
  }
  report_audit(audit, na.rm)
}

read_clusters <- function(quosure, table, subjects, new) {
  input <- subjects[[1L]]$input
  found <- if (new) list(NULL) else try_value(list(rlang::eval_tidy(quosure)))
  if (is.null(found) || is.function(found[[1L]])) {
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
  if (anyNA(clusters[rows_used(shared_input(subjects)$columns)])) {
    stop_unimodal("missing", "{.arg groups} must not be missing for any sample.")
  }
  clusters
}

# The groups of a grouped `object`, or else those of the call's `by`.
study_groups <- function(object, subjects, by, table, new, refit) {
  samples <- subjects[[1L]]$input$samples
  grouped <- inherits(object, "unimodal_grouped")
  if (!new && (grouped || refit) && is_given(by, NULL)) {
    stop_unimodal(
      "arguments", "{.arg by} goes with new samples.",
      i = "To cross-validate in each group, fit with {.arg by}, and leave it out here."
    )
  }
  if (length(subjects) == 2L) check_same_groups(object, subjects[[2L]], new)
  missing_in <- function(columns) list(missing = which(Reduce(`|`, lapply(columns, is.na))))
  if (!grouped) {
    columns <- grouping_columns(by, table, samples)$columns
    return(if (!is.null(columns)) c(find_groups(columns), missing_in(columns)))
  }
  whole <- grouping_of(object)
  if (!new) {
    return(list(keys = whole$keys, index = attr(object, "index")))
  }
  columns <- new_group_columns(whole$terms, by, table, samples)
  held <- if (is_given(by, table)) try_value(new_group_columns(whole$terms, NULL, table, samples))
  if (!is.null(held) && !identical(group_names(held), group_names(columns))) {
    stop_unimodal(
      "arguments", "{.arg by} differs from the data's {.field {names(held)}}, by which the object
       was fitted.",
      i = "To assess one group's result by something else, take it out with {.code [[}."
    )
  }
  index <- match_groups(object, columns, "is left out")
  c(list(keys = whole$keys, index = index), missing_in(columns))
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
