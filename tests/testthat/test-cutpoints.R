criteria <- list(
  youden = function(tp, fp, fn, tn) tp / (tp + fn) + tn / (tn + fp) - 1,
  accuracy = function(tp, fp, fn, tn) (tp + tn) / (tp + fp + fn + tn),
  f1 = function(tp, fp, fn, tn) 2 / ((tp + fp) / tp + (tp + fn) / tp),
  mcc = function(tp, fp, fn, tn) {
    (tp * tn - fp * fn) / sqrt((tp + fp) * (tp + fn) * (tn + fp) * (tn + fn))
  },
  kappa = function(tp, fp, fn, tn) {
    n <- tp + fp + fn + tn
    chance <- ((tp + fp) * (tp + fn) + (tn + fn) * (tn + fp)) / n^2
    ((tp + tn) / n - chance) / (1 - chance)
  }
)

test_that("every criterion equals exhaustive search, ties included", {
  withr::local_seed(1)
  for (case in some_cases(300)) {
    d <- small_case()
    shape <- all_shapes[[case %% 4 + 1]]
    rates <- all_rates(d$x, d$y, d$w, shape)
    found <- expected <- list()
    for (name in names(criteria)) {
      values <- do.call(criteria[[name]], rates[c("tp", "fp", "fn", "tn")])
      values[is.nan(values)] <- 0
      best <- which(values > max(values) - 1e-12)[[1]]
      fit <- unimodal_cutpoints(
        d$x, d$y, weights = d$w, criterion = name, shape = shape, boundary = "observed"
      )
      found[[name]] <- c(coef(fit), summary(fit)$value)
      expected[[name]] <- c(observed_ends(rates, best, shape), max(values))
    }
    expect_equal(found, expected)
  }
})

test_that("an F score with any beta equals exhaustive search", {
  withr::local_seed(4)
  for (case in 1:120) {
    d <- small_case()
    shape <- all_shapes[[case %% 4 + 1]]
    beta <- sample(c(0.5, 2, 3), 1)
    rates <- all_rates(d$x, d$y, d$w, shape)
    values <- with(rates, (1 + beta^2) / ((tp + fp) / tp + beta^2 * (tp + fn) / tp))
    values[is.nan(values)] <- 0
    fit <- unimodal_cutpoints(
      d$x, d$y, weights = d$w, beta = beta, shape = shape, boundary = "observed"
    )
    best <- which(values > max(values) - 1e-12)[[1]]
    expect_equal(
      c(coef(fit), summary(fit)$value), c(observed_ends(rates, best, shape), max(values))
    )
  }
  expect_identical(summary(update(fit, beta = 2))$criterion, "f2")
  expect_identical(summary(update(fit, criterion = "mcc"))$criterion, "mcc")
  expect_refusal(update(fit, criterion = "mcc", beta = 2), "arguments")
  expect_refusal(update(fit, beta = 0), "option")
})

test_that("an F score found without a full sort is the best on the hull", {
  withr::local_seed(5)
  n <- 2e4
  for (x in awkward_scores(n)) {
    shape <- sample(all_shapes, 1)
    beta <- sample(c(0.5, 1, 2), 1)
    middle <- abs(rank(x) / n - 0.5) < 0.2
    y <- runif(n) < sample(c(0.01, 0.3), 1) + sample(c(0, 0.5), 1) * (middle != (shape == "valley"))
    hull <- as.data.frame(unimodal_path(x, y, shape = shape))
    best <- max((1 + beta^2) * hull$tp / (hull$tp + hull$fp + beta^2 * sum(y)))
    expect_equal(summary(unimodal_cutpoints(x, y, beta = beta, shape = shape))$value, best)
  }
  d <- peaked(n)
  goal <- list(shape = "peak", criterion = "f1", beta = 1)
  expect_lt(core_cutpoints(bare_input(d$x, d$y), goal, 1L)$sorted, n / 4)
})

