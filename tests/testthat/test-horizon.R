outcome <- censored(time, status) ~ x

tied_cohort <- function(n) {
  d <- cohort(n, identity)
  d$time <- ceiling(5 * d$time)
  d
}

test_that("every batch function of labels takes a horizon", {
  skip_on_cran()
  set.seed(1)
  d <- tied_cohort(200)
  labels <- known_at(d, 4)
  makers <- list(
    unimodal_fit, unimodal_cutpoints, unimodal_path, unimodal_smooth, unimodal_calibrate,
    function(...) unimodal_triage(..., min_sensitivity = 0.9, min_specificity = 0.9)
  )
  for (make in makers) {
    ours <- make(outcome, d, horizon = 4, shape = "increasing")
    expect_equal(tidy(ours), tidy(make(y ~ x, labels, weights = w, shape = "increasing")))
    expect_match(format(ours), "by time 4", all = FALSE)
    earlier <- unimodal_fit(outcome, d, shape = "increasing")
    expect_equal(tidy(make(earlier, horizon = 4)), tidy(ours))
    expect_equal(tidy(update(make(outcome, d[1:90, ], horizon = 2, shape = "increasing"),
                             d[-(1:90), ], horizon = 4)), tidy(ours))
  }
  expect_equal(
    withr::with_seed(1, unimodal_cv(outcome, d, horizon = 4)),
    withr::with_seed(1, unimodal_cv(y ~ x, labels, weights = w))
  )
  expect_equal(
    tidy(unimodal_reliability(censored(time, status) ~ plogis(x), d, horizon = 4)),
    tidy(unimodal_reliability(y ~ plogis(x), labels, weights = w))
  )
})

test_that("a horizon carries over, can be taken away, and is found in each group", {
  skip_on_cran()
  set.seed(2)
  d <- transform(tied_cohort(240), g = c("a", "b"))
  # Group b is censored more, at times that do not depend on the score.
  exit <- ifelse(d$g == "b", ceiling(rexp(240, 0.2)), Inf)
  d <- transform(d, status = status & time <= exit, time = pmin(time, exit))
  cut <- unimodal_cutpoints(outcome, d, horizon = 4)
  expect_identical(summary(cut)$criterion, "youden")
  expect_identical(tidy(unimodal_smooth(cut)), tidy(unimodal_smooth(outcome, d, horizon = 4)))
  expect_identical(glance(update(cut, horizon = NULL)), glance(unimodal_cutpoints(outcome, d)))
  expect_identical(glance(update(unimodal_cutpoints(outcome, d), horizon = 4)), glance(cut))
  expect_identical(glance(update(round_trip(cut))), glance(cut))
  expect_length(fitted(cut), 240)
  cuts <- unimodal_cutpoints(outcome, d, horizon = 4, by = g)
  alone <- unimodal_cutpoints(outcome, d[d$g == "b", ], horizon = 4)
  expect_identical(glance(cuts[["b"]]), glance(alone))
  expect_identical(glance(update(cuts, horizon = 3)[["b"]]), glance(update(alone, horizon = 3)))
  expect_identical(glance(unimodal_path(cuts)[["b"]]), glance(unimodal_path(alone)))
})

test_that("the weights of a horizon are never counts, but those of the rows can be", {
  set.seed(3)
  d <- transform(tied_cohort(100), k = sample(3, 100, TRUE))
  counted <- unimodal_smooth(outcome, d, weights = k, horizon = 4, resample = "copies")
  copied <- unimodal_smooth(outcome, d[rep(1:100, d$k), ], horizon = 4)
  band <- function(object) predict(object, -1:1, interval = "confidence")
  expect_equal(band(counted), band(copied), tolerance = 1e-6)

  # Half leave at once, so that each of the others has the whole weight of 2.
  d <- data.frame(x = rnorm(160), time = c(1, 1, 2, 9), status = c(FALSE, FALSE, TRUE, FALSE))
  expect_silent(halved <- unimodal_smooth(outcome, d, horizon = 4, resample = "copies"))
  expect_equal(band(halved), band(unimodal_smooth(status ~ x, d[d$time > 1, ])), tolerance = 1e-6)
})

test_that("the risk is Kaplan and Meier's", {
  skip_if_not_installed("survival")
  formula <- survival::Surv(time, status == 2) ~ bili
  counts <- summary(unimodal_cutpoints(formula, survival::pbc, horizon = 3650))
  curve <- survival::survfit(update(formula, . ~ 1), survival::pbc)
  expect_equal((counts$tp + counts$fn) / 418, 1 - summary(curve, 3650)$surv)
})

test_that("a horizon that does not suit the times is refused", {
  skip_on_cran()
  d <- data.frame(x = 1:6, time = c(300, 100, 400, 100, 500, 900), status = c(1, 0))
  risk <- function(horizon, data = d) unimodal_calibrate(outcome, data, horizon = horizon)
  expect_refusal(risk(901), "horizon", "900")
  expect_refusal(risk(5), "horizon", "units")
  expect_refusal(risk(days(450)), "horizon", "no units")
  for (bad in list(-1, NA, Inf, 1:2, "5")) expect_refusal(risk(bad), "option")
  expect_refusal(unimodal_smooth(status ~ x, d, horizon = 5), "horizon", "Surv")
  expect_refusal(unimodal_fit(1:3, z = 1:3, horizon = 5), "horizon")
  expect_refusal(unimodal_smooth(unimodal_online(status ~ x, d), horizon = 5), "horizon")
  expect_refusal(unimodal_cutpoints(outcome, d, horizon = 450, min_share = 0.2), "arguments")
  many <- data.frame(x = 1:200, time = 1:200 * 10 - 9, status = TRUE)
  expect_warning(risk(5, many), "units", class = "unimodal_warning_horizon")

  skip_if_not_installed("survival")
  timed <- survival::Surv(days(d$time), d$status)
  weeks <- unimodal_calibrate(d$x, timed, horizon = as.difftime(60, units = "weeks"))
  expect_identical(tidy(weeks), tidy(risk(420)))
  later <- survival::Surv(as.difftime(50, units = "weeks"), 1)
  expect_warning(grown <- update(weeks, 7, later), class = "unimodal_warning_status")
  expect_equal(tidy(grown), tidy(risk(420, rbind(d, c(7, 350, 1)))))
})
