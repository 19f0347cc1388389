test_that("every floor equals exhaustive search", {
  withr::local_seed(2)
  for (case in some_cases(400)) {
    d <- small_case()
    shape <- all_shapes[[case %% 4 + 1]]
    rates <- all_rates(d$x, d$y, d$w, shape)
    both <- with(rates, list(min_sensitivity = tp / (tp + fn), min_specificity = tn / (tn + fp)))
    for (i in 1:2) {
      floor <- sample(c(0, 1, runif(2), sample(both[[i]], 2)), 1)
      best <- order(both[[i]] < floor, -both[[3 - i]], -both[[i]])[[1]]
      options <- c(setNames(list(floor), names(both)[[i]]), shape = shape, boundary = "observed")
      fit <- do.call(unimodal_cutpoints, c(list(d$x, d$y, weights = d$w), options))
      expect_equal(
        c(coef(fit), summary(fit)$value),
        c(observed_ends(rates, best, shape), both[[3 - i]][[best]])
      )
    }
  }
})

test_that("a floor is met though fractional weights round", {
  y <- c(rep(1, 9), 0, 1)
  for (weight in c(0.1, 1 / 3, 0.7)) {
    fit <- unimodal_cutpoints(1:11, y, weights = rep(weight, 11), min_sensitivity = 0.9)
    expect_identical(coef(fit), ends(-Inf, 9.5))
    expect_identical(summary(update(fit, min_sensitivity = 1))$fn, 0)
  }
})

test_that("a floor on precision equals exhaustive search", {
  withr::local_seed(3)
  for (case in some_cases(400)) {
    d <- small_case()
    shape <- all_shapes[[case %% 4 + 1]]
    rates <- all_rates(d$x, d$y, d$w, shape)
    precision <- with(rates, ifelse(tp + fp > 0, tp / (tp + fp), 1))
    floor <- sample(c(0, 1, runif(1), sample(precision, 2, replace = TRUE)), 1)
    best <- order(precision < floor, -rates$tp, rates$fp)[[1]]
    fit <- suppressWarnings(unimodal_cutpoints(
      d$x, d$y, weights = d$w, min_precision = floor, shape = shape, boundary = "observed"
    ))
    expect_identical(coef(fit), observed_ends(rates, best, shape))
  }
  expect_warning(
    unimodal_cutpoints(c(1, 1, 2), c(0, 1, 0), min_precision = 0.6),
    class = "unimodal_warning_floor"
  )
})

test_that("fractional weights give the floors of the same weights made whole", {
  y <- c(0, 1, 0, 1, 1, 0, 1, 1)
  fit <- unimodal_cutpoints(1:8, y, weights = rep(0.1, 8), min_sensitivity = 0.5)
  expect_identical(coef(fit), ends(3.5, Inf))

  agree <- function(x, y, w, shape, share) {
    unit <- sample(c(0.1, 1 / 3, 0.7, 1e-9, 1 / sum(w)), 1)
    found <- lapply(list(w, w * unit), function(weights) {
      each <- lapply(c("min_sensitivity", "min_specificity", "min_precision"), function(name) {
        options <- c(list(x, y, weights = weights, shape = shape), setNames(list(share), name))
        coef(suppressWarnings(do.call(unimodal_cutpoints, options)))
      })
      c(each, list(coef(unimodal_triage(
        x, y, weights = weights, shape = shape, min_sensitivity = share, min_specificity = share
      ))))
    })
    expect_identical(found[[2]], found[[1]])
  }
  withr::local_seed(4)
  for (case in some_cases(120)) {
    d <- small_case()
    agree(d$x, d$y, d$w, all_shapes[[case %% 4 + 1]], sample(0:10, 1) / 10)
  }

  skip_on_cran()
  y <- rep(0:1, 2e5)
  for (shape in all_shapes) {
    x <- rnorm(4e5, y)
    agree(if (shape == "valley") round(x, 1) else x, y, rep(1, 4e5), shape, 0.9)
  }
})

test_that("a floor of 1 leaves out no positive, however light", {
  fit <- unimodal_cutpoints(1:3, c(1, 0, 1), weights = c(1e-30, 1, 1), min_sensitivity = 1)
  expect_identical(fitted(fit), c(1, 1, 1))
})

test_that("a confidence keeps as many samples as order statistics ask for", {
  # Negatives lie between all positives, so no rule keeps more than it must.
  x <- 1:300
  y <- rep(0:1, 150)
  kept <- function(shape, ...) {
    summary(unimodal_cutpoints(x, y, shape = shape, confidence = 0.95, ...))[c("tp", "tn")]
  }
  one_cut <- min(which(pbinom(0:149, 150, 0.9) >= 0.95))
  expect_identical(one_cut, 142L)
  expect_identical(kept("increasing", min_sensitivity = 0.9)$tp, 142)
  expect_identical(kept("decreasing", min_specificity = 0.9)$tn, 142)
  expect_identical(kept("peak", min_sensitivity = 0.9)$tp, 145)
  expect_identical(kept("valley", min_specificity = 0.9)$tn, 145)
  expect_identical(kept("valley", min_sensitivity = 0.9)$tp, 147)
  expect_identical(kept("peak", min_specificity = 0.9)$tn, 147)
  expect_gt(kept("auto", min_sensitivity = 0.9)$tp, 142)
})

