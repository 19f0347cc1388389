test_that("each row is the exhaustive optimum over its whole range of weights", {
  withr::local_seed(1)
  for (case in some_cases(200)) {
    d <- small_case()
    shape <- all_shapes[[case %% 4 + 1]]
    path <- as.data.frame(
      unimodal_path(d$x, d$y, weights = d$w, shape = shape, boundary = "observed")
    )
    rates <- all_rates(d$x, d$y, d$w, shape)
    expect_identical(c(path$class_weight_min, Inf), c(0, path$class_weight_max))
    expect_true(all(path$class_weight_min < path$class_weight_max))
    # The loss is concave in the weight, so the two ends of a range settle it.
    limits <- cbind(path$class_weight_min + 1e-7, pmin(path$class_weight_max - 1e-7, 1e6))
    for (weights in asplit(limits, 2)) {
      best <- vapply(weights, function(weight) which.min(rates$fp - weight * rates$tp), 0L)
      expected <- vapply(best, observed_ends, no_interval, intervals = rates, shape = shape)
      expect_identical(rbind(lower = path$lower, upper = path$upper), expected)
      expect_equal(path[c("tp", "fp")], data.frame(tp = rates$tp[best], fp = rates$fp[best]))
    }
    expect_equal(path$sensitivity, path$tp / sum(d$w * d$y))
    expect_equal(path$specificity, 1 - path$fp / sum(d$w * (1 - d$y)))
  }
})

test_that("the path agrees with single fits on many rows with fractional weights", {
  withr::local_seed(2)
  data <- transform(peaked(1e5), w = runif(1e5))
  for (shape in all_shapes) {
    path <- as.data.frame(unimodal_path(y ~ x, data, weights = w, shape = shape))
    for (weight in c(0.05, 0.7, 1, 3, 12)) {
      row <- path[findInterval(weight, path$class_weight_min), c("lower", "upper")]
      fit <- unimodal_fit(y ~ x, data, weights = w, shape = shape, class_weight = weight)
      expect_identical(unlist(row), coef(fit))
    }
  }
})

test_that("the area is that of the convex hull of pROC's curve", {
  skip_if_not_installed("pROC")
  roc <- pROC::roc(outcome ~ s100b, pROC::aSAH, quiet = TRUE)
  points <- cbind(c(1 - roc$specificities, 1), c(roc$sensitivities, 0))
  hull <- points[chull(points), ]
  shoelace <- abs(
    sum(hull[, 1] * c(hull[-1, 2], hull[1, 2]) - hull[, 2] * c(hull[-1, 1], hull[1, 1]))
  ) / 2
  path <- unimodal_path(outcome ~ s100b, pROC::aSAH, positive = "Poor", shape = "increasing")
  expect_equal(summary(path)$auc, shoelace)
  two_sided <- summary(update(path, shape = "peak"))
  expect_equal(two_sided$auc_one_sided, shoelace)
  expect_gte(two_sided$auc, shoelace)
})

test_that("weights of any size give the same path", {
  path <- function(weight) {
    as.data.frame(
      unimodal_path(iris$Sepal.Width, iris$Species == "versicolor", weights = rep(weight, 150))
    )[-(3:4)]
  }
  expect_identical(path(2^900), path(1))
  expect_identical(path(2^-900), path(1))
  expect_refusal(unimodal_path(1:2, c(1, 1)), "one_class")
})

test_that("the summary says that the area is measured in sample", {
  expect_snapshot(summary(unimodal_path(Species ~ Petal.Length, iris, positive = "versicolor")))
})

test_that("the ordinary ROC curve and its area are pROC's", {
  skip_if_not_installed("pROC")
  path <- unimodal_path(outcome ~ s100b, pROC::aSAH, positive = "Poor")
  roc <- pROC::roc(outcome ~ s100b, pROC::aSAH, quiet = TRUE)
  curve <- as.data.frame(path, curve = "ordinary")
  expect_equal(curve$sensitivity, rev(roc$sensitivities))
  expect_equal(curve$specificity, rev(roc$specificities))
  expect_equal(summary(path)$auc_ordinary, as.double(roc$auc))
  expect_identical(round(summary(path)$auc_ordinary, 4), 0.7314)
  expect_equal(summary(update(path, shape = "decreasing"))$auc_ordinary, 1 - as.double(roc$auc))
  expect_identical(summary(update(path, keep_data = FALSE))$auc_ordinary, NA_real_)
})
