# One penalised logistic regression by dense algebra: its posterior at each position, from -1 to 1.
dense_spline <- function(position, positive, n, roughness, centre = NULL) {
  basis <- pmax(1 - 16 * abs(outer(position, seq(-1, 1, by = 1 / 16), `-`)), 0)
  spread <- drop(cov.wt(cbind(position), n / sum(n), method = "ML")$cov)
  weak <- spread * 32 / (2 * 8)^2 * crossprod(diff(diag(33))) + diag(3e-3, 33)
  penalty <- roughness * crossprod(diff(diag(33), differences = 2)) +
    if (is.null(centre)) weak * min(1, roughness / 10) else diag(0.5, 33)
  offset <- drop(basis %*% (centre %||% double(33)))
  b <- double(33)
  for (step in 1:25) {
    p <- plogis(offset + drop(basis %*% b))
    hessian <- crossprod(basis, n * p * (1 - p) * basis) + penalty
    b <- b + solve(hessian, crossprod(basis, positive - n * p) - penalty %*% b)
  }
  narrowing <- determinant(hessian)$modulus - determinant(penalty)$modulus
  list(
    mean = qlogis(p), variance = rowSums(basis %*% solve(hessian) * basis),
    evidence = sum(dbinom(positive, n, p, log = TRUE)) - (sum(b * penalty %*% b) + narrowing) / 2
  )
}

test_that("the fit is the average that a dense solve gives", {
  withr::local_seed(1)
  for (x in list(seq(0.04, 0.96, length.out = 15), c(-3, -1, 0, 0.5, 2, 3, 5, 6, 9))) {
    n <- sample(20:60, length(x), replace = TRUE)
    positive <- rbinom(length(x), n, 0.05 + 0.9 * dnorm(rank(x), 6, 3) / dnorm(0, 0, 3))
    share <- (cumsum(n) - n / 2) / sum(n)
    axes <- c(list(x, share^0.14 - (1 - share)^0.14), if (max(x) < 1) list(qlogis(x)))
    positions <- lapply(axes, function(axis) 2 * (axis - min(axis)) / diff(range(axis)) - 1)
    roughness <- c(1e5, 3000, 500, 100, 20, 3, 0.5, 0.1, 0.02)
    splines <- unlist(recursive = FALSE, lapply(positions, function(position) {
      lapply(roughness, \(r) dense_spline(position, positive, n, r))
    }))
    for (sign in if (max(x) < 1) c(1, -1)) {
      claimed <- sign * seq(qlogis(min(x)), qlogis(max(x)), length.out = 33)
      splines <- c(splines, list(dense_spline(positions[[3]], positive, n, 500, claimed)))
    }
    weights <- proportions(exp(0.7 * vapply(splines, `[[`, 0, "evidence")))
    average <- function(of) drop(vapply(splines, of, x) %*% weights)
    mean <- average(\(s) s$mean)

    smooth <- unimodal_smooth(x, cbind(positive, n - positive))
    knots <- lapply(smooth$knots, `[`, match(x, smooth$knots$score))
    expect_equal(knots$log_odds, mean, tolerance = 1e-3)
    expect_equal(knots$deviation^2, average(\(s) s$mean^2 + s$variance) - mean^2, tolerance = 2e-3)
    expect_equal(predict(smooth, x), average(\(s) plogis(s$mean)), tolerance = 1e-3)
  }
})

random_case <- function() {
  n <- sample(c(1:5, 30, 300), 1)
  scores <- c(list(runif(n + 4)^4, round(rexp(n + 4)), rcauchy(n + 4)^3), awkward_scores(n + 4))
  x <- sample(sample(scores, 1)[[1]], n)
  risk <- switch(sample(4, 1), 0.03, plogis(x), exp(-x^2), x > 0.5)
  list(x = x, y = rbinom(n, 1, risk), w = if (n %% 2 == 0) rexp(n)^3 else sample(3, n, TRUE))
}

has_shape <- function(values, shape) {
  runs <- rle(sign(diff(values))[diff(values) != 0])$values
  allowed <- list(increasing = 1, decreasing = -1, peak = c(1, -1), valley = c(-1, 1))[[shape]]
  identical(runs, allowed[allowed %in% runs])
}

