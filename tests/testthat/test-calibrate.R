pointwise <- list(
  brier = function(y, p) (y - p)^2,
  log = function(y, p) -log(ifelse(y == 1, p, 1 - p))
)

test_that("the fit is the best over every mode, for each loss and range", {
  withr::local_seed(1)
  for (case in some_cases(150)) {
    d <- small_case()
    d$w <- d$w * if (case %% 2 == 0) runif(length(d$w)) else 1
    shape <- sample(all_shapes, 1)
    loss <- sample(names(pointwise), 1)
    range <- if (case %% 3 == 0) c(0, 1) else sort(runif(2))
    total <- function(p) sum(d$w * pointwise[[loss]](d$y, p))

    group <- match(d$x, sort(unique(d$x)))
    w <- drop(rowsum(d$w, group))
    sign <- if (shape == "valley") -1 else 1
    rate <- sign * drop(rowsum(d$w * d$y, group)) / w
    turns <- switch(shape, increasing = length(w), decreasing = 0, 0:length(w))
    best <- min(vapply(turns, function(turn) {
      up <- seq_along(w) <= turn
      p <- sign * c(max_min(rate[up], w[up]), rev(max_min(rev(rate[!up]), rev(w[!up]))))
      total(pmin(pmax(p, range[1]), range[2])[group])
    }, 0))

    fit <- unimodal_calibrate(d$x, d$y, weights = d$w, shape = shape, loss = loss, range = range)
    expect_equal(total(fitted(fit)), best)
    expect_equal(summary(fit)[[c(brier = "brier", log = "log_loss")[[loss]]]], best / sum(d$w))
    steps <- sign * diff(as.data.frame(fit)$value)
    expect_false(is.unsorted(steps < 0) || any(steps == 0))
  }
})

test_that("the best mode depends on the loss and on the range", {
  y <- c(1, 0, 1, 0, 1, 0)
  x <- c(1, 1, 2, 2, 3, 3)
  mode <- function(weights, ...) summary(unimodal_calibrate(x, y, weights = weights, ...))$mode
  weights <- c(9, 5, 1, 7, 2, 0)
  expect_identical(c(mode(weights), mode(weights, loss = "log")), c(1, 3))
  weights <- c(2, 0, 3, 10, 9, 7)
  expect_identical(c(mode(weights), mode(weights, range = c(0, 0.6))), c(1, 3))
})

test_that("it agrees with monotone, Iso and isoreg", {
  withr::local_seed(2)
  data <- peaked(40000)
  data <- data[order(data$x), ]
  data$w <- runif(40000)
  rising <- unimodal_calibrate(y ~ x, data, shape = "increasing")
  expect_equal(fitted(rising), isoreg(data$x, data$y)$yf)

  skip_if_not_installed("monotone")
  expect_equal(
    fitted(unimodal_calibrate(y ~ x, data, weights = w)), monotone::unimonotone(data$y, data$w)
  )
  data$dose <- data$y + rnorm(40000)
  expect_equal(
    fitted(unimodal_regression(dose ~ x, data, weights = w)),
    monotone::unimonotone(data$dose, data$w)
  )

  skip_if_not_installed("Iso")
  few <- data[sort(sample(40000, 500)), ]
  falling <- unimodal_regression(dose ~ x, few, weights = w, shape = "decreasing")
  expect_equal(fitted(falling), Iso::pava(few$dose, few$w, decreasing = TRUE))
})

test_that("ties are pooled, and the end values carry outward", {
  y <- c(0, 0, 1, 0, 1)
  fit <- unimodal_calibrate(c(0, 1, 1, 2, 3), y, shape = "increasing")
  expect_equal(fitted(fit), c(0, 1, 1, 1, 3) / 3)
  expect_equal(residuals(fit), y - c(0, 1, 1, 1, 3) / 3)
  for (way in c("linear", "step", "centred")) {
    expect_identical(predict(fit, c(-Inf, -5, 9, Inf, NA), interpolation = way), c(0, 0, 1, 1, NA))
  }
  expect_equal(as.data.frame(fit), data.frame(
    lower = c(0, 1, 3), upper = c(0, 2, 3), centre = c(0, 4 / 3, 3), weight = c(1, 3, 1),
    observed = c(0, 1 / 3, 1), value = c(0, 1 / 3, 1)
  ))
})

test_that("each interpolation fills the gaps as it says", {
  fit <- unimodal_calibrate(c(0, 2, 6, 10, 14), c(0, 0, 1, 1, 0))
  at <- c(2, 3, 4.5, 8, 11, 13)
  expect_equal(predict(fit, at), c(0, 0.25, 0.625, 1, 0.75, 0.25))
  expect_equal(predict(update(fit, interpolation = "step"), at), c(0, 0, 1, 1, 1, 0))
  expect_equal(predict(fit, at, interpolation = "centred"), approx(c(1, 8, 14), c(0, 1, 0), at)$y)
  expect_identical(coef(fit), ends(6, 10))
  expect_identical(summary(fit)$mode, 8)
})

