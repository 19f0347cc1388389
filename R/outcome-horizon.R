# The outcome "horizon": censored times as the labels of an event by a given time, or none.
# R/input-times.R reads the times.
#
# A sample that was censored too early has no known label, and gets a weight of 0. The others are
# weighted by the inverse of their probability of being uncensored. Those weights depend on all the
# rows, so they are found again whenever rows are added or taken away.

code_at_horizon <- function(samples, schema, complete) {
  weights <- map_follow_up(samples, core_censoring_weights, schema$horizon)
  list(
    target = samples$event & samples$time <= schema$horizon, positive = 1, schema = schema,
    weights = replace(weights, is.na(weights), 1) * (samples$weights %||% 1)
  )
}

# The input as one of plain labels, whose weights stay as they are when it is resampled. The user's
# own weights may count samples, but the weights for censoring never do.
fix_censoring_weights <- function(input) {
  check_horizon(input)
  columns <- input$columns
  input$columns$weights <- input$samples$weights
  input$samples <- list(x = columns$x, is_positive = columns$target, weights = columns$weights)
  input$schema$target <- "labels"
  columns$counts <- input$samples$trials <- count_by_weights(input)$columns$counts
  replace(input, c("columns", "resample"), list(columns, "rows"))
}

# Refuse a horizon at which no sample is known to be free of the event. `use` is "fitted" or
# "assessed" if these are all the samples of a call. Very few events by the horizon then suggest
# that it is in other units than the times, and a fit is impossible with none.
check_horizon <- function(input, use = NULL) {
  horizon <- input$schema$horizon
  follow <- follow_up_of(input$samples)
  if (length(follow$time) == 0L) {
    return(invisible())
  }
  longest <- max(follow$time)
  advice <- "It must be in the units of the times, which run up to {format(longest)}."
  if (horizon >= longest) {
    stop_unimodal("horizon", "No one is followed beyond {.code horizon = {horizon}}.", i = advice)
  }
  early <- sum(follow$event & follow$time <= horizon)
  if (identical(use, "fitted") && early == 0L) {
    stop_unimodal("horizon", "No event happens by {.code horizon = {horizon}}.", i = advice)
  }
  doubtful <- early == 0L || horizon < longest / 100 && early < sum(follow$event) / 50
  if (!is.null(use) && doubtful) {
    warn_unimodal(
      "horizon", "{if (early > 0L) paste('Only', count_of(early, 'event')) else 'No event'} happened
       by {.code horizon = {horizon}}.",
      i = advice
    )
  }
}

# The cases are those whose label is known. The cohort also has those who were censored too early.
describe_cohort <- function(input, cases, resample) {
  counts <- suppressMessages(fix_censoring_weights(with_resample(input, resample)))$columns$counts
  follow <- follow_up_of(input$samples)
  cohort <- if (is.null(counts)) length(follow$time) else sum(counts[follow$rows %||% TRUE])
  known <- format_count(sum(cases$copies))
  c(
    count_of(cohort, "sample"),
    paste(known, "with a state known at time", format(input$schema$horizon)),
    paste(format_count(class_counts(cases)[["positive"]]), "positive")
  )
}

define_outcome(
  "horizon", "censored times",
  taken_by = "horizon",
  recognises = function(vectors, allowed) {
    inherits(vectors$y, "Surv") && !is.null(vectors$schema$horizon)
  },
  priority = 2, read = read_times, code = code_at_horizon, set_horizon = set_horizon,
  check = check_horizon, combine = combine_times,
  slice = function(input) {
    input$columns$weights <- code_at_horizon(input$samples, input$schema)$weights
    input
  },
  fix_weights = fix_censoring_weights, labelled = TRUE, default_shape = "auto",
  observed = function(input) {
    known <- input$samples$event | input$samples$time > input$schema$horizon
    replace(as.double(input$columns$target), which(!known), NA)
  },
  auxiliary = "time",
  evaluators = list(rule = rule_evaluator, curve = calibration_evaluator, scores = score_evaluator),
  training_columns = time_columns, describe_cases = describe_cohort,
  describe_positive = function(schema) {
    sprintf("Positive class: an %s, weighted for censoring", schema$label_name)
  },
  # The name of the labels already says what happened, as in "event by time 10".
  name_classes = function(schema, labels) {
    paste0(ifelse(labels == schema$coding$positive, "", "no "), schema$label_name)
  },
  hints = list(labels = labels_from_times_hint)
)
