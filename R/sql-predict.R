#' Write a prediction as SQL
#'
#' Gives an expression for scoring rows inside a database. For a fit or a fitter
#' it gives exactly what [predict()] does, at the ends of the interval too. For
#' a calibration or a regression it agrees to rounding. A `NULL` or `NaN` score
#' gives `NULL`.
#'
#' That holds for a column of doubles or whole numbers, and for sums, products
#' and quotients of them. An engine's `log()` or `exp()` may differ from R's in
#' the last digit, and its `round()` may send a half the other way. A
#' single-precision column is widened exactly, which is not always how a driver
#' reads it into R. Dates and times are not supported. See
#' `vignette("databases", "unimodal")`.
#'
#' @param object A fit, fitter, calibration or regression.
#' @param con A DBI connection, or one of dbplyr's simulated ones.
#' @param ... Must be empty.
#' @param column String: a column that holds the finished score, to use in place
#'   of the formula's whole term or the name of the vector that was fitted.
#' @return A [dbplyr::sql()] string, for use in `dplyr::mutate()` or a query.
#' @seealso [unimodal_fit()], which takes a lazy table as `data`.
#' @export
#' @examplesIf rlang::is_installed(c("dbplyr", "RSQLite"))
#' con <- DBI::dbConnect(RSQLite::SQLite())
#' cars <- dplyr::copy_to(con, mtcars)
#'
#' fit <- unimodal_fit(am ~ wt, cars)
#' rule <- unimodal_sql(fit, con)
#' rule
#' dplyr::count(cars, am, predicted = !!rule)
#'
#' DBI::dbDisconnect(con)
unimodal_sql <- function(object, con, ..., column = NULL) {
  check_dots(...)
  check_class(
    object, c("unimodal_rectangle", "unimodal_curve"), "object", "a fit, a fitter or a curve"
  )
  check_class(con, "DBIConnection", "con", "a DBI connection")
  need_package("dbplyr", "write SQL")
  optimum <- if (inherits(object, "unimodal_rectangle")) optimum_of(object)
  schema <- (optimum %||% check_model(object))$schema
  check_not_times(schema$type)
  term <- if (is.null(column)) score_term(schema) else column_term(check_option(column, "column"))
  x <- sql_double(sql_term(term, con), con)
  value <- if (is.null(optimum)) {
    sql_curve(curve_of(object), x, con)
  } else {
    sql_rule(rule_of(optimum), x, con)
  }
  dbplyr::sql(sprintf("CASE WHEN %s THEN %s END", sql_is_number(x), value))
}

# rule: list, a rule; others as for sql_pieces().
sql_rule <- function(rule, x, con) {
  values <- sql_number(c(rule$outside, rule$inside, rule$outside), con)
  if (is.na(rule$lower)) {
    return(values[[1L]])
  }
  pieces <- list(start = c(-Inf, rule$lower, rule$upper), open = c(FALSE, FALSE, TRUE))
  sql_pieces(x, pieces, values, con)
}

# curve: list, from `curve_of()`; others as for sql_pieces().
sql_curve <- function(curve, x, con) {
  at <- function(scores) core_predict_curve(curve, scores)
  finite <- unique(curve$x[is.finite(curve$x)])
  # A gap too wide for a double is cut at 0.
  if (any(is.infinite(diff(finite)))) finite <- sort(c(finite, 0))
  # Beyond the finite knots the curve is flat, but for a jump at infinity.
  outer <- at(c(-Inf, -.Machine$double.xmax, Inf))
  leaves <- sql_number(at(finite), con)
  if (!curve$flat) {
    for (i in which(diff(at(finite)) != 0)) {
      leaves[[i]] <- sql_line(x, finite[i + 0:1], at(finite[i + 0:1]), con)
    }
  }
  pieces <- list(
    start = c(-Inf, -Inf, finite, Inf), open = c(FALSE, TRUE, logical(length(finite) + 1L))
  )
  sql_pieces(x, pieces, c(sql_number(outer[1:2], con), leaves, sql_number(outer[[3L]], con)), con)
}

# The line through two points. knots, values: two numbers each; others as for sql_pieces().
sql_line <- function(x, knots, values, con) {
  offset <- sprintf("(%s - %s)", x, sql_number(knots[[1L]], con))
  part <- sprintf("(%s / %s)", offset, sql_number(diff(knots), con))
  values <- sql_number(values, con)
  # PostgreSQL calls it an error if a quotient underflows.
  sprintf(
    "CASE WHEN %1$s <= %2$s THEN %3$s ELSE %3$s * (1 - %5$s) + %4$s * %5$s END",
    offset, sql_number(2^floor(log2(diff(knots)) - 55), con), values[[1L]], values[[2L]], part
  )
}
