# Every way to give `positives` of `n` samples the positive label, one in each column.
all_labellings <- function(n, positives) {
  utils::combn(n, positives, function(chosen) as.double(seq_len(n) %in% chosen))
}

expect_p_value <- function(object, exact, times = 9999) {
  found <- unimodal_test(object, times = times, resample = "copies")$p.value
  testthat::expect_lt(abs(found - exact), 4 * sqrt(exact * (1 - exact) / times) + 2 / times)
}

# The p-value over every choice of signs for the deviations of raw losses, at scores 1, 2, ...
exact_flips <- function(z, shape, w = rep(1, length(z))) {
  centre <- stats::weighted.mean(z, w)
  least <- apply(expand.grid(rep(list(c(1, -1)), length(z))), 1, function(signs) {
    flipped <- signs * (z - centre)
    exhaustive(seq_along(z), w * (centre + flipped - stats::weighted.mean(flipped, w)), shape)$loss
  })
  mean(least <= least[[1]] + 1e-9)
}

test_that("one cut by Youden's index is the one-sided Kolmogorov-Smirnov test", {
  set.seed(1)
  y <- rep(0:1, c(25, 15))
  x <- rnorm(40) + 0.5 * y
  for (shape in c("increasing", "decreasing")) {
    side <- if (shape == "increasing") "less" else "greater"
    exact <- ks.test(x[y == 1], x[y == 0], alternative = side, exact = TRUE)
    cut <- unimodal_cutpoints(x, y, shape = shape)
    expect_p_value(cut, exact$p.value)
    expect_equal(unimodal_test(cut, times = 1)$statistic, c(youden = exact$statistic[[1]]))
  }
})

test_that("every criterion and shape agrees with all the labellings", {
  skip_on_cran()
  set.seed(2)
  x <- c(1, 2, 2, 3, 4, 5, 5, 6, 7, 8)
  y <- c(0, 0, 1, 0, 1, 1, 1, 0, 0, 0)
  labellings <- all_labellings(10, 4)
  aims <- list(
    list(list(criterion = "youden"), quote(tp / 4 - fp / 6)),
    list(list(criterion = "accuracy"), quote(tp - fp)),
    list(list(criterion = "f1"), quote(tp / (tp + fp + 4))),
    list(list(criterion = "mcc"), quote((tp * tn - fp * fn) / sqrt((tp + fp) * (tn + fn)))),
    list(list(min_sensitivity = 0.75), quote(tn[tp >= 3])),
    list(list(min_specificity = 0.8), quote(tp[tn >= 5])),
    list(list(max_share = 0.4), quote(tp[tp + fp <= 4])),
    list(list(min_precision = 0.7), quote(tp[tp >= 0.7 * (tp + fp)]))
  )
  for (shape in if (thorough()) all_shapes else "peak") {
    rates <- apply(cbind(y, labellings), 2, all_rates, x = x, w = 1, shape = shape)
    for (aim in aims) {
      best <- vapply(rates, function(one) max(eval(aim[[2]], one), 0, na.rm = TRUE), 0)
      cut <- suppressWarnings(do.call(unimodal_cutpoints, c(list(x, y, shape = shape), aim[[1]])))
      expect_p_value(cut, mean(best[-1] >= best[[1]] - 1e-9))
    }
  }
})

test_that("raw losses and class weights are tested by their loss", {
  skip_on_cran()
  set.seed(3)
  y <- c(0, 1, 0, 1, 1, 0, 0, 1, 0)
  for (shape in all_shapes) {
    least <- function(y) exhaustive(1:9, 1 - 3.5 * y, shape)$loss
    exact <- mean(apply(all_labellings(9, 4), 2, least) <= least(y))
    flipped <- exact_flips(1 - 3.5 * y, shape)
    expect_p_value(unimodal_fit(1:9, z = 1 - 3.5 * y, shape = shape), max(exact, flipped))
    expect_p_value(unimodal_fit(1:9, y, class_weight = 2.5, shape = shape), exact)
  }
})

