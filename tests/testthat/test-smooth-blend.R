row_softmax <- function(logits) proportions(exp(logits - apply(logits, 1, max)), 1)

# Normal logits `x`, the true probabilities `p` of the logits `truth(x)`, and classes `y`.
simulate_classes <- function(n, k, spread = 2, truth = identity) {
  x <- matrix(rnorm(n * k, sd = spread), n, dimnames = list(NULL, seq_len(k)))
  p <- row_softmax(truth(x))
  y <- 1L + as.integer(rowSums(runif(n) > t(apply(p, 1, cumsum))[, -k, drop = FALSE]))
  list(x = x, p = p, y = factor(y, seq_len(k)))
}

# By what part the expected log loss on new rows is above that of the true probabilities.
excess_loss <- function(smooth, new) {
  sum(new$p * log(predict(smooth, new$x))) / sum(new$p * log(new$p)) - 1
}

test_that("the core's softmax, loss and gradient are those of plain R", {
  withr::local_seed(1)
  # These sit on both sides of a tile, of a batch, and of the size that threads share.
  for (size in list(c(1, 2), c(33, 8), c(70, 9), c(7800, 17))) {
    n <- size[[1]]
    k <- size[[2]]
    x <- matrix(rnorm(n * k), n)
    truth <- list(y = sample(k, n, TRUE), mass = rpois(n, 2) / 2)
    for (slope in list(rnorm(k), matrix(rnorm(k^2), k))) {
      map <- list(intercept = rnorm(k), slope = slope, mix = 0.1)
      whole <- if (is.matrix(slope)) slope else diag(slope)
      p <- row_softmax(t(map$intercept + whole %*% t(x)))
      expect_equal(core_softmax(x, map, 2L), 0.9 * p + 0.1 / k)
      residuals <- truth$mass * (p - (col(p) == truth$y))
      gradient <- crossprod(residuals, x)
      found <- core_softmax_loss(x, truth, map, 2L)
      expect_equal(found, list(
        loss = -sum(truth$mass * log(p[cbind(1:n, truth$y)])), intercept = colSums(residuals),
        slope = if (is.matrix(slope)) c(gradient) else diag(gradient)
      ))
      expect_identical(core_softmax_loss(x, truth, map, 1L), found)
    }
  }
  truth$y <- truth$y + 1L
  expect_refusal(core_softmax_loss(x, truth, map, 1L), "internal")
  expect_refusal(core_softmax(x[, -1], map, 1L), "internal")
})

test_that("matrix scaling with little penalty is multinomial regression", {
  skip_if_not_installed("mgcv")
  withr::local_seed(2)
  d <- simulate_classes(600, 3, 1, function(x) x[, c(1, 3, 2)] + x / 2 + col(x) / 3)
  p <- row_softmax(d$x)
  truth <- list(y = as.integer(d$y), mass = rep(1, 600))
  rows <- data.frame(log(p), y = truth$y - 1)
  peer <- mgcv::gam(list(y ~ X1 + X2 + X3, ~ X1 + X2 + X3), mgcv::multinom(2), rows)
  expect_equal(
    apply_stage(fit_matrix_scaling(log(p), truth, rep(1e-6, 3)), p),
    predict(peer, type = "response"),
    tolerance = 0.005, ignore_attr = TRUE
  )
  loss <- function(power) -sum(log(row_softmax(power * d$x)[cbind(1:600, truth$y)]))
  expect_equal(
    fit_temperature(log(p), truth)$slope, rep(optimize(loss, c(-2, 2))$minimum, 3),
    tolerance = 0.005
  )
})

test_that("the shared curve is the smooth curve of all pairs of probability and label", {
  withr::local_seed(3)
  d <- simulate_classes(500, 4, truth = function(x) x / 2)
  p <- row_softmax(d$x)
  mass <- as.double(rpois(500, 1))
  curve <- core_shared_curve(p, list(y = as.integer(d$y), mass = mass))
  pairs <- unimodal_smooth(
    c(p), c(col(p) == as.integer(d$y)),
    weights = rep(mass, 4), resample = "copies", shape = "increasing"
  )
  expect_equal(approx(curve, xout = p, rule = 2)$y, predict(pairs, c(p)), tolerance = 0.005)
})

test_that("a calibrated model is not harmed", {
  withr::local_seed(4)
  for (k in c(3, 10)) {
    new <- simulate_classes(2000, k)
    rises <- replicate(4, with(simulate_classes(400, k), excess_loss(unimodal_smooth(x, y), new)))
    expect_lt(mean(rises), 0.01)
  }
})

