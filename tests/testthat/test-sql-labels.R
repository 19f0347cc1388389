# A column of each type that can make groups, with missing values. The text has labels that differ
# only in case, accents or trailing spaces, and labels that look like numbers or like logicals.
grouping_rows <- function(n = 240) {
  draw <- function(...) sample(c(..., NA), n, replace = TRUE)
  data.frame(
    id = seq_len(n), x = rnorm(n), y = rbinom(n, 1, 0.5),
    flag = draw(TRUE, FALSE), count = draw(0L, 2L, 100000L), dose = draw(0.1 + 0.2, 1 / 3, 2, 1e5),
    site = draw("a", "A", "a ", "ä", "it's \\"), code = draw("01", "1", "2"),
    word = draw("TRUE", "FALSE"), arm = factor(draw("4", "10", "b"), c("b", "10", "4")),
    grade = ordered(draw("low", "mid", "high"), c("low", "mid", "high")),
    stage = ordered(draw(30, 2, 5), c(30, 2, 5))
  )
}

# Each group gets its own constant, so a row that is sent to the wrong group shows.
fit_groups <- function(by, data) {
  data$y <- data$id
  data$x <- 0
  suppressWarnings(eval(bquote(unimodal_regression(y ~ x, data, by = .(by)))))
}

grouping_names <- lapply(names(grouping_rows(0))[-(1:3)], as.name)

scored_groupings <- c(
  grouping_names,
  lapply(grouping_names, function(name) call("factor", name)),
  lapply(grouping_names, function(name) call("as.character", name)),
  expression(
    as.factor(flag), as.factor(dose), ordered(count), factor(count, levels = c(2, 0)),
    factor(dose > 1), as.character(count == 2), as.factor(as.character(!flag)), factor(dose * 3),
    flag == TRUE, flag == "TRUE", count == "2", count > 1, dose %in% c(1 / 3, NA), site == "a",
    site != "a", site %in% c("A", "ä"), code == 1, code == word, word == TRUE, arm == 4,
    10 == arm, arm %in% c(4, 10), as.integer(arm), grade > "low", stage <= 2, grade == "mid",
    factor(grade >= "mid" & flag), ifelse(flag, "a", "A"), ifelse(dose > 1, 0.1, 2),
    ifelse(count > 0, site, "none"), factor(ifelse(flag, count, NA)), ifelse(count, flag, FALSE),
    ifelse(grade < "high", "early", "late"), c(flag, site), c(factor(dose), grade, count > 0)
  )
)

refused_groupings <- expression(
  cut(dose, c(0, 1, Inf)), cut(count, c(-1, 1, Inf), labels = FALSE), site > "a", dose < "3",
  factor(flag, c(FALSE, TRUE), c("no", "yes")), ifelse(flag, arm, 0), ifelse(flag, "a", 1),
  count == code, count == "none"
)

for (engine in c("sqlite", "postgres", "mariadb", "duckdb")) {
  test_that(paste(engine, "sends each row to the group that predict() does, or refuses"), {
    skip_on_cran()
    db <- local_database(engine)
    withr::local_seed(1)
    data <- grouping_rows()
    table <- store(db, transform(data, arm = as.character(arm), grade = as.character(grade)))
    for (by in scored_groupings) {
      fit <- fit_groups(by, data)
      found <- dplyr::collect(augment(fit, table))
      wanted <- suppressWarnings(predict(fit, data))
      expect_gt(length(unique(wanted)), 1)
      expect_equal(found$.fitted[order(found$id)], wanted, label = deparse1(by))
    }
    for (by in refused_groupings) {
      expect_refusal(augment(fit_groups(by, data), table), "database", "may not mean")
    }
  })

  test_that(paste(engine, "matches labels that the table stores in another type"), {
    db <- local_database(engine)
    withr::local_seed(2)
    data <- grouping_rows(60)
    numbers <- transform(data, stage = as.double(as.character(stage)), word = as.logical(word))
    table <- store(db, numbers)
    for (by in expression(stage, word, stage > 30)) {
      expect_same_augment(fit_groups(by, data), table, data)
    }
    for (formula in c(id ~ stage, id ~ I(x * (grade > "low")), id ~ I(x * (code == 1)))) {
      expect_same_augment(unimodal_regression(formula, data, na.rm = TRUE), table, data)
    }
    expect_refusal(
      augment(fit_groups(quote(site), data), dplyr::mutate(table, site = id)), "database", "numbers"
    )
    fit <- fit_groups(quote(code), transform(data, code = as.double(code)))
    if (engine == "sqlite") {
      expect_same_augment(fit, table, data)
    } else {
      expect_refusal(augment(fit, table), "database", "text.*mutate")
      expect_same_augment(fit, dplyr::mutate(table, code = as.integer(code)), data)
    }
  })

  test_that(paste(engine, "keeps a user's column names apart from its own"), {
    db <- local_database(engine)
    withr::local_seed(3)
    data <- data.frame(id = 1:60, x = rbinom(60, 1, 0.5))
    names <- c("y", "mass", "cell", "weights", "U1", "place", "probe", "c1", "pi", ".fitted")
    data[names] <- lapply(names, function(name) sample(60) + 0)
    table <- store(db, data)
    for (name in lapply(names, as.name)) {
      expect_same_fit(table, data, eval(bquote(x ~ I(.(name) + 1))), weights = mass)
      expect_same_augment(unimodal_fit(eval(bquote(x ~ .(name))), data), table, data, 0)
    }
    expect_same_augment(unimodal_smooth(x ~ I(U1 + .fitted), data, by = cell > 30), table, data)
  })

  test_that(paste(engine, "refuses columns whose names it cannot tell apart"), {
    db <- local_database(engine)
    withr::local_seed(4)
    data <- data.frame(id = 1:60, p = rnorm(60), q = rnorm(60), r = rnorm(60))
    table <- store(db, data)
    with_classes <- function(...) {
      scores <- as.call(c(quote(cbind), rlang::set_names(alist(p, q, r), c(...))))
      unimodal_smooth(eval(bquote(y ~ .(scores))), transform(data, y = c(...)))
    }
    long <- with_classes("a", "b", strrep("c", 70))
    alike <- with_classes("a", "A", "b")
    fit <- unimodal_fit(id > 30 ~ p, data)
    capitals <- dplyr::rename(table, .Fitted = q)
    if (engine == "postgres") {
      expect_refusal(augment(long, table), "database", "ccc.*63 bytes")
      expect_same_augment(alike, table, data)
      expect_same_augment(fit, capitals, dplyr::rename(data, .Fitted = q))
    } else {
      expect_same_augment(long, table, data)
      expect_refusal(augment(alike, table), "database", "\"a\".*\"A\"")
      expect_refusal(augment(fit, capitals), "columns", ".Fitted.*rename")
      expect_same_augment(fit, dplyr::rename(capitals, q = .Fitted), data)
    }
    expect_refusal(augment(with_classes("a", "b", "class"), table), "database", "\"class\"")
  })
}
