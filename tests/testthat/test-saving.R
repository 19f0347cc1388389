fitters <- function() Filter(is.environment, fixture_objects())

# Seals bytes with their CRC-32, taken from the trailer of a gzip file.
seal <- function(body) {
  path <- withr::local_tempfile()
  out <- gzfile(path, "wb")
  writeBin(body, out)
  close(out)
  c(body, head(tail(readBin(path, "raw", 1e6), 8), 4))
}

with_state <- function(bytes) {
  fitter <- unimodal_online(1:2, 0:1)
  fitter$handle <- bytes
  fitter
}

test_that("a saved fitter resumes exactly", {
  path <- withr::local_tempfile()
  ways <- list(
    function(fitter) round_trip(fitter),
    function(fitter) round_trip(fitter, version = 2),
    function(fitter) round_trip(fitter, xdr = FALSE),
    function(fitter) round_trip(fitter, ascii = TRUE),
    function(fitter) {
      save(fitter, file = path)
      get(load(path))
    }
  )
  more <- fixture_rows(301:700)
  for (way in ways) {
    for (fitter in fitters()) {
      restored <- way(fitter)
      expect_identical(unimodal_trace(restored, more), unimodal_trace(fitter, more))
      expect_identical(state_of(restored), state_of(fitter))
    }
  }
})

test_that("a fit saved as text, or read in another locale, still predicts", {
  withr::local_seed(1)
  data <- transform(peaked(50), y = c("tr\u00e8s", "peu")[y + 1])
  fit <- unimodal_calibrate(y ~ scale(x), data, positive = "peu")
  expect_equal(predict(round_trip(fit, ascii = TRUE), data), fitted(fit))
  withr::local_envvar(LC_ALL = "C")
  use <- function(fit) unimodal::augment(fit)$.fitted
  expect_identical(elsewhere(use, fit), fitted(fit))
})

test_that("a fitter works in a new process with no extra step", {
  path <- withr::local_tempfile()
  more <- fixture_rows(301:400)
  for (version in 2:3) {
    saved <- fitters()
    saveRDS(saved, path, version = version)
    resume <- function(path, more) {
      lapply(readRDS(path), function(fitter) stats::coef(stats::update(fitter, more)))
    }
    expect_identical(elsewhere(resume, path, more), lapply(lapply(saved, update, more), coef))
  }
})

test_that("a fitter survives knitr's cache", {
  skip_if_not_installed("knitr")
  folder <- withr::local_tempdir()
  writeLines(c(
    "```{r make, cache = TRUE}", "cat('ran\\n', file = 'runs', append = TRUE)",
    "fitter <- unimodal::unimodal_online(1:4, c(0, 1, 1, 0), window = 4)", "```",
    "`r toString(coef(update(fitter, 5, 0)))`"
  ), file.path(folder, "doc.Rmd"))
  knit <- function(folder) {
    setwd(folder)
    utils::tail(readLines(knitr::knit("doc.Rmd", quiet = TRUE)), 1)
  }
  for (run in 1:2) expect_identical(elsewhere(knit, folder), "-Inf, 3.5")
  expect_identical(readLines(file.path(folder, "runs")), "ran")
})

test_that("objects of every released format open whole", {
  more <- fixture_rows(301:400)
  fresh <- fixture_objects()
  for (path in list.files(test_path("fixtures"), "^format-[0-9]+[.]rds$", full.names = TRUE)) {
    saved <- readRDS(path)
    expect_gte(length(saved), 6)
    for (name in names(saved)) {
      # Format 2 had another method for several classes; test-smooth-classes.R holds it to that.
      # Format 3 dropped those censored at the horizon; test-horizon-ties.R holds it to that.
      if (!name %in% c("classes", "horizon") || saved[[name]]$format > 2 + (name == "horizon")) {
        expect_identical(format(saved[[name]]), format(fresh[[name]]))
      }
      if (inherits(saved[[name]], "unimodal_reliability")) next
      old <- update(saved[[name]], more)
      new <- update(if (is.environment(old)) unimodal_copy(fresh[[name]]) else fresh[[name]], more)
      expect_equal(summary(old), summary(new))
    }
  }
})

