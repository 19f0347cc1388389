skip_if_not_installed("survival")

# `p` is the true risk of relapse by time 1. The log hazard of censoring rises by `dependence` for
# each unit of the score `x`.
followed <- function(n, dependence = 0, effect = 0.8, competing = 0) {
  x <- rnorm(n)
  hazard <- 0.5 * exp(effect * x)
  end <- rexp(n, hazard + competing)
  exit <- rexp(n, 0.5 * exp(dependence * x))
  cause <- ifelse(runif(n) < hazard / (hazard + competing), 1, 2) * (end <= exit)
  data.frame(
    x, age = rnorm(n), p = hazard / (hazard + competing) * pexp(1, hazard + competing),
    time = pmin(end, exit), status = cause,
    cause = factor(cause, 0:2, c("censored", "relapse", "death"))
  )
}
one_cause <- survival::Surv(time, status) ~ p
two_causes <- survival::Surv(time, cause) ~ p

# The AUC and the Brier score at time 1, by riskRegression.
peer_scores <- function(d, covariates, model) {
  formula <- stats::as.formula(paste("Hist(time, status) ~", covariates), asNamespace("prodlim"))
  scores <- withr::with_package("survival", riskRegression::Score(
    list(d$p), formula, d, times = 1, cause = 1, cens.model = model, null.model = FALSE,
    se.fit = FALSE
  ))
  c(scores$AUC$score$AUC, scores$Brier$score$Brier)
}
our_scores <- function(assessment) assessment$estimate[match(c("auc", "brier"), assessment$metric)]

test_that("the AUC and the Brier score are those of riskRegression", {
  skip_on_cran()
  skip_if_not_installed("riskRegression")
  set.seed(1)
  d <- followed(1500, dependence = 0.8)
  ours <- our_scores(unimodal_assess(one_cause, d, horizon = 1, censoring = ~ x + age))
  theirs <- peer_scores(d, "x + age", "cox")
  expect_equal(ours[[1]], theirs[[1]], tolerance = 1e-6)
  # Ours divides by the sum of the weights, and theirs by its expected value, the number of rows.
  expect_equal(ours[[2]], theirs[[2]], tolerance = 0.01)
  unmodelled <- our_scores(suppressWarnings(unimodal_assess(one_cause, d, horizon = 1)))
  expect_gt(abs(unmodelled[[1]] - theirs[[1]]), 1e-3)

  d <- followed(1500, competing = 0.5)
  assess <- function(...) unimodal_assess(two_causes, d, horizon = 1, positive = "relapse", ...)
  expect_equal(our_scores(assess()), peer_scores(d, "1", "km"), tolerance = 1e-6)
  expect_equal(our_scores(assess(censoring = ~x)), peer_scores(d, "x", "cox"), tolerance = 0.01)
})

test_that("the weights are those of coxph() and survfit(), in every function with a horizon", {
  set.seed(2)
  d <- transform(followed(200, dependence = 0.8), site = 1:2)
  strata <- survival::strata
  model <- survival::coxph(survival::Surv(time, !status) ~ x + strata(site), d, model = TRUE)
  hazard <- predict(model, transform(d, time = pmin(time, 1)), type = "expected")
  d$y <- d$status & d$time <= 1
  d$w <- (d$status | d$time >= 1) * exp(hazard)
  makers <- list(
    unimodal_fit, unimodal_cutpoints, unimodal_path, unimodal_smooth, unimodal_calibrate,
    function(...) unimodal_triage(..., min_sensitivity = 0.9, min_specificity = 0.9)
  )
  for (make in makers) {
    ours <- make(one_cause, d, horizon = 1, censoring = ~ x + strata(site), shape = "increasing")
    expect_equal(tidy(ours), tidy(make(y ~ p, d, weights = w, shape = "increasing")))
    expect_match(format(ours), "Cox model on x + strata(site)", fixed = TRUE, all = FALSE)
    first <- make(
      one_cause, d[1:120, ], horizon = 1, censoring = ~ x + strata(site), shape = "increasing"
    )
    expect_equal(tidy(update(round_trip(first), d[-(1:120), ])), tidy(ours))
  }
  expect_equal(
    tidy(unimodal_reliability(one_cause, d, horizon = 1, censoring = ~ x + strata(site))),
    tidy(unimodal_reliability(y ~ p, d, weights = w))
  )
  benefit <- function(...) unimodal_benefit(..., thresholds = 0.4)$net_benefit
  expect_equal(
    benefit(one_cause, d, horizon = 1, censoring = ~ x + strata(site)),
    benefit(y ~ p, d, weights = w)
  )
  groups <- unimodal_smooth(one_cause, d, horizon = 1, censoring = ~x, by = site)
  alone <- unimodal_smooth(one_cause, d[d$site == 2, ], horizon = 1, censoring = ~x)
  expect_equal(tidy(groups[["2"]]), tidy(alone))
})

test_that("a model of censoring gives the true risks a slope of 1, even if the study ends", {
  skip_on_cran()
  set.seed(3)
  d <- followed(2e4, dependence = 1)
  slope <- function(data, ...) {
    estimate_of(unimodal_assess(one_cause, data, horizon = 1, ...), "slope")
  }
  expect_warning(biased <- slope(d), "censoring = ~ p", class = "unimodal_warning_censoring")
  expect_gt(biased[[2]], 1.1)
  ended <- transform(d, status = status * (time <= 1.1), time = pmin(time, 1.1))
  for (data in list(d, ended)) {
    limits <- slope(data, censoring = ~x)[2:3]
    expect_true(limits[[1]] < 1 && 1 < limits[[2]] && diff(limits) < 0.3)
  }
})

