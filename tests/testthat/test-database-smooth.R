bump <- function(x) rbinom(length(x), 1, 0.9 * exp(-20 * (rank(x) / length(x) - 0.4)^2))

expect_same_smooth <- function(table, data, ..., within) {
  log <- local_scan_log()
  found <- without_counts_message(quietly(unimodal_smooth(y ~ x, table, ...)))
  wanted <- without_counts_message(unimodal_smooth(y ~ x, data, ...))
  testthat::expect_lte(length(log$scans), 2)
  testthat::expect_lt(max(abs(predict(found, data) - predict(wanted, data))), within)
  testthat::expect_equal(found[c("nobs", "size")], wanted[c("nobs", "size")])
}

for (engine in all_engines) {
  test_that(paste(engine, "smooths few scores as memory does, whatever the weights"), {
    db <- local_database(engine)
    withr::local_seed(1)
    data <- data.frame(x = c(-Inf, Inf, round(rnorm(598), 1)), counts = rpois(600, 2))
    data <- transform(data, y = bump(x), uneven = rlnorm(600), nearly = counts * 0.07 * 100)
    table <- store(db, data)
    expect_same_smooth(table, data, within = 1e-8)
    expect_same_smooth(table, data, weights = counts, within = 1e-8)
    expect_same_smooth(table, data, weights = nearly, within = 1e-8)
    expect_same_smooth(table, data, weights = uneven, within = 1e-8)
    expect_same_smooth(table, data, weights = 1 / (1 + counts), shape = "peak", within = 1e-8)
  })

  test_that(paste(engine, "smooths any number of scores in two scans"), {
    skip_on_cran()
    db <- local_database(engine)
    local_internal("most_pooled_scores", 100)
    local_internal("smooth_tuning", replace(smooth_tuning, "exact_scores", 100))
    withr::local_seed(2)
    n <- 12000
    scores <- c(awkward_scores(n), list(drifting = sort(rcauchy(n)), rising = sort(runif(n)^8)))
    if (engine != "sqlite") scores <- scores[c("piled", "extreme", "drifting")]
    for (i in seq_along(scores)) {
      data <- data.frame(x = scores[[i]], y = bump(scores[[i]]), w = rlnorm(n))
      table <- store(db, data)
      if (i %% 2 == 0) {
        expect_same_smooth(table, data, weights = w, within = 0.01)
      } else {
        expect_same_smooth(table, data, within = 0.01)
      }
    }
  })
}

test_that("a shape is chosen in the engine, and what cannot run there says so", {
  db <- local_database("sqlite")
  local_small_scans()
  local_internal("smooth_tuning", replace(smooth_tuning, "exact_scores", 100))
  withr::local_seed(3)
  data <- transform(peaked(2000), site = 1:2, rising = rbinom(2000, 1, plogis(2 * x)))
  table <- store(db, data)
  for (formula in c(y ~ x, 1 - y ~ x, rising ~ x)) {
    found <- unimodal_fit(formula, table, shape = "auto")
    wanted <- unimodal_fit(formula, data, shape = "auto")
    expect_identical(found$options$shape, wanted$options$shape)
    expect_identical(coef(found), coef(wanted))
  }
  expect_same_fit(table, data, y ~ x, shape = "auto", fn = unimodal_cutpoints)
  expect_same_fit(table, data, y ~ x, undecided_cost = 0.3, fn = unimodal_triage)
  expect_refusal(unimodal_smooth(y ~ x, table, by = site), "database", "by")
  expect_refusal(unimodal_fit(y ~ x, table, by = site), "database", "by")
  expect_refusal(unimodal_assess(found, table), "database", "collect")
  expect_refusal(unimodal_assess(found, data = table), "database", "collect")
  expect_refusal(unimodal_assess(found), "no_data")
  expect_refusal(unimodal_smooth(y ~ cbind(x, site), table), "database", "collect")
  expect_refusal(unimodal_fit(cbind(y, rising) ~ x, table), "database", "collect")
})
