# Ties among times, and what is known of a cohort at a horizon.

timed <- censored(time, status) ~ p

# Follow-up in whole months that ends at 60 for everyone still followed, or at 61 for three.
five_year_study <- function(n, extended = 3) {
  p <- plogis(rnorm(n, -0.8, 1.4))
  y <- runif(n) < p
  time <- ifelse(y, sample(60, n, TRUE), 60)
  time[which(!y)[seq_len(extended)]] <- 61
  data.frame(p, y, time, status = y, k = sample(3, n, TRUE), w = runif(n), g = c("a", "b"))
}

# A cohort in which those with high scores have the event sooner, and many are censored early.
censored_cohort <- function(n, digits = 10) {
  d <- cohort(n, identity)
  exit <- rexp(n, 1.5)
  d$p <- round(plogis(d$x), digits)
  d$status <- d$status & d$time < exit
  d$time <- pmin(d$time, exit)
  d
}

test_that("with no censoring before the horizon, every function gives what the labels give", {
  skip_on_cran()
  set.seed(1)
  makers <- list(
    unimodal_fit, unimodal_cutpoints, unimodal_path, unimodal_smooth, unimodal_calibrate,
    function(...) unimodal_cutpoints(..., max_share = 0.2),
    function(...) unimodal_cutpoints(..., min_sensitivity = 0.8, confidence = 0.8),
    function(...) unimodal_triage(..., min_sensitivity = 0.9, min_specificity = 0.9)
  )
  uses <- list(
    glance, tidy, nobs, function(object) unclass(confint(object, times = 30)),
    function(object) tidy(unimodal_test(object, times = 49)),
    function(object) tidy(unimodal_assess(object, folds = 3, repeats = 2)),
    function(object) tidy(unimodal_assess(object, d[1:100, ])),
    function(object) tidy(unimodal_benefit(object, d, thresholds = 1:3 / 5)),
    function(object) unimodal_cv(object, folds = 3),
    function(object) unimodal_loss(object, d[1:100, ]),
    function(object) predict(object, 1:3 / 4, prevalence = 0.1)
  )
  # What a call gives, or the class of its error.
  result <- function(call) {
    tryCatch(
      suppressWarnings(suppressMessages(withr::with_seed(2, call))),
      unimodal_error = function(error) class(error)[[1]]
    )
  }
  for (case in spread_cases(list(c(3, 0), c(0, 0), c(0, 1), c(3, 2)), 2)) {
    d <- five_year_study(160, extended = case[[1]])
    # Times that are computed by subtraction miss the horizon by a rounding error.
    entry <- runif(160, 400, 900)
    d$time <- (entry + d$time) - entry + rnorm(160, sd = 1e-13)
    d$weight <- list(rep(1, 160), d$k, d$w)[[case[[2]] + 1]]
    for (make in makers) {
      ours <- result(make(timed, d, weights = weight, horizon = 60, shape = "increasing"))
      plain <- result(make(y ~ p, d, weights = weight, shape = "increasing"))
      # A floor with a `confidence` refuses weights that are not counts.
      for (use in if (is.character(plain)) c(identity) else uses) {
        expect_identical(result(use(ours)), result(use(plain)))
      }
    }
    for (use in list(unimodal_assess, unimodal_benefit, unimodal_reliability)) {
      expect_identical(
        result(tidy(use(timed, d, weights = weight, by = g, horizon = 60))),
        result(tidy(use(y ~ p, d, weights = weight, by = g)))
      )
    }
  }
})

test_that("those who are censored at the horizon are negatives, and the risk is Kaplan-Meier's", {
  skip_if_not_installed("survival")
  set.seed(2)
  d <- transform(censored_cohort(300), time = pmin(ceiling(8 * time), 5))
  counts <- summary(unimodal_cutpoints(timed, d, horizon = 5))
  curve <- survival::survfit(survival::Surv(time, status) ~ 1, d)
  expect_equal((counts$tp + counts$fn) / 300, 1 - summary(curve, 5)$surv)
  expect_identical(counts$nobs, sum(d$status | d$time == 5))
})

test_that("times that differ by rounding are tied, as they are for coxph()", {
  skip_if_not_installed("survival")
  set.seed(3)
  d <- transform(cohort(300, identity), time = ceiling(2 * time) / 10, entry = runif(300, 40, 80))
  noisy <- transform(d, time = (entry + time) - entry)
  expect_gt(length(unique(noisy$time)), length(unique(d$time)))
  formula <- survival::Surv(time, status) ~ x
  given <- unimodal_cutpoints(formula, noisy, at = 0)
  cox <- survival::coxph(survival::Surv(time, status) ~ I(x >= 0), noisy)
  expect_equal(estimate_of(unimodal_assess(given), "hazard_ratio")[[1]], exp(cox$coefficients[[1]]))
  # Rows that are added are tied with the earlier ones too.
  grown <- update(unimodal_cutpoints(formula, noisy[1:100, ]), noisy[-(1:100), ])
  expect_equal(glance(grown), glance(unimodal_cutpoints(formula, d)))

  for (unit in c(1e-3, 1, 1e9)) {
    time <- unit * (1 + sample(20, 200, TRUE) + cumsum(rexp(200)) * 1e-9)
    expect_identical(tie_times(time), survival::aeqSurv(survival::Surv(time))[, "time"])
  }
})

