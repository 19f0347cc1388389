# What the bootstrap and cross-validation share.

# input: list, an input.
check_resamplable <- function(input) {
  if (is.null(input$pooling)) {
    return(invisible())
  }
  report_audit(list(used = input$pooling$nobs, missing = 0), TRUE)
  if (input$pooling$decayed) {
    stop_unimodal("no_data", "Samples pooled under a {.arg half_life} cannot be resampled.")
  }
}

# A seed for the core's generator, drawn from R's.
draw_seed <- function() sum(floor(stats::runif(2L) * 2^26) * c(2^26, 1))
