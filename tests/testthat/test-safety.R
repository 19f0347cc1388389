# Copies of a list with one element, at any depth, spoilt in one way.
spoilt_copies <- function(fields, spoil) {
  unlist(lapply(seq_along(fields), function(i) {
    inner <- if (is.list(fields[[i]])) spoilt_copies(fields[[i]], spoil)
    lapply(c(list(spoil(fields[[i]])), inner), function(value) replace(fields, i, list(value)))
  }), recursive = FALSE)
}

test_that("an edited field gives a classed error or changes no number", {
  skip_on_cran()
  data <- data.frame(x = 1:8, y = factor(c("no", "yes")[c(1, 1, 2, 1, 2, 2, 1, 1)]), w = 1)
  fit <- unimodal_fit(y ~ log(x), data, weights = w)
  objects <- list(
    fit, unimodal_calibrate(fit), unimodal_path(fit), unimodal_cutpoints(fit), unimodal_online(fit)
  )
  uses <- function(object) {
    list(
      glance(object), if (!inherits(object, "unimodal_path")) predict(object, data),
      glance(update(object, data))
    )
  }
  spoilers <- list(function(value) NULL, function(value) list(sum), function(value) {
    if (is.numeric(value)) value + 1L else rep(NA, 2)
  })
  for (object in objects) {
    fields <- if (is.environment(object)) as.list.environment(
      round_trip(object, version = 2)
    ) else unclass(object)
    rebuild <- function(fields) {
      structure(if (is.environment(object)) list2env(fields) else fields, class = class(object))
    }
    expected <- uses(rebuild(fields))
    copies <- unlist(lapply(spoilers, spoilt_copies, fields = fields), recursive = FALSE)
    outcomes <- vapply(spread_cases(copies, 7), function(copy) {
      tryCatch(
        if (identical(uses(rebuild(copy)), expected)) "harmless" else "wrong",
        unimodal_error = function(error) "refused", error = conditionMessage
      )
    }, "")
    expect_identical(setdiff(outcomes, "harmless"), "refused")
  }
  fit$note <- "A field of the user's own does no harm."
  expect_identical(nobs(fit), 8L)
})

test_that("under a cap on memory, limits refuse and a fitter stays valid", {
  skip_on_cran()
  skip_on_os(c("windows", "mac", "solaris"))
  script <- withr::local_tempfile(lines = deparse(quote({
    library(unimodal)
    options(cli.progress_show_after = Inf)
    kind <- function(work) tryCatch(nobs(work), error = function(error) class(error)[[1]])
    x <- as.double(1:1e7)
    y <- rep(c(TRUE, FALSE), 5e6)
    fitter <- unimodal_online(0, TRUE)
    outcomes <- c(
      kind(unimodal_fit(x, y, method = "brute")), kind(unimodal_fit(x, y, method = "iterative")),
      kind(unimodal_online(window = 1e12)), kind(confint(fitter, times = 1e10)),
      kind(unimodal_fit(x, y, method = "tree")), kind(update(fitter, x, y))
    )
    held <- nobs(fitter)
    loss <- unimodal_loss(fitter)
    cat(
      outcomes, held > 1e5 && held < 1e7, loss == -2, nobs(update(fitter, 1, TRUE)) - held,
      sep = "\n"
    )
  })))
  command <- paste(
    "ulimit -v 700000;", shQuote(file.path(R.home("bin"), "Rscript")), shQuote(script)
  )
  local_child_libraries()
  withr::local_envvar(OPENBLAS_NUM_THREADS = "1", R_TESTS = "")
  expect_identical(
    system(command, intern = TRUE),
    c(paste0("unimodal_error_", rep(c("limit", "option", "memory"), each = 2)), "TRUE", "TRUE", "1")
  )
})
