# Rows whose risk peaks, with every kind of score that a curve does not cover.
scored_rows <- function(n = 600) {
  data <- data.frame(id = seq_len(n), peaked(n), site = sample(c("it's", "b?", "ü"), n, TRUE))
  data$old <- data$id %% 2 == 0
  data$dose <- data$id %% 3 / 10
  data$word <- factor(c("no", "y'es")[data$y + 1])
  data
}

with_edges <- function(data) {
  data$x[1:8] <- c(NA, NaN, -Inf, Inf, 0, 5e-324, -1e308, 1e308)
  data$site[9:10] <- c(NA, "unseen")
  data
}

for (engine in c("sqlite", "postgres", "duckdb")) {
  test_that(paste(engine, "augments a lazy table as it would a data frame"), {
    db <- local_database(engine)
    withr::local_seed(1)
    data <- scored_rows()
    rules <- list(
      unimodal_fit(y ~ x, data, boundary = "observed", range = c(0.1 + 0.2, pi)),
      unimodal_fit(~x, data, z = 1 - 2 * y), unimodal_online(y == 1 ~ I(x / 3), data),
      unimodal_cutpoints(word ~ x, data, positive = "y'es", shape = "valley"),
      unimodal_triage(word ~ x, data, positive = "y'es", undecided_cost = 0.3),
      unimodal_triage(y ~ x, data, undecided_cost = 0.3, by = old),
      unimodal_fit(y ~ x, data, by = c(site, dose)), unimodal_fit(y ~ x, data, by = factor(dose)),
      unimodal_fit(y ~ x, data, by = id > 300)
    )
    curves <- list(
      unimodal_smooth(y ~ x, data), unimodal_smooth(y ~ scale(x), data, by = site),
      unimodal_calibrate(y ~ x, data, interpolation = "step"), unimodal_regression(id ~ x, data)
    )
    new <- with_edges(data)
    # A quotient of these would leave the range of doubles.
    tame <- transform(new, x = replace(x, 6:8, 1))
    for (object in c(rules[-3], curves[-2])) {
      exact <- !inherits(object, "unimodal_curve")
      expect_same_augment(object, store(db, new), new, if (exact) 0 else 1e-7)
    }
    expect_same_augment(rules[[3]], store(db, tame), tame, 0)
    expect_same_augment(curves[[2]], store(db, tame), tame)
  })

  test_that(paste(engine, "keeps a lazy table's steps, groups and names"), {
    db <- local_database(engine)
    withr::local_seed(2)
    data <- transform(scored_rows(), u1 = 1, UU2 = 2, .fitted = 3)
    name <- "a \"b\" `c` %s @"
    data[[name]] <- data$x
    smooth <- unimodal_smooth(y ~ .data[[name]], data)
    table <- dplyr::group_by(dplyr::filter(store(db, data), id > 100), site)
    expect_same_augment(smooth, table, data[-(1:100), ])
    scored <- augment(smooth, table)
    expect_identical(dplyr::group_vars(scored), "site")
    # One curve's output may be the next one's input.
    data$.fitted <- predict(smooth, data)
    again <- unimodal_smooth(y ~ .fitted, data)
    expect_same_augment(again, scored, data[-(1:100), ], 1e-6)
    expect_identical(
      nrow(dplyr::collect(dplyr::filter(scored, .fitted > 0.5))), sum(data$.fitted[-(1:100)] > 0.5)
    )
  })

  test_that(paste(engine, "follows a smooth curve to eight digits, in under 40 KB"), {
    skip_on_cran()
    db <- local_database(engine)
    withr::local_seed(3)
    latent <- rnorm(3000)
    y <- rbinom(3000, 1, plogis(4 * latent))
    for (x in list(
      latent, plogis(20 * latent), plogis(300 * latent - 300), 1.7e9 + latent, exp(30 * latent),
      round(latent), 1e-200 * latent, pmax(latent, 0)
    )) {
      smooth <- unimodal_smooth(x, y)
      knots <- smooth$knots$score
      data <- data.frame(x = c(x[1:500], knots, knots[-1] - diff(knots) / 3, 5e-324, -Inf, Inf))
      data$id <- seq_along(data$x)
      table <- store(db, data)
      wanted <- predict(smooth, data$x)
      expect_lt(max(abs(predict_in_sql(smooth, db) / wanted - 1)), 1e-7)
      expect_lte(nchar(unimodal_sql(smooth, db$con)), 4e4)
      expect_same_augment(smooth, table, data)
    }
  })
}

