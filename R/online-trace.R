# unimodal_trace(): add a chunk to a fitter one sample at a time, and record the prediction, the
# interval and the loss at each. The core does the replay, and this file makes the data frame.

#' Replay a stream, predicting each sample before its label is seen
#'
#' Shows how a fitter from [unimodal_online()] would have done in service: how its
#' thresholds moved, and how often it was wrong. Each sample is predicted by the
#' best thresholds for those before it, which is called *following the leader*,
#' and is then added. The fitter is changed in place, as by
#' [update()][update.unimodal_online()].
#'
#' Rows are taken in the order given, so put them in the order in which their
#' labels became known. Any fitter's trace can have a `time`, to plot against.
#' If the fitter forgets by the clock, there is a warning when all the rows, or 20 in
#' succession, are too old to count when their turn comes, as they are after a wrong date.
#'
#' **Following the leader has no guarantee on adversarial streams.** When labels
#' alternate at one score, for instance, it is always wrong, and its regret grows
#' in proportion to the number of samples.
#'
#' @param fitter A fitter.
#' @inheritParams update.unimodal_online
#' @return A data frame of class `unimodal_trace`, with a row for each input
#' row:
#' * `prediction`: made before the row's label is seen.
#' * `lower`, `upper`: the interval once it has been seen.
#' * `loss`: the least loss in hindsight, as [unimodal_loss()] would give then.
#' * `regret`: the loss of the predictions so far, less `loss`.
#' * `score`, `label` (or `z`, for raw losses) and any `time`: the row itself. For
#'   binomial counts, `label` is the share of successes.
#' * `error`: the share of this call's predictions so far that were wrong, by
#'   weight. A raw loss is weighted by its size, and calls for the high value if
#'   it is negative.
#'
#' Under a `window` or `half_life`, `regret` and `error` forget samples as the
#' fitter does, so they describe the recent past. For `regret`, samples held
#' before the call count as predicted by the interval at its start. A dropped row
#' changes nothing.
#' @family streams
#' @export
#' @examples
#' set.seed(1)
#' day <- as.Date("2025-01-01") + rep(0:99, each = 20)
#' x <- runif(2000, 0, 10)
#' centre <- seq(3, 7, length.out = 2000)
#' y <- runif(2000) < ifelse(abs(x - centre) < 1, 0.9, 0.1)
#'
#' fitter <- unimodal_online(window = as.difftime(14, units = "days"), shape = "peak")
#' trace <- unimodal_trace(fitter, x, y, time = day)
#' tail(trace, 3)
#' plot(trace)
unimodal_trace <- function(fitter, x = NULL, y = NULL, ..., data = NULL, z = NULL,
                           weights = NULL, time = NULL, max_gap = NULL, na.rm = FALSE) {
  check_dots(...)
  status <- check_fitter(fitter)
  call <- capture_call()
  chunk <- read_chunk(call, status)
  input <- chunk$input
  schema <- input$schema
  rows <- echoed_columns(chunk)
  check_chunk(fitter, chunk, max_gap)
  warn_old_run(chunk, status)
  progress <- progress_reporter("Tracing", length(input$samples$x))
  options <- boundary_options(status$options, schema)
  trace <- core_fitter_trace(fitter$handle, chunk, options, progress)
  if (!is.null(chunk$continues)) {
    # A row of binomial counts was added as up to two samples, but gets one row of the trace. The
    # prediction, which is the first column, comes from before its first sample, and the other
    # columns from after its last.
    added <- input$samples$added
    trace <- c(lapply(trace[1L], `[`, !added), lapply(trace[-1L], `[`, !c(added[-1L], FALSE)))
  }
  ends <- c("lower", "upper")
  trace[ends] <- lapply(trace[ends], restore_scores, schema$type)
  time <- if (is.null(call$columns$time)) schema$clock$term$expr else call$columns$time
  structure(
    list2DF(c(trace[names(trace) != "error"], rows, trace["error"])),
    score_name = schema$score_name, shape = status$options$shape,
    time_name = if (!is.null(rows$time)) variable_name(rlang::quo_squash(time), "time"),
    positive = if (!is.null(schema$coding)) as.character(class_labels(schema$coding)[[2L]]),
    class = c("unimodal_trace", "data.frame")
  )
}

# A trace adds its rows in order, so a wrong date among them can make those that follow too old,
# although the chunk as a whole is not. Warn of the first long run of such rows. Short runs are
# left alone, because a few very late labels are normal in a stream.
warn_old_run <- function(chunk, status, shortest = 20L) {
  if (is.null(chunk$seconds) || isFALSE(is.unsorted(c(status$now, chunk$seconds)))) {
    return(invisible())
  }
  used <- rows_used(chunk$columns) & !is.na(chunk$seconds)
  if (!is.null(chunk$continues)) used <- used & !chunk$continues
  seconds <- chunk$seconds[used]
  clock <- pmax(cummax(seconds), status$now)
  runs <- rle(clock - seconds >= status$age_limit)
  run <- which(runs$values & runs$lengths >= shortest)[1L]
  # If every row is too old, check_chunk() has warned already.
  if (!is.na(run) && length(runs$lengths) > 1L) {
    samples <- paste(count_of(runs$lengths[[run]], "sample"), "in a row")
    warn_too_old(samples, clock[[sum(runs$lengths[1:run])]], status, chunk$input$schema$clock$type)
  }
}

# The columns of a trace that repeat the user's rows: `score`, `label` or `z`, and any `time`.
echoed_columns <- function(chunk) {
  input <- if (is.null(chunk$continues)) chunk$input else collapse_counts(chunk$input)
  samples <- input$samples
  rows <- list(score = restore_scores(as.double(samples$x), input$schema$type))
  rows$label <- samples$y
  rows$z <- samples$z
  rows$time <- input$time
  lapply(rows, function(column) structure(column, dim = NULL, names = NULL))
}