test_that("a shape that was chosen is allowed for", {
  set.seed(4)
  y <- c(0, 0, 1, 0, 0, 1, 0, 1, 1, 1)
  youden <- function(y, shapes) {
    max(vapply(shapes, function(shape) with(all_rates(1:10, y, 1, shape), max(tp - fp)), 0))
  }
  labellings <- all_labellings(10, 5)
  p_values <- function(shapes) {
    best <- apply(labellings, 2, youden, shapes)
    vapply(best, function(value) mean(best >= value), 0)
  }
  least <- pmin(p_values(c("increasing", "decreasing")), p_values(c("peak", "valley")))
  exact <- mean(least <= least[colSums(labellings != y) == 0])
  expect_p_value(unimodal_cutpoints(1:10, y, shape = "auto"), exact)
  expect_gt(exact, 1.5 * p_values("increasing")[colSums(labellings != y) == 0])
})

test_that("the p-value follows the seed, and not threads, row order or pooling", {
  set.seed(5)
  data <- data.frame(x = sample(30, 200, TRUE), y = rbinom(200, 1, 0.3), w = sample(3, 200, TRUE))
  p_value <- function(object, threads = 2, seed = 1) {
    withr::local_options(unimodal.threads = threads)
    withr::with_seed(seed, unimodal_test(object, times = 999, resample = "copies")$p.value)
  }
  cut <- unimodal_cutpoints(y ~ x, data, weights = w)
  copied <- data[sample(rep(1:200, data$w)), ]
  expect_identical(p_value(cut, threads = 1), p_value(cut))
  expect_false(p_value(cut, seed = 2) == p_value(cut))
  expect_identical(p_value(unimodal_cutpoints(y ~ x, copied)), p_value(cut))
  expect_identical(p_value(unimodal_cutpoints(unimodal_online(y ~ x, copied))), p_value(cut))
  counts <- unimodal_cutpoints(cbind(w * y, w * (1 - y)) ~ x, data)
  expect_identical(p_value(counts), p_value(cut))
})

test_that("the data counts as a shuffle, and the result is an ordinary test", {
  result <- unimodal_test(unimodal_cutpoints(1:60, rep(0:1, each = 30)), times = 99)
  expect_s3_class(result, "htest")
  expect_identical(result$p.value, 0.01)
  expect_output(print(result), "youden = 1, shuffles = 99, p-value = 0.01")
  expect_identical(unimodal_test(unimodal_fit(1:5, z = rep(0, 5)), times = 9)$p.value, 1)
})

test_that("groups get a row each, with Holm's adjustment", {
  set.seed(6)
  data <- rbind(cbind(peaked(80), g = "a"), data.frame(x = rnorm(80), y = 0:1, g = "b"))
  data <- rbind(data, data.frame(x = 1:3, y = 0, g = "c"))
  expect_warning(cuts <- unimodal_cutpoints(y ~ x, data, by = g), class = "unimodal_warning_groups")
  table <- withr::with_seed(1, unimodal_test(cuts, times = 199))
  alone <- withr::with_seed(1, unimodal_test(cuts[["a"]], times = 199))
  expect_named(table, c("g", "statistic", "p.value", "adj.p.value"))
  expect_identical(table$p.value[[1]], alone$p.value)
  expect_identical(table$adj.p.value, c(2, 1, NA) * table$p.value)
})

test_that("a long test reports progress, through which it can be stopped", {
  local_internal("progress_reporter", function(...) function(done) stop("stopped at ", done))
  expect_error(unimodal_test(unimodal_fit(am ~ wt, mtcars), times = 1e6), "stopped at [1-9]")
})

