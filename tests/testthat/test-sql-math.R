edge_terms <- expression(
  log(a), log10(a), log(a, 2), log(base = 0.5, x = a), log(a, b), sqrt(a), exp(a), plogis(a),
  qlogis(a), I(a / b), I(1 / a), I(a / 0), I(a^2), I(a^3), I(a^0.5), I(a^-1), I(a^(-1 / 3)), I(a^0),
  I(a^b), I(10^a), floor(a), ceiling(log(a)), I(i^0.5), I(i^-1), I(2^i), I(i / 2), log(i),
  I(a < Inf & a > 0), plogis(qlogis(a) + 1)
)

for (engine in c("sqlite", "postgres", "duckdb")) {
  test_that(paste(engine, "computes a term as R does, at the edges of its domain"), {
    db <- local_database(engine)
    a <- c(-1e200, -800, -720, -2.5, -1, 0, 1e-200, 0.25, 1, 3, 40.5, 709, 800, 1e200, Inf, NaN, NA)
    data <- expand.grid(a = a, b = c(-3, -0.5, 0, 2, 3, NA))
    data <- transform(data, id = seq_along(a), i = rep_len(c(-2L, 0L, 2L, 7L, NA), length(a)))
    store(db, data)
    for (expr in edge_terms) {
      term <- new_term(expr, globalenv(), intersect(all.vars(expr), names(data)))
      score <- sql_score(term, NULL, dialect_of(db$con))
      found <- DBI::dbGetQuery(db$con, paste("SELECT", score, "FROM scores ORDER BY id"))[[1]]
      wanted <- as.double(suppressWarnings(eval(expr, data)))
      # PostgreSQL compares NaN as the largest number.
      judged <- !(is.nan(data$a) & "<" %in% all.names(expr))
      same <- found == wanted | abs(found / wanted - 1) < 1e-12 | is.na(found) & is.na(wanted)
      expect_identical(which(judged & !same %in% TRUE), integer(), label = deparse(expr))
    }
  })

  test_that(paste(engine, "fits and scores a logarithm of 0"), {
    db <- local_database(engine)
    data <- data.frame(id = 1:9, crp = c(0, 0, 1:6, -1), y = c(1, 1, 0, 0, 0, 1, 0, 0, 1))
    table <- store(db, data)
    fit <- quietly(unimodal_fit(y ~ log(crp), table, na.rm = TRUE))
    expect_identical(coef(fit), c(lower = -Inf, upper = -Inf))
    expect_same_augment(fit, table, data, 0)
  })
}
