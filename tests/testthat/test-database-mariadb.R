# MariaDB stores neither NaN nor infinity, so it cannot share the tests that store those.

test_that("mariadb gives the fits that memory does", {
  db <- local_database("mariadb")
  local_small_scans()
  withr::local_seed(1)
  data <- transform(peaked(2000), w = sample(0:3, 2000, TRUE), cost = sample(-3:3, 2000, TRUE))
  data$word <- c("no", "yes")[data$y + 1]
  table <- store(db, data)
  expect_same_fit(table, data, y ~ x)
  expect_same_fit(table, data, word ~ I(x / 3), weights = w, shape = "peak")
  expect_same_fit(table, data, ~x, z = cost)
  expect_same_fit(table, data, y ~ x, fn = unimodal_cutpoints)
  expect_equal(predict(unimodal_smooth(y ~ x, table), data), fitted(unimodal_smooth(y ~ x, data)))
})

test_that("mariadb tells apart labels that its collation takes as equal", {
  db <- local_database("mariadb")
  data <- data.frame(x = 1:6, y = c("e", "e", "é", "é", "e", "E"))
  table <- store(db, data)
  expect_same_fit(table, data, y ~ x, positive = "é")
  expect_identical(coef(unimodal_fit(y == "E" ~ x, table)), ends(5.5, Inf))
})

test_that("mariadb keeps a backslash as text, whether or not it takes one as an escape", {
  db <- local_database("mariadb")
  label <- "it's \\"
  data <- data.frame(id = 1:4, x = 1:4, y = c("a", label, label, "a"))
  table <- store(db, data)
  for (mode in c("", "NO_BACKSLASH_ESCAPES")) {
    DBI::dbExecute(db$con, sprintf("SET sql_mode = '%s'", mode))
    expect_same_fit(table, data, y ~ x, positive = label)
    expect_same_fit(table, data, ifelse(x > 2, label, "a") ~ x, positive = label)
    expect_same_augment(unimodal_fit(y ~ x, data, positive = label), table, data)
  }
})

test_that("mariadb scores rules, curves and several classes", {
  db <- local_database("mariadb")
  # Without a fence on each stage, the server would take far longer than this to plan one row.
  DBI::dbExecute(db$con, "SET max_statement_time = 60")
  withr::local_seed(2)
  data <- data.frame(id = 1:300, peaked(300), a = rnorm(300), b = rnorm(300), c = rnorm(300))
  data$class <- letters[max.col(data[c("a", "b", "c")]^3 - log(rexp(900)))]
  new <- transform(data, x = replace(x, 1, NA), a = replace(a, 2, NA))
  table <- store(db, new)
  for (object in list(
    unimodal_fit(y ~ x, data), unimodal_triage(y ~ x, data, undecided_cost = 0.3),
    unimodal_calibrate(y ~ x, data), unimodal_smooth(y ~ x, data),
    unimodal_smooth(y ~ exp(x), data)
  )) {
    expect_same_augment(object, table, new)
    expect_equal(predict_in_sql(object, db), predict(object, new), tolerance = 1e-7)
  }
  classes <- unimodal_smooth(class ~ cbind(a, b, c), data)
  expect_same_augment(classes, table, new)
  expect_refusal(unimodal_sql(classes, db$con), "database", "augment")
})
