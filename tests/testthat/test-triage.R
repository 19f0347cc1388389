# Every pair of rules of the shape in which the strict one's positives are the lenient one's too.
nested_rules <- function(d, shape) {
  intervals <- candidates(d$x, shape)
  inside <- outer(intervals$lower, d$x, "<=") & outer(intervals$upper, d$x, ">=")
  high <- (inside & !is.na(inside)) != (shape == "valley")
  pairs <- which(tcrossprod(!high, high) == 0, arr.ind = TRUE)
  list(lenient = high[pairs[, 1], , drop = FALSE], strict = high[pairs[, 2], , drop = FALSE])
}

tiny_case <- function() {
  d <- small_case()
  replace(d, "x", list(d$x %% 8))
}

test_that("a triage by costs equals exhaustive search", {
  withr::local_seed(1)
  for (case in some_cases(200)) {
    d <- tiny_case()
    shape <- all_shapes[[case %% 4 + 1]]
    wait <- sample(0:9, 1) / 8
    miss <- sample(c(0.5, 1, 3), 1)
    cost <- function(map) {
      drop((map == 0) %*% (miss * d$w * d$y) + (map == 1) %*% (d$w * (1 - d$y)) +
             (map == 0.5) %*% (wait * d$w))
    }
    rules <- nested_rules(d, shape)
    maps <- (rules$lenient + rules$strict) / 2
    triage <- unimodal_triage(
      d$x, d$y, weights = d$w, undecided_cost = wait, class_weight = miss, shape = shape,
      boundary = sample(all_boundaries, 1)
    )
    expect_identical(cost(t(fitted(triage))), min(cost(maps)))
    expect_true(any(colSums(t(maps) != fitted(triage)) == 0))
  }
})

test_that("a triage by floors equals exhaustive search", {
  withr::local_seed(2)
  for (case in some_cases(200)) {
    d <- tiny_case()
    shape <- all_shapes[[case %% 4 + 1]]
    floors <- sample(0:8, 2, replace = TRUE) / 8
    triage <- unimodal_triage(
      d$x, d$y, weights = d$w, min_sensitivity = floors[1], min_specificity = floors[2],
      shape = shape
    )
    kept <- fitted(triage) > 0
    expect_identical(kept + 0, fitted(unimodal_cutpoints(triage, min_sensitivity = floors[1])))

    rules <- nested_rules(d, shape)
    strict <- rules$strict[colSums(t(rules$lenient) != kept) == 0, , drop = FALSE]
    tp <- drop(strict %*% (d$w * d$y))
    fp <- drop(strict %*% (d$w * (1 - d$y)))
    best <- order(fp > (1 - floors[2]) * sum(d$w * (1 - d$y)), -tp, fp)[[1]]
    expect_identical(
      unlist(as.data.frame(triage)[3, -1]), c(negatives = fp[[best]], positives = tp[[best]])
    )
  }
})

test_that("where waiting never pays, a triage is the plain fit", {
  withr::local_seed(3)
  for (case in 1:60) {
    d <- small_case()
    options <- list(
      d$x, d$y, weights = d$w, shape = all_shapes[[case %% 4 + 1]],
      class_weight = sample(list(1, 2, "balanced"), 1)[[1]]
    )
    triage <- do.call(unimodal_triage, c(options, undecided_cost = 1e300))
    expect_identical(fitted(triage), fitted(do.call(unimodal_fit, options)))
  }
})

test_that("a triage predicts three classes, and reports its zones", {
  x <- 1:10
  y <- c("no", "no", "no", "yes", "no", "yes", "no", "yes", "yes", "yes")
  triage <- unimodal_triage(x, y, min_sensitivity = 1, min_specificity = 1)
  expect_identical(
    coef(triage), c(outer_lower = 3.5, inner_lower = 7.5, inner_upper = Inf, outer_upper = Inf)
  )
  expect_identical(predict(triage, c(0, 5, 9, NA)), c(0, 0.5, 1, NA))
  expect_identical(
    predict(triage, c(0, 5, 9), type = "class"),
    factor(c("no", "undecided", "yes"), c("no", "undecided", "yes"))
  )
  expect_identical(as.data.frame(triage)$positives, c(0, 2, 3))
  expect_identical(glance(triage)$undecided, 0.4)
  expect_identical(augment(triage)$.fitted, fitted(triage))
  expect_identical(fitted(update(triage, undecided_cost = 0.4)), fitted(triage))
  expect_identical(round_trip(triage), triage)
  expect_snapshot({
    summary(triage)
    unimodal_triage(Species ~ Petal.Length, iris, positive = "versicolor", undecided_cost = 0.1)
    unimodal_triage(Species != "versicolor" ~ Petal.Length, iris, undecided_cost = 0.1)
  })
})

test_that("a triage takes two floors or costs, and raises both floors for a confidence", {
  y <- rep(0:1, 150)
  triage <- function(...) unimodal_triage(1:300, y, shape = "increasing", ...)
  expect_refusal(triage(), "arguments")
  expect_refusal(triage(min_sensitivity = 0.9), "arguments")
  expect_refusal(triage(class_weight = 2), "arguments")
  expect_refusal(triage(undecided_cost = 0.1, confidence = 0.9), "arguments")
  expect_refusal(
    triage(min_sensitivity = 0.9, min_specificity = 0.9, class_weight = 2), "arguments"
  )
  expect_refusal(triage(undecided_cost = -1), "option")
  sure <- summary(triage(min_sensitivity = 0.9, min_specificity = 0.9, confidence = 0.95))
  expect_equal(c(sure$sensitivity, sure$specificity), c(142, 142) / 150)
})
