for (engine in all_engines) {
  test_that(paste(engine, "reads labels and NULLs by the same rules"), {
    db <- local_database(engine)
    data <- data.frame(
      x = c(1, 2, 3, 4, NA, NaN, 5, 6, 7),
      word = c("no", "Yes", " YES", "no ", "yes", "no", "", NA, "yes"),
      flag = c(FALSE, TRUE, TRUE, FALSE, TRUE, TRUE, NA, FALSE, TRUE), w = c(rep(1, 8), NA),
      kind = c("a", "b", "b", "c", "a", "a", "a", "B", "c")
    )
    table <- store(db, data)
    expect_warning(fit <- quietly(unimodal_fit(word ~ x, table, weights = w)), "5 rows")
    expect_identical(c(coef(fit), nobs(fit)), c(ends(1.5, 3.5), 4))
    expect_identical(
      coef(quietly(unimodal_fit(flag ~ x, table, weights = w, na.rm = TRUE))), ends(1.5, 3.5)
    )
    expect_identical(
      coef(quietly(unimodal_fit(kind == "b" ~ x, table, na.rm = TRUE))), ends(1.5, 3.5)
    )
    expect_identical(
      coef(quietly(unimodal_fit(kind ~ x, table, positive = "c", na.rm = TRUE))), ends(3.5, 4.5)
    )
    kinds <- c("b", "B")
    for (formula in c(kind %in% kinds ~ qlogis(plogis(x / 8) / 2), kind == "b" ~ flag)) {
      stored <- dplyr::filter(table, x <= 7)
      expect_equal(
        glance(quietly(unimodal_fit(formula, stored, na.rm = TRUE))),
        glance(quietly(unimodal_fit(formula, dplyr::collect(stored), na.rm = TRUE)))
      )
    }
    refused <- function(kind, ...) {
      expect_refusal(quietly(unimodal_fit(..., data = table, na.rm = TRUE)), kind)
    }
    refused("labels", kind ~ x)
    refused("labels", kind ~ x, positive = "b")
    refused("type", flag ~ kind)
    refused("weights", flag ~ x, weights = 2 - x)
    refused("columns", flag ~ data)
    refused("database", flag ~ x, weights = data$w)
    for (term in c(
      flag ~ I(x %% 1), flag ~ pmax(x, 0), flag ~ round(x, -1), flag ~ as.integer(x)
    )) {
      refused("database", term)
    }
    refused("one_class", x > 0 ~ x, class_weight = "balanced")
    refused("database", flag ~ I(x - mean(x)))
    refused("database", flag ~ scale(x))
    expect_refusal(quietly(unimodal_fit(flag ~ x, dplyr::filter(table, x < 0))), "empty")
    expect_refusal(
      quietly(unimodal_fit(~x, store(db, data.frame(x = 1:2, z = c(1, Inf))), z = z)), "losses"
    )
  })

  test_that(paste(engine, "treats odd names and labels as text"), {
    db <- local_database(engine)
    label <- "it's\"; DROP TABLE scores; -- %s {x}"
    data <- data.frame(1:4, c("a", label, label, "a"), 1)
    names(data) <- c("s\"; --", "y'; DROP TABLE scores", "w`x")
    table <- store(db, data)
    formula <- `y'; DROP TABLE scores` ~ `s"; --`
    expect_same_fit(table, data, formula, positive = label, weights = `w\`x` * 2)
    fit <- quietly(
      unimodal_fit(`y'; DROP TABLE scores` ~ I(`s"; --` / 8L), table, positive = label)
    )
    expect_identical(coef(fit), ends(1.5 / 8, 3.5 / 8))
    query <- paste("SELECT", unimodal_sql(fit, db$con), "FROM scores")
    expect_identical(sum(DBI::dbGetQuery(db$con, query)[[1]]), 2)
  })

  test_that(paste(engine, "pools scores for the other functions"), {
    db <- local_database(engine)
    withr::local_seed(2)
    data <- transform(peaked(2000, digits = 2), w = sample(3, 2000, replace = TRUE))
    table <- store(db, data)
    for (fn in list(unimodal_calibrate, unimodal_path, unimodal_cutpoints, unimodal_online)) {
      expect_same_fit(table, data, y ~ x, weights = w, fn = fn)
    }
    expect_same_fit(table, data, ~x, z = w - 4 * y, fn = unimodal_online)
    expect_same_fit(table, data, y ~ x, method = "tree")
    fitter <- quietly(unimodal_online(y ~ x, table))
    unimodal_remove(fitter, data[1:1000, ])
    expect_identical(summary(fitter), summary(unimodal_online(y ~ x, data[1001:2000, ])))

    local_small_scans()
    local_internal("most_pooled_scores", 100)
    expect_refusal(quietly(unimodal_calibrate(y ~ x, table)), "limit", "y ~ round\\(x, 3\\)")
    expect_identical(nobs(quietly(unimodal_calibrate(y ~ round(x, 1), table))), 2000L)
  })

  test_that(paste(engine, "counts samples, and rows that are none, as memory does"), {
    db <- local_database(engine)
    data <- expand.grid(
      x = c(-Inf, -1, 0, 2, Inf, NA, NaN), y = c(0, 1, NA), w = c(0, 0.5, 2, NA, NaN),
      cost = c(-3, 0, 1, NA, NaN), KEEP.OUT.ATTRS = FALSE
    )
    data$cost <- data$cost * (1 + (data$x %in% 0 & data$cost %in% -3))
    table <- store(db, data)
    for (call in expression(
      unimodal_fit(y ~ x, rows, weights = w), unimodal_fit(y ~ x, rows),
      unimodal_fit(~x, rows, z = cost), unimodal_fit(~x, rows, z = cost, weights = w)
    )) {
      outcome <- function(rows) {
        warning <- testthat::capture_warnings(fit <- quietly(eval(call)))
        list(warning, summary(fit))
      }
      expect_identical(outcome(table), outcome(data))
    }
    table <- store(db, data.frame(x = c(1, NA, 3), y = 1, w = c(1, Inf, -Inf)))
    expect_refusal(quietly(unimodal_fit(y ~ x, table, weights = w)), "weights", "2 rows")
  })
}

