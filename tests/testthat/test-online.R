test_that("a stream equals the batch fit, in any order and any chunks", {
  withr::local_seed(1)
  for (x in arrival_orders(3000)) {
    x <- x %/% 2
    y <- rbinom(3000, 1, 0.5)
    for (engine in c("btree", "levels")) {
      shape <- sample(all_shapes, 1)
      fitter <- unimodal_online(shape = shape, engine = engine, class_weight = 1.25)
      for (rows in split(1:3000, sort(sample(15, 3000, replace = TRUE)))) {
        update(fitter, x[rows], y[rows])
        seen <- seq_len(max(rows))
        fit <- unimodal_fit(x[seen], y[seen], shape = shape, class_weight = 1.25)
        expect_identical(optimum(fitter), optimum(fit))
      }
      expect_identical(c(summary(fitter)), c(summary(fit)))
    }
  }
})

test_that("update() changes a fitter in place and returns it invisibly", {
  fitter <- unimodal_online()
  alias <- fitter
  for (i in 1:2) expect_identical(expect_invisible(update(fitter, i, 1)), fitter)
  expect_identical(nobs(alias), 2L)
})

test_that("an empty fitter has no samples and predicts Q0", {
  for (shape in all_shapes) {
    fitter <- unimodal_online(shape = shape, range = c(2, 3))
    update(fitter, double(), double())
    expect_warning(update(fitter, NA, 1), class = "unimodal_warning_missing")
    expect_identical(nobs(fitter), 0L)
    expect_identical(optimum(fitter), list(coef = no_interval, loss = 0))
    expect_identical(predict(fitter, c(1, NA)), c(2, NA))
    expect_identical(summary(fitter)$L0, 0)
    expect_refusal(unimodal_fit(fitter), "empty")
  }
})

test_that("a refused chunk changes nothing", {
  fitter <- unimodal_online(1:4, c(0, 1, 1, 0))
  before <- serialize(fitter, NULL)
  expect_refusal(update(fitter, 5:7, c(1, 1, 2)), "labels", "Row 3 is 2")
  expect_refusal(update(fitter, 5:6, c(1, -1)), "labels")
  expect_refusal(update(fitter, 5, "yes"), "labels")
  expect_refusal(update(fitter, 5:7, c(1, 1)), "length")
  expect_refusal(update(fitter, 5:6, c(1, 1), weights = c(1, -1)), "weights", "Row 2")
  expect_refusal(update(fitter, 5:6, c(1, 1), weights = c(1e308, 1e308)), "overflow")
  expect_refusal(update(fitter, 5, z = 1), "target")
  expect_refusal(update(fitter, 5, 1, wieghts = 2), "arguments")
  expect_refusal(update(fitter, 5, 1, 2), "arguments")
  expect_refusal(update(fitter, 5, 1, na.rm = NA), "option")
  expect_refusal(update(fitter, Sys.Date(), 1), "type")
  expect_refusal(update(fitter, matrix(1:4, 2), c(0, 1, 0, 1)), "columns")
  tryCatch(update(fitter, c(5, NA), c(1, 1)), warning = identity)
  expect_identical(serialize(fitter, NULL), before)

  fresh <- unimodal_online()
  expect_refusal(update(fresh, 1, "yes", weights = -1), "weights")
  expect_identical(nobs(update(fresh, 1, z = 2)), 1L)
})

test_that("one sample at a time works for every kind of label", {
  withr::local_seed(2)
  data <- peaked(60)
  words <- c("No", " yes")[data$y + 1]
  for (y in list(data$y, data$y == 1, 2 * data$y - 1, words, factor(words), factor(data$y, 1:0))) {
    fitter <- unimodal_online()
    for (i in 1:60) update(fitter, data$x[i], y[i], weights = i)
    fit <- unimodal_fit(data$x, y, weights = 1:60)
    expect_identical(optimum(fitter), optimum(fit))
    expect_identical(predict(fitter, data$x, type = "class"), fitted(fit, type = "class"))
  }
})

