seeded <- function(code) withr::with_seed(1, suppressMessages(code))

test_that("confint() gives a matrix, follows the seed, and ignores threads", {
  data <- seeded(peaked(500))
  fit <- unimodal_fit(y ~ x, data)
  limits <- seeded(confint(fit))
  expect_true(is.matrix(limits))
  expect_identical(dimnames(limits), list(c("lower", "upper"), c("2.5 %", "97.5 %")))
  expect_true(all(limits[, 1] <= coef(fit) & coef(fit) <= limits[, 2]))
  expect_identical(withr::with_options(list(unimodal.threads = 1), seeded(confint(fit))), limits)
  expect_identical(seeded(confint(unimodal_online(fit))), limits)
  expect_identical(seeded(confint(fit, "upper"))[1, ], limits["upper", ])
  expect_false(identical(withr::with_seed(2, confint(fit)), limits))
  for (bad in list(list(level = 1), list(times = 0), list(times = 1e8), list(parm = 3))) {
    expect_refusal(do.call(confint, c(list(fit), bad)), "option")
  }
  expect_refusal(confint(unimodal_online(fit, half_life = 9)), "no_data")
})

test_that("replicates are distributed as a plain stratified bootstrap's", {
  withr::local_seed(2)
  data <- transform(peaked(200), w = runif(200, 1, 2))
  strata <- split(1:200, data$y)
  fits <- list(
    function(rows) unimodal_fit(y ~ x, data[rows, ], class_weight = "balanced", weights = w),
    function(rows) unimodal_cutpoints(y ~ x, data[rows, ], criterion = "f1"),
    function(rows) unimodal_cutpoints(y ~ x, data[rows, ], min_sensitivity = 0.6)
  )
  for (fit_rows in fits) {
    plain <- replicate(600, coef(fit_rows(unlist(lapply(strata, sample, replace = TRUE)))))
    limits <- confint(fit_rows(1:200), level = 0.5, times = 4000)
    below <- cbind(rowMeans(plain < limits[, 1]), rowMeans(plain > limits[, 2]))
    at_or_below <- cbind(rowMeans(plain <= limits[, 1]), rowMeans(plain >= limits[, 2]))
    expect_true(all(below < 0.25 + 0.07 & at_or_below > 0.25 - 0.07))
  }
})

test_that("huge whole weights are resampled as copies", {
  # The middle score is in the interval when its positives outnumber its negatives.
  fit <- unimodal_fit(
    c(1, 2, 2, 3), c(0, 0, 1, 1), weights = c(1e9, 1e9, 1e9 + 31623, 1e9), shape = "increasing"
  )
  chance <- pnorm(31623 / sqrt(1e9))
  lower <- function(level) seeded(confint(fit, "lower", level = level))[1, 2]
  expect_identical(c(lower(2 * (chance - 0.05) - 1), lower(2 * (chance + 0.05) - 1)), c(1.5, 2.5))
  expect_equal(seeded(unimodal_cv(fit, shape = "increasing"))$sensitivity, 1, tolerance = 0.2)
  huge <- unimodal_fit(1:2, 0:1, weights = c(1e16, 1))
  expect_refusal(confint(huge, resample = "copies"), "limit")
})

test_that("empty and unbounded replicates are counted", {
  fit <- unimodal_fit(1:2, z = c(1, -1))
  expect_warning(
    expect_warning(limits <- seeded(confint(fit, times = 4000)), class = "unimodal_warning_empty"),
    class = "unimodal_warning_coverage"
  )
  expect_equal(attr(limits, "empty") / 4000, 1 / 4, tolerance = 0.1)
  expect_identical(attr(limits, "empty") + attr(limits, "unbounded"), 4000L)
  expect_identical(unname(limits["lower", ]), c(-Inf, 1.5))
  rising <- confint(unimodal_fit(.Date(rep(c(1, 3), 60)), rep(0:1, 60), shape = "increasing"))
  expect_snapshot(rising)
})

test_that("the bootstrap can be interrupted", {
  input <- bare_input(runif(5000), rep(0:1, 2500))
  goal <- goal_of(list(shape = "peak", class_weight = 1))
  stopped <- tryCatch(
    core_bootstrap(input, goal, 1e7, 1, 2, function(done) rlang::interrupt()),
    interrupt = function(i) TRUE
  )
  expect_true(stopped)
})

test_that("leave-one-out equals refitting without each row", {
  data <- seeded(transform(peaked(40, digits = 1), w = runif(40)))
  result <- unimodal_cv(y ~ x, data, weights = w, folds = 40, class_weight = 2)
  z <- data$w * (1 - 3 * data$y)
  losses <- vapply(all_shapes, function(shape) {
    vapply(1:40, function(i) {
      z[[i]] * predict(
        unimodal_fit(y ~ x, data[-i, ], weights = w, shape = shape, class_weight = 2), data[i, ]
      )
    }, 0)
  }, z)
  excess <- losses - losses[, which.min(colSums(losses))]
  expect_identical(result$shape, all_shapes)
  expect_equal(result$loss, unname(colSums(losses)))
  expect_equal(result$loss_se, unname(apply(losses, 2, sd)) * sqrt(40))
  expect_equal(result$excess_se, unname(apply(excess, 2, sd)) * sqrt(40))
  expect_equal(result$sensitivity, unname(colSums(losses[z < 0, ])) / sum(z[z < 0]))
  expect_equal(result$specificity, 1 - unname(colSums(losses[z > 0, ])) / sum(z[z > 0]))
})

test_that("every shape gets the same folds, and they are stratified", {
  data <- seeded(peaked(300))
  expect_identical(
    seeded(unimodal_cv(y ~ x, data))$loss[[3]],
    seeded(unimodal_cv(y ~ x, data, shape = "increasing"))$loss
  )
  separable <- unimodal_cv(rep(1:2, c(90, 10)), rep(0:1, c(90, 10)), shape = "peak")
  expect_equal(c(separable$loss, separable$loss_se), c(-10, 0))
})

test_that("on pure noise, held-out Youden averages about 0", {
  withr::local_seed(3)
  youden <- replicate(300, {
    fitter <- unimodal_online(sample(30, 200, replace = TRUE), rbinom(200, 1, 0.3))
    result <- unimodal_cv(fitter, class_weight = "balanced")
    result$sensitivity + result$specificity - 1
  })
  expect_lt(max(abs(rowMeans(youden))), 0.02)
})

test_that("cross-validation refuses what it cannot do", {
  expect_refusal(unimodal_cv(1:4, c(0, 0, 0, 1), folds = 2), "one_class")
  expect_refusal(unimodal_cv(1:4, c(0, 0, 1, 1)), "option", "at most")
  expect_refusal(unimodal_cv(1:4, c(0, 0, 1, 1), shape = c("peak", "flat")), "option")
})

test_that("cutpoints are cross-validated by their own floor", {
  withr::local_seed(4)
  x <- rnorm(2000)
  cuts <- unimodal_cutpoints(x, runif(2000) < 0.25 * exp(-x^2), min_sensitivity = 0.9)
  expect_equal(unimodal_cv(cuts, shape = "peak")$sensitivity, 0.9, tolerance = 0.04)
})
