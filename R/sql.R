# The building blocks of all SQL that the package writes: the differences between engines,
# queries, literals and CASE expressions. docs/sql.md lists what is assumed of an engine.

#' A dialect: all that differs between engines, beyond what dbplyr handles
#'
#' dbplyr writes the quoting, the functions and the limit on rows. The defaults here are
#' standard SQL. A "format" is a string for sprintf().
#' @param con The connection.
#' @param double Format: casts a value to a double.
#' @param floor Format: rounds down a number that is not negative.
#' @param least,greatest String: the functions for the smallest and largest argument.
#' @param as_condition Format: turns a column of booleans or numbers into a condition.
#' @param many_constants Format: writes a constant, not negative, in a query that has thousands.
#' @param computed_once Format: wraps a subquery whose columns are costly to compute.
#' @param hash_grouped Format: wraps a subquery that will be grouped by a computed column, so that
#'   the engine groups it by hashing and not by sorting.
#' @param infinity Format: writes infinity, given its sign. `NULL` casts the text 'Infinity'.
#' @param fence Format: wraps a stage (see sql-stages.R) in an optimisation fence, which stops the
#'   engine from copying its expressions into every use of them. `NULL` if none is known.
#' @param stages_in_with Flag: must stages be listed under WITH, because few can be nested?
#' @param dummy_table String: the table to select one row from, or `NULL` if FROM is optional.
#' @param arrays Flag: are curves looked up in PostgreSQL's arrays?
#' @param sharded Flag: can grouping by a table's shard key move the work to its shards?
#' @param type_tests For an engine in which any column can hold text, a list of formats that test
#'   one value: `is_number`, `is_text` (and not blank) and `blank_to_null`. Otherwise `NULL`.
#' @param correlated Flag: can a subquery in FROM read the row of an outer query?
#' @param case_sensitive Format: text whose comparisons and groups tell case and accents apart.
#' @param exact_text Format: the same for comparisons alone, in which trailing spaces count too.
#' @param hex_text Format: text from its UTF-8 bytes in hexadecimal, for an engine that may take a
#'   backslash as an escape. Otherwise `NULL`.
#' @param names_ignore_case Flag: are quoted column names the same if they differ only in case?
#' @param max_name_bytes Number: the length of the longest column name.
#' @noRd
new_dialect <- function(con, double = "CAST(%s AS DOUBLE PRECISION)", floor = "FLOOR(%s)",
                        least = "LEAST", greatest = "GREATEST", as_condition = "%s",
                        many_constants = "%s", computed_once = "%s", hash_grouped = "%s",
                        infinity = NULL, fence = NULL, stages_in_with = FALSE, dummy_table = NULL,
                        arrays = FALSE, sharded = FALSE, type_tests = NULL, correlated = TRUE,
                        case_sensitive = "%s", exact_text = "%s", hex_text = NULL,
                        names_ignore_case = FALSE, max_name_bytes = Inf) {
  mget(names(formals()))
}

# What MySQL and MariaDB have in common.
mysql_changes <- list(
  double = "CAST(%s AS DOUBLE)", infinity = "%s1.797e308",
  # A subquery with a limit is not merged into the query around it. This is the largest limit.
  fence = "%s LIMIT 18446744073709551615",
  # The default collations ignore case, accents and trailing spaces.
  case_sensitive = "CONVERT(%s USING utf8mb4) COLLATE utf8mb4_bin",
  exact_text = "CAST(CONVERT(%s USING utf8mb4) AS BINARY)",
  # Whether a backslash is an escape depends on a setting, and dbplyr 2.6.0 never doubles one.
  hex_text = "_utf8mb4 X'%s'",
  names_ignore_case = TRUE, max_name_bytes = 255
)