test_that("the quick update takes plain samples, and declines the rest", {
  long_way <- 0
  feed <- local_internal("add_chunk", function(...) {
    long_way <<- long_way + 1
    feed(...)
  })
  for (y in list(0:1, c(FALSE, TRUE), c("no", "yes"), factor(c("no", "yes")))) {
    fitter <- unimodal_online(1:2, y)
    long_way <- 0
    update(fitter, 3, y[2])
    update(fitter, 4:5, y, weights = 2:1)
    expect_identical(c(long_way, nobs(fitter)), c(0, 5))
    expect_warning(update(fitter, c(6, NA), y), class = "unimodal_warning_missing")
    expect_identical(c(long_way, nobs(fitter)), c(1, 6))
  }
})

test_that("the coding is fixed for the life of a fitter", {
  fitter <- suppressMessages(unimodal_online(1:2, factor(c("a", "b"))))
  update(fitter, 3, factor("b", c("b", "a")))
  update(fitter, 4, "a")
  expect_identical(coef(fitter), ends(1.5, 3.5))
  expect_refusal(update(fitter, 5, "c"), "labels")

  named <- unimodal_online(positive = "spam")
  for (label in c("ham", "spam", "eggs")) update(named, nobs(named), label)
  expect_identical(coef(named), ends(0.5, 1.5))
  expect_refusal(update(named, 5, "Spam"), "labels", "spelt")
  expect_refusal(update(named, 5, 1), "labels")
})

test_that("a fitter from a formula takes data frames", {
  withr::local_seed(3)
  data <- transform(peaked(90), cost = rnorm(90), w = runif(90))
  fit <- unimodal_fit(~ exp(x), data, z = cost, weights = w)
  for (fitter in list(
    unimodal_online(~ exp(x), data[1:30, ], z = cost, weights = w),
    update(unimodal_online(~ exp(x), z = cost, weights = w), data[1:30, ])
  )) {
    update(fitter, data[31:60, ])
    update(fitter, data = data[61:90, ])
    expect_equal(optimum(fitter), optimum(fit))
    expect_identical(predict(fitter, data), fitted(fit))
    expect_refusal(update(fitter, data[c("x", "cost")]), "columns", "weights = w")
  }
})

test_that("fits and fitters convert, keeping the options", {
  withr::local_seed(4)
  data <- peaked(300, digits = 1)
  fit <- unimodal_fit(
    y ~ x, data, shape = "valley", class_weight = 2, range = c(-1, 1), boundary = "observed"
  )
  fitter <- unimodal_online(fit)
  back <- unimodal_fit(fitter)
  expect_identical(summary(back), summary(fit))
  expect_identical(state_of(unimodal_online(back))[1:200], state_of(fitter)[1:200])
  expect_identical(summary(update(back, data)), summary(update(fit, data)))
  expect_refusal(fitted(back), "no_data")

  expect_refusal(unimodal_online(class_weight = "balanced"), "option", "unimodal_fit\\(fitter")
  expect_identical(
    summary(unimodal_fit(fitter, class_weight = "balanced")),
    summary(update(fit, class_weight = "balanced"))
  )
})

test_that("the paper's tree keeps its two lemmas", {
  withr::local_seed(5)
  for (x in arrival_orders(400)) {
    fitter <- unimodal_online(engine = "levels")
    counts <- vapply(x, function(score) {
      tree <- inspect(update(fitter, score, z = 1))
      sizes <- c(tree$scores, lengths(tree$levels))
      lonely <- vapply(tree$levels, function(level) any(level[-1] + level[-length(level)] == 2), NA)
      c(
        shrinks = all(3 * sizes[-1] <= 2 * sizes[-length(sizes)] + 1),
        paired = !any(lonely),
        spare = 2 * length(sizes) - tree$refreshed,
        second_path = tree$refreshed - length(sizes)
      )
    }, double(4))
    expect_true(all(counts[c("shrinks", "paired"), ] == 1))
    expect_gte(min(counts["spare", ]), 0)
    expect_gte(min(counts["second_path", ]), 0)
  }
})