test_that("the curve has its shape, stays in range, and lies in its band", {
  withr::local_seed(2)
  for (case in some_cases(120)) {
    d <- random_case()
    shape <- sample(c("auto", all_shapes), 1)
    range <- if (case %% 2 == 0) c(0, 1) else sort(runif(2))
    smooth <- without_counts_message(
      unimodal_smooth(d$x, d$y, weights = d$w, shape = shape, range = range)
    )
    band <- predict(smooth, sort(c(d$x, rnorm(200), -Inf, Inf)), interval = "confidence")
    p <- band[, "fit"]
    expect_identical(isTRUE(smooth$options$auto), shape == "auto")
    expect_true(has_shape(p, if (shape == "auto") smooth$options$shape else shape))
    expect_true(all(p > 0 & p < 1 & band >= range[1] & band <= range[2]))
    expect_true(all(band[, "lwr"] <= p & p <= band[, "upr"]))
    expect_equal(summary(smooth)$brier, weighted.mean(residuals(smooth)^2, d$w))
    expect_false(anyNA(format(smooth)))
  }
})

test_that("a few samples do little harm to probabilities that are already right", {
  withr::local_seed(9)
  new <- plogis(2 * qnorm(ppoints(50)))
  harm <- replicate(40, {
    p <- plogis(2 * rnorm(60))
    y <- rbinom(60, 1, p)
    c(
      mean((predict(unimodal_smooth(p, y), new) - new)^2),
      mean((predict(unimodal_smooth(qlogis(p), y), qlogis(new)) - new)^2)
    )
  })
  expect_lt(mean(harm[1, ]), 0.85 * mean(harm[2, ]))
})

test_that("row order, mirrored scores and swapped classes change nothing else", {
  withr::local_seed(3)
  for (case in 1:20) {
    x <- round(rnorm(200), sample(c(1, 8), 1))
    y <- rbinom(200, 1, if (case %% 2 == 0) plogis(2 * x) else exp(-x^2))
    new <- c(x, rnorm(50))
    p <- predict(unimodal_smooth(x, y), new)
    rows <- sample(200)
    expect_identical(predict(unimodal_smooth(x[rows], y[rows]), new), p)
    expect_equal(predict(unimodal_smooth(-x, y), -new), p, tolerance = 1e-5)
    expect_equal(predict(unimodal_smooth(x, 1 - y), new), 1 - p, tolerance = 1e-5)
    expect_equal(predict(unimodal_smooth(1e200 * x, y), 1e200 * new), p, tolerance = 1e-3)
    expect_equal(predict(unimodal_smooth(1 - pnorm(x), y), 1 - pnorm(new)), p, tolerance = 0.1)
  }
})

test_that("\"auto\" turns only when the data does, and draws no random numbers", {
  withr::local_seed(4)
  chosen <- function(risk) {
    replicate(40, {
      x <- rnorm(300)
      unimodal_smooth(x, rbinom(300, 1, risk(x)))$options$shape
    })
  }
  expect_gte(sum(chosen(\(x) 0.3) %in% c("increasing", "decreasing")), 38)
  expect_gte(sum(chosen(\(x) plogis(-2 * x)) == "decreasing"), 38)
  expect_gte(sum(chosen(\(x) 0.8 * exp(-x^2)) == "peak"), 38)
  expect_gte(sum(chosen(\(x) 1 - 0.8 * exp(-x^2)) == "valley"), 38)
  seed <- .Random.seed
  smooth <- unimodal_smooth(am ~ wt, mtcars)
  expect_identical(.Random.seed, seed)
  expect_identical(rank(fitted(smooth)), rank(-mtcars$wt))
  expect_identical(
    coef(unimodal_calibrate(am ~ wt, mtcars, shape = "auto")),
    coef(unimodal_calibrate(am ~ wt, mtcars, shape = "decreasing"))
  )
})

test_that("whole weights are copies, and the scale of other weights is nothing", {
  withr::local_seed(5)
  d <- peaked(150)
  band <- function(...) {
    predict(without_counts_message(unimodal_smooth(...)), -2:2, interval = "confidence")
  }
  copies <- sample(0:7, 150, replace = TRUE)
  expect_equal(band(d$x, d$y, weights = copies), band(rep(d$x, copies), rep(d$y, copies)))
  expect_equal(band(d$x, d$y, weights = copies * 0.01 * 100), band(d$x, d$y, weights = copies))
  expect_equal(band(d$x, d$y, weights = rep(0.3, 150)), band(d$x, d$y))
  w <- rexp(150)
  for (scale in c(1e-300, 1e-3, 1e6, 1e300)) {
    expect_equal(band(d$x, d$y, weights = scale * w), band(d$x, d$y, weights = w))
  }
  expect_equal(summary(unimodal_smooth(d$x, d$y, weights = w))$size, sum(w)^2 / sum(w^2))
  counted <- unimodal_smooth(1:3, cbind(c(1, 5, 9), c(9, 5, 1)) * 1e13)
  expect_equal(predict(counted, 1:3), c(0.1, 0.5, 0.9), tolerance = 1e-4)
  skip_if_not_installed("hardhat")
  expect_equal(band(d$x, d$y, weights = hardhat::importance_weights(rep(100, 150))), band(d$x, d$y))
})

