# The outcome "labels": two classes, given as a vector or as binomial counts. R/input-labels.R works
# out which label is positive.
#
# The samples keep the user's labels as `y`. Once those are lost, as when a fitter has pooled them,
# the samples have the logical `is_positive` instead.

read_labels <- function(vectors, samples, schema) {
  if (is_counts(vectors$y)) {
    return(read_counts(vectors$y, samples, schema))
  }
  labels <- as_labels(vectors$y, source_name("y", schema))
  samples$y <- check_length(labels, NROW(vectors$x), source_name("y", schema))
  list(samples = samples, schema = schema)
}

# Each row of binomial counts becomes two weighted samples, one for its successes and one for its
# failures. The samples gain `trials` and `added`, which new_input() describes.
read_counts <- function(counts, samples, schema) {
  x <- as.vector(samples$x)
  weights <- samples$weights
  check_length(counts[, 1L], length(x), "y")
  bad <- which(counts < 0 | counts == Inf)
  if (length(bad) > 0L) {
    stop_unimodal(
      "labels", "Counts of successes and failures must be finite and not negative.",
      x = "Row {format_count((bad[[1L]] - 1) %% length(x) + 1)} has {counts[[bad[[1L]]]]}."
    )
  }
  whole <- all(nearly_whole(counts), na.rm = TRUE)
  timed <- is.null(schema$coding) && looks_like_times(counts)
  if (!whole || timed) {
    warn_unimodal(
      "counts", "The two columns of {.arg y} were read as counts of successes and failures, but
       {if (timed) 'look like times and a status' else 'are not whole numbers'}.",
      i = if (timed) "For censored times, write {.code Surv(time, status)} in place of {.fn cbind}."
    )
  }
  # Check the weights now, so that an error gives the row's number in the user's data.
  core_audit(list(columns = list(x = x, target = x, weights = weights, positive = 1)))
  # A row with a missing value stays one row, so that it is reported once.
  complete <- stats::complete.cases(x, unclass(counts), as.vector(weights))
  rows <- rep(seq_along(complete), 1L + complete)
  added <- duplicated(rows)
  count <- replace(as.double(counts[cbind(rows, 1L + added)]), !complete[rows], NA)
  if (is.null(weights)) schema$weighting <- schema$weighting %||% "copies"
  list(schema = schema, samples = list(
    x = x[rows], y = 1L - added, weights = count * (weights[rows] %||% 1),
    trials = pmax(round(count), 1), added = added
  ))
}

# A status is 0, 1 or 2 in every row. Counts of failures seldom are, beside successes that have
# many values, or beside a column that is named as a time.
looks_like_times <- function(counts) {
  first_rows <- stats::na.omit(utils::head(unclass(counts), most_listed))
  named <- any(grepl("time|day|month|year", colnames(counts)[1L], ignore.case = TRUE))
  all(first_rows[, 2L] %in% 0:2) && (named || length(unique(first_rows[, 1L])) > 15L)
}

define_outcome(
  "labels", "labels `y`",
  taken_by = c("fit", "cutpoints", "online", "smooth", "reliability", "scores"),
  recognises = function(vectors, allowed) TRUE, priority = 4, read = read_labels,
  takes_positive = TRUE, check_score_name = check_score_name,
  set_positive = function(input, positive) {
    if (is.null(input$samples$y)) refuse_positive(input, positive)
    input$schema$coding <- NULL
    input$schema$positive <- positive
    code_input(input$samples, input$schema, complete = TRUE)
  },
  covariate_roles = "adjust", adjusted = adjusted_labels,
  code = function(samples, schema, complete) {
    if (!is.null(samples$is_positive)) {
      return(list(target = samples$is_positive, positive = 1, schema = schema))
    }
    coded <- code_labels(
      samples, schema$coding, schema$positive, complete, source_name("y", schema)
    )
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
  labelled = TRUE, observed = function(input) as.double(is_positive(input$columns)),
  evaluators = list(rule = rule_evaluator, curve = calibration_evaluator, scores = score_evaluator),
  training_columns = function(input) {
    samples <- input$samples
    input$samples$y <- samples$y %||% restore_labels(samples$is_positive, input$schema$coding)
    outcome_column(input, "y")
  },
  describe_cases = function(input, cases) {
    positives <- format_count(class_counts(cases)[["positive"]])
    c(count_of(sum(cases$copies), "sample"), paste(positives, "positive"))
  }
)