test_that("the shared curve stays in a blend that has no use for it, and leaves some doubt", {
  withr::local_seed(9)
  # The classes are rotated, which only matrix scaling can undo. On scores far beyond those that
  # it has seen, it would be much surer than 3,000 rows can justify.
  d <- simulate_classes(3000, 3, 1, function(x) 5 * x[, c(2, 3, 1)])
  smooth <- unimodal_smooth(d$x, d$y)
  extreme <- matrix(200 * diag(3), 3, dimnames = list(NULL, 1:3))
  expect_gt(min(predict(smooth, extreme)), 0.1 / 3000)
  expect_true("shared" %in% names(which(smooth$shares < 0.01)))
})

test_that("each kind of miscalibration is learnt by the calibrator that suits it", {
  skip_on_cran()
  withr::local_seed(5)
  check <- function(truth, stages, most) {
    smooth <- with(simulate_classes(3000, 4, truth = truth), unimodal_smooth(x, y))
    expect_gt(sum(smooth$shares[stages], na.rm = TRUE), 0.6)
    expect_lt(excess_loss(smooth, simulate_classes(2000, 4, truth = truth)), most)
  }
  scaling <- c("tight_shared", "middle", "loose")
  check(function(x) x / 3, c("shared", "temperature", scaling), 0.005)
  check(function(x) x + 1.5 * col(x), scaling, 0.015)
  check(function(x) x[, c(2, 1, 3, 4)], scaling, 0.015)
  bent <- function(x) log(cbind(0.02 + dnorm(row_softmax(x)[, 1], 0.4, 0.1), 1, 1, 1))
  check(bent, "curves", 0.015)
})

test_that("very many classes get a diagonal, and prediction goes in runs", {
  skip_on_cran()
  withr::local_seed(6)
  truth <- function(x) x / 2 + col(x) %% 2
  d <- simulate_classes(2600, 130, 4, truth)
  smooth <- unimodal_smooth(d$x, d$y)
  expect_identical(max(lengths(lapply(smooth$stages, `[[`, "slope"))), 130L)
  expect_lt(excess_loss(smooth, simulate_classes(500, 130, 4, truth)), 0.015)
  rows <- rep(1:2600, 4)
  expect_identical(predict(smooth, d$x[rows, ]), fitted(smooth)[rows, ])
})

test_that("a weight is so many rows, and neither order nor the seed matters", {
  withr::local_seed(7)
  d <- simulate_classes(150, 3, truth = function(x) x / 2 + col(x) / 2)
  w <- rpois(150, 1.5)
  fit <- function(rows, ...) predict(unimodal_smooth(d$x[rows, ], d$y[rows], ...), d$x)
  rows <- sample(rep(1:150, w))
  seed <- .Random.seed
  expect_equal(fit(1:150, weights = w, resample = "copies"), fit(rows), tolerance = 1e-6)
  expect_identical(.Random.seed, seed)
  expect_equal(
    fit(1:150, weights = 1000 * w, resample = "rows"), fit(1:150, weights = w / pi),
    tolerance = 1e-6
  )
  w <- runif(150)
  expect_equal(fit(1:150, weights = w), fit(150:1, weights = rev(w) * 1e6 * pi), tolerance = 1e-6)
})

test_that("no small or degenerate table gives an error, or a probability of 0", {
  skip_on_cran()
  withr::local_seed(8)
  for (run in some_cases(80)) {
    n <- sample(c(1:6, 30), 1)
    k <- sample(2:4, 1)
    values <- list(0, 0:1, c(0, 5e-324, 0.5, 1), c(-Inf, 0, Inf), c(-1e308, 1e308, 3), 0:3, -Inf)
    values <- values[[run %% 7 + 1]]
    draw <- function() {
      matrix(values[sample(length(values), n * k, TRUE)], n, dimnames = list(NULL, 1:k))
    }
    weights <- list(NULL, rep(1e14, n), 10^runif(n, -200, 200), rep(1e-300, n))[[run %% 4 + 1]]
    smooth <- suppressWarnings(
      suppressMessages(unimodal_smooth(draw(), factor(sample(k, n, TRUE), 1:k), weights = weights)),
      c("unimodal_warning_absent_class", "unimodal_warning_probabilities")
    )
    p <- suppressWarnings(predict(smooth, draw()), "unimodal_warning_probabilities")
    expect_equal(rowSums(p), rep(1, n))
    expect_gt(min(p), 0)
  }
})
