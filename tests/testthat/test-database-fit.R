for (engine in all_engines) {
  test_that(paste(engine, "gives the fit in memory, on awkward scores"), {
    db <- local_database(engine)
    local_small_scans()
    withr::local_seed(1)
    n <- 3000
    scores <- awkward_scores(n)
    # Shards and Parquet files change where the rows are, and not the arithmetic.
    if (engine %in% c("sharded", "parquet") || !thorough()) {
      scores <- scores[c("normal", "tied", "extreme")]
    }
    for (x in scores) {
      data <- data.frame(
        x = x, y = rbinom(n, 1, 0.9 * exp(-20 * (rank(x) / n - 0.4)^2)), noise = rbinom(n, 1, 0.5),
        w = sample(0:3, n, replace = TRUE), cost = sample(-3:3, n, replace = TRUE)
      )
      table <- store(db, data)
      shapes <- sample(all_shapes)
      expect_same_fit(table, data, y ~ x)
      expect_same_fit(table, data, y ~ x, shape = shapes[[1]], class_weight = "balanced")
      expect_same_fit(table, data, y ~ x, shape = shapes[[2]], weights = w, class_weight = 2)
      expect_same_fit(table, data, noise ~ x, shape = shapes[[3]])
      expect_same_fit(table, data, ~x, z = cost, weights = w, shape = shapes[[4]])
    }
  })

  test_that(paste(engine, "is exact, a page at a time, when nothing can be pruned"), {
    db <- local_database(engine)
    local_small_scans()
    data <- data.frame(x = 1:2000, y = replace(rep(0:1, 1000), c(401, 1602), c(1L, 0L)))
    table <- store(db, data)
    for (shape in all_shapes) {
      local({
        log <- local_scan_log()
        expect_same_fit(table, data, y ~ x, shape = shape)
        # Four scans, and then pages that are at least half full.
        expect_lte(length(log$scans), 4 + 2000 / 35)
        expect_lte(log$most_at_once, 500)
        if (shape == "peak") expect_gt(log$rows, 1000)
      })
    }
  })

  test_that(paste(engine, "fits one snapshot or refuses, if the table changes"), {
    db <- local_database(engine)
    local_small_scans()
    withr::local_seed(3)
    data <- peaked(2000)
    fit_during <- function(change, scan) {
      table <- store(db, data)
      local_scan_log(function(n) if (n == scan) DBI::dbExecute(db$con, change))
      quietly(unimodal_fit(y ~ x, table))
    }
    if (engine != "parquet") {
      for (scan in 2:3) {
        expect_refusal(fit_during("DELETE FROM scores WHERE x > 0", scan), "changed")
        expect_refusal(fit_during("UPDATE scores SET y = 1 - y", scan), "changed")
        expect_refusal(fit_during("UPDATE scores SET x = -x", scan), "changed")
      }
      # These rows are far from both ends, so only the first scan reads them.
      expect_identical(
        summary(fit_during("UPDATE scores SET y = 1 WHERE x < -2", 2)),
        summary(unimodal_fit(y ~ x, data))
      )
    }
    table <- store(db, data)
    local_scan_log(function(n) if (n == 2) DBI::dbDisconnect(db$con))
    expect_refusal(quietly(unimodal_fit(y ~ x, table)), "database")
    expect_refusal(quietly(unimodal_calibrate(y ~ x, table)), "database")
  })
}

test_that("a fit needs two scans, few rows and only read access", {
  skip_on_cran()
  db <- local_database("sqlite")
  withr::local_seed(6)
  data <- peaked(2e5)
  data <- transform(data, skewed = exp(4 * x), piled = plogis(8 * x), zeros = pmax(x, 0))
  table <- store(db, data)
  DBI::dbExecute(db$con, "PRAGMA query_only = ON")
  local_internal("solver_tuning", replace(solver_tuning, "exact_rows", 2e4))
  for (formula in c(y ~ x, y ~ skewed, y ~ piled, y ~ zeros)) {
    local({
      log <- local_scan_log()
      expect_same_fit(table, data, formula)
      expect_length(log$scans, 2)
      expect_lt(log$rows, 0.25 * 2e5)
    })
  }
  fit <- unimodal_fit(y ~ x, head(table, 100))
  serialize(fit, NULL, refhook = function(reference) stop("The fit holds a reference."))
  expect_refusal(predict(fit, table), "database", "unimodal_sql")
})

test_that("shards do the aggregation", {
  db <- local_database("sharded")
  withr::local_seed(7)
  table <- store(db, peaked(60000))
  log <- local_scan_log()
  quietly(unimodal_fit(y ~ x, table))
  expect_length(log$scans, 2)
  plans <- lapply(paste("EXPLAIN (VERBOSE)", log$scans), DBI::dbGetQuery, conn = db$con)
  expect_length(grep("Remote SQL: .* GROUP BY", plans[[1]][[1]]), 2)
  expect_length(grep("Remote SQL: .* WHERE .*x >= ", plans[[2]][[1]]), 2)
})
