# The queries of a fit, a pooling and a prediction, for an engine that is not at hand.
# SQLite answers each query's twin, so that every step is reached.
queries_for <- function(con) {
  db <- local_database("sqlite")
  local_small_scans()
  withr::local_seed(8)
  data <- transform(peaked(2000), w = 2)
  work <- function(table) {
    unimodal_fit(y ~ x, table, weights = !!quote(w))
    unimodal_calibrate(y ~ x, table)
  }
  table <- store(db, data)
  answers <- list()
  run <- local_internal("run_query", function(con, query) answer(con, query))
  answer <- function(con, query) answers[[length(answers) + 1]] <<- run(con, query)
  work(table)

  queries <- character()
  answer <- function(con, query) {
    queries <<- c(queries, query)
    if (endsWith(query, "1 = 0")) {
      return(data[0, seq_len(lengths(gregexpr(" AS c[0-9]", query))), drop = FALSE])
    }
    on.exit(answers <<- answers[-1])
    answers[[1]]
  }
  curve <- work(dbplyr::tbl_lazy(data, con = con))
  c(queries, unimodal_sql(curve, con))
}

test_that("the SQL for other engines is plain, and in their own dialect", {
  skip_on_cran()
  skip_if_not_installed("dbplyr")
  standard <- "DOUBLE PRECISION LIMIT"
  engines <- list(
    list(dbplyr::simulate_snowflake(), standard), list(dbplyr::simulate_redshift(), standard),
    list(dbplyr::simulate_hive(), "DOUBLE LIMIT"), list(dbplyr::simulate_mysql(), "DOUBLE LIMIT"),
    list(dbplyr::simulate_dbi("Spark SQL"), "DOUBLE LIMIT"),
    list(dbplyr::simulate_dbi("BigQueryConnection"), "FLOAT64 LIMIT"),
    list(dbplyr::simulate_mssql(), "DOUBLE PRECISION TOP"),
    list(dbplyr::simulate_teradata(), "DOUBLE PRECISION TOP"),
    list(dbplyr::simulate_oracle(), "BINARY_DOUBLE FETCH FIRST ROWS ONLY")
  )
  keywords <- c(
    "SELECT", "FROM", "WHERE", "GROUP", "ORDER", "BY", "AS", "CASE", "WHEN", "THEN", "ELSE", "END",
    "AND", "OR", "IN", "CAST", "FLOOR", "MIN", "MAX", "SUM", "COUNT"
  )
  for (engine in engines) {
    text <- queries_for(engine[[1]])
    words <- unique(unlist(regmatches(text, gregexpr("\\b[A-Z][A-Z0-9_]+\\b", text))))
    expect_setequal(words, c(keywords, strsplit(engine[[2]], " ")[[1]]))
    # No number is written with a point or an exponent.
    expect_false(any(grepl("[0-9][.eE][-+0-9]", text)))
  }
})

test_that("the dialect is dbplyr's, whatever the connection's class is called", {
  db <- local_database("sqlite")
  rules <- function(con) replace(dialect_of(con), "con", NULL)
  place <- environment()
  methods::setClass("Warehouse", contains = "SQLiteConnection", where = place)
  withr::defer(methods::removeClass("Warehouse", where = place))
  expect_identical(rules(methods::new("Warehouse", db$con)), rules(db$con))
  expect_false(identical(rules(db$con), rules(dbplyr::simulate_odbc())))

  # Only since 2.6.0 can a connection be told its dialect.
  if (utils::packageVersion("dbplyr") >= "2.6.0") {
    told <- function(dialect) rules(dbplyr::with_dialect(dbplyr::simulate_odbc(), dialect))
    expect_identical(told(dbplyr::dialect_sqlite()), rules(db$con))
    expect_identical(told(dbplyr::dialect_postgres()), rules(dbplyr::simulate_postgres()))
    expect_identical(told(dbplyr::dialect_spark_sql())$double, "CAST(%s AS DOUBLE)")
  }
})

test_that("a curve of thousands of blocks runs, and its text grows in proportion", {
  db <- local_database("sqlite")
  withr::local_seed(9)
  data <- data.frame(id = 1:50, x = rnorm(50))
  store(db, data)
  curve_on <- function(x) unimodal_regression(x, exp(x))
  curve <- curve_on(rnorm(4000))
  expect_equal(predict_in_sql(curve, db), predict(curve, data))
  expect_lt(nchar(unimodal_sql(curve, db$con)), 500 * 4000)
})

test_that("SQL Server gets a cast before a power, and CASE at most ten deep", {
  skip_if_not_installed("dbplyr")
  withr::local_seed(10)
  data <- data.frame(age = sample(5000), y = rbinom(5000, 1, 0.3))
  depth <- function(sql) {
    words <- regmatches(sql, gregexpr("\\b(CASE|END|IIF)\\b", sql))[[1]]
    max(cumsum(ifelse(words == "END", -1, 1)))
  }
  sql <- function(object) unimodal_sql(object, dbplyr::simulate_mssql())
  expect_match(sql(unimodal_fit(y ~ I(age^0.5), data)), "POWER\\(CAST\\(.age. AS DOUBLE PRECISION")
  smooth <- sql(unimodal_smooth(age %% 7 < age / 1000 ~ I(log(age)^0.5), data))
  expect_lte(depth(smooth), 10)
  expect_lte(nchar(smooth), 4e4)
  expect_lte(depth(sql(unimodal_regression(I(age^2) ~ age, data))), 10)
})