test_that("what was fitted to censored times scores a table that has none", {
  skip_if_not_installed("survival")
  db <- local_database("sqlite")
  pbc <- survival::pbc
  data <- data.frame(id = pbc$id, bili = replace(pbc$bili, 1:2, c(0, NA)), sex = pbc$sex)
  table <- store(db, data)
  formula <- survival::Surv(time, status == 2) ~ log(bili)
  for (rule in list(
    unimodal_cutpoints(formula, pbc), unimodal_fit(formula, pbc, by = sex, shape = "increasing")
  )) {
    expect_same_augment(rule, table, data, 0)
  }
  expect_same_augment(unimodal_smooth(formula, pbc, horizon = 1825), table, data)
  cut <- unimodal_cutpoints(formula, pbc)
  expect_identical(predict_in_sql(cut, db), predict(cut, data))
})

test_that("PostgreSQL expects scoring to be too cheap to compile", {
  db <- local_database("postgres")
  withr::local_seed(4)
  data <- scored_rows(2000)
  table <- store(db, data)
  DBI::dbExecute(db$con, "ANALYZE scores")
  smooth <- unimodal_smooth(y ~ x, data)
  for (scored in list(
    augment(smooth, table), dplyr::mutate(table, p = !!unimodal_sql(smooth, db$con))
  )) {
    plan <- DBI::dbGetQuery(db$con, paste("EXPLAIN", dbplyr::sql_render(scored)))[[1]]
    cost <- as.double(sub(".*?[.][.]([0-9.]+) .*", "\\1", plan[[1]]))
    expect_lt(cost / 2000 * 3e5, as.double(DBI::dbGetQuery(db$con, "SHOW jit_above_cost")[[1]]))
  }
})

test_that("a score is written once, and a plain rule needs no subquery", {
  skip_if_not_installed("dbplyr")
  withr::local_seed(5)
  data <- scored_rows()
  times <- function(text, part) lengths(regmatches(text, gregexpr(part, text, fixed = TRUE)))
  smooth <- unimodal_smooth(y ~ abs(x), data, by = old)
  for (simulate in c(dbplyr::simulate_sqlite, dbplyr::simulate_postgres, dbplyr::simulate_hive)) {
    table <- dbplyr::tbl_lazy(data, con = simulate())
    query <- function(object) dbplyr::sql_render(augment(object, table))
    expect_identical(times(query(smooth), "ABS("), 1L)
    expect_identical(times(query(unimodal_fit(y ~ x, data)), "SELECT"), 1L)
  }
})

test_that("the stages also run as the steps of dplyr that other engines get", {
  db <- local_database("sqlite")
  changes <- dialect_changes
  changes$sqlite$fence <- NULL
  local_internal("dialect_changes", changes)
  withr::local_seed(6)
  data <- scored_rows()
  new <- with_edges(data)
  table <- store(db, new)
  expect_same_augment(unimodal_smooth(y ~ x, data), table, new)
  expect_same_augment(unimodal_cutpoints(y ~ x, data, by = site), table, new, 0)
})

test_that("augment() says what a lazy table lacks", {
  db <- local_database("sqlite")
  table <- store(db, mtcars[c("wt", "am")])
  expect_refusal(augment(unimodal_fit(am ~ hp, mtcars), table), "columns", "hp")
  expect_refusal(augment(unimodal_fit(am ~ wt, mtcars, by = vs), table), "columns", "vs")
  expect_refusal(augment(unimodal_path(am ~ wt, mtcars, by = vs), table), "type", "a curve")
  days <- unimodal_fit(am ~ wt, transform(mtcars, day = .Date(vs)), by = day)
  expect_refusal(augment(days, dplyr::mutate(table, day = 1)), "database", "Date")
})

for (engine in c("sqlite", "postgres", "mariadb", "duckdb")) {
  test_that(paste(engine, "gives a scored table that later verbs can use"), {
    db <- local_database(engine)
    withr::local_seed(7)
    data <- scored_rows(60)[c("id", "x", "y")]
    table <- store(db, data)
    smooth <- unimodal_smooth(y ~ x, data)
    halves <- list(dplyr::filter(table, id <= 30), dplyr::filter(table, id > 30))
    both <- dplyr::union_all(augment(smooth, halves[[1]]), augment(smooth, halves[[2]]))
    found <- dplyr::collect(both)
    expect_equal(found$.fitted[order(found$id)], predict(smooth, data), tolerance = 1e-7)

    window <- function(table, value) {
      found <- dplyr::collect(dplyr::mutate(augment(smooth, table), value = {{ value }}))
      as.double(found$value[order(found$id)])
    }
    ordered <- dbplyr::window_order(table, desc(id))
    expect_equal(window(ordered, cumsum(y)), rev(cumsum(rev(data$y))))
    framed <- dbplyr::window_frame(ordered, -1, 0)
    expect_equal(window(framed, sum(y, na.rm = TRUE)), data$y + c(data$y[-1], 0))
    expect_same_augment(smooth, dplyr::arrange(table, abs(id - 9)), data)
  })
}
