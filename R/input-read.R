# From a captured call to an input, whichever way the data was given: as vectors, as a formula with
# a data frame or a lazy table, or as the samples that an earlier result or a fitter keeps.

#' Read the data arguments of a fitting function
#' @param targets Character: the names of the outcomes that the function takes. One that has a
#'   `horizon` also takes those that a horizon makes into labels.
#' @param complete Flag: is this all the data there will be?
#' @param unpooled Character: "unimodal_source" or "unimodal_online", to get a lazy
#'   table's source or a fitter as it is, not as an input of its pooled samples.
#' @noRd
read_input <- function(call, targets = "labels", complete = TRUE, unpooled = NULL) {
  if (!any(names(call$defaults) == "horizon")) {
    return(find_input(call, targets, complete, unpooled))
  }
  table <- call_table(call)
  if (inherits(table, "tbl_lazy")) {
    for (role in covariate_roles) if (!is.null(call$options[[role]])) stop_pooled_covariates(role)
  }
  input <- find_input(call, union(targets, outcomes_for("horizon")), complete, unpooled)
  horizon <- check_option(call$options[["horizon"]], "horizon")
  if (!is.null(horizon)) input <- with_horizon(input, horizon)
  if (!outcome_of(input$schema)$labelled) check_outcome(input$schema, targets)
  with_scale(with_covariates(input, call$options, table), call$options)
}

find_input <- function(call, targets, complete, unpooled) {
  if (!any(call$stated == "x") && complete) {
    stop_unimodal("arguments", "{.arg x} is missing: give scores or a formula.")
  }
  x <- call$x
  if (keeps_samples(x)) {
    return(reread_input(call, targets, unpooled))
  }
  if (inherits(x, "unimodal_grouped")) {
    stop_unimodal(
      "groups", "This takes one result, not one for each group.",
      i = "Take one out with {.code [[}, or use {.fn lapply}."
    )
  }
  schema <- new_schema(call$positive)
  piped <- is.list(x) && inherits(call$y, "formula")
  if (!piped && !inherits(x, "formula")) {
    vectors <- c(plain_vectors(call, schema), call$options["horizon"])
    return(input_from_vectors(vectors, targets, complete, call$na.rm))
  }
  formula <- if (piped) call$y else x
  data <- if (piped) x else formula_data(call)
  if (inherits(data, "tbl_lazy")) {
    if (length(formula) == 3L && rlang::is_call(formula[[2L]], "Surv")) {
      stop_unimodal(
        "database", "Censored times cannot be fitted inside a database.",
        i = "Use {.fn dplyr::collect} first. {.fn unimodal_sql} can then apply the result there."
      )
    }
    source <- open_source(formula, data, call, schema, targets, complete)
    return(if (inherits(source, as.character(unpooled))) source else pool_source(source))
  }
  vectors <- c(formula_vectors(formula, data, call, schema), call$options["horizon"])
  input_from_vectors(vectors, targets, complete, call$na.rm)
}

# Read further data for an existing object, as vectors or a data frame.
read_more <- function(call, schema, targets = schema$target) {
  data <- call$data
  if (is.null(data %||% call$x)) {
    stop_unimodal(
      "arguments", "Give the new samples as {.arg x} or {.arg data}.",
      i = "Labels, losses and weights go with new samples, not with earlier ones."
    )
  }
  if (is.null(data) && !is.null(schema$terms) && is_table(call$x, schema)) {
    data <- call$x
  } else if (!is.null(data) && !is.null(call$x)) {
    stop_unimodal("arguments", "Give {.arg x} or {.arg data}, not both.")
  }
  vectors <- if (is.null(data) || is.null(schema$terms)) {
    plain_vectors(call, schema)
  } else {
    term_vectors(as_table(data), call, schema)
  }
  # Only an empty fitter does not know its outcome yet.
  targets <- targets %||% outcomes_for("online")
  vectors$horizon <- check_option(call$options[["horizon"]], "horizon")
  if (!is.null(vectors$horizon)) {
    targets <- outcomes_for("horizon")
    if (!holds_times(vectors)) refuse_horizon(NULL, vectors$horizon)
  }
  if (holds_times(vectors)) vectors$schema$positive <- call$positive
  # The covariates are read last, once the outcome is known.
  roles <- roles_of(vectors)
  vectors$schema[names(roles)] <- NULL
  input <- input_from_vectors(vectors, targets, complete = FALSE, call$na.rm)
  if (!is.null(vectors$horizon)) input <- with_horizon(input, vectors$horizon)
  input$schema[names(roles)] <- roles
  with_covariates(input, call$options, data)
}

# The vectors of a call that has no formula, and its `schema`, which gains their names.
plain_vectors <- function(call, schema) {
  if (!is.null(call$data)) stop_needs_formula(call$written, call$data)
  if (is.null(schema$score_name)) {
    header <- function(values) if (length(values) == 1L && is.data.frame(values)) names(values)
    schema$score_name <- header(call$x) %||% variable_name(call$written$x, "score")
    schema$label_name <- header(call$y) %||% variable_name(call$written$y, "y")
  }
  c(list(x = call$x, y = call$y, schema = note_logical(schema, call$x)), column_values(call))
}

# A fitter is the only result that is an environment.
is_fitter <- function(object) is.environment(object)

keeps_samples <- function(x) {
  is.object(x) && inherits(x, c("unimodal_model", "unimodal_online"))
}

