# `code` must signal a condition whose message holds `advice`. Then `remedy`, which
# follows that advice, must run with no such condition.
expect_remedy <- function(code, advice, remedy) {
  ours <- c("unimodal_error", "unimodal_warning", "unimodal_message")
  said <- flat_message(rlang::catch_cnd(code, ours))
  expect_match(said, advice, fixed = TRUE)
  expect_null(rlang::catch_cnd(remedy, c("error", ours)), label = advice)
}

# The same, running the very code that the message shows.
expect_code_works <- function(code, shown) {
  expect_remedy(code, shown, eval(str2lang(shown), parent.frame()))
}

test_that("advice on screens works", {
  screen <- unimodal_screen
  cars <- mtcars[c("wt", "hp")]
  am <- mtcars$am
  expect_remedy(unimodal_fit(am ~ wt + hp, cars), "unimodal_screen()", screen(am ~ wt + hp, cars))
  expect_remedy(screen(t(cars), am), "`t()`", screen(t(t(cars)), am))
  expect_remedy(screen(cars, am, times = 9), "times = 39", screen(cars, am, times = 39))
  expect_remedy(screen(am ~ wt / hp, cars), "I()", screen(am ~ I(wt / hp), cars))
  names <- c("a", "a")
  expect_remedy(
    screen(setNames(cars, names), am), "make.names(names, unique = TRUE)",
    screen(setNames(cars, make.names(names, unique = TRUE)), am)
  )
})

test_that("advice on reading the data works", {
  fit <- unimodal_fit
  expect_remedy(fit(x = wt, y = am, data = mtcars), "`am ~ wt`", fit(am ~ wt, data = mtcars))
  expect_remedy(fit(1:2, 0:1, wieghts = 1:2), "`weights`", fit(1:2, 0:1, weights = 1:2))
  expect_remedy(fit(am ~ wt + hp, mtcars), "I()", fit(am ~ I(wt + hp), mtcars))
  expect_remedy(fit(am ~ wt + vs, mtcars), "`by`", fit(am ~ wt, mtcars, by = vs))
  two <- data.frame(a = 1:2, b = 2:1, y = c("a", "b"))
  expect_remedy(fit(y ~ a + b, two), "y ~ cbind(", unimodal_smooth(y ~ cbind(a, b), two))
  expect_remedy(fit(two[1:2], two$y), "unimodal_smooth()", unimodal_smooth(two[1:2], two$y))
  commas <- c("x;y", "0,5;0", "1,5;1")
  expect_remedy(
    fit(y ~ x, read.csv(text = commas, sep = ";")), "read.csv2()",
    fit(y ~ x, read.csv2(text = commas))
  )
  days <- c("2024-03-01", "2024-03-02")
  expect_remedy(fit(days, 0:1), "as.Date()", fit(as.Date(days), 0:1))
  expect_remedy(fit(two$y, 0:1), "ordered(x, levels", fit(ordered(two$y, levels = two$y), 0:1))
  expect_remedy(
    fit(factor(1:2), 0:1), "as.character", fit(as.numeric(as.character(factor(1:2))), 0:1)
  )
  shares <- c(0.2, 0.9, 0.4)
  expect_remedy(fit(c(0, 1, 0), shares), "swapped", fit(shares, c(0, 1, 0)))
  expect_remedy(fit(1:3, shares), "unimodal_regression()", unimodal_regression(1:3, shares))
  expect_remedy(fit(1:3, shares), "cbind(", fit(1:3, cbind(10 * shares, 10 - 10 * shares)))
  expect_remedy(fit(1:2, two$y), "`positive`", fit(1:2, two$y, positive = "a"))
  spam <- c("spam", "Spam", "ham")
  expect_remedy(
    fit(1:3, spam, positive = "spam"), "tolower()", fit(1:3, tolower(spam), positive = "spam")
  )
  expect_remedy(fit(c(1, NA), 0:1), "na.rm = TRUE", fit(c(1, NA), 0:1, na.rm = TRUE))
  expect_remedy(fit(1:2, z = c(1e308, 1e308)), "Divide", fit(1:2, z = c(1e308, 1e308) / 1e9))
  expect_remedy(fit(1:2001, z = 1:2001, method = "brute"), "\"auto\"", fit(1:2001, z = 1:2001))
  times <- censored(1:3, TRUE)
  expect_remedy(unimodal_path(1:3, times), "horizon", unimodal_path(1:3, times, horizon = 2))
  tidy_style <- data.frame(y = c("no", "yes"), .pred_no = 2:1)
  expect_remedy(
    fit(y ~ .pred_no, tidy_style), "positive = \"no\"",
    fit(y ~ .pred_no, tidy_style, positive = "no")
  )
  weighted <- fit(am ~ wt, mtcars, weights = mtcars$cyl)
  expect_remedy(
    update(weighted, mtcars), "weights = NULL", update(weighted, mtcars, weights = NULL)
  )
  over <- c(0.1, 1 + 1e-6)
  expect_remedy(
    unimodal_reliability(over, 0:1), "pmin(pmax(", unimodal_reliability(pmin(pmax(over, 0), 1), 0:1)
  )
})

