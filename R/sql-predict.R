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
  dialect <- dialect_of(con)
  x <- sql_score(schema, column, dialect)
  value <- if (is.null(optimum)) {
    sql_curve(curve_of(object), x, dialect)
  } else {
    sql_rule(rule_of(optimum), x, dialect)
  }
  dbplyr::sql(sprintf("CASE WHEN %s THEN %s END", sql_is_number(x), value))
}

# rule: list, a rule; others as for sql_pieces().
sql_rule <- function(rule, x, dialect) {
  values <- sql_number(c(rule$outside, rule$inside, rule$outside), dialect)
  if (is.na(rule$lower)) {
    return(values[[1L]])
  }
  pieces <- list(start = c(-Inf, rule$lower, rule$upper), open = c(FALSE, FALSE, TRUE))
  sql_pieces(x, pieces, values, dialect)
}

# The score as a double. schema: list, a schema; others as for unimodal_sql() and sql_pieces().
sql_score <- function(schema, column, dialect) {
  term <- score_term(schema)
  logical <- schema$logical
  if (!is.null(column)) {
    check_option(column, "column")
    logical <- if (is_condition(term$expr, logical)) column
    term <- column_term(column)
  }
  sprintf(dialect$double, sql_term(term, dialect, logical))
}

# curve: list, from `curve_of()`; others as for sql_pieces().
sql_curve <- function(curve, x, dialect) {
  at <- function(scores) core_predict_curve(curve, scores)
  finite <- unique(curve$x[is.finite(curve$x)])
  dialect$double <- sprintf(dialect$one_of_many, dialect$double)
  # A gap too wide for a double is cut at 0.
  if (any(is.infinite(diff(finite)))) finite <- sort(c(finite, 0))
  values <- at(finite)
  leaves <- sql_number(values, dialect)
  if (!curve$flat) {
    i <- which(diff(values) != 0)
    leaves[i] <- sql_lines(x, finite[i], diff(finite)[i], values[i], values[i + 1L], dialect)
  }
  # Beyond the finite knots the curve is flat, but for a jump at infinity.
  outer <- sql_number(at(c(-Inf, -.Machine$double.xmax, Inf)), dialect)
  pieces <- list(
    start = c(-Inf, -Inf, finite, Inf), open = c(FALSE, TRUE, logical(length(finite) + 1L))
  )
  sql_pieces(x, pieces, c(outer[1:2], leaves, outer[[3L]]), dialect)
}

# Lines that go `from` one value `to` another, across a `gap` from their `start`.
# start, gap, from, to: double vectors; others as for sql_pieces().
sql_lines <- function(x, start, gap, from, to, dialect) {
  number <- function(values) sql_number(values, dialect)
  offset <- sprintf("(%s - %s)", x, number(start))
  part <- sprintf("%s / %s", offset, number(gap))
  wide <- is.infinite(to - from)
  rise <- sprintf("%s * %s", part, number(ifelse(wide, to / 2 - from / 2, to - from)))
  # A rise too large for a double is added in two halves.
  lines <- paste(number(from), "+", ifelse(wide, paste(rise, "+", rise), rise))
  # PostgreSQL calls it an error if a quotient underflows, as it can next to 0.
  least <- 2^floor(log2(gap) - 55)
  guarded <- sprintf(
    "CASE WHEN %s <= %s THEN %s ELSE %s END", offset, number(least), number(from), lines
  )
  ifelse(abs(start) < least, guarded, lines)
}
