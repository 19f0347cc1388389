# One record for each kind of outcome. A schema's `target` names its record, and
# nothing outside this file asks which it is.

#' @param words String: the outcome in a message.
#' @param takes Function of a call's `vectors` and the names of the outcomes allowed: are
#'   they of this kind? The first record that takes them is used.
#' @param read Function of the vectors, giving them back with the outcome's `samples`.
#' @param argument String: the argument that gives the outcome.
#' @param code Function of the samples, the schema and whether the samples are `complete`.
#'   It gives the core's `target` column, the value that is `positive` in it if it holds
#'   labels, the `schema` with whatever it has learnt, and any `weights` in place of the user's.
#' @param slice Function of a sliced input, which mends any column that depends on all rows.
#' @param check Function of an input that is about to be fitted.
#' @param combine Function of two inputs, giving the outcome's samples of both.
#' @param pooled Function of the rows of `pooled_input()`, giving their samples; or `NULL` if
#'   a fitter or a database cannot hold this outcome.
#' @param observed Function of an input, giving the numbers that predictions are measured by.
#' @param measures Character: what is measured of a `rule` and of a `curve`.
#' @param labelled Flag: are there two classes, and so a positive one and a class weight?
#' @noRd
new_outcome <- function(words, takes, read, argument = "y",
                        code = function(samples, schema, complete) {
                          list(target = samples[[argument]], schema = schema)
                        },
                        slice = identity, check = identity,
                        combine = function(old, new) stack_samples(old, new, argument),
                        pooled = NULL, observed = function(input) as.double(input$columns$target),
                        measures = character(), labelled = FALSE) {
  as.list(environment())
}

# The named samples of one input followed by those of another. Where only one has
# them, the other's rows get the `default`.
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

# A reader for an outcome that is one number a row.
number_reader <- function(name, logical) {
  function(vectors) {
    vectors$samples[[name]] <- read_measures(vectors, name, logical)
    vectors
  }
}

is_surv <- function(vectors) inherits(vectors$y, "Surv")

stack_times <- function(old, new) stack_samples(old, new, c("time", "event"))

outcomes <- list(
  classes = new_outcome(
    "the scores of several classes",
    takes = function(vectors, allowed) has_classes(vectors$x, allowed),
    read = function(vectors) class_vectors(vectors),
    combine = function(old, new) stack_samples(old, new, c("y", "scores")),
    measures = c(curve = "probabilities")
  ),
  # These two are described in input-censored.R.
  censored = new_outcome(
    "censored times",
    takes = function(vectors, allowed) is_surv(vectors) && is.null(vectors$schema$horizon),
    read = function(vectors) read_censored(vectors), combine = stack_times,
    code = function(samples, schema, complete) list(target = samples$event, schema = schema),
    measures = c(rule = "hazards")
  ),
  horizon = new_outcome(
    "censored times",
    takes = function(vectors, allowed) is_surv(vectors),
    read = function(vectors) read_censored(vectors), combine = stack_times,
    code = function(samples, schema, complete) code_at_horizon(samples, schema),
    slice = function(input) {
      input$columns$weights <- code_at_horizon(input$samples, input$schema)$weights
      input
    },
    check = function(input) check_horizon(input, "fitted"),
    observed = function(input) {
      known <- input$samples$event | input$samples$time > input$schema$horizon
      replace(as.double(input$columns$target), which(!known), NA)
    },
    measures = c(rule = "decisions", curve = "probabilities"), labelled = TRUE
  ),
  losses = new_outcome(
    "raw losses `z`",
    takes = function(vectors, allowed) !is.null(vectors$z),
    read = number_reader("z", logical = FALSE), argument = "z",
    pooled = function(rows) list(z = rows$mass * (1 - 2 * rows$side)),
    measures = c(rule = "losses")
  ),
  responses = new_outcome(
    "responses `y`",
    takes = function(vectors, allowed) any(allowed == "responses"),
    read = number_reader("y", logical = TRUE),
    measures = c(curve = "errors")
  ),
  # Labels are kept as `y`, or as `is_positive` once the user's own are lost.
  labels = new_outcome(
    "labels `y`",
    takes = function(vectors, allowed) TRUE,
    read = function(vectors) {
      if (is_counts(vectors$y)) {
        return(expand_counts(vectors))
      }
      vectors$samples$y <- check_length(as_labels(vectors$y), NROW(vectors$x), "y")
      vectors
    },
    code = function(samples, schema, complete) {
      if (!is.null(samples$is_positive)) {
        return(list(target = samples$is_positive, positive = 1, schema = schema))
      }
      coded <- code_labels(samples, schema$coding, schema$positive, complete)
      first <- is.null(schema$coding)
      schema$coding <- coded$coding
      if (first) check_score_name(schema)
      list(target = coded$target, positive = coded$positive, schema = schema)
    },
    combine = function(old, new) {
      if (identical(class(old$samples$y), class(new$samples$y))) {
        return(stack_samples(old, new, "y"))
      }
      list(is_positive = c(is_positive(old$columns), is_positive(new$columns)))
    },
    pooled = function(rows) list(is_positive = rows$side == 1, weights = rows$mass),
    observed = function(input) as.double(is_positive(input$columns)),
    measures = c(rule = "decisions", curve = "probabilities"), labelled = TRUE
  )
)

