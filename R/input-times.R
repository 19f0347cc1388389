# Reads censored times, which two outcomes share: "censored", which uses all of the follow-up, and
# "horizon", which makes labels of it. Both add:
#   samples$time, samples$event  each row's time, and whether it ends in an event; both are NA if
#                                either is
#   schema$time_name             the name of the times, for an axis
#   schema$time_units            their units, if they had some
#   schema$surv_name             the outcome as it was written
#   schema$horizon               the horizon, if there is one

read_times <- function(vectors, samples, schema) {
  outcome <- vectors$y
  check_right_censored(attr(outcome, "type"), attr(outcome, "states"))
  time <- check_length(as.double(unname(unclass(outcome)[, 1L])), NROW(vectors$x), "y")
  event <- unname(unclass(outcome)[, 2L]) == 1
  if (min(time, 0, na.rm = TRUE) < 0 || max(time, 0, na.rm = TRUE) == Inf) {
    bad <- which(time < 0 | time == Inf)
    stop_unimodal(
      "times", "Times must be finite and not negative.",
      x = sprintf("Row %s is %s.", format_count(bad[[1L]]), time[[bad[[1L]]]])
    )
  }
  if (anyNA(time) || anyNA(event)) {
    incomplete <- is.na(time) | is.na(event)
    time[incomplete] <- event[incomplete] <- NA
  }
  units <- attr(outcome, "inputAttributes")$time$units
  if (is.null(schema$time_name)) {
    written <- schema$terms$y$expr
    first <- if (rlang::is_call(written, "Surv") && length(written) > 1L) written[[2L]]
    schema$time_name <- variable_name(first, "time")
    schema$surv_name <- schema$label_name
    if (rlang::is_string(units)) schema$time_units <- units
  } else if (rlang::is_string(units) && !is.null(schema$time_units)) {
    time <- as.double(.difftime(time, units), units = schema$time_units)
  }
  samples[c("time", "event")] <- list(tie_times(time, schema$horizon), event)
  list(samples = samples, schema = schema)
}

check_right_censored <- function(type, states) {
  if (identical(type, "right")) {
    return(invisible())
  }
  others <- c(
    counting = "start-stop", mcounting = "start-stop", mright = "competing-risk",
    left = "left-censored", interval = "interval-censored"
  )
  stop_unimodal(
    "censoring", "Only right-censored times with one kind of event are supported, not
     {c(others[names(others) %in% type], 'other')[[1L]]} outcomes.",
    i = if (identical(type, "mright") && length(states) == 1L) {
      "The status is probably a factor, which {.fn Surv} reads as kinds of event. Write
       {.code Surv(time, status == {quote_values(states)})}."
    } else if (identical(type, "mright")) {
      "For the hazard of one cause, write {.code Surv(time, status == cause)}. With a
       {.arg horizon} that overstates its risk."
    }
  )
}

# Make times that differ only by rounding errors equal, as the survival package does (see
# survival::aeqSurv()). Times that were computed by subtraction have such errors. Each run of nearly
# equal times becomes the least of them, or the `horizon` if that is among them. Whatever reads
# times calls this, so all other code compares them exactly.
tie_times <- function(time, horizon = NULL) {
  sorted <- sort(time, method = "radix")
  if (length(sorted) == 0L) {
    return(time)
  }
  gaps <- diff(sorted)
  tolerance <- sqrt(.Machine$double.eps) * max(mean(sorted[c(TRUE, gaps > 0)]), 1)
  if (!is.null(horizon)) {
    sorted <- append(sorted, horizon, findInterval(horizon, sorted))
    gaps <- diff(sorted)
  }
  near <- which(gaps <= tolerance)
  if (all(gaps[near] == 0)) {
    return(time)
  }
  # `near` has the positions, in sorted order, of the times that are tied with the next one.
  first <- sorted[near[c(TRUE, diff(near) > 1L)]]
  last <- sorted[near[c(diff(near) > 1L, TRUE)] + 1L]
  common <- replace(first, first <= horizon & horizon <= last, horizon)
  tied <- which(time %in% sorted[c(near, near + 1L)])
  replace(time, tied, common[findInterval(time[tied], first)])
}

combine_times <- function(old, new) {
  samples <- stack_samples(old, new, c("time", "event"))
  replace(samples, "time", list(tie_times(samples$time, new$schema$horizon)))
}

# The same times as the outcome "horizon", or as "censored" if the `horizon` is `NULL`.
set_horizon <- function(input, horizon) {
  schema <- input$schema
  if (inherits(horizon, "difftime")) {
    horizon <- as.double(horizon, units = schema$time_units %||% stop_unimodal(
      "horizon", "{.arg horizon} is in {units(horizon)}, but the times have no units.",
      i = "Give it as a plain number, in the units of the times."
    ))
  }
  labelled <- !is.null(horizon)
  schema$horizon <- horizon
  schema$target <- if (labelled) "horizon" else "censored"
  schema$label_name <- if (labelled) paste("event by time", format(horizon)) else schema$surv_name
  both <- list(x = 0:1, y = c(FALSE, TRUE))
  schema$coding <- if (labelled) code_labels(both, NULL, NULL, TRUE)$coding
  if (labelled) input$samples$time <- tie_times(input$samples$time, horizon)
  timed <- code_input(input$samples, schema, complete = TRUE, na.rm = input$na.rm)
  with_resample(timed, input$resample)
}

# The times and events as columns for augment().
time_columns <- function(input) {
  rlang::set_names(input$samples[c("time", "event")], c(input$schema$time_name, "event"))
}

# The hint for a function of labels that was given censored times.
labels_from_times_hint <- "In batch, {.arg horizon} makes them into labels: an event by that time,
  or none. A fitter cannot take them, since each sample's loss depends on all the others."

# The follow-up of the rows that are samples: those that are complete and have some weight.
follow_up_of <- function(samples) {
  columns <- list(x = samples$x, target = samples$event, weights = samples$weights)
  if (core_audit(list(columns = columns))$used == length(samples$x)) {
    return(new_follow_up(samples$time, samples$event, samples$weights))
  }
  rows <- which(rows_used(columns))
  new_follow_up(samples$time[rows], samples$event[rows], samples$weights[rows], rows)
}

# Apply a function of the core, which takes a follow-up and the order of its times, and gives a
# number for each sample. A row that is no sample gets NA.
map_follow_up <- function(samples, core_function, ...) {
  follow <- follow_up_of(samples)
  values <- core_function(follow, order(follow$time, method = "radix"), ...)
  if (is.null(follow$rows)) values else replace(NA_real_[seq_along(samples$x)], follow$rows, values)
}

# The follow-up of some cases of an input.
follow_up_of_cases <- function(cases, input) {
  new_follow_up(input$samples$time[cases$row], cases$y == 1, cases$copies * cases$each)
}
