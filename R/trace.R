#' Follow the leader through a stream
#'
#' Feeds samples to a fitter one by one, predicting each from the optimum of
#' those before it. The fitter is changed in place, as by
#' [update()][update.unimodal_online()].
#'
#' **Following the leader has no regret guarantee on adversarial streams.** When
#' labels alternate at one score, for instance, regret grows in proportion to
#' the number of samples.
#'
#' @param fitter A fitter.
#' @inheritParams update.unimodal_online
#' @return A data frame of class `unimodal_trace`, with a row for each input
#' row:
#' * `prediction`: made before the row's label is seen.
#' * `lower`, `upper`: the interval once it has been seen.
#' * `loss`: the least loss in hindsight, as [unimodal_loss()] would give then.
#' * `regret`: the loss of the predictions so far, less `loss`.
#'
#' Regret is over the samples that the fitter holds, so under a `window` or
#' `half_life` it forgets as they are forgotten. Samples held before the call
#' count as predicted by the interval at its start. A dropped row changes
#' nothing.
#' @family streams
#' @export
#' @examples
#' set.seed(1)
#' x <- runif(2000, 0, 10)
#' centre <- seq(3, 7, length.out = 2000)
#' y <- runif(2000) < ifelse(abs(x - centre) < 1, 0.9, 0.1)
#'
#' trace <- unimodal_trace(unimodal_online(window = 300), x, y)
#' tail(trace, 3)
#' plot(trace)
unimodal_trace <- function(fitter, x = NULL, y = NULL, ..., data = NULL,
                           z = NULL, weights = NULL, na.rm = FALSE) {
  check_dots(...)
  status <- check_fitter(fitter)
  given <- capture_call()
  input <- read_more(given, status$schema)
  admit_chunk(fitter, input)
  report <- progress_reporter("Tracing", length(input$samples$x))
  options <- placement_of(status$options, input$schema)
  trace <- core_fitter_trace(fitter$handle, input, options, report)
  ends <- c("lower", "upper")
  trace[ends] <- lapply(trace[ends], restore_scores, input$schema$type)
  structure(
    list2DF(trace),
    score_name = input$schema$score_name,
    class = c("unimodal_trace", "data.frame")
  )
}
