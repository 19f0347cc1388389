# Writes SQL. Names and text are quoted by dbplyr; numbers are written here,
# exactly. docs/sql.md lists what this assumes of an engine.

# name: character vector of column names; con: a connection.
sql_name <- function(name, con) {
  quote_name <- function(one) as.character(dbplyr::escape(dbplyr::ident(one), con = con))
  with_database(vapply(name, quote_name, "", USE.NAMES = FALSE))
}

# text: character vector of SQL expressions; others as for sql_name().
sql_double <- function(text, con) {
  engine_is <- function(pattern) any(grepl(pattern, class(con), ignore.case = TRUE))
  type <- if (engine_is("bigquery")) {
    "FLOAT64"
  } else if (engine_is("spark|databricks|hive|impala|mysql|mariadb")) {
    "DOUBLE"
  } else {
    "DOUBLE PRECISION"
  }
  sprintf("CAST(%s AS %s)", text, type)
}

#' Finite doubles as SQL that gives the very same doubles
#'
#' A decimal literal is not a double in every engine, and SQLite can round one
#' wrongly. So a number is a whole one over a power of ten where that is exact,
#' and otherwise a whole one scaled by powers of two.
#' @param values Double vector.
#' @inheritParams sql_name
#' @noRd
sql_number <- function(values, con) {
  whole <- function(value) sprintf("%.0f", value + 0)
  vapply(values, function(value) {
    tens <- 10^(0:15)
    digits <- round(value * tens)
    exact <- which(abs(digits) < 2^53 & digits / tens == value)[1L]
    if (!is.na(exact)) {
      number <- digits[[exact]]
      factors <- if (exact > 1L) paste(" /", whole(tens[[exact]]))
    } else {
      exponent <- max(floor(log2(abs(value))) - 53, -1074)
      # log2() may round up, hence 54 bits; and 2^1074 needs two steps.
      number <- value / 2^(exponent %/% 2) / 2^(exponent - exponent %/% 2)
      steps <- c(rep(60, abs(exponent) %/% 60), abs(exponent) %% 60)
      factors <- paste(if (exponent < 0) " /" else " *", whole(2^steps), collapse = "")
    }
    cast <- sql_double(whole(number), con)
    if (is.null(factors)) cast else paste0("(", cast, factors, ")")
  }, "")
}

# True unless NULL or NaN, whether NaN compares as false or as the largest value.
# x: string, SQL for a double.
sql_is_number <- function(x) sprintf("(%1$s <= 0 OR -%1$s <= 0)", x)

# Arguments as for sql_is_number().
sql_is_finite <- function(x) sprintf("(%1$s - %1$s = 0)", x)

#' Pick an expression by where a score falls, in a balanced tree of tests
#' @inheritParams sql_is_number
#' @param pieces Data frame, in order. Piece i takes the scores from its `start`
#'   (or from just above it, if `open`) up to the next piece.
#' @param leaves Character vector: SQL for each piece.
#' @inheritParams sql_name
#' @noRd
sql_pieces <- function(x, pieces, leaves, con) {
  # No engine's way of writing infinity is portable.
  largest <- .Machine$double.xmax
  at_most <- ifelse(is.finite(pieces$start), pieces$open, pieces$start > 0)
  limits <- sql_number(pmin(pmax(pieces$start[-1L], -largest), largest), con)
  before <- c(NA, paste(x, ifelse(at_most[-1L], "<=", "<"), limits))
  branch <- function(from, to) {
    if (all(leaves[from:to] == leaves[[from]])) {
      return(leaves[[from]])
    }
    middle <- (from + to + 1L) %/% 2L
    sprintf(
      "CASE WHEN %s THEN %s ELSE %s END", before[[middle]], branch(from, middle - 1L),
      branch(middle, to)
    )
  }
  # Leave out the pieces that no score can fall in.
  following <- c(pieces$start[-1L], Inf)
  reached <- pieces$start < following | (!pieces$open & c(pieces$open[-1L], TRUE))
  before <- before[reached]
  leaves <- leaves[reached]
  branch(1L, length(leaves))
}

# scores: vector of scores.
check_not_times <- function(scores) {
  if (is.object(score_type(scores))) {
    stop_unimodal(
      "database", "Scores in a database must be numbers, not {.cls {class(scores)[[1L]]}}.",
      i = "Engines store dates and times in different ways. Convert them to numbers first."
    )
  }
}

# Do something with a connection, and give any failure the package's class. work: an expression.
with_database <- function(work) {
  tryCatch(work, error = function(error) {
    stop_unimodal("database", "The database query failed.", x = "{conditionMessage(error)}")
  })
}

# con: a connection.
is_sqlite <- function(con) inherits(con, "SQLiteConnection")
