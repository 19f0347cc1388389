# How censored times are read: the coding of the status, units, and outcomes that look alike.

skip_if_not_installed("survival")
lung <- survival::lung
events_in <- function(object) sum(object$sides$events)

test_that("the coding of the status is remembered", {
  cut <- unimodal_cutpoints(Surv(time, status) ~ age, lung)
  alive <- lung[lung$status == 1, ][1:20, ]
  expect_identical(events_in(cut), 165)
  expect_identical(events_in(expect_silent(update(round_trip(cut), alive))), 165)
  expect_match(attr(unimodal_assess(cut, alive), "rows"), "20 samples, 0 events")
  by_sex <- update(unimodal_cutpoints(Surv(time, status) ~ age, lung, by = sex), alive)
  expect_identical(sum(vapply(by_sex, events_in, 0)), 165)

  # The first rows are all censored, which once hid the coding from the check of the term.
  sorted <- lung[order(lung$status != 2 & seq_len(228) > 20), ]
  expect_identical(events_in(update(unimodal_fit(Surv(time, status) ~ age, sorted), alive)), 165)

  recoded <- transform(lung, status = status - 1)
  expect_refusal(update(cut, recoded), "status", "1 for a censored time and 2 for an event, as")
  expect_refusal(update(unimodal_fit(Surv(time, status) ~ age, recoded), lung), "status", "is 2")
  given <- survival::Surv(recoded$time, recoded$status)
  expect_identical(events_in(update(cut, recoded, y = given)), 330)
})

test_that("one odd status never changes how the other rows are read", {
  for (odd in list(replace(lung$status - 1, 7, 2), replace(lung$status, 7, 0))) {
    expect_refusal(unimodal_fit(Surv(time, odd) ~ age, lung), "status", "Row 7 is")
  }
  expect_refusal(unimodal_fit(Surv(time, status) ~ bili, survival::pbc), "status", "== value")
})

test_that("new ready-made times that are all events bring a warning", {
  cut <- unimodal_cutpoints(lung$age, survival::Surv(lung$time, lung$status))
  expect_warning(
    update(cut, c(50, 60), survival::Surv(c(10, 20), c(1, 1))), class = "unimodal_warning_status"
  )
  expect_silent(update(cut, c(50, 60), survival::Surv(c(10, 20), c(1, 2))))
  named <- unimodal_cutpoints(Surv(time, status == 2) ~ age, lung)
  expect_identical(events_in(expect_silent(update(named, lung[1, ]))), 166)
})

test_that("a saved result finds its functions where their packages are not attached", {
  path <- withr::local_tempfile()
  elsewhere(function(path) {
    library(survival)
    library(tools)
    formula <- Surv(time, status) ~ I(age + nchar(toTitleCase(letters[sex])))
    environment(formula) <- globalenv()
    saveRDS(unimodal::unimodal_cutpoints(formula, lung), path)
  }, path)
  expect_identical(elsewhere(function(path, data) {
    loadNamespace("unimodal")
    sum(stats::update(readRDS(path), data)$sides$events)
  }, path, lung), 330)
})

test_that("units are read as rms and difftime name them", {
  labelled <- lung
  attr(labelled$time, "units") <- "Day"
  at <- function(data, horizon) {
    unimodal_calibrate(Surv(time, status) ~ age, data, horizon = horizon, shape = "increasing")
  }
  year <- at(labelled, as.difftime(52, units = "weeks"))
  expect_identical(tidy(year), tidy(at(lung, 364)))
  in_years <- transform(lung, time = structure(time / 365.25, units = "Year"))
  expect_equal(tidy(update(year, in_years)), tidy(at(rbind(lung, lung), 364)))
  attr(labelled$time, "units") <- "Cycle"
  expect_identical(nobs(update(at(labelled, 364), labelled)), 2L * nobs(year))
  expect_refusal(at(labelled, days(364)), "type", "Cycle")
})

test_that("the time is named whatever the order of the arguments", {
  cut <- unimodal_cutpoints(Surv(event = status, time = time) ~ age, lung)
  expect_named(augment(cut)[2], "time")
  expect_identical(coef(cut), coef(unimodal_cutpoints(Surv(time, status) ~ age, lung)))
})

test_that("outcomes that only look like censored times are named", {
  state <- factor(lung$status, 1:2, c("living", "dead"))
  expect_refusal(
    unimodal_fit(Surv(time, relevel(state, "dead")) ~ age, lung), "censoring",
    "Which of its levels, \"dead\", \"living\", is the event"
  )
  expect_refusal(unimodal_fit(survival::Surv2(time, status) ~ age, lung), "censoring", "Surv2")
  expect_warning(unimodal_cutpoints(cbind(time, status) ~ age, lung), "Surv\\(time, status\\)")
  expect_warning(unimodal_smooth(lung$age, cbind(lung$time, lung$status - 1), resample = "rows"))
  expect_silent(unimodal_cutpoints(cbind(ncases, ncontrols) ~ as.integer(agegp), esoph))
})

test_that("a probability of survival is not taken for a risk without a word", {
  d <- transform(lung, .pred_survival = 1 - age / 100, risk = age / 100)
  assess <- function(formula, ...) unimodal_assess(formula, d, horizon = 365, ...)
  expect_warning(assess(Surv(time, status) ~ .pred_survival), "probability of no event")
  expect_warning(assess(Surv(time, status) ~ risk, against = ~.pred_survival), "no event")
  expect_silent(assess(Surv(time, status) ~ I(1 - .pred_survival)))
})

test_that("few events and small folds are named as such", {
  set.seed(1)
  few <- unimodal_cutpoints(Surv(time, status) ~ age, lung[1:12, ], shape = "increasing")
  expect_warning(confint(few, times = 20), "only 10 events", class = "unimodal_warning_coverage")
  losses <- unimodal_fit(1:12, z = 6.5 - 1:12, shape = "increasing")
  expect_warning(confint(losses, times = 20), "only 12 independent samples")
  notes <- function(object) attr(unimodal_assess(object, folds = 40, repeats = 1), "notes")
  timed <- unimodal_cutpoints(Surv(time, status) ~ age, lung[1:40, ], shape = "increasing")
  expect_match(notes(timed), "no hazard_ratio.*fewer `folds`", all = FALSE)
  expect_match(notes(unimodal_smooth(status == 2 ~ age, lung[1:40, ])), "no auc", all = FALSE)
})

test_that("a row that is dropped has no say in how the others are read", {
  odd <- transform(lung, w = 1)
  odd[1, c("time", "status", "w")] <- list(1e12, 9, 0)
  fit <- function(data) glance(unimodal_cutpoints(Surv(time, status) ~ age, data, weights = w))
  expect_identical(fit(odd), fit(odd[-1, ]))
  odd[1, c("time", "status", "w")] <- list(0.3 - 0.1 - 0.2, 1, 1)
  expect_identical(fit(odd), fit(transform(odd, time = round(time))))
})
