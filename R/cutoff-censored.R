# Rules from censored times. Beside its solution, such a rule holds `sides`: the `size`, the
# `events` and the `expected` events of those that it calls negative and positive. Cutpoints
# also hold their `logrank` statistic.

# The `solution`, the `audit` and the settled `options` of such a rule, with its `logrank` if it is
# to be `standardised`.
solve_censored <- function(input, options, standardised) {
  audit <- core_audit(input)
  report_audit(audit, input$na.rm)
  input$na.rm <- TRUE
  events <- input
  events$columns$positive <- 1
  if (sum(core_measure(events, NA, NA, 1)$solution$positive) == 0) {
    stop_unimodal(
      "no_events", "There are no events: every time is censored.",
      i = "In {.code Surv(time, status)}, {.code status} is 1 or TRUE for an event."
    )
  }
  losses <- logrank_input(input)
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
  excess <- confusion_of(solution, options)
  sides <- list(events = c(counts$fn, counts$tp))
  sides$size <- sides$events + c(counts$tn, counts$fp)
  sides$expected <- sides$events - c(excess$fn - excess$tn, excess$tp - excess$fp)
  solution$sides <- sides
  if (standardised) {
    shares <- sides$size / sum(sides$size)
    gain <- (excess$tp - excess$fp) / sum(sides$size) / logrank_error(losses)
    solution$logrank <- if (min(shares) > 0) gain / sqrt(prod(shares)) else NA_real_
  }
  list(solution = solution, audit = audit, options = options)
}

# The standard error of the mean of some counted losses, which add up to 0, when they are shuffled.
# If all are 0 it is 1, so that the statistic is 0.
logrank_error <- function(losses) {
  columns <- losses$columns
  if (is.null(columns$weights)) {
    size <- losses$worth$size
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

# Using a rule from censored times, which R/rectangle-censored.R describes.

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
  aim <- if (!is.null(x$options$at)) {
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
    if (!is.null(x$logrank)) paste0(aim, ", in sample: ", format(x$logrank, digits = 4L)),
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

# The Kaplan-Meier curve of each side of a rule that has any samples.
survival_curves <- function(object) {
  input <- stored_input(object)
  rows <- suppressMessages(sample_rows(input, object$options$resample))
  positive <- apply_rule(rule_of(optimum_of(object)), rows$score, c(0, 1))
  sides <- split(seq_along(positive), factor(positive, 0:1, c("negative", "positive")), drop = TRUE)
  lapply(sides, function(side) {
    own <- take_samples(rows, side)
    follow <- follow_cases(own, input)
    kaplan_meier(follow, sum(follow$weight) / kish_size(follow$weight, own$copies))
  })
}

# The cuts of each bootstrap replicate, in which events and censored times keep their numbers.
# The hazard is estimated again in each.
censored_bootstrap <- function(input, goal, times, report) {
  rows <- sample_rows(input, NULL)
  strata <- split(seq_along(rows$y), rows$y)
  check_copies(rows, .Machine$integer.max)
  input <- slice_input(input, rows$row)
  cuts <- vapply(seq_len(times), function(done) {
    copies <- rows$copies
    for (own in strata) copies[own] <- stats::rmultinom(1L, sum(copies[own]), copies[own])
    input$samples$weights <- input$columns$weights <- copies * rows$each
    if (!is.null(report)) report(done)
    solve_losses(logrank_input(input), goal)$solution$cuts
  }, double(4L))
  cuts_of(list(cuts = cuts))
}