# The record of a schema's outcome. A fitter that has seen nothing passes for one of labels.
outcome_of <- function(schema) outcomes[[schema$target %||% "labels"]]

# Censored times without a horizon have solvers of their own.
is_censored <- function(schema) identical(schema$target, "censored")

# The name of the outcome that a call's `vectors` hold, which must be among those `allowed`.
find_outcome <- function(vectors, allowed) {
  if (is.null(vectors$y) && is.null(vectors$z)) {
    stop_unimodal("arguments", "The scores need {outcome_words(allowed)}.")
  }
  if (!is.null(vectors$y) && !is.null(vectors$z)) {
    stop_unimodal("arguments", "Give labels {.arg y} or losses {.arg z}, not both.")
  }
  for (name in names(outcomes)) {
    if (outcomes[[name]]$takes(vectors, allowed)) break
  }
  if (!is.null(vectors$schema$positive) && (!is.null(vectors$z) || is_surv(vectors))) {
    stop_unimodal("arguments", "{.arg positive} goes with labels, not {outcome_words(name)}.")
  }
  check_outcome(list(target = name), allowed)
  name
}

# Refuse a schema whose outcome, if it is known yet, is not among those `allowed`.
check_outcome <- function(schema, allowed) {
  if (!is.null(schema$target) && !any(schema$target == allowed)) {
    stop_unimodal(
      "target", "This needs {outcome_words(allowed)}, not {outcome_words(schema$target)}.",
      i = if (any(allowed == "labels") && schema$target %in% timed_outcomes) {
        "In batch, {.arg horizon} makes them into labels: an event by that time, or none. A fitter
         cannot take them, since each sample's loss depends on all the others."
      }
    )
  }
}

# Several classes and censored times go unsaid beside labels, as they are `y` too.
outcome_words <- function(names) {
  unsaid <- c("classes", timed_outcomes)
  names <- if (all(names %in% unsaid)) names[[1L]] else setdiff(names, unsaid)
  paste(vapply(outcomes[names], `[[`, "", "words"), collapse = " or ")
}

check_class_weight <- function(class_weight, schema) {
  if (!identical(class_weight, 1) && !outcome_of(schema)$labelled) {
    stop_unimodal(
      "arguments", "{.arg class_weight} goes with labels, not {outcome_words(schema$target)}.",
      i = if (is_censored(schema)) horizon_hint else "Put the costs into {.arg z} itself."
    )
  }
}

# Labels as 0 and 1, the numbers of several classes, or other outcomes as they are.
observed_outcomes <- function(input) outcome_of(input$schema)$observed(input)