test_that("a score that only says who drops out is not significant once that is modelled", {
  skip_on_cran()
  set.seed(4)
  d <- followed(3000, dependence = 1, effect = 0)
  p_value <- function(...) {
    rule <- unimodal_cutpoints(update(one_cause, . ~ x), d, horizon = 1, shape = "increasing", ...)
    unimodal_test(rule, times = 199)$p.value
  }
  expect_equal(suppressWarnings(p_value()), 1 / 200)
  expect_gt(p_value(censoring = ~x), 0.05)
})

test_that("only a clear dependence of censoring on the score brings a warning", {
  set.seed(5)
  fit <- function(d, ...) unimodal_fit(one_cause, d, horizon = 1, ...)
  expect_warning(fit(followed(500, -0.8)), "low values", class = "unimodal_warning_censoring")
  d <- followed(500, 0.8)
  expect_warning(fit(d), "high values", class = "unimodal_warning_censoring")
  expect_silent(fit(d, censoring = ~p))
  expect_silent(fit(followed(500)))
  expect_silent(fit(followed(2e4, 0.1)))
})

test_that("the warning's remedy models the score, however that was written", {
  set.seed(9)
  d <- transform(followed(600, dependence = 1), survival = 1 - p)
  assess <- function(score, ...) {
    unimodal_assess(update(one_cause, call("~", quote(.), score)), d, horizon = 1, ...)
  }
  expected <- assess(quote(p), censoring = ~p)$estimate
  for (score in expression(I(1 - survival), I(100 * p / 100))) {
    advice <- flat_message(rlang::catch_cnd(assess(score), "unimodal_warning_censoring"))
    remedy <- stats::as.formula(sub(".*censoring = (~ `[^`]*`).*", "\\1", advice))
    expect_equal(assess(score, censoring = remedy)$estimate, expected, tolerance = 1e-6)
  }
  expect_refusal(assess(quote(p), censoring = ~ 1 - survival), "covariates", "I\\(\\)")
})

test_that("a few patients who carry half of the weight bring a warning", {
  d <- data.frame(p = 1:100 %% 7 / 7, time = 1:100, status = 1:100 %% 20 == 1)
  expect_warning(unimodal_fit(one_cause, d, horizon = 99), class = "unimodal_warning_heavy_weights")
  expect_silent(unimodal_fit(one_cause, d, horizon = 50))
})

test_that("censoring is refused where it cannot be used", {
  set.seed(6)
  d <- followed(100)
  expect_refusal(unimodal_cutpoints(one_cause, d, censoring = ~age), "covariates", "horizon")
  expect_refusal(unimodal_smooth(status ~ p, d, censoring = ~age), "covariates", "horizon")
  expect_refusal(unimodal_smooth(unimodal_online(status ~ p, d), censoring = ~age), "covariates")
  fit <- function(censoring) unimodal_fit(one_cause, d, horizon = 1, censoring = censoring)
  expect_refusal(fit(~time), "covariates", "outcome")
  expect_refusal(fit(~grade), "columns", "grade")
})

test_that("with competing risks, the risk is the cumulative incidence of survfit()", {
  d <- transform(survival::mgus2, time = ifelse(pstat == 1, ptime, futime), p = 0.5)
  d$cause <- factor(ifelse(d$pstat == 1, 1, 2 * d$death), 0:2, c("none", "progression", "death"))
  curves <- survival::survfit(survival::Surv(time, cause) ~ 1, d)
  for (horizon in c(60, 240)) {
    incidence <- summary(curves, times = horizon)$pstate[-1]
    risk <- unimodal_calibrate(two_causes, d, horizon = horizon, positive = "progression")
    expect_equal(predict(risk, 0.5), incidence[[1]])
    expect_equal(predict(update(risk, positive = "death"), 0.5), incidence[[2]])
  }
  expect_equal(predict(risk, 0.5), 0.1, tolerance = 0.005)
  expect_match(format(risk), "Competing.*death", all = FALSE)
})

test_that("causes are matched by name in later data, and are found in each group", {
  set.seed(7)
  d <- transform(followed(300, competing = 0.5), site = 1:2)
  smooth <- function(data, ...) {
    unimodal_smooth(two_causes, data, horizon = 1, positive = "relapse", ...)
  }
  later <- transform(d[-(1:150), ], cause = factor(cause, c("censored", "death", "relapse")))
  expect_equal(tidy(update(round_trip(smooth(d[1:150, ])), later)), tidy(smooth(d)))
  expect_equal(unimodal_assess(smooth(d), later), unimodal_assess(smooth(d), d[-(1:150), ]))
  expect_equal(tidy(smooth(d, by = site)[["1"]]), tidy(smooth(d[d$site == 1, ])))
})

test_that("competing risks without a horizon are refused, with both ways forward", {
  set.seed(8)
  d <- followed(100, competing = 0.5)
  expect_refusal(unimodal_cutpoints(two_causes, d), "censoring", "horizon.*status ==")
  expect_refusal(unimodal_smooth(two_causes, d, horizon = 1), "censoring", "positive")
  expect_refusal(unimodal_smooth(two_causes, d, horizon = 1, positive = "censored"), "labels")
  rule <- unimodal_cutpoints(two_causes, d, horizon = 1, positive = "death")
  expect_refusal(update(rule, horizon = NULL), "censoring")
})
