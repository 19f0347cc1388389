# The user's names and values are never mixed up with the package's own.

test_that("a grouping column of any name gives the table that any other name gives", {
  set.seed(1)
  d <- two_models(120)
  tables <- function(name) {
    by <- setNames(d["site"], name)
    cuts <- unimodal_cutpoints(d$p, d$y, by = by, shape = "increasing")
    assessment <- unimodal_assess(d$p, d$y, by = by)
    benefit <- unimodal_benefit(d$p, d$y, by = by, thresholds = 1:2 / 4)
    withr::with_seed(2, list(
      assessment, summary(assessment), benefit, summary(benefit),
      summary(unimodal_assess(d$p, d$y, by = by, against = d$q)), coef(cuts), summary(cuts),
      tidy(cuts), augment(cuts), confint(cuts, times = 20), unimodal_test(cuts, times = 99)
    ))
  }
  expected <- suppressWarnings(tables("site"))
  names <- c("estimate", "metric", "threshold", "p.value", "conf.low", "lower", "loss", "term", "p")
  for (name in if (on_cran()) names[1:3] else names) {
    found <- suppressWarnings(tables(name))
    for (i in seq_along(found)) {
      keyed <- names(expected[[i]])[[1]] == "site"
      expect_identical(unname(as.list(found[[i]])), unname(as.list(expected[[i]])))
      expect_identical(names(found[[i]])[-1], names(expected[[i]])[-1])
      if (keyed) expect_match(names(found[[i]])[[1]], paste0("^", name, "([.]1)?$"))
    }
    cells <- function(table) gsub(" +", " ", grep("^ +[ab] ", capture.output(table), value = TRUE))
    expect_identical(cells(found[[1]]), cells(expected[[1]]))
    expect_identical(cells(found[[3]]), cells(expected[[3]]))
  }
  by_n <- unimodal_cutpoints(d$p, d$y, by = data.frame(n = 100 * (d$site == "a")))
  expect_identical(nobs(by_n), 120L)
})

test_that("a given cut-off prints with no more digits than the scores need", {
  x <- c(11, 12.1, 12.2, 13)
  y <- c(0, 0, 1, 1)
  rule <- unimodal_cutpoints(x, y, shape = "increasing")
  for (at in list((12.1 + 12.2) / 2, coef(rule))) {
    given <- unimodal_cutpoints(x, y, at = at, shape = "increasing", keep_data = FALSE)
    expect_match(format(given), "x >= 12.15 ", all = FALSE, fixed = TRUE)
  }
  timed <- unimodal_cutpoints(x, censored(4:1, TRUE), at = (12.1 + 12.2) / 2)
  expect_identical(labels_in(picture(timed))[1:2], c("x < 12.15", "x >= 12.15"))
  # Here 12.15 would put a score on the other side.
  close <- unimodal_cutpoints(c(x, 12.15 + 1e-9), c(y, 0), at = 12.15 + 2e-9)
  expect_match(format(close), "12.150000002 ", all = FALSE, fixed = TRUE)
})

test_that("an error names the column and the value at fault", {
  d <- data.frame(score = c("1", "n/a", "3"), state = c("p", "q", "r"), dose = 1:3, ok = c(0, 1, 1))
  expect_refusal(unimodal_fit(ok ~ score, d), "type", "^`score` must be numeric.*\"n/a\"")
  expect_refusal(unimodal_fit(ok ~ dose, d, weights = score), "type", "^`score` must")
  expect_refusal(unimodal_regression(score ~ dose, d), "type", "^`score` must")
  expect_refusal(unimodal_smooth(state ~ dose, d), "labels", "class of `state`")
  fit <- unimodal_fit(ok ~ dose, d)
  expect_refusal(predict(fit, transform(d, dose = score)), "type", "^`dose` must")
  expect_refusal(unimodal_fit(d$score, d$ok), "type", "^`x` must")
  expect_refusal(
    unimodal_benefit(d$dose / 4, d$ok, thresholds = seq(0, 1, 0.01)), "option", "It has 1[.]"
  )
})

test_that("too few shuffles for any adjusted p-value to reach 0.05 bring a warning", {
  cuts <- unimodal_cutpoints(rep(1:12, 5), rep(1:12, 5) > 6, by = rep(1:5, each = 12))
  set.seed(1)
  expect_warning(few <- unimodal_test(cuts, times = 98), "times = 99")
  expect_gt(min(few$adj.p.value), 0.05)
  expect_equal(min(expect_silent(unimodal_test(cuts, times = 99))$adj.p.value), 0.05)
})

test_that("the codes of a factor that a term makes are those of the first data", {
  d <- transform(mtcars, engine = c("V", "S")[vs + 1])
  fits <- unimodal_fit(am ~ wt, d, by = as.integer(factor(engine)), shape = "decreasing")
  expect_identical(predict(fits, d[d$vs == 0, ]), fitted(fits)[d$vs == 0])
  fit <- unimodal_fit(vs ~ as.numeric(as.factor(engine)), d)
  expect_identical(predict(fit, d[1, ]), fitted(fit)[[1]])
})