test_that("max_share caps the share of the whole cohort, and is exact", {
  set.seed(4)
  for (case in some_cases(40)) {
    d <- censored_cohort(40, digits = if (case %% 2 == 0) 1 else 10)
    d$k <- if (case %% 3 == 0) sample(3, 40, TRUE) else 1
    long <- known_at(d[rep(1:40, d$k), ], 0.4)
    for (shape in all_shapes) {
      cut <- suppressWarnings(
        unimodal_cutpoints(timed, d, weights = k, horizon = 0.4, max_share = 0.25, shape = shape)
      )
      intervals <- candidates(long$p, shape)
      allowed <- sums_predicted(intervals, long$p, 1 + 0 * long$p, shape) <= 0.25 * nrow(long)
      found <- sums_predicted(intervals, long$p, long$w * long$y, shape)
      expect_lte(mean(predict(cut, long)), 0.25)
      expect_equal(summary(cut)$tp, max(found[allowed]))
      expect_equal(sum((long$w * long$y)[predict(cut, long) == 1]), summary(cut)$tp)
    }
  }
})

test_that("resampling keeps the cap of max_share on the whole cohort", {
  skip_on_cran()
  set.seed(5)
  # Only those with high scores are censored, so their weighted share is far too low.
  d <- data.frame(p = 1:400 / 401, time = ifelse(runif(400) < 1:400 / 401, 1, 3), status = TRUE)
  d[d$p > 0.5 & runif(400) < 0.8, c("time", "status")] <- list(0.5, FALSE)
  expect_warning(
    cut <- unimodal_cutpoints(timed, d, horizon = 2, max_share = 0.2, shape = "increasing"),
    class = "unimodal_warning_censoring"
  )
  expect_equal(mean(fitted(cut)), 0.2, tolerance = 0.2)
  expect_equal(estimate_of(unimodal_assess(cut), "flagged")[[1]], 0.2, tolerance = 0.2)
  replicates <- suppressWarnings(confint(cut, times = 200))
  expect_true(replicates[1, 1] < 0.8 && 0.8 < replicates[1, 2])
  held_out <- suppressWarnings(unimodal_cv(cut, shape = "increasing"))
  expect_equal(held_out$sensitivity, summary(cut)$sensitivity, tolerance = 0.2)

  # The test's shuffles, repeated here by fitting each one.
  d <- censored_cohort(30)
  search <- function(d) {
    unimodal_cutpoints(timed, d, horizon = 0.4, max_share = 0.2, shape = "increasing")
  }
  value <- function(d) suppressWarnings(summary(search(d))$value)
  shuffled <- replicate(if (thorough()) 2000 else 300, value(transform(d, p = sample(p))))
  expected <- mean(shuffled >= value(d) - 1e-9)
  expect_lt(abs(unimodal_test(search(d))$p.value - expected), if (thorough()) 0.03 else 0.07)
})

test_that("the shares of each decision are those of the whole cohort", {
  set.seed(6)
  d <- transform(censored_cohort(300), q = plogis(x + rnorm(300)))
  cut <- unimodal_cutpoints(timed, d, horizon = 0.5, at = 0.6)
  expect_equal(row_of(unimodal_assess(cut), "flagged"), wilson_of(d$p >= 0.6))
  rival <- unimodal_cutpoints(censored(time, status) ~ q, d, horizon = 0.5, at = 0.5)
  expect_equal(
    row_of(unimodal_assess(cut, against = rival), "flagged")[[1]],
    mean(d$p >= 0.6) - mean(d$q >= 0.5)
  )
  triage <- unimodal_triage(timed, d, horizon = 0.5, min_sensitivity = 0.9, min_specificity = 0.9)
  expect_equal(summary(triage)$undecided, mean(fitted(triage) == 0.5))
  expect_equal(row_of(unimodal_assess(triage, d), "undecided"), wilson_of(fitted(triage) == 0.5))
})

test_that("observed over expected is the Kaplan-Meier risk over the mean of all predictions", {
  skip_if_not_installed("survival")
  d <- transform(survival::gbsg, p = plogis(0.5 * log(nodes) - 0.4))
  formula <- survival::Surv(rfstime, status) ~ p
  risk <- summary(survival::survfit(update(formula, . ~ 1), d), 1826)
  found <- row_of(unimodal_assess(formula, d, horizon = 1826), "observed_expected")
  expect_equal(found[[1]], (1 - risk$surv) / mean(d$p))
  # Its standard error is a little above the one that Greenwood's formula gives.
  error <- log(found[[3]] / found[[1]]) / qnorm(0.975)
  expect_gt(error, risk$std.err / (1 - risk$surv))
  expect_lt(error, 1.4 * risk$std.err / (1 - risk$surv))
})

test_that("given scores get the hint about a horizon in other units", {
  d <- data.frame(p = 1:200 / 201, time = 1:200 * 10, status = c(TRUE, FALSE))
  expect_warning(unimodal_assess(timed, d, horizon = 3), "units of the times")
  expect_warning(unimodal_benefit(timed, d, horizon = 3), "units of the times")
  expect_refusal(unimodal_cv(timed, d, horizon = 3), "horizon", "units of the times")
})

test_that("a result at a horizon that was saved in format 3 keeps its samples", {
  saved <- readRDS(test_path("fixtures", "format-3.rds"))$horizon
  data <- fixture_rows(1:300)
  # This is what version 0.3.0 predicted.
  expect_equal(predict(saved, c(2, 6, 9)), c(0.2517973791, 0.5320925485, 0.3233190907))
  expect_identical(fitted(saved), predict(saved, data))
  expect_identical(tidy(update(saved)), tidy(fixture_objects()$horizon))
  saved$samples$time[[4]] <- 0.5
  expect_refusal(update(saved), "changed")
})
