# A fitter is an environment, laid out in docs/saved-objects.md. The core holds
# the samples and the options that shape the tree; R holds the rest.

online_options <- c(
  "class_weight", "shape", "range", "boundary", "window", "half_life", "engine", "max_gap"
)

forgets <- function(options) is.finite(options$window) || is.finite(options$half_life)

#' @param handle What the core returned for a fitter, or `NULL` for a new one.
#' @noRd
new_fitter <- function(options, schema, handle = NULL) {
  # With the namespace as its parent, reading a saved fitter loads the package.
  fitter <- new.env(parent = topenv())
  fitter$handle <- handle %||% core_fitter_new(core_options(options))
  fitter$range <- options$range
  fitter$boundary <- options$boundary
  set_schema(fitter, schema)
  class(fitter) <- c("unimodal_online", "unimodal_rectangle")
  fitter
}

sealed_fields <- function(fitter) {
  mget(c("format", "range", "boundary", "schema", "seal"), fitter, ifnotfound = list(NULL))
}

# Set a fitter's schema, and tell the quick `update()` what it may take.
set_schema <- function(fitter, schema) {
  fitter$format <- format_version
  fitter$schema <- schema
  fitter$seal <- core_seal(sealed_fields(fitter))
  coding <- schema$coding
  known <- if (is.object(schema$type)) {
    NULL
  } else if (!outcome_of(schema)$labelled) {
    double()
  } else if (!is.null(coding)) {
    c(coding$negative[1L], if (coding$seen) coding$positive else NA)
  }
  core_expect_labels(fitter$handle, known)
}

# Check a fitter, and read its optimum as `optimum_of()` describes it. Readers must use the `handle`
# in the result: a locked fitter cannot keep one that was revived.
fitter_status <- function(fitter) {
  fields <- check_model(if (is.environment(fitter)) sealed_fields(fitter))
  handle <- core_fitter_revive(fitter$handle)
  if (!bindingIsLocked("handle", fitter)) fitter$handle <- handle
  status <- core_fitter_status(handle)
  status$options <- c(user_options(status$options), fields[c("range", "boundary")])
  c(status, list(
    class_weight = status$options$class_weight, schema = fields$schema, handle = handle
  ))
}

check_unlocked <- function(fitter) {
  if (any(rlang::env_binding_are_locked(fitter))) {
    stop_unimodal(
      "locked", "This fitter is locked, so it cannot be changed.",
      i = "Work on a copy, from {.fn unimodal_copy}."
    )
  }
}

#' Check a whole chunk, and only then let the fitter learn its coding
#' @param input List: the chunk, from `as_chunk()`.
#' @param max_gap Any R value: the user's limit for this chunk, or `NULL` for the fitter's.
#' @noRd
check_chunk <- function(fitter, input, max_gap = NULL) {
  status <- fitter_status(fitter)
  check_unlocked(fitter)
  check_class_weight(status$class_weight, input$schema)
  if (!is.null(max_gap)) need_clock("max_gap", status$options)
  limit <- as_seconds(check_option(max_gap, "max_gap") %||% status$gap_limit)
  verdict <- core_fitter_check(fitter$handle, input, limit)
  report_gaps(verdict, limit, status$now, input$schema$clock$type)
  report_audit(verdict$audit, input$na.rm, empty = TRUE)
  if (verdict$audit$used > 0) set_schema(fitter, input$schema)
}

add_chunk <- function(fitter, input, max_gap = NULL) {
  if (!is.null(input$time)) need_clock("time", fitter_status(fitter)$options)
  check_chunk(fitter, input, max_gap)
  report <- progress_reporter("Adding samples", length(input$samples$x))
  core_fitter_add(fitter$handle, input, report)
  fitter
}

# A new fitter with the samples of another.
copy_fitter <- function(status, options = status$options) {
  check_class_weight(options$class_weight, status$schema)
  new_fitter(options, status$schema, core_fitter_copy(status$handle, core_options(options)))
}

# Check that an argument is a fitter, and read its status.
check_fitter <- function(fitter, arg = "fitter") {
  check_class(fitter, "unimodal_online", arg, "a fitter from `unimodal_online()`")
  fitter_status(fitter)
}

# A fitter's samples, as an input with one row for each score and class.
fitter_input <- function(fitter) {
  status <- fitter_status(fitter)
  rows <- core_fitter_rows(status$handle)
  pooled_input(rows, status$nobs, status$schema, status$sizes, has_decayed(status))
}

# A fitter that was made from a decaying one has stopped decaying, but holds what decay left.
has_decayed <- function(status) is.finite(status$options$half_life) || isTRUE(status$schema$decayed)

#' @export
pooled_cells.unimodal_online <- function(data) {
  status <- fitter_status(data)
  cells <- core_fitter_cells(status$handle)
  if (length(cells$centre) == 0L) {
    return(fitter_input(data))
  }
  cells_input(cells, status$nobs, status$schema, status$sizes, has_decayed(status))
}

# An input as a fitter takes it. A fitter sums its own weights, so only pooled rows bring
# their `sizes`; what it cannot keep of their worth is noted in the schema.
as_chunk <- function(input, options) {
  input <- with_times(input, options)
  input$continues <- is_second_of_row(input)
  if (!is.null(input$continues)) input$schema$counted <- TRUE
  if (isTRUE(input$pooling$decayed)) input$schema$decayed <- TRUE
  input$columns["counts"] <- list(input$pooling$counts)
  if (!is.null(input$pooling)) input$pooled <- as.list(pooled_sums(input))
  input
}