test_that("a set that arrives between a pair takes the left one", {
  fitter <- unimodal_online(c(1, 3, 2), z = c(1, 1, 1), engine = "levels")
  expect_identical(inspect(fitter)$levels, list(c(2L, 1L), 2L))
  update(fitter, 4, z = 1)
  expect_identical(inspect(fitter)$levels, list(c(2L, 2L), 2L))
})

test_that("the B+ tree refreshes O(log n) summaries in any arrival order", {
  withr::local_seed(6)
  for (x in arrival_orders(20000)) {
    fitter <- unimodal_online(x[1:19950], z = rep(1, 19950))
    for (score in x[19951:20000]) tree <- inspect(update(fitter, score, z = 1))
    expect_lte(length(tree$levels), 1 + log(20000 / 12, 8) + 1)
    expect_lte(tree$refreshed, 2 * length(tree$levels))
  }
})

test_that("an interrupt leaves a prefix of the chunk", {
  withr::local_seed(7)
  data <- peaked(60000)
  fitter <- unimodal_online(0, 1)
  input <- bare_input(data$x, data$y)
  interrupt <- function(done) if (done > 30000) rlang::interrupt()
  outcome <- tryCatch(
    core_fitter_add(fitter$handle, input, interrupt), interrupt = function(i) "stopped"
  )
  expect_identical(outcome, "stopped")
  held <- seq_len(nobs(fitter) - 1)
  expect_true(length(held) > 30000 && length(held) < 60000)
  update(fitter, 1, 0)
  expect_identical(
    optimum(fitter), optimum(unimodal_fit(c(0, 1, data$x[held]), c(1, 0, data$y[held])))
  )
})

test_that("code run during an update may read the fitter but not change it", {
  fitter <- unimodal_online(0, 1)
  calls <- 0
  meddle <- function(done) {
    calls <<- calls + 1
    expect_equal(nobs(round_trip(fitter, version = 2)), done + 1)
    expect_refusal(update(fitter, 1, 1), "busy")
  }
  core_fitter_add(fitter$handle, bare_input(runif(40000), rep(1, 40000)), meddle)
  expect_gt(calls, 0)
  expect_identical(nobs(fitter), 40001L)
})

test_that("a long chunk shows a progress bar, except under knitr", {
  withr::local_envvar(CLI_TICK_TIME = "1")
  messages <- function(knitting) {
    options(cli.progress_show_after = 0, knitr.in.progress = knitting)
    testthat::capture_messages(unimodal::unimodal_online(stats::runif(5e5), rep(1, 5e5)))
  }
  expect_match(elsewhere(messages, FALSE), "Adding samples", all = FALSE)
  expect_length(elsewhere(messages, TRUE), 0)
})

test_that("dropped fitters are collected though R's own heap stays still", {
  skip_on_cran()
  big <- unimodal_online(seq_len(5e5), z = rep(1, 5e5))
  gc()
  freed <- 0
  for (i in 1:20) reg.finalizer(unimodal_copy(big), function(fitter) freed <<- freed + 1)
  expect_gte(freed, 10)
})

test_that("a locked fitter can be read and copied, but not changed", {
  data <- data.frame(x = 1:40, y = abs(1:40 - 20) < 8)
  open <- unimodal_online(y ~ x, data)
  readers <- list(
    coef, nobs, format, summary, tidy, glance, unimodal_loss, unimodal_fit, unimodal_calibrate,
    function(fitter) predict(fitter, data),
    function(fitter) withr::with_seed(1, suppressWarnings(confint(fitter, times = 5))),
    function(fitter) summary(merge(fitter, fitter)),
    function(fitter) summary(update(unimodal_copy(fitter), data)),
    function(fitter) summary(unimodal_online(fitter, class_weight = 2))
  )
  for (fitter in list(unimodal_copy(open), round_trip(open), round_trip(open, version = 2))) {
    lockEnvironment(fitter, bindings = TRUE)
    for (read in readers) expect_identical(read(fitter), read(open))
    expect_refusal(update(fitter, 1, TRUE), "locked", "unimodal_copy")
    expect_refusal(unimodal_trace(fitter, data), "locked")
    expect_refusal(unimodal_remove(fitter, data), "locked")
    expect_identical(state_of(fitter), state_of(open))
  }
})