test_that("wild scores, separable classes and a single positive give sound curves", {
  withr::local_seed(6)
  x <- rnorm(500)
  y <- rbinom(500, 1, plogis(2 * x))
  plain <- predict(unimodal_smooth(x, y), -2:2)
  for (wild in list(c(-1e9, 1e300), c(-Inf, Inf))) {
    expect_lt(max(abs(predict(unimodal_smooth(c(x, wild), c(y, 0, 1)), -2:2) - plain)), 0.02)
  }
  apart <- predict(unimodal_smooth(1:100, 1:100 > 50), c(1, 40, 61, 100))
  expect_true(all(abs(apart - c(0, 0, 1, 1)) < 0.1 & abs(apart - c(0, 0, 1, 1)) > 1e-9))
  expect_equal(mean(fitted(unimodal_smooth(1:200, 1:200 == 120))), 1 / 200, tolerance = 0.3)
  p <- plogis(x)
  rounded <- predict(unimodal_smooth(c(p, 1 + 2^-52), c(y, 1)), p)
  expect_equal(rounded, predict(unimodal_smooth(c(p, 1), c(y, 1)), p))
})

test_that("the band is about a logistic regression's, and narrows where a class is absent", {
  withr::local_seed(8)
  x <- rnorm(2000)
  y <- rbinom(2000, 1, plogis(x))
  line <- predict(glm(y ~ x, binomial), data.frame(x = -1:1), type = "response", se.fit = TRUE)
  for (level in c(0.5, 0.95)) {
    band <- predict(unimodal_smooth(x, y), -1:1, interval = "confidence", level = level)
    ratio <- (band[, "upr"] - band[, "lwr"]) / (2 * qnorm((1 + level) / 2) * line$se.fit)
    expect_true(all(ratio > 0.95 & ratio < 1.6))
  }
  band <- predict(unimodal_smooth(1:400, abs(1:400 - 200) < 50), c(1, 400), interval = "confidence")
  expect_true(all(band[, "upr"] < 0.08 & band[, "fit"] > 0.01 / 400))
})

test_that("the band covers noise and a rare class, and a step is not taken for a turn", {
  withr::local_seed(10)
  at <- qnorm(1:19 / 20)
  for (risk in list(\(x) 0.3 + 0 * x, \(x) plogis(x - 4))) {
    covered <- replicate(30, {
      x <- rnorm(300)
      band <- predict(unimodal_smooth(x, runif(300) < risk(x)), at, interval = "confidence")
      band[, "lwr"] <= risk(at) & risk(at) <= band[, "upr"]
    })
    expect_gt(mean(covered), 0.92)
  }
  chosen <- replicate(30, {
    x <- rnorm(5000)
    glance(unimodal_smooth(x, runif(5000) < 0.1 + 0.8 * (x > 0)))$shape
  })
  expect_gte(sum(chosen == "increasing"), 28)
})

test_that("buckets and cells give the curve that the rows give, on any number of threads", {
  withr::local_seed(7)
  d <- peaked(2^17)
  new <- seq(-4, 4, by = 0.1)
  sorted <- predict(unimodal_smooth(d$x, d$y), new)
  counted <- function() predict(unimodal_smooth(c(d$x, NA), c(d$y, 1), na.rm = TRUE), new)
  expect_lt(max(abs(counted() - sorted)), 0.005)
  expect_identical(withr::with_options(list(unimodal.threads = 1), counted()), counted())

  by_cell <- function(values, fn) as.double(tapply(values, round(d$x * 50), fn))
  cells <- list(
    lowest = by_cell(d$x, min), highest = by_cell(d$x, max),
    negative = by_cell(1 - d$y, sum), positive = by_cell(d$y, sum)
  )
  whole <- unimodal_smooth(d$x, d$y)
  coarse <- unimodal:::fit_smooth(
    unimodal:::cells_input(cells, 2^17, whole$schema, c(rows = 2^17, copies = 2^17)), whole$options
  )
  expect_lt(max(abs(predict(coarse, new) - sorted)), 0.005)
  expect_identical(update(coarse, shape = "increasing")$options$shape, "increasing")
  expect_identical(nobs(update(coarse, 1:2, 0:1)), nobs(whole) + 2L)
  expect_refusal(unimodal_fit(coarse), "no_data")
})

