test_that("the band is where isotonic fits to calibrated outcomes lie", {
  withr::local_seed(1)
  p <- sort(rbeta(200, 2, 3))
  diagram <- unimodal_reliability(p, rbinom(200, 1, p^3))
  seed <- .Random.seed
  band <- as.data.frame(diagram, curve = "band")
  expect_identical(.Random.seed, seed)
  expect_equal(band$probability, p)
  fits <- replicate(400, isoreg(rbinom(200, 1, p))$yf)
  expect_lt(mean(abs(band$lower - apply(fits, 1, quantile, 0.025))), 0.02)
  expect_lt(mean(abs(band$upper - apply(fits, 1, quantile, 0.975))), 0.02)
})

test_that("counts narrow the band, and other weights do not", {
  p <- rep(c(0.2, 0.8), each = 20)
  y <- rep(0:1, 20)
  band <- function(...) as.data.frame(unimodal_reliability(...), curve = "band")
  expect_equal(band(p, y, weights = rep(50, 40), resample = "rows"), band(p, y))
  counted <- band(p, y, weights = rep(50, 40), resample = "copies")
  expect_equal(counted$lower, qbinom(0.025, 1000, c(0.2, 0.8)) / 1000, tolerance = 0.01)
})

test_that("a probability a rounding error above 1 is accepted", {
  diagram <- unimodal_reliability(c(0.1, 0.5, 1 + 2^-52), c(0, 1, 1))
  expect_equal(diagram$brier, 0.26 / 3)
  expect_refusal(unimodal_reliability(c(0.1, 1 + 1e-7), 0:1), "probabilities", "1.0000001")
})

test_that("the diagram of a calibration says that it is of the raw scores", {
  x <- c(0.1, 0.2, 0.3, 0.4)
  y <- c(0, 1, 0, 1)
  calibration <- unimodal_calibrate(x, y, shape = "increasing")
  expect_message(raw <- unimodal_reliability(calibration), class = "unimodal_message_raw_scores")
  expect_equal(raw$brier, mean((x - y)^2))
  expect_equal(unimodal_reliability(predict(calibration, x), y)$miscalibration, 0)
})