test_that("a given cut-off is applied as it is", {
  x <- c(1, 2, 3, 4, 5, 6)
  y <- c(0, 1, 0, 1, 1, 0)
  fit <- unimodal_cutpoints(x, y, at = 3.3)
  expect_identical(coef(fit), ends(3.3, Inf))
  expect_identical(predict(fit, c(3.29, 3.3)), c(0, 1))
  expect_identical(
    unlist(summary(fit)[c("tp", "fp", "fn", "tn")]), c(tp = 2, fp = 1, fn = 1, tn = 2)
  )
  expect_identical(fitted(update(fit, at = 2, shape = "decreasing")), c(1, 1, 0, 0, 0, 0))
  expect_identical(fitted(update(fit, at = c(2, 4))), c(0, 1, 1, 1, 0, 0))
  expect_identical(fitted(update(fit, at = c(2, 4), shape = "valley")), c(1, 0, 0, 0, 1, 1))
  expect_identical(coef(update(fit, c(7, 8), c(0, 0))), coef(fit))
  expect_identical(coef(update(fit, at = 99)), ends(99, Inf))
  expect_identical(coef(update(fit, criterion = "accuracy")), ends(3.5, Inf))

  days <- as.Date("2020-01-01") + x
  expect_identical(fitted(unimodal_cutpoints(days, y, at = days[[5]])), c(0, 0, 0, 0, 1, 1))
  expect_refusal(unimodal_cutpoints(days, y, at = 3), "type")
  expect_refusal(update(fit, at = c(4, 2)), "option")
  expect_refusal(update(fit, at = 1, shape = "peak"), "arguments")
  expect_refusal(update(fit, at = 1, criterion = "f1"), "arguments")
  expect_refusal(confint(fit), "arguments", "unimodal_assess")
})

test_that("one-sided rules agree with pROC", {
  skip_if_not_installed("pROC")
  roc <- pROC::roc(outcome ~ ndka, pROC::aSAH, quiet = TRUE)
  curve <- pROC::coords(roc, "all")
  fit <- unimodal_cutpoints(outcome ~ ndka, pROC::aSAH, positive = "Poor", shape = "increasing")
  expect_equal(coef(fit)[["lower"]], pROC::coords(roc, "best")$threshold)
  expect_equal(
    summary(update(fit, min_sensitivity = 0.8))$specificity,
    max(curve$specificity[curve$sensitivity >= 0.8])
  )
  expect_equal(
    summary(update(fit, min_specificity = 0.9))$sensitivity,
    max(curve$sensitivity[curve$specificity >= 0.9])
  )
})

test_that("a rare class among millions of rows is found", {
  withr::local_seed(1)
  skip_on_cran()
  withr::local_seed(3)
  x <- sample(2e6)
  y <- x %in% (1e6 + c(1:4, 6))
  for (name in c("youden", "f1", "mcc", "kappa")) {
    expect_identical(coef(unimodal_cutpoints(x, y, criterion = name)), ends(1e6 + 0.5, 1e6 + 6.5))
  }
  expect_identical(summary(unimodal_cutpoints(x, y, min_sensitivity = 0.8))$fp, 0)
  expect_identical(as.data.frame(unimodal_path(x, y))$tp, c(4, 5))
  expect_gte(unimodal_cv(x, y, shape = "peak", class_weight = 9)$sensitivity, 0.6)
  expect_warning(limits <- confint(unimodal_cutpoints(x, y), times = 5), "only 5 independent")
  expect_lt(max(abs(limits - 1e6)), 20)
})

test_that("cutpoints work as a fit does", {
  fit <- unimodal_cutpoints(
    Species ~ Petal.Length, iris, positive = "versicolor", min_sensitivity = 1
  )
  expect_identical(predict(fit, data.frame(Petal.Length = c(1, 5.1))), c(0, 1))
  expect_identical(coef(update(fit, iris)), coef(fit))
  expect_identical(summary(update(fit, criterion = "accuracy"))$errors, 7)
  expect_equal(max(drawn(plot(fit))$C_polygon[[1]], na.rm = TRUE), 5.15)
  expect_refusal(update(fit, criterion = "f1", min_specificity = 0.5), "arguments")
  expect_refusal(update(fit, min_specificity = 90), "option")
  expect_refusal(unimodal_cutpoints(1:2, c(0, 0), criterion = "f1"), "one_class")
  expect_snapshot({
    fit
    summary(update(fit, criterion = "kappa"))
  })
})

test_that("a given cut-off keeps the direction that was chosen, and is one for all groups", {
  chosen <- unimodal_cutpoints(am ~ wt, mtcars, shape = "auto")
  expect_identical(coef(update(chosen, at = 3)), ends(-Inf, 3))
  expect_match(format(unimodal_cutpoints(am ~ wt, mtcars, at = 3)), "worse than", all = FALSE)
  expect_refusal(update(chosen, at = c(female = 2, male = 3)), "option", "every group")
  expect_identical(coef(update(chosen, at = quantile(1:5, c(0.25, 0.5)))), ends(2, 3))
})