test_that("where there is no search to repeat, the advice works", {
  skip_on_cran()
  cut <- unimodal_cutpoints(am ~ wt, mtcars, at = 3, shape = "decreasing")
  expect_refusal(unimodal_test(cut), "arguments", "unimodal_assess")
  expect_lt(fisher.test(predict(cut), mtcars$am)$p.value, 0.01)
  for (object in list(unimodal_smooth(am ~ wt, mtcars), unimodal_online(am ~ wt, mtcars))) {
    expect_refusal(unimodal_test(object), "type", "unimodal_cutpoints")
    expect_lt(unimodal_test(unimodal_cutpoints(object), times = 199)$p.value, 0.05)
  }
  heavy <- unimodal_fit(1:4, c(0, 1, 1, 0), weights = rep(1e9, 4))
  expect_refusal(unimodal_test(heavy, resample = "copies"), "limit")
  expect_s3_class(unimodal_test(heavy, resample = "rows", times = 9), "htest")
  expect_refusal(unimodal_test(update(cut, beta = 2, keep_data = FALSE)), "no_data")
  expect_refusal(unimodal_test(), "type")
})

test_that("raw losses whose spread changes get the p-value of all the flips of sign", {
  set.seed(7)
  z <- c(0.3, 0.5, 0.2, 0.4, 0.1, 3, -2, -4)
  expect_p_value(unimodal_fit(1:8, z = z, shape = "increasing"), exact_flips(z, "increasing"))
  w <- c(1, 2, 1, 1, 3, 1, 5, 2) / 1.5
  weighted <- unimodal_fit(1:8, z = z, weights = w, shape = "increasing")
  expect_equal(unimodal_test(weighted)$p.value, exact_flips(z, "increasing", w), tolerance = 0.1)
})

test_that("a sham treatment with a price is not found to depend on a prognostic score", {
  skip_on_cran()
  set.seed(8)
  sham <- function(n) {
    x <- sample(40, n, TRUE)
    harm <- rbinom(n, 1, plogis(x / 4 - 9))
    data.frame(x = x, z = (harm - mean(harm)) * sample(c(-2, 2), n, TRUE) + 0.05)
  }
  p_value <- function(fit) unimodal_test(fit, times = 99, resample = "copies")$p.value
  for (shape in c("increasing", "auto")) {
    p_values <- replicate(100, p_value(unimodal_fit(~x, sham(500), z = z, shape = shape)))
    expect_lt(mean(p_values <= 0.05), 0.12)
  }
  data <- transform(sham(200), z = z - 0.1 * (x > 30), w = sample(3, 200, TRUE))
  seeded <- function(fit, threads) {
    withr::with_options(list(unimodal.threads = threads), withr::with_seed(1, p_value(fit)))
  }
  counted <- unimodal_fit(~x, data, z = z, weights = w)
  copied <- unimodal_fit(~x, data[sample(rep(1:200, data$w)), ], z = z)
  expect_identical(seeded(counted, 1), seeded(copied, 2))
})

test_that("evidence from another shape than the one reported is said to be so", {
  skip_if_not_installed("survival")
  set.seed(9)
  formula <- survival::Surv(time, status) ~ age
  result <- unimodal_test(unimodal_cutpoints(formula, survival::veteran), times = 999)
  expect_identical(result$evidence, "valley")
  expect_output(print(result), 'comes from the best "valley" rule')
  plain <- unimodal_test(unimodal_cutpoints(1:60, rep(0:1, each = 30), shape = "auto"), times = 99)
  expect_identical(
    tidy(plain)[c("statistic", "p.value", "shape", "evidence")],
    data.frame(statistic = 1, p.value = 0.01, shape = "increasing", evidence = "increasing")
  )
  expect_false(any(grepl("comes from", capture.output(plain))))
  groups <- unimodal_test(unimodal_cutpoints(formula, survival::veteran, by = trt), times = 39)
  expect_named(groups, c("trt", "shape", "evidence", "statistic", "p.value", "adj.p.value"))
})

test_that("new samples are sent to an assessment, and new groups to a new fit", {
  cut <- unimodal_cutpoints(am ~ wt, mtcars, shape = "decreasing")
  expect_refusal(unimodal_test(cut, mtcars), "arguments", "unimodal_assess")
  expect_refusal(unimodal_test(cut, newdata = mtcars), "arguments", "unimodal_assess")
  expect_refusal(unimodal_test(cut, 999), "arguments", "full names")
  expect_refusal(update(cut, by = vs), "arguments", "function that made it")
})