test_that("it is a calibration like the other", {
  smooth <- unimodal_smooth(am ~ wt, mtcars)
  same <- function(other) expect_equal(predict(other, mtcars), fitted(smooth))
  expect_s3_class(smooth, "unimodal_calibration")
  same(update(unimodal_smooth(am ~ wt, mtcars[1:20, ]), mtcars[-(1:20), ]))
  same(unimodal_smooth(unimodal_fit(am ~ wt, mtcars, shape = "decreasing")))
  same(unimodal_smooth(unimodal_online(am ~ wt, mtcars), shape = "auto"))
  same(round_trip(smooth, ascii = TRUE))
  expect_equal(fitted(update(smooth, positive = 0)), 1 - fitted(smooth))
  expect_identical(augment(smooth)$.resid, mtcars$am - fitted(smooth))
  expect_identical(glance(smooth)[c("shape", "nobs")], data.frame(shape = "decreasing", nobs = 32L))
  expect_identical(tidy(smooth)$value, predict(smooth, tidy(smooth)$score))
  expect_identical(coef(smooth), ends(1.513, 1.513))
  expect_identical(predict(smooth, c(NA, 0, 99)), c(NA, rev(range(fitted(smooth)))))
  expect_warning(unimodal_smooth(c(1, NA), 0:1), class = "unimodal_warning_missing")
  expect_refusal(unimodal_smooth(NA, 1), "empty")
  smooth$knots$value[2] <- 0.5
  expect_refusal(predict(smooth, 1), "corrupt")

  d <- peaked(1e4)
  expect_lt(length(serialize(unimodal_smooth(d$x, d$y, keep_data = FALSE), NULL)), 2e4)
})

test_that("dates and grades keep their class", {
  days <- as.Date("2024-01-01") + 1:100
  y <- rep(c(0, 0, 1, 0, 1, 1, 1, 0, 0, 0), each = 10)
  smooth <- unimodal_smooth(days, y)
  expect_identical(fitted(smooth), fitted(unimodal_smooth(as.double(days), y)))
  expect_s3_class(tidy(smooth)$score, "Date")
  grades <- ordered(rep(c("low", "mid", "high"), c(20, 20, 30)), c("low", "mid", "high"))
  expect_identical(tidy(unimodal_smooth(grades, y[1:70]))$score, unique(grades))
})

test_that("every calibration gives tidymodels' columns and the user's labels", {
  cars <- transform(mtcars, gears = factor(am, 1:0, c("manual", "auto")))
  for (make in list(unimodal_smooth, unimodal_calibrate)) {
    curve <- make(gears ~ wt, cars, positive = "manual")
    p <- predict(curve, c(1.5, 5, NA))
    expect_identical(
      predict(curve, c(1.5, 5, NA), type = "prob"), data.frame(.pred_manual = p, .pred_auto = 1 - p)
    )
    expect_identical(predict(curve, c(1.5, 5, NA), type = "class"), cars$gears[c(1, 4, NA)])
  }
  expect_refusal(predict(unimodal_regression(mpg ~ wt, mtcars), 1, type = "prob"), "option")
})

test_that("a smooth curve prints what it does", {
  expect_snapshot({
    summary(unimodal_smooth(Species ~ Petal.Length, iris, positive = "versicolor"))
    unimodal_smooth(am ~ wt, mtcars, weights = drat)
  })
})

test_that("the print asks whether probabilities that separate the classes are training rows", {
  withr::local_seed(1)
  y <- rep(0:1, 100)
  asks <- function(x) any(grepl("own training rows", format(unimodal_smooth(x, y))))
  expect_true(asks(y * 0.55 + runif(200, 0, 0.45)))
  expect_false(asks(y * 0.3 + runif(200, 0, 0.45)))
  expect_false(asks(y * 55 + runif(200, 0, 45)))
})
