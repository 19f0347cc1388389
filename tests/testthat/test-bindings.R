# Every binding is reached by a line in fixtures/bindings/. Its first call is
# recorded, and then played again with the garbage collector running at every step.
# Unless the run is thorough, the collector runs only at every twentieth allocation.

uses <- lapply(list.files(test_path("fixtures", "bindings"), full.names = TRUE), parse)

without_code <- function(argument) if (is.function(argument)) identity else argument

test_that("the bindings survive gctorture()", {
  skip_on_cran()
  bindings <- sub("_unimodal_", "", names(getDLLRegisteredRoutines("unimodal")$.Call))
  calls <- list()
  local({
    scope <- environment()
    lapply(bindings, function(name) {
      binding <- local_internal(name, function(...) {
        # A fitter changes, so each replay needs its own copy of the arguments.
        calls[[name]] <<- calls[[name]] %||% serialize(lapply(list(...), without_code), NULL)
        binding(...)
      }, scope)
    })
    for (use in uses) eval(use, new.env())
  })
  expect_setequal(names(calls), bindings)

  play <- function(name, torture) {
    arguments <- unserialize(calls[[name]])
    binding <- get(name)
    if (torture) gctorture2(step = if (thorough()) 1 else 20)
    tryCatch(do.call(binding, arguments, quote = TRUE), finally = gctorture(FALSE))
  }
  # Any refusal is an error, so these are results.
  for (name in names(calls)) expect_identical(play(name, TRUE), play(name, FALSE), label = name)
})

test_that("a broken invariant is reported as the package's fault", {
  input <- bare_input(1:2, 0:1)
  goal <- list(shape = "peak", criterion = "unheard of", class_weight = 1)
  expect_refusal(core_cutpoints(input, goal, 1L), "internal", "fault in the package")
  expect_refusal(core_audit(bare_input(1:2, 1)), "internal")
  expect_refusal(core_fit(input, list(), 1L), "internal")
})

test_that("the quick update and both ways of saving survive gctorture()", {
  skip_on_cran()
  fitter <- unimodal_online(1:2, c("no", "yes"))
  handle <- fitter$handle
  gctorture(TRUE)
  found <- tryCatch(finally = gctorture(FALSE), list(
    core_quick_update(fitter, 3L, 3, "yes", NULL, NULL, NULL, FALSE),
    core_fitter_status(unserialize(serialize(handle, NULL)))$seen,
    core_fitter_status(core_fitter_revive(unserialize(serialize(handle, NULL, version = 2))))$seen
  ))
  expect_identical(found, list(TRUE, 3, 3))
})