# The arguments of new_dialect() for each engine. Each name is a pattern for the class of dbplyr's
# dialect, and the first to match is used.
dialect_changes <- list(
  sqlite = list(
    # Some builds of SQLite have no FLOOR.
    floor = "CAST(%s AS INTEGER)",
    # SQLite does not merge a subquery that has an offset into the query around it.
    computed_once = "%s LIMIT -1 OFFSET 0",
    fence = "%s LIMIT -1 OFFSET 0",
    stages_in_with = TRUE,
    least = "MIN", greatest = "MAX",
    infinity = "%s9e999",
    # A column may have been declared with COLLATE NOCASE.
    case_sensitive = "%s COLLATE BINARY", exact_text = "%s COLLATE BINARY",
    names_ignore_case = TRUE,
    # SQLite compares each constant with all the earlier ones, which takes quadratic time. It
    # skips that for a constant that calls a function.
    many_constants = "ABS(%s)",
    # A cast or a driver would turn text into 0. Every number sorts before the empty string.
    type_tests = list(
      is_number = "%s < ''",
      is_text = "(TYPEOF(%1$s) IN ('text', 'blob') AND TRIM(%1$s) <> '')",
      blank_to_null = "CASE WHEN TRIM(%1$s) <> '' THEN %1$s END"
    )
  ),
  # Redshift's connections inherit from PostgreSQL's, but must not get its changes.
  redshift = list(),
  `postgres|^pq` = list(
    as_condition = "(%s <> '0')",
    # The planner expects a group for each distinct score, and so sorts the table. After a union
    # with no rows it expects few groups, and hashes them, still in parallel.
    hash_grouped = "%1$s UNION ALL SELECT * FROM (%1$s) unimodal_none WHERE 1 = 0",
    fence = "%s OFFSET 0",
    arrays = TRUE,
    sharded = TRUE,
    max_name_bytes = 63
  ),
  duckdb = list(names_ignore_case = TRUE),
  bigquery = list(double = "CAST(%s AS FLOAT64)", names_ignore_case = TRUE),
  `spark|databricks|hive|impala` = list(double = "CAST(%s AS DOUBLE)", names_ignore_case = TRUE),
  `oracle|^oraconnection` = list(
    double = "CAST(%s AS BINARY_DOUBLE)", infinity = "%sBINARY_DOUBLE_INFINITY",
    dummy_table = "DUAL"
  ),
  # These engines have no infinity, so they get nearly the largest double in its place.
  mysql = mysql_changes,
  mariadb = c(mysql_changes, correlated = FALSE),
  `mssql|sql.server|teradata` = list(infinity = "%s1.797e308")
)

# The dialect of a connection, chosen as dbplyr chooses its own.
dialect_of <- function(con) {
  # Before 2.6.0, dbplyr has no sql_dialect() and goes by the classes of the connection itself.
  sql_dialect <- get0("sql_dialect", asNamespace("dbplyr"), inherits = FALSE, ifnotfound = identity)
  classes <- with_connection(con, function(con) .class2(with_database(sql_dialect(con))))
  matches <- function(pattern) any(grepl(pattern, classes, ignore.case = TRUE))
  engine <- Find(matches, names(dialect_changes))
  rlang::exec(new_dialect, con, !!!if (!is.null(engine)) dialect_changes[[engine]])
}

# Call `fn` with the connection. The class of a pool does not show its engine, so `fn` then gets a
# connection borrowed from the pool.
with_connection <- function(con, fn) {
  if (inherits(con, "Pool")) {
    con <- with_database(pool::poolCheckout(con))
    on.exit(pool::poolReturn(con))
  }
  fn(con)
}

# Evaluate `code` that uses a connection, and turn any failure into one of the package's errors.
with_database <- function(code) {
  tryCatch(code, error = function(error) {
    too_deep <- "stack overflow|stack depth|expression depth|tree is too large|nested too deeply"
    stop_unimodal(
      "database", "The database query failed.", x = "{conditionMessage(error)}",
      i = if (grepl(too_deep, conditionMessage(error), ignore.case = TRUE)) {
        "The lazy table has too many steps. Store it first, with {.fn dplyr::compute}."
      }
    )
  })
}

# The rows of a query. Its column names are put in lower case, as some engines give upper case.
run_query <- function(con, query) {
  rlang::set_names(with_database(DBI::dbGetQuery(con, query)), fold_case)
}

# The columns of a query's result as doubles, since a driver may give counts as integer64.
as_doubles <- function(rows) lapply(rows, function(column) as.double(as_column(column, "data")))

