benefit_of <- function(acts, y, threshold) {
  mean(acts * y) - mean(acts * (1 - y)) * threshold / (1 - threshold)
}

test_that("net benefit is its definition, with Wilson's limits combined", {
  withr::local_seed(1)
  d <- transform(two_models(200), p = round(p, 1))
  thresholds <- c(0.6, 0, seq(0.1, 0.5, 0.1))
  curve <- unimodal_benefit(y ~ p, d, thresholds = thresholds)
  expect_named(curve, c("threshold", "net_benefit", "conf.low", "conf.high", "treat_all"))
  expected <- sapply(thresholds, function(t) benefit_of(d$p >= round(t, 1), d$y, t))
  expect_equal(curve$net_benefit, expected)
  expect_equal(curve$treat_all, sapply(thresholds, benefit_of, acts = 1, y = d$y))

  hits <- d$p >= 0.6 & d$y == 1
  alarms <- d$p >= 0.6 & d$y == 0
  margins <- rbind(wilson_of(hits)[2:3] - mean(hits), wilson_of(alarms)[3:2] - mean(alarms))
  margins <- abs(margins) * c(1, 1.5)
  margins <- sqrt(colSums(margins^2) - 2 * cor(hits, alarms) * margins[1, ] * margins[2, ])
  expect_equal(c(curve$conf.low[1], curve$conf.high[1]), curve$net_benefit[1] + c(-1, 1) * margins)
  expect_identical(unimodal_benefit(d$p, d$y)$threshold, 1:99 / 100)
  expect_snapshot({
    curve[1:3, ]
    summary(unimodal_benefit(y ~ p, d, by = site, thresholds = c(0.2, 0.4)))
  })
})

test_that("a curve acts by its probabilities, and a rule alike at every threshold", {
  withr::local_seed(2)
  d <- two_models(100)
  new <- two_models(150)
  at <- c(0.2, 0.5)
  smooth <- unimodal_smooth(y ~ p, d)
  expect_identical(
    tidy(unimodal_benefit(smooth, new, thresholds = at)),
    tidy(unimodal_benefit(predict(smooth, new), new$y, thresholds = at))
  )
  cut <- unimodal_cutpoints(y ~ p, d, shape = "increasing")
  expect_equal(
    unimodal_benefit(cut, new, thresholds = at)$net_benefit,
    sapply(at, benefit_of, acts = predict(cut, new), y = new$y)
  )
  rates <- unimodal_assess(cut, new)$estimate
  rare <- unimodal_benefit(cut, new, thresholds = at, prevalence = 0.1)
  expect_equal(rare$net_benefit, 0.1 * rates[1] - 0.9 * (1 - rates[2]) * at / (1 - at))
  expect_equal(rare$treat_all, 0.1 - 0.9 * at / (1 - at))
})

test_that("without new samples, what was fitted is cross-validated", {
  withr::local_seed(3)
  d <- two_models(30)
  held_out <- vapply(1:30, function(i) predict(unimodal_calibrate(y ~ p, d[-i, ]), d[i, ]), 0)
  steps <- unimodal_calibrate(y ~ p, d)
  curve <- unimodal_benefit(steps, thresholds = 0.35, folds = 30, repeats = 1)
  expect_equal(curve$net_benefit, benefit_of(held_out >= 0.35, d$y, 0.35))
  expect_match(attr(curve, "rows"), "held out")
})

test_that("two decision curves are compared on the same samples", {
  withr::local_seed(4)
  d <- cbind(two_models(200), w = 1:2)
  curve <- unimodal_benefit(y ~ p, d, against = q, thresholds = 0.2)
  expect_equal(
    curve$net_benefit, benefit_of(d$p >= 0.2, d$y, 0.2) - benefit_of(d$q >= 0.2, d$y, 0.2)
  )
  expect_equal(curve$conf.high - curve$net_benefit, curve$net_benefit - curve$conf.low)
  # The p-value is 1 less the level at which a limit reaches 0.
  edge <- unimodal_benefit(y ~ p, d, against = q, thresholds = 0.2, level = 1 - curve$p.value)
  expect_equal(min(abs(c(edge$conf.low, edge$conf.high))), 0)
  expect_equal(
    tidy(unimodal_benefit(y ~ p, d, weights = w, resample = "copies", thresholds = 0.3)),
    tidy(unimodal_benefit(y ~ p, d[rep(1:200, d$w), ], thresholds = 0.3))
  )
  width <- function(...) with(unimodal_benefit(y ~ p, ..., thresholds = 0.3), conf.high - conf.low)
  expect_equal(width(rbind(d, d), groups = rep(1:200, 2)), width(d), tolerance = 0.02)
})

test_that("on many samples, a difference in net benefit has the limits of the paired t test", {
  withr::local_seed(5)
  d <- two_models(20000)
  for (threshold in c(0.2, 0.7)) {
    each_benefit <- function(risk) mapply(benefit_of, risk >= threshold, d$y, threshold)
    test <- t.test(each_benefit(d$p), each_benefit(d$q), paired = TRUE)
    curve <- unimodal_benefit(y ~ p, d, against = q, thresholds = threshold)
    expect_equal(curve$net_benefit, unname(test$estimate))
    expect_equal((curve$conf.high - curve$conf.low) / diff(test$conf.int), 1, tolerance = 0.002)
  }
})

test_that("the limits of a difference in net benefit cover it when two models seldom disagree", {
  # The models agree but on a share of the patients, whom only `p` treats, and who all have the
  # same outcome. Their number is binomial, so the coverage can be found exactly. That of the
  # t test falls to 39% at a share of 1%, as most samples then hold no such patient.
  n <- 50
  shares <- 1:20 / 100
  for (outcome in 0:1) {
    # At this threshold, the outcome weighs four times as much as the other.
    threshold <- if (outcome == 1) 0.2 else 0.8
    limits <- vapply(0:n, function(count) {
      treated <- seq_len(n) <= count
      d <- data.frame(y = ifelse(treated, outcome, 0:1), p = 0.9 * treated, q = 0)
      curve <- unimodal_benefit(y ~ p, d, against = q, thresholds = threshold, positive = 1)
      c(curve$conf.low, curve$conf.high)
    }, double(2))
    coverage <- vapply(shares, function(share) {
      truth <- share * benefit_of(acts = 1, outcome, threshold)
      sum(dbinom(0:n, n, share)[limits[1, ] <= truth & truth <= limits[2, ]])
    }, 0)
    expect_gt(min(coverage), 0.92)
    expect_lt(mean(coverage[shares > 0.1]), 0.975)
  }
})

test_that("what has no decision curve is refused", {
  fit <- unimodal_fit(am ~ wt, mtcars)
  expect_refusal(unimodal_benefit(am ~ wt, mtcars), "probabilities")
  expect_refusal(unimodal_benefit(unimodal_triage(fit, undecided_cost = 0.3)), "type")
  expect_refusal(unimodal_benefit(unimodal_regression(mpg ~ wt, mtcars)), "type")
  expect_refusal(unimodal_benefit(unimodal_calibrate(fit), prevalence = 0.1), "arguments")
  for (thresholds in list(1, -0.1, NA, numeric(), c(0.1, 0.1), "0.1", 10)) {
    expect_refusal(unimodal_benefit(fit, thresholds = thresholds), "option")
  }
})