test_that("the encoding is the documented one, lowest byte first", {
  real <- function(value) writeBin(value, raw(), endian = "little")
  whole <- function(value, width = 8) as.raw(c(value, rep(0, width - 1)))
  options <- c(whole(1, 1), whole(0, 1), real(c(2, 5, Inf)))
  samples <- c(
    whole(1), real(c(1.5, 0)), whole(0, 4), real(3), whole(1, 4),
    whole(1, 1), whole(1), whole(1, 1), real(0), whole(0), whole(1), real(c(1.5, -3))
  )
  weights <- c(whole(0), whole(1), real(9), whole(0), real(0), whole(0))
  make <- function(...) {
    unimodal_online(1.5, 1, weights = 3, shape = "valley", class_weight = 2, ...)
  }
  start <- c(charToRaw("UNIM"), whole(3, 4), options)
  clockless <- c(whole(0, 1), real(0), whole(1), real(c(-Inf, -Inf)), samples)
  by_row <- seal(c(start, clockless, whole(0, 1), weights))
  expect_identical(state_of(make(window = 5)), by_row)
  expect_identical(
    state_of(make(window = as.difftime(5, units = "secs"), time = .POSIXct(7), max_gap = days(1))),
    seal(c(
      start, whole(1, 1), real(86400), whole(1), real(c(7, -Inf)), samples, real(7), whole(0, 1),
      weights
    ))
  )
  version_2 <- seal(c(charToRaw("UNIM"), whole(2, 4), options, clockless, weights))
  expect_identical(core_fitter_revive(version_2)[], by_row)
  version_1 <- seal(c(charToRaw("UNIM"), whole(1, 4), options, whole(1), samples))
  expect_identical(core_fitter_revive(version_1)[], by_row)
})

test_that("truncated or altered bytes give an error", {
  skip_on_cran()
  bytes <- state_of(unimodal_online(c(1, 1, 2), z = c(0.1, 0.2, -1), window = 3))
  refused <- function(bytes) {
    sub("unimodal_error_", "", class(rlang::catch_cnd(core_fitter_revive(bytes)))[[1]])
  }
  places <- spread_cases(seq_along(bytes), 7)
  cut <- vapply(places - 1, function(size) refused(head(bytes, size)), "")
  flipped <- vapply(places, function(i) refused(replace(bytes, i, xor(bytes[i], as.raw(4)))), "")
  expect_setequal(c(cut, flipped, refused(c(bytes, as.raw(0)))), "corrupt")
  expect_refusal(coef(with_state(head(bytes, -1))), "corrupt")

  saved <- serialize(unimodal_online(1:2, 0:1), NULL)
  at <- grepRaw("UNIM", saved) + 60
  expect_refusal(unserialize(replace(saved, at, !saved[at])), "corrupt")
})

test_that("a claimed length is checked against the bytes present", {
  body <- head(state_of(unimodal_online(1:2, 0:1)), -4)
  expect_refusal(coef(with_state(seal(replace(body, 73, as.raw(1))))), "corrupt")
})

test_that("a tree of other node sizes is regrouped", {
  paired <- head(state_of(unimodal_online(1:50, abs(1:50 - 20) < 5, engine = "levels")), -4)
  fitter <- with_state(seal(replace(paired, 10, as.raw(0))))
  expect_identical(coef(fitter), ends(15.5, 24.5))
  expect_length(inspect(fitter)$levels, 2)
})

test_that("a newer format asks for an upgrade", {
  body <- head(state_of(unimodal_online()), -4)
  expect_refusal(coef(with_state(seal(replace(body, 5, as.raw(9))))), "format", "version 9")
  fit <- unimodal_fit(1:2, 0:1)
  fit$format <- 9L
  expect_refusal(coef(fit), "format", "version 9")
})

test_that("a dead or foreign pointer is an error", {
  foreign <- getNativeSymbolInfo("_unimodal_core_fit", "unimodal")$address
  for (handle in list(round_trip(foreign), foreign, NULL, raw(), 1:10)) {
    fitter <- with_state(handle)
    expect_refusal(update(fitter, 1, 1), "corrupt")
    expect_refusal(print(fitter), "corrupt")
    expect_refusal(merge(unimodal_online(), fitter), "corrupt")
  }
  expect_refusal(update(structure(list(), class = class(fitter)), 1, 1), "corrupt")
})