test_that("text hidden in a numeric SQLite column is an error", {
  db <- local_database("sqlite")
  table <- store(db, data.frame(x = c(1, 2), y = 0:1))
  DBI::dbExecute(db$con, "INSERT INTO scores VALUES ('<0.01', 1)")
  expect_refusal(unimodal_fit(y ~ x, table), "type", "1 row")

  table <- store(db, data.frame(x = c(1, 2), y = 0:1))
  DBI::dbExecute(db$con, "INSERT INTO scores VALUES (3, ''), (' ', 1)")
  expect_warning(fit <- unimodal_fit(y ~ x, table), "2 rows")
  expect_identical(coef(fit), ends(1.5, Inf))
  DBI::dbExecute(db$con, "INSERT INTO scores VALUES (4, 'unsure')")
  expect_refusal(suppressWarnings(unimodal_fit(y ~ x, table)), "labels", "all numbers")
})

test_that("a connection that rounds doubles is refused", {
  db <- local_database("postgres")
  table <- store(db, data.frame(x = c(1, 2), y = 0:1))
  DBI::dbExecute(db$con, "SET extra_float_digits TO 0")
  expect_refusal(unimodal_fit(y ~ x, table), "database", "rounds")
})

test_that("labels that the first rows do not show cannot flood the survey", {
  db <- local_database("sqlite")
  local_small_scans()
  local_internal("survey_tuning", list(cells = 256, max_rows = 1000))
  withr::local_seed(10)
  data <- data.frame(x = runif(4000), y = c(rep("a", 200), sample(letters, 3800, replace = TRUE)))
  data$y[abs(data$x - 0.5) < 0.1] <- "a"
  table <- store(db, data)
  log <- local_scan_log()
  expect_identical(
    coef(unimodal_fit(y ~ x, table, positive = "a")),
    coef(unimodal_fit(y ~ x, data, positive = "a"))
  )
  expect_equal(log$most_at_once, 1001)

  data$y[-(1:200)] <- seq_len(3800)
  expect_refusal(unimodal_fit(y ~ x, store(db, data), positive = "a"), "limit", "labels")
})

test_that("few distinct scores are pooled by the survey alone", {
  db <- local_database("sqlite")
  withr::local_seed(11)
  data <- transform(peaked(3000), x = pmin(pmax(round(x, 1), -2), 2))
  table <- store(db, data)
  log <- local_scan_log()
  expect_same_fit(table, data, y ~ x, fn = unimodal_calibrate)
  expect_length(log$scans, 1)
})

test_that("a lazy table of many steps fits, or the error says how to store it", {
  skip_on_cran()
  db <- local_database("sqlite")
  table <- store(db, data.frame(x = 1:6, y = c(0, 0, 1, 1, 0, 0)))
  step <- function(table, ...) dplyr::filter(dplyr::mutate(table, x = x + 1), x > 0)
  expect_identical(coef(unimodal_fit(y ~ x, Reduce(step, 1:10, table))), ends(12.5, 14.5))
  table <- Reduce(step, 1:13, table)
  # Whether this is too deep depends on the versions of SQLite and dbplyr.
  fit <- tryCatch(unimodal_fit(y ~ x, table), unimodal_error_database = function(error) {
    expect_match(conditionMessage(error), "compute")
    unimodal_fit(y ~ x, dplyr::compute(table))
  })
  expect_identical(coef(fit), ends(15.5, 17.5))
})