test_that("advice on a method that does not apply leads to one that does", {
  withr::local_seed(1)
  data <- transform(peaked(200), x = plogis(x))
  scores <- 0.5
  object <- unimodal_calibrate(y ~ x, data)
  expect_code_works(
    confint(object), "predict(unimodal_smooth(object), scores, interval = \"confidence\")"
  )
  expect_remedy(
    unimodal_reliability(object), "predict(calibration, x)",
    unimodal_reliability(predict(object, data$x), data$y)
  )
  object <- unimodal_smooth(object)
  expect_code_works(confint(object), "predict(object, scores, interval = \"confidence\")")
  object <- unimodal_reliability(y ~ x, data)
  expect_code_works(confint(object), "as.data.frame(object, curve = \"band\")")
  object <- unimodal_path(y ~ x, data)
  expect_code_works(confint(object), "unimodal_assess(unimodal_cutpoints(object))")
  expect_code_works(confint(object), "confint(unimodal_cutpoints(object))")
  for (generic in list(coef, fitted, predict)) {
    expect_remedy(generic(object), "unimodal_fit()", generic(unimodal_fit(object)))
  }
  expect_remedy(residuals(object), "unimodal_smooth()", residuals(unimodal_smooth(object)))
  others <- list(
    unimodal_regression(y ~ x, data), unimodal_triage(object, undecided_cost = 0.3),
    unimodal_cutpoints(y ~ x, data, at = 0.5)
  )
  for (other in others) {
    expect_remedy(confint(other), "unimodal_assess()", unimodal_assess(other, repeats = 1))
  }
  groups <- unimodal_fit(y ~ x, data, by = rep(1:2, 100))
  expect_remedy(unimodal_cv(groups), "lapply()", lapply(groups, unimodal_cv))
  expect_remedy(predict(groups, 0.5), "`by`", predict(groups, 0.5, by = 1))
  classes <- unimodal_smooth(cbind(a = 1:2, b = 2:1), c("a", "b"))
  expect_remedy(
    predict(classes, interval = "confidence"), "$curves",
    predict(classes$curves$a, 1, interval = "confidence")
  )
})

test_that("advice on resampling works", {
  withr::local_seed(2)
  data <- transform(peaked(200, 1), whole = sample(9, 200, TRUE), part = runif(200))
  cv <- function(...) unimodal_cv(y ~ x, data, ...)
  for (reading in c("rows", "copies")) {
    expect_remedy(cv(weights = whole), reading, cv(weights = whole, resample = reading))
  }
  expect_remedy(
    cv(weights = part, resample = "copies"), "\"rows\"", cv(weights = part, resample = "rows")
  )
  expect_remedy(
    unimodal_cv(unimodal_online(y ~ x, data, weights = part)), "rows", cv(weights = part)
  )
  promise <- function(...) unimodal_cutpoints(..., min_sensitivity = 0.9, confidence = 0.95)
  expect_remedy(
    promise(1:60, rep(0:1, 30)), "shape = \"increasing\"",
    tight <- promise(1:60, rep(0:1, 30), shape = "increasing")
  )
  expect_remedy(
    unimodal_assess(tight), "more `folds`", unimodal_assess(tight, folds = 30, repeats = 1)
  )
  expect_remedy(
    promise(y ~ x, data, weights = part), "unimodal_assess()",
    unimodal_assess(unimodal_cutpoints(y ~ x, data, weights = part, min_sensitivity = 0.9), data)
  )
  fit <- unimodal_fit(y ~ x, data)
  expect_remedy(
    unimodal_assess(fit, groups = whole), "column itself",
    unimodal_assess(fit, groups = data$whole, repeats = 1)
  )
})

