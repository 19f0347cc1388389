expect_refusal <- function(object, kind, regexp = NULL) {
  error <- testthat::expect_error(object, class = paste0("unimodal_error_", kind))
  testthat::expect_s3_class(error, "unimodal_error")
  if (!is.null(regexp)) testthat::expect_match(flat_message(error), regexp)
}

flat_message <- function(condition) {
  gsub("\\s+", " ", cli::ansi_strip(conditionMessage(condition)))
}

# Prints the class and text of each condition that the code signals. R, rlang
# and testthat each format conditions their own way, which this leaves out.
said <- function(code) {
  show <- function(condition) {
    writeLines(c(class(condition)[[1]], strwrap(flat_message(condition), 72)))
    tryInvokeRestart("muffleWarning")
    tryInvokeRestart("muffleMessage")
  }
  tryCatch(
    withCallingHandlers(code, unimodal_warning = show, unimodal_message = show),
    unimodal_error = show
  )
  invisible()
}

# For tests in which it does not matter that whole weights are taken as counts, with a message.
without_counts_message <- function(code) {
  suppressMessages(code, classes = "unimodal_message_resample")
}

state_of <- function(fitter) fitter$handle[]
inspect <- function(fitter) unimodal:::core_fitter_inspect(fitter$handle)
round_trip <- function(object, ...) unserialize(serialize(object, NULL, ...))

# What a plot draws, as a list of the arguments of each call to the engine.
drawn <- function(code) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  force(code)
  calls <- lapply(grDevices::recordPlot()[[1]], function(step) as.list(step[[2]]))
  names(calls) <- vapply(calls, function(call) {
    if (is.list(call[[1]])) call[[1]]$name else ""
  }, "")
  lapply(calls, function(call) unname(call[-1]))
}

# An input of labels, as the bindings take it.
bare_input <- function(x, y) list(columns = list(x = x, target = y, positive = 1))