test_that("a floor with a confidence holds in the population, for every shape", {
  skip_on_cran()
  withr::local_seed(5)
  for (shape in all_shapes) {
    held <- replicate(100, {
      # On noise a rule is freest to flatter itself, and its true rates are lengths.
      fit <- unimodal_cutpoints(
        runif(300), rep(0:1, 150), shape = shape, min_sensitivity = 0.8, confidence = 0.9
      )
      inside <- diff(pmin(pmax(coef(fit), 0), 1))
      (if (shape == "valley") 1 - inside else inside) >= 0.8
    })
    expect_gte(mean(held), 0.85)
  }
})

test_that("too few samples for a confidence are refused with the number needed", {
  promise <- function(positives, shape, floor = 0.9, ...) {
    y <- rep(0:1, c(10, positives))
    unimodal_cutpoints(
      seq_along(y), y, shape = shape, min_sensitivity = floor, confidence = 0.95, ...
    )
  }
  expect_refusal(promise(28, "increasing"), "too_few", "at least 29 positives, and there are 28")
  expect_identical(summary(promise(29, "increasing"))$fn, 0)
  expect_refusal(promise(45, "peak"), "too_few", "at least 46 positives")
  expect_identical(summary(promise(46, "peak"))$fn, 0)
  expect_refusal(promise(999, "peak", 1), "too_few", "No number")

  # Weights count as samples only if they are counts.
  expect_no_error(promise(10, "increasing", weights = rep(3, 20), resample = "copies"))
  expect_refusal(promise(10, "increasing", weights = rep(3, 20), resample = "rows"), "too_few")
  expect_no_error(promise(29, "increasing", weights = rep(c(7.5, 0.1), c(10, 29))))
  expect_refusal(promise(40, "increasing", weights = 1:50 / 7), "weights")
  expect_refusal(unimodal_cutpoints(1:2, 0:1, confidence = 0.9), "arguments")
})

test_that("a ceiling on the share flagged equals exhaustive search", {
  withr::local_seed(6)
  for (case in some_cases(300)) {
    d <- small_case()
    shape <- all_shapes[[case %% 4 + 1]]
    rates <- all_rates(d$x, d$y, d$w, shape)
    flagged <- (rates$tp + rates$fp) / sum(d$w)
    share <- sample(c(0, 1, runif(1), sample(flagged, 2, replace = TRUE)), 1)
    best <- order(flagged > share, -rates$tp, flagged)[[1]]
    fit <- suppressWarnings(unimodal_cutpoints(
      d$x, d$y,
      weights = d$w * sample(c(1, 0.1), 1), max_share = share, shape = shape, boundary = "observed"
    ))
    expect_identical(coef(fit), observed_ends(rates, best, shape))
  }
})

test_that("a ceiling works with every source, and is refused beside another aim", {
  withr::local_seed(7)
  data <- peaked(400, 2)
  capped <- function(...) unimodal_cutpoints(..., max_share = 0.2, shape = "peak")
  cut <- capped(y ~ x, data)
  expect_lte(mean(fitted(cut)), 0.2)
  expect_match(format(cut), "Best sensitivity with a share flagged of at most 0.2", all = FALSE)
  others <- list(
    capped(cbind(y, 1 - y) ~ x, data), capped(y ~ x, data, by = rep(1, 400))[[1]],
    capped(unimodal_online(y ~ x, data)), update(unimodal_cutpoints(y ~ x, data), max_share = 0.2)
  )
  for (other in others) expect_identical(coef(other), coef(cut))
  held_out <- unimodal_assess(cut, repeats = 1)
  expect_equal(held_out$estimate[held_out$metric == "flagged"], 0.2, tolerance = 0.15)
  expect_refusal(update(cut, confidence = 0.9), "arguments")
  expect_refusal(capped(y ~ x, data, criterion = "f1"), "arguments")
  expect_warning(capped(c(1, 1), 0:1), class = "unimodal_warning_floor")
  expect_identical(coef(capped(y ~ x, store(local_database("sqlite"), data))), coef(cut))
})

test_that("limits under a ceiling allow for the chance sizes of the classes", {
  # The true cut is a quantile of all the scores, so the number beyond it is binomial.
  x <- c(1:400, 1001:1400)
  cut <- unimodal_cutpoints(x, x > 1000, max_share = 0.4, shape = "increasing")
  beyond <- vapply(withr::with_seed(1, confint(cut))[1, ], function(limit) sum(x > limit), 0)
  expect_lt(max(abs(beyond - qbinom(c(0.975, 0.025), 800, 0.4))), 5)
})
