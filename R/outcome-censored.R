# The outcome "censored": censored times without a horizon, and the cut-offs that are found from
# them. R/input-times.R reads the times.
#
# Each sample's loss is its expected less its observed events under the Nelson-Aalen estimate. The
# sum of these losses over any group is the numerator of the log-rank statistic, so the solvers for
# linear losses apply, and the samples that a rule calls positive have the higher hazard.
#
# Such a rule has the class "unimodal_survival". Beside its solution it holds `sides`: the `size`,
# the `events` and the `expected` events of those that it calls negative and positive. Cutpoints
# also hold their `logrank` statistic.

logrank_losses <- function(input) {
  input$columns$target <- map_follow_up(input$samples, core_logrank_losses)
  input
}

# A fit minimises the summed losses. Cutpoints, for which `class` is given, maximise the
# standardised statistic.
fit_logrank <- function(input, options, class = NULL) {
  standardised <- !is.null(class)
  audit <- core_audit(input)
  report_audit(audit, input$na.rm)
  input$na.rm <- TRUE
  # With an event as the positive label, the core counts the events and the others on each side.
  events <- input
  events$columns$positive <- 1
  if (sum(core_measure(events, NA, NA, 1)$solution$positive) == 0) {
    stop_unimodal(
      "no_events", "There are no events: every time is censored.",
      i = "In {.code Surv(time, status)}, {.code status} is 1 or TRUE for an event."
    )
  }
  losses <- logrank_losses(input)
  if (standardised) losses <- count_samples(losses)
  if (is.null(options$at)) {
    options <- choose_shape(options, shape_evidence(losses, options))
    best <- solve_losses(losses, options)
    if (best$value == -Inf) stop_min_share(events, options)
    solution <- best$solution
  } else {
    solution <- measure_given_cuts(losses, options)$solution
  }
  cuts <- cuts_of(solution)
  counts <- confusion_of(core_measure(events, cuts$first, cuts$last, 1)$solution, options)
  # The core takes a negative loss as a positive label, so `tp - fp` is the observed less the
  # expected events of the samples that are called positive.
  masses <- confusion_of(solution, options)
  excess <- c(masses$fn - masses$tn, masses$tp - masses$fp)
  observed <- c(counts$fn, counts$tp)
  size <- observed + c(counts$tn, counts$fp)
  solution$sides <- list(events = observed, size = size, expected = observed - excess)
  if (standardised) {
    shares <- size / sum(size)
    gain <- excess[[2L]] / sum(size) / shuffled_standard_error(losses)
    solution$logrank <- if (min(shares) > 0) gain / sqrt(prod(shares)) else NA_real_
  }
  new_fit(solution, input, audit, options, c("unimodal_survival", class))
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

# A stratified bootstrap: every replicate has as many events and as many censored times as the data.
# The expected events are estimated again in each replicate.
bootstrap_logrank <- function(input, goal, times, report) {
  cases <- cases_of(input)
  solve <- function(replicate) solve_losses(logrank_losses(replicate), goal)$solution
  cuts_of(bootstrap_cases(input, cases, split(seq_along(cases$y), cases$y), solve, times, report))
}

#' @export
criterion_of.unimodal_survival <- function(object) {
  list(criterion = "logrank", value = check_model(object)$logrank)
}

#' @export
summary.unimodal_survival <- function(object, ...) {
  summary <- NextMethod()
  sides <- object$sides
  summary$flagged <- sides$size[[2L]] / sum(sides$size)
  summary[c("events", "expected")] <- list(sides$events[[2L]], sides$expected[[2L]])
  summary
}

#' @export
format.unimodal_survival <- function(x, ...) {
  optimum <- optimum_of(x)
  sides <- lapply(x$sides, function(counts) vapply(round(rev(counts), 1L), format_count, ""))
  statistic <- if (!is.null(x$options$at)) {
    "As given, not optimised. Log-rank z"
  } else {
    sprintf("Best log-rank z with %s%% or more on each side", format(100 * x$options$min_share))
  }
  c(
    format_title(if (is.null(x$logrank)) "fit" else "cutpoints", optimum), format_rule(optimum),
    paste("Positive (1) means the higher hazard of", x$schema$surv_name),
    sprintf(
      "%s: %s (events: %s observed, %s expected)", c("Positive", "Negative"), sides$size,
      sides$events, sides$expected
    ),
    if (!is.null(x$logrank)) paste0(statistic, ", in sample: ", format(x$logrank, digits = 4L)),
    if (isTRUE(x$logrank < 0)) {
      "Here the positives have the lower hazard. If the direction is wrong, set `shape`."
    },
    turn_note(x), survival_advice(x$options)
  )
}

survival_advice <- function(options) {
  if (!is.null(options$at)) {
    return("unimodal_assess() gives the hazard ratio.")
  }
  c(
    "The search flatters these sides. For a p-value use unimodal_test(),",
    "and for a hazard ratio unimodal_assess()."
  )
}

horizon_hint <- "Give a {.arg horizon} to make labels of them: an event by that time, or none."

define_outcome(
  "censored", "censored times",
  taken_by = c("fit", "cutpoints", "horizon"),
  recognises = function(vectors, allowed) {
    holds_times(vectors) && is.null(vectors$schema$horizon)
  },
  priority = 2, read = read_times,
  code = function(samples, schema, complete) list(target = samples$event, schema = schema),
  set_horizon = set_horizon, combine = combine_times,
  upgrade = function(object) {
    object$samples$time <- tie_times(object$samples$time)
    object
  },
  criteria = "logrank", default_shape = "auto", as_losses = logrank_losses,
  losses_sum_to_zero = TRUE, fit_rule = fit_logrank, bootstrap = bootstrap_logrank,
  limiting_size = function(input) {
    list(size = class_counts(cases_of(input))[["positive"]], holder = "The data", noun = "event")
  },
  auxiliary = "time", stratified = TRUE, evaluators = list(rule = hazard_evaluator),
  training_columns = time_columns,
  describe_cases = function(input, cases) {
    c(count_of(sum(cases$copies), "sample"), count_of(class_counts(cases)[["positive"]], "event"))
  },
  advice = survival_advice,
  hints = list(
    labels = labels_from_times_hint, class_weight = horizon_hint, criterion = horizon_hint
  )
)