test_that("predictions stay in range, however close or extreme the knots", {
  withr::local_seed(3)
  pool <- c(-Inf, -1.7e308, -1e308, -5e-324, 0, 5e-324, 1, 1 + 2^-52, 1e308, 1.7e308, Inf)
  for (case in some_cases(200)) {
    x <- sample(pool, sample(6, 1), replace = TRUE)
    fit <- unimodal_calibrate(x, rbinom(length(x), 1, 0.5), range = c(0.1, 0.7))
    blocks <- as.data.frame(fit)
    for (way in c("linear", "step", "centred")) {
      p <- predict(fit, pool, interpolation = way)
      expect_true(all(p >= 0.1 & p <= 0.7) && !is.unsorted(sign(diff(p))[diff(p) != 0] < 0))
      if (way == "centred") next
      expect_identical(
        predict(fit, x, interpolation = way), blocks$value[findInterval(x, blocks$lower)]
      )
    }
  }
})

test_that("a fitter, a fit and an update give the same calibration", {
  withr::local_seed(4)
  data <- peaked(500, digits = 1)
  seed <- .Random.seed
  expected <- summary(unimodal_calibrate(y ~ x, data))
  expect_identical(summary(unimodal_calibrate(unimodal_online(y ~ x, data, range = 2:3))), expected)
  expect_identical(summary(unimodal_calibrate(unimodal_fit(y ~ x, data))), expected)
  expect_identical(
    summary(update(unimodal_calibrate(y ~ x, data[1:9, ]), data[-(1:9), ])), expected
  )
  expect_equal(as.data.frame(unimodal_regression(unimodal_online(y ~ x, data))), expected$blocks)
  expect_identical(.Random.seed, seed)
  expect_refusal(unimodal_calibrate(unimodal_fit(1:2, z = 1:2)), "target")
  expect_refusal(unimodal_calibrate(1:2, z = 1:2), "arguments")
  expect_refusal(unimodal_calibrate(1:2, 0:1, range = c(0, 2)), "option")
})

test_that("regression is accurate at any offset and scale", {
  withr::local_seed(5)
  x <- sample(200, 1000, replace = TRUE)
  y <- round(1024 * (sin(x / 64) + rnorm(1000))) / 1024
  fit <- unimodal_regression(x, y)
  expect_equal(summary(fit)$mse, mean(residuals(fit)^2))
  shifted <- unimodal_regression(x, y + 2^40)
  expect_identical(as.data.frame(shifted)[1:4], as.data.frame(fit)[1:4])
  expect_lte(max(abs(fitted(shifted) - 2^40 - fitted(fit))), 2^-12)
  expect_equal(summary(shifted)$mse, summary(fit)$mse)
  for (scale in c(2^-1000, 2^1000)) {
    expect_equal(fitted(unimodal_regression(x, y * scale)) / scale, fitted(fit))
  }
  expect_identical(
    predict(unimodal_regression(0:1, c(-1.5e308, 1.5e308)), 0:2 / 2), c(-1.5e308, 0, 1.5e308)
  )
  expect_refusal(unimodal_regression(1:2, c(1, Inf)), "losses", "`y`")
  expect_refusal(unimodal_regression(1:2, c("a", "b")), "type")
})

test_that("the Brier score splits into its three parts", {
  withr::local_seed(6)
  p <- sort(runif(500))
  y <- rbinom(500, 1, p^2)
  recalibrated <- mean((isoreg(p, y)$yf - y)^2)
  uncertainty <- mean((mean(y) - y)^2)
  reliability <- unimodal_reliability(p, y)
  expect_equal(unclass(summary(reliability))[1:4], list(
    brier = mean((p - y)^2), miscalibration = mean((p - y)^2) - recalibrated,
    discrimination = uncertainty - recalibrated, uncertainty = uncertainty
  ))
  expect_equal(as.data.frame(reliability)$value, unique(isoreg(p, y)$yf))
  expect_equal(unimodal_reliability(c(0.5, 0.5), 0:1)$miscalibration, 0)
  expect_refusal(unimodal_reliability(c(0.5, 1.2), 0:1), "probabilities")
})

test_that("curves print what they found", {
  expect_snapshot({
    summary(unimodal_calibrate(Species ~ Petal.Length, iris, positive = "versicolor"))
    unimodal_regression(Temp ~ Month, airquality, shape = "valley")
    summary(unimodal_reliability(c(0.1, 0.4, 0.6, 0.9), c(0, 1, 0, 1)))
  })
})

test_that("a few scores are predicted as they are among many", {
  withr::local_seed(1)
  x <- c(-Inf, rep(1:6000, each = 2) + runif(12000), Inf)
  curve <- unimodal_regression(x, c(0, rep(1:6000, each = 2), 6001), shape = "increasing")
  blocks <- as.data.frame(curve)
  edges <- c(1, 2, 255:258, 512:513, 6001:6002)
  new <- c(blocks$lower[edges], blocks$upper[edges] + 1e-4, blocks$centre[edges], NA, -1, 1e9)
  for (interpolation in c("linear", "step", "centred")) {
    few <- function(scores) predict(curve, scores, interpolation = interpolation)
    expect_identical(vapply(new, few, 0), few(new))
    expect_identical(few(new[c(8, 1, 10, 4)]), few(new)[c(8, 1, 10, 4)])
  }
  finite <- runif(100, 2, 6000)
  line <- approx(c(t(blocks[2:6001, 1:2])), rep(blocks$value[2:6001], each = 2), finite)
  expect_equal(predict(curve, finite), line$y)
})