# Decayed weights are no longer whole, so they keep the one size that their reading gave them.
pooled_sums <- function(input) {
  pooling <- input$pooling
  sizes <- pooling$sizes %||% sizes_by_reading(input)
  size <- if (pooling$decayed) effective_size(input)$size else sizes[["rows"]]
  c(nobs = pooling$nobs, size = size, whole = !pooling$decayed && !is.na(sizes[["copies"]]))
}

# A fitter has a clock if its window or half-life is a difftime. The core counts
# seconds since 1970, and a date stands for its midnight in UTC. The schema's
# `clock` has the `type` of the first times, for printing, and the `term` that finds
# times in a data frame. That is kept apart from the other terms, as only the
# fitter itself needs times.

clock_options <- c("window", "half_life", "max_gap")

has_clock <- function(options) is.object(options$window) || is.object(options$half_life)

# The length of a difftime; a number stays as it is. The product that takes 1.1 hours to
# seconds is a little over 66 minutes, so it is rounded.
as_seconds <- function(span) {
  if (!is.object(span)) {
    return(span)
  }
  seconds <- as.double(span, units = "secs")
  if (units(span) == "secs" || as.double(span) %% 1 == 0) seconds else signif(seconds, 15L)
}

# Seconds as a difftime, in the largest unit that leaves a whole number.
as_span <- function(seconds) {
  if (seconds == Inf) {
    return(Inf)
  }
  sizes <- c(days = 86400, hours = 3600, mins = 60)
  size <- c(sizes[seconds / sizes == floor(seconds / sizes)], secs = 1)[1L]
  .difftime(seconds / size[[1L]], names(size))
}

# A length of time in words.
format_span <- function(seconds) {
  span <- as_span(seconds)
  nouns <- c(days = "day", hours = "hour", mins = "minute", secs = "second")
  count_of(as.double(span), nouns[[units(span)]])
}

# A moment on a fitter's clock, in words.
format_moment <- function(seconds, type) {
  format_scores(if (inherits(type, "Date")) seconds / 86400 else seconds, type)
}

# Options as the core takes them.
core_options <- function(options) {
  options$timed <- has_clock(options)
  options$max_gap <- options$max_gap %||% 0
  options[clock_options] <- lapply(options[clock_options], as_seconds)
  options
}

# The reverse of core_options().
user_options <- function(options) {
  if (options$timed) options[clock_options] <- lapply(options[clock_options], as_span)
  if (options$max_gap == 0) options$max_gap <- NULL
  options$timed <- NULL
  options
}

# A schema with any term for times moved to its clock.
stow_time_term <- function(schema) {
  term <- schema$terms$time
  if (!is.null(term)) {
    schema$terms$time <- NULL
    if (is_reusable(term)) schema$clock$term <- term
  }
  schema
}

# An input with its times checked, and with their `seconds` if the fitter has a clock.
with_times <- function(input, options) {
  input$schema <- stow_time_term(input$schema)
  time <- input$time
  if (!is.null(time)) check_times(time)
  if (!has_clock(options) || length(input$samples$x) == 0L) {
    return(input)
  }
  if (is.null(time)) {
    stop_unimodal(
      "time", "This fitter forgets by the clock, so its samples need a {.arg time}.",
      i = "Give a date or date-time for each row, or one for them all, as in
           {.code time = Sys.time()}."
    )
  }
  input$seconds <- as.double(unclass(time)) * if (inherits(time, "Date")) 86400 else 1
  input$schema$clock$type <- input$schema$clock$type %||% score_type(time)
  input
}

check_times <- function(time) {
  dated <- inherits(time, c("Date", "POSIXct")) && is.numeric(unclass(time))
  if (!dated && !(is.logical(time) && all(is.na(time)))) {
    stop_unimodal(
      "time", "{.arg time} must hold dates or date-times, not {type_words(time)}.",
      i = "Convert it with {.fn as.Date} or {.fn as.POSIXct}."
    )
  }
}

# Refuse an argument that only a clock can use: `window = 7` with times is likely to have been meant
# as 7 days.
need_clock <- function(arg, options) {
  if (!has_clock(options)) {
    stop_unimodal(
      "time", "{.arg {arg}} needs a fitter that forgets by the clock.",
      x = if (is.finite(min(options$window, options$half_life))) {
        "A plain number as {.arg window} or {.arg half_life} counts samples."
      },
      i = "Make one with, say, {.code window = as.difftime(7, units = \"days\")}."
    )
  }
}

#' Act on the signs of a wrong date that the core found in a chunk
#' @param verdict List, from `core_fitter_check()`.
#' @param limit Number: the longest gap allowed, in seconds.
#' @param now Number: the clock, in seconds.
#' @noRd
report_gaps <- function(verdict, limit, now, type) {
  gap <- verdict$gap
  if (!is.null(gap)) {
    stop_unimodal(
      "gap", "The clock would jump by more than {format_span(limit)}, so nothing was added.",
      x = "Row {format_count(gap$row)} is dated {format_moment(gap$to, type)}, and the time
           before that is {format_moment(gap$from, type)}.",
      i = "If the date is wrong, mend it or drop the row: a clock never goes back.",
      i = "If the gap is real, repeat the call with {.code max_gap = Inf}."
    )
  }
  if (verdict$far_behind) {
    warn_unimodal(
      "late", "These samples are all more than {format_span(limit)} behind the clock, which
       stands at {format_moment(now, type)}, so they count for little or nothing.",
      i = "If a wrong date has set the clock, go back to a saved fitter or start a new one."
    )
  }
}