test_that("advice on fitters works", {
  fitter <- unimodal_online(1:4, c(0, 1, 1, 0), window = 3)
  expect_remedy(
    update(fitter, class_weight = 5), "unimodal_online(fitter, class_weight = ...)",
    unimodal_online(fitter, class_weight = 5)
  )
  expect_remedy(update(fitter, window = 2), "(fitter, window", unimodal_online(fitter, window = 2))
  expect_code_works(
    unimodal_online(class_weight = "balanced"), "unimodal_fit(fitter, class_weight = \"balanced\")"
  )
  expect_remedy(fitted(fitter), "predict()", predict(fitter, 1:4))
  expect_remedy(residuals(fitter), "unimodal_trace()", unimodal_trace(fitter, 1, 1))
  lockEnvironment(fitter, TRUE)
  expect_remedy(update(fitter, 1, 1), "unimodal_copy()", update(unimodal_copy(fitter), 1, 1))

  expect_remedy(
    unimodal_online(1, 1, time = on_day(0), window = 7), "as.difftime(7, units = \"days\")",
    week <- unimodal_online(1, 1, time = on_day(0), window = as.difftime(7, units = "days"))
  )
  expect_remedy(
    update(week, 1, 1, time = "2025-01-02"), "as.Date", update(week, 1, 1, time = on_day(1))
  )
  expect_remedy(
    update(week, 1, 1, time = on_day(400)), "max_gap = Inf",
    update(week, 1, 1, time = on_day(400), max_gap = Inf)
  )
  fresh <- unimodal_online(window = days(7))
  expect_remedy(update(fresh, 1, 1), "time = Sys.time()", update(fresh, 1, 1, time = Sys.time()))
})

test_that("advice on lazy tables works", {
  db <- local_database("sqlite")
  table <- store(db, data.frame(x = 1:40 / 1e4, y = 1:40 > 9, g = 1:2))
  rows <- dplyr::collect(table)
  fit <- unimodal_fit(y ~ x, table)
  expect_remedy(unimodal_assess(fit, table), "collect()", unimodal_assess(fit, rows))
  expect_remedy(unimodal_regression(g ~ x, table), "collect()", unimodal_regression(g ~ x, rows))
  expect_remedy(
    unimodal_fit(y ~ x, table, by = g), "filter()",
    unimodal_fit(y ~ x, dplyr::filter(table, g == 1))
  )
  expect_remedy(
    unimodal_fit(y ~ sign(x), table), "mutate()",
    unimodal_fit(y ~ s, dplyr::mutate(table, s = sign(x)))
  )
  expect_remedy(predict(fit, table), "unimodal_sql()", unimodal_sql(fit, db$con))
  fitter <- unimodal_online(y ~ x, rows)
  expect_remedy(update(fitter, table), "merge()", merge(fitter, unimodal_online(y ~ x, table)))
  groups <- unimodal_fit(y ~ x, rows, by = g)
  expect_remedy(unimodal_sql(groups, db$con), "[[\"1\"]]", unimodal_sql(groups[["1"]], db$con))
  expect_remedy(unimodal_sql(groups, db$con), "augment()", augment(groups, table))
  expect_remedy(
    augment(fit, dplyr::mutate(table, .Fitted = 1)), "rename()",
    augment(fit, dplyr::rename(dplyr::mutate(table, .Fitted = 1), old = .Fitted))
  )
  sites <- unimodal_fit(y ~ x, transform(rows, g = letters[g]), by = g)
  expect_remedy(
    augment(sites, table), "mutate()",
    augment(sites, dplyr::mutate(table, g = ifelse(g == 1, "a", "b")))
  )
  local_internal("most_sql_bytes", 100)
  expect_remedy(unimodal_sql(fit, db$con), "augment(object", augment(fit, newdata = table))
  local_internal("most_pooled_scores", 10)
  expect_remedy(unimodal_path(y ~ x, table), "round(x, 3)", unimodal_path(y ~ round(x, 3), table))
})

