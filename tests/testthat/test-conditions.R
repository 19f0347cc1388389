signallers <- c("stop_unimodal", "warn_unimodal", "inform_unimodal")

# Every call in the package that signals a condition, as text.
signalling_calls <- function(code) {
  if (!is.call(code)) {
    return(NULL)
  }
  own <- if (rlang::is_call(code, signallers)) deparse1(code)
  c(own, unlist(lapply(as.list(code), signalling_calls)))
}

test_that("every message is in the snapshot", {
  topics <- list.files(test_path("fixtures", "messages"), full.names = TRUE)
  # Otherwise testthat deletes the snapshots when this test is skipped.
  lapply(topics, announce_snapshot_file)
  skip_if_not_installed("bit64")
  skip_if_not_installed("dplyr")
  skip_if_not_installed("units")
  skip_on_cran()
  db <- local_database("sqlite")
  functions <- Filter(is.function, as.list(asNamespace("unimodal")))
  wanted <- unlist(lapply(functions, function(fn) signalling_calls(body(fn))), use.names = FALSE)
  reached <- NULL
  test <- environment()
  lapply(signallers, function(name) {
    signal <- local_internal(name, function(..., .envir = parent.frame()) {
      reached <<- c(reached, deparse1(sys.call()))
      signal(..., .envir = .envir)
    }, test)
  })

  fit <- unimodal_fit(am ~ wt, mtcars)
  fitter <- unimodal_online(fit)
  edited <- function(...) utils::modifyList(fit, list(...))
  refusal <- stop_core_error
  table <- store(db, data.frame(x = 1:1001, y = 1:1001 > 9))
  local_internal("most_pooled_scores", 10)
  for (topic in topics) {
    path <- withr::local_tempfile()
    withr::with_output_sink(path, for (case in readLines(topic)) {
      writeLines(c("", paste(">", case)))
      said(eval(str2lang(case)))
    })
    expect_snapshot_file(path, basename(topic), compare = compare_file_text)
  }
  expect_identical(setdiff(wanted, reached), character())
})

test_that("an error names the function that the user called", {
  caller <- function(code) rlang::catch_cnd(code, "error")$call[[1]]
  expect_identical(caller(unimodal_calibrate(1:2, c("a", "b"))), quote(unimodal_calibrate))
  expect_identical(caller(unimodal_path(am ~ weight, mtcars)), quote(unimodal_path))
  expect_identical(caller(unimodal_loss(unimodal_fit(1:2, 1))), quote(unimodal_fit))
})