#' A SELECT statement
#' @param columns Character: SQL, named by the aliases.
#' @param from,where,group_by SQL for those clauses.
#' @param limit Number: the most rows to return, or `NULL` for all.
#' @param order_by SQL: the order in which `limit` takes the first rows. It needs a `limit`.
#' @noRd
sql_select <- function(columns, from, dialect, where = NULL, group_by = NULL, limit = NULL,
                       order_by = NULL) {
  columns <- toString(paste(columns, "AS", names(columns)))
  group_by <- if (length(group_by) > 0L) toString(group_by)
  if (is.null(limit)) {
    return(paste(c(
      "SELECT", columns, "FROM", from, if (!is.null(where)) c("WHERE", where),
      if (!is.null(group_by)) c("GROUP BY", group_by)
    ), collapse = " "))
  }
  # Engines write a limit in different ways, which dbplyr knows.
  clause <- function(text) if (!is.null(text)) dbplyr::sql(text)
  as.character(with_database(dbplyr::sql_query_select(
    dialect$con, clause(columns), clause(from),
    where = clause(where), group_by = clause(group_by), order_by = clause(order_by),
    limit = as.integer(limit)
  )))
}

# A lazy table as a subquery, to follow FROM.
sql_table <- function(table) {
  sprintf("(%s) unimodal_table", with_database(dbplyr::sql_render(dplyr::ungroup(table))))
}

# Column names, quoted.
sql_name <- function(name, dialect) {
  if (length(name) == 0L) {
    return(character())
  }
  sql_literal(dbplyr::ident(unname(name)), dialect)
}

# Values as literals. dbplyr quotes text, but it would round doubles.
sql_literal <- function(values, dialect) {
  if (is.double(values)) {
    return(sql_number(values, dialect))
  }
  con <- dialect$con
  sql <- with_database(dbplyr::escape(values, parens = FALSE, collapse = NULL, con = con))
  sql <- as.character(sql)
  for (i in which(needs_hex(values, dialect))) {
    sql[[i]] <- sprintf(dialect$hex_text, paste(charToRaw(enc2utf8(values[[i]])), collapse = ""))
  }
  sql
}

# Which values are text that cannot safely be written between quotes?
needs_hex <- function(values, dialect) {
  if (is.null(dialect$hex_text) || !rlang::is_bare_character(values)) {
    return(FALSE)
  }
  grepl("\\", values, fixed = TRUE)
}

# An R expression as dbplyr translates it. Every variable in it is a column.
sql_translate <- function(expr, dialect) {
  protect <- function(part) {
    if (is.call(part)) {
      part[-1L] <- lapply(as.list(part)[-1L], protect)
      part
    } else if (is.symbol(part)) {
      # dbplyr would take a column named `pi` for the constant, unless it is marked as a name.
      dbplyr::ident(as.character(part))
    } else if (any(needs_hex(part, dialect))) {
      dbplyr::sql(sql_literal(part, dialect))
    } else {
      part
    }
  }
  as.character(with_database(dbplyr::translate_sql(!!protect(expr), con = dialect$con)))
}

# SQL that gives exactly these doubles, none of which may be NaN.
#
# A decimal literal is not a double in every engine, and SQLite can round one wrongly. So a value
# is written as a whole number over a power of ten where that is exact, and otherwise as a whole
# number multiplied or divided by powers of two.
sql_number <- function(values, dialect) {
  infinite <- is.infinite(values)
  if (any(infinite)) {
    form <- dialect$infinity %||% sprintf(dialect$double, "'%sInfinity'")
    infinities <- sprintf(paste0("(", form, ")"), ifelse(values < 0, "-", ""))
    return(ifelse(infinite, infinities, sql_number(replace(values, infinite, 0), dialect)))
  }
  # Adding 0 turns a negative zero into 0.
  whole <- function(value) sprintf("%.0f", value + 0)
  power_of_ten <- rep(NA_real_, length(values))
  for (power in 10^(15:0)) {
    digits <- round(values * power)
    power_of_ten[abs(digits) < 2^53 & digits / power == values] <- power
  }
  significands <- round(values * power_of_ten)
  factors <- ifelse(power_of_ten > 1, paste(" /", whole(power_of_ten)), "")

  binary <- is.na(power_of_ten)
  # log2() may round up, so the significand gets 54 bits. 2^1074 is too large for a double, so
  # the scaling takes two steps.
  exponent <- pmax(floor(log2(abs(values[binary]))) - 53, -1074)
  significands[binary] <- values[binary] / 2^(exponent %/% 2) / 2^(exponent - exponent %/% 2)
  operator <- ifelse(exponent < 0, " / ", " * ")
  factors[binary] <- paste0(
    strrep(paste0(operator, whole(2^60)), abs(exponent) %/% 60),
    operator, whole(2^(abs(exponent) %% 60))
  )
  casts <- sprintf(dialect$double, whole(significands))
  as.character(ifelse(nzchar(factors), sprintf("(%s%s)", casts, factors), casts))
}