test_that("rows without the earlier weights can be given a weight of 1", {
  fit <- unimodal_fit(am ~ wt, mtcars, weights = qsec)
  bare <- mtcars[c("am", "wt")]
  expect_refusal(unimodal_assess(fit, bare), "columns", "weights = NULL")
  expect_match(attr(unimodal_assess(fit, bare, weights = NULL), "rows"), "32 samples")
})

test_that("the advice on comparing and on groups works", {
  withr::local_seed(1)
  d <- two_models(80)
  p <- unimodal_fit(y ~ p, d)
  q <- unimodal_fit(y ~ q, d[1:60, ])
  expect_remedy(
    unimodal_assess(p, against = q), "give the one to compare", unimodal_assess(p, d, against = q)
  )
  expect_remedy(
    unimodal_assess(p, d$p, d$y, against = q), "as a data frame", unimodal_assess(p, d, against = q)
  )
  sites <- unimodal_fit(y ~ p, d, by = site)
  expect_remedy(unimodal_assess(p, by = d$site), "fit with `by`", unimodal_assess(sites, folds = 2))
  expect_remedy(
    unimodal_assess(sites, d, by = rev(site)), "take it out",
    unimodal_assess(sites[["a"]], d, by = rev(site))
  )
})

test_that("advice on covariates, censoring and competing risks works", {
  skip_if_not_installed("survival")
  withr::local_seed(1)
  d <- transform(cohort(400), age = rnorm(400))
  timed <- survival::Surv(time, status) ~ x
  rule <- unimodal_cutpoints(timed, d, adjust = ~age)
  expect_remedy(update(rule, d[1:3]), "`adjust = ~ 1`", update(rule, d[1:3], adjust = ~1))
  plain <- unimodal_cutpoints(timed, d)
  expect_remedy(
    unimodal_assess(plain, adjust = ~age), "data$name", unimodal_assess(plain, adjust = ~ d$age)
  )
  d$status[d$x > 0.5 & runif(400) < 0.7] <- FALSE
  expect_remedy(
    unimodal_fit(timed, d, horizon = 1), "`censoring = ~ x`",
    unimodal_fit(timed, d, horizon = 1, censoring = ~x)
  )
  d$cause <- factor(sample(0:2, 400, replace = TRUE))
  causes <- survival::Surv(time, cause) ~ x
  expect_remedy(
    unimodal_fit(causes, d), "`horizon`", unimodal_fit(causes, d, horizon = 1, positive = "1")
  )
  expect_remedy(
    unimodal_fit(causes, d), "status ==", unimodal_fit(survival::Surv(time, cause == 1) ~ x, d)
  )
})

test_that("advice on traces works", {
  replay <- function(formula, ...) unimodal_trace(unimodal_online(formula), mtcars, ...)
  expect_remedy(replay(am ~ wt, delay = days(1)), "number of rows", replay(am ~ wt, delay = 1))
  expect_remedy(
    replay(am ~ wt, delay = days(1)), "Give `time`",
    replay(am ~ wt, delay = days(1), time = on_day(1:32))
  )
  trace <- replay(am ~ wt)
  expect_remedy(unimodal_assess(trace, mtcars), "take those rows", unimodal_assess(trace[9:32, ]))
  expect_remedy(
    unimodal_assess(trace, against = unimodal_fit(am ~ hp, mtcars)), "a trace of that score",
    unimodal_assess(trace, against = replay(am ~ hp))
  )
})