#' The options that a call takes over from the object it is given
#' @param family String: the class whose options all carry over. From any other
#'   object, only those that mean the same everywhere do.
#' @noRd
inherited_options <- function(x, family) {
  if (!keeps_samples(x)) {
    return(NULL)
  }
  options <- options_of(x)
  if (inherits(x, family)) options else options[c("shape", "auto", "boundary", "resample")]
}

options_of <- function(object) {
  if (is_fitter(object)) fitter_status(object)$options else check_model(object)$options
}

# The input of a call whose first argument is a fit or a fitter.
reread_input <- function(call, targets, unpooled) {
  others <- c(call[c("y", "data")], column_values(call))
  for (name in names(Filter(Negate(is.null), others))) {
    stop_unimodal(
      "arguments", "{.arg {name}} cannot be given with a fit or a fitter.",
      i = "Use {.fn update} to add samples."
    )
  }
  as_it_is <- inherits(call$x, as.character(unpooled))
  input <- if (as_it_is) fitter_status(call$x) else stored_input(call$x)
  if (!is.null(input$schema$adjust) && !"adjust" %in% names(call$defaults)) {
    inform_unimodal(
      "covariates", "This uses the samples of the cut-off, but is not adjusted for
       {.code {format_covariates(input$schema$adjust)}}."
    )
    input <- with_covariates(input, list(adjust = ~1))
  }
  convert <- outcome_of(list(target = targets[[1L]]))$convert_from[[outcome_of(input$schema)$name]]
  if (!is.null(convert)) {
    return(convert(input))
  }
  check_outcome(input$schema, targets)
  input <- with_positive(input, call$positive)
  if (as_it_is) call$x else input
}

# An input with its labels coded again, if another class is to be positive.
with_positive <- function(input, positive) {
  if (is.null(positive) || identical(label_keys(positive), refresh_keys(input$schema$coding)$key)) {
    return(input)
  }
  outcome_of(input$schema)$set_positive(input, positive)
}

# The input that an object keeps. A smooth curve may keep only cells that stand in for its samples,
# which are refused unless `coarse` is true.
stored_input <- function(object, coarse = FALSE) {
  if (is_fitter(object)) {
    return(fitter_input(object))
  }
  samples <- check_model(object)$samples
  if (is.null(samples) || isTRUE(object$pooling$coarse) && !coarse) {
    stop_unimodal(
      "no_data", "This needs the samples, which the object did not keep.",
      i = "Fit it in memory, with {.code keep_data = TRUE}."
    )
  }
  # The samples were not copied. R never changes a shared vector, but data.table and C code can, so
  # check them against their fingerprint.
  input <- tryCatch(
    {
      if (object$format < 4L) object <- outcome_of(object$schema)$upgrade(object)
      input <- code_input(object$samples, object$schema, complete = FALSE, object$pooling)
      audit <- core_audit(input)
      if (identical(audit$fingerprint, object$fingerprint)) input
    },
    error = function(error) NULL
  )
  if (is.null(input)) {
    stop_unimodal(
      "changed", "The vectors that this object keeps have changed since it was fitted.",
      i = "{.fn coef} and {.fn predict} on new data are not affected. For the
           rest, fit again; to change a data.table later, fit on a copy."
    )
  }
  if (!is.null(input$pooling) && is.null(input$pooling$even)) input <- upgrade_pooling(input)
  input
}

# Saved formats 1 and 2 have no `even` or `sizes` in their pooling, but may have the `unit`, which
# is the weight of one sample. The samples of a class are taken to have had equal weights if all its
# pooled rows have the same mean weight.
upgrade_pooling <- function(input) {
  pooling <- input$pooling
  pools <- input$columns
  pools$weights <- pools$weights %||% abs(pools$target)
  sums <- core_weight_sums(list(columns = pools))
  pooling$even <- all(sums$even) || ties_are_rare(pools$counts)
  if (!is.null(pooling$unit)) pooling$sizes <- c(rows = sum(sums$mass) / pooling$unit, copies = NA)
  if (identical(pooling$unit, 1)) pooling$sizes[["copies"]] <- sum(sums$mass)
  replace(input, "pooling", list(pooling))
}

# An object's input, or `NULL` if it did not keep its samples, or they have changed.
kept_input <- function(object) tryCatch(stored_input(object), unimodal_error = function(error) NULL)

# The input of a model, with one row for each row of the user's data.
training_input <- function(object) {
  input <- stored_input(object)
  if (!is.null(input$pooling)) {
    stop_unimodal(
      "no_data", "This object holds samples pooled by score, not the original rows.",
      i = "Give the scores to {.fn predict}."
    )
  }
  if (is.null(input$samples$added)) input else collapse_counts(input)
}

# The scores to predict: those given, or else those of the training rows.
scores_to_predict <- function(object, newdata) {
  if (missing(newdata)) {
    as.double(training_input(object)$samples$x)
  } else {
    read_new_scores(newdata, object$schema)
  }
}

# An input of binomial counts with one sample for each row again, whose response is the share of
# successes.
collapse_counts <- function(input) {
  samples <- input$samples
  shares <- observed_outcomes(input)
  second <- which(samples$added)
  pair <- cbind(samples$weights[second - 1L], samples$weights[second])
  shares[second - 1L] <- rowSums(pair * cbind(shares[second - 1L], shares[second])) / rowSums(pair)
  shares[is.na(samples$weights)] <- NA
  input$samples$y <- input$columns$target <- shares
  input$columns["positive"] <- list(NULL)
  input$schema$target <- "responses"
  input$samples$weights[second - 1L] <- input$columns$weights[second - 1L] <- rowSums(pair)
  slice_input(input, which(!samples$added))
}