# Finite doubles as short SQL, each rounded by no more than its `error`.
sql_rounded <- function(values, error, dialect) {
  text <- format_within(values, error)
  # An exponent makes an engine read the literal as a double.
  text <- paste0(text, ifelse(grepl("e", text, fixed = TRUE), "", "e0"))
  # An engine may misread the last digits of a long literal, and the most extreme doubles.
  exact <- error == 0 | digits_within(values, error) > 15L |
    values != 0 & abs(log10(abs(values))) > 300
  replace(text, exact, sql_number(values[exact], dialect))
}

# Doubles as short decimal text, each within half its `error`.
format_within <- function(values, error) {
  text <- sprintf("%.*g", digits_within(values, error), values)
  sub("e[+]?(-?)0?", "e\\1", text)
}

# The significant digits that keep each value within half its `error`. With 17, it is exact.
digits_within <- function(values, error) {
  digits <- floor(log10(abs(values))) + 1 - floor(log10(error))
  as.integer(pmin(pmax(digits, 1, na.rm = TRUE), 17))
}

# The condition that `x` is neither NULL nor NaN. It works both where every comparison with NaN is
# false and where NaN is the largest value.
sql_is_number <- function(x) sprintf("(%1$s <= 0 OR -%1$s <= 0)", x)

sql_is_finite <- function(x) sprintf("(%1$s - %1$s = 0)", x)

sql_and <- function(conditions) paste(conditions, collapse = " AND ")

# A CASE expression. `...` are conditions, each followed by its value, and then optionally the
# value if none holds. It is vectorised, and empty arguments are left out.
sql_case <- function(...) {
  parts <- Filter(length, list(...))
  words <- rep_len(c("WHEN", "THEN"), length(parts))
  if (length(parts) %% 2L == 1L) words[[length(parts)]] <- "ELSE"
  if (length(parts) == 1L) {
    return(parts[[1L]])
  }
  do.call(paste, c("CASE", unname(Map(paste, words, parts)), "END"))
}

# One CASE expression that gives the value of the first of the `cases` to equal `x`. If `x` is
# `NULL`, the cases are conditions.
sql_switch <- function(x, cases, values) {
  paste(c("CASE", x, paste("WHEN", cases, "THEN", values), "END"), collapse = " ")
}

#' A piecewise function of `x`, as a balanced tree of CASE expressions
#' @param start Doubles, in order: each piece runs from its start up to that of the next.
#' @param open Logical: does the piece exclude its start?
#' @param values Character: the SQL for each piece.
#' @param write_starts Function that gives the SQL for all the starts.
#' @noRd
sql_piecewise <- function(x, start, open, values, dialect,
                          write_starts = function(start) sql_number(start, dialect)) {
  # Some engines have no infinity, so an infinite start is tested with the largest finite double.
  largest <- .Machine$double.xmax
  at_most <- ifelse(is.finite(start), open, start > 0)
  limits <- write_starts(pmin(pmax(start, -largest), largest))
  is_before <- paste(x, ifelse(at_most, "<=", "<"), limits)
  # SQL Server nests CASE only ten deep, so the tree is made wide enough to need four levels.
  width <- max(ceiling(length(values)^0.25), 2)

  # Leave out the pieces that no value can fall in, and then those that repeat the one before.
  needed <- start < c(start[-1L], Inf) | (!open & c(open[-1L], TRUE))
  needed[needed] <- c(TRUE, values[needed][-1L] != utils::head(values[needed], -1L))
  is_before <- is_before[needed]
  values <- values[needed]

  subtree <- function(from, to) {
    if (from == to) {
      return(values[[from]])
    }
    firsts <- unique(from + ((to - from + 1) * 0:(width - 1)) %/% width)
    children <- mapply(subtree, firsts, c(firsts[-1L] - 1, to))
    last <- length(children)
    tests <- paste("WHEN", is_before[firsts[-1L]], "THEN", children[-last], collapse = " ")
    paste("CASE", tests, "ELSE", children[[last]], "END")
  }
  subtree(1L, length(values))
}

# Stop if scores are dates, times or other classed numbers.
check_not_times <- function(scores) {
  if (is.object(score_type(scores))) {
    stop_unimodal(
      "database", "Scores in a database must be numbers, not {.cls {class(scores)[[1L]]}}.",
      i = "Engines store such values in different ways. Convert them to numbers first."
    )
  }
}
