# Writes SQL. Names and text are quoted by dbplyr; numbers are written here,
# exactly. docs/sql.md lists what this assumes of an engine.

sql_name <- function(name, dialect) {
  if (length(name) == 0L) {
    return(character())
  }
  sql_literal(dbplyr::ident(unname(name)), dialect)
}

sql_literal <- function(values, dialect) {
  if (is.double(values)) {
    return(sql_number(values, dialect))
  }
  con <- dialect$con
  as.character(with_database(dbplyr::escape(values, parens = FALSE, collapse = NULL, con = con)))
}

sql_translate <- function(expr, dialect) {
  as.character(with_database(dbplyr::translate_sql(!!expr, con = dialect$con)))
}

# Doubles, not NaN, as SQL that gives the very same doubles. A decimal literal is not a
# double in every engine, and SQLite can round one wrongly. So a number is a whole one
# over a power of ten where that is exact, and otherwise is scaled by powers of two.
sql_number <- function(values, dialect) {
  infinite <- is.infinite(values)
  if (any(infinite)) {
    form <- dialect$infinity %||% sprintf(dialect$double, "'%sInfinity'")
    edges <- sprintf(paste0("(", form, ")"), ifelse(values < 0, "-", ""))
    return(ifelse(infinite, edges, sql_number(replace(values, infinite, 0), dialect)))
  }
  whole <- function(value) sprintf("%.0f", value + 0)
  tens <- rep(NA_real_, length(values))
  for (power in 10^(15:0)) {
    digits <- round(values * power)
    tens[abs(digits) < 2^53 & digits / power == values] <- power
  }
  numbers <- round(values * tens)
  factors <- ifelse(tens > 1, paste(" /", whole(tens)), "")

  binary <- is.na(tens)
  # log2() may round up, hence 54 bits; and 2^1074 needs two steps.
  exponent <- pmax(floor(log2(abs(values[binary]))) - 53, -1074)
  numbers[binary] <- values[binary] / 2^(exponent %/% 2) / 2^(exponent - exponent %/% 2)
  operator <- ifelse(exponent < 0, " / ", " * ")
  factors[binary] <- paste0(
    strrep(paste0(operator, whole(2^60)), abs(exponent) %/% 60),
    operator, whole(2^(abs(exponent) %% 60))
  )
  casts <- sprintf(dialect$double, whole(numbers))
  as.character(ifelse(nzchar(factors), sprintf("(%s%s)", casts, factors), casts))
}

# The significant digits that keep each value within half its `error`. With 17 it is exact.
digits_within <- function(values, error) {
  digits <- floor(log10(abs(values))) + 1 - floor(log10(error))
  as.integer(pmin(pmax(digits, 1, na.rm = TRUE), 17))
}

decimal <- function(values, error) {
  text <- sprintf("%.*g", digits_within(values, error), values)
  sub("e[+]?(-?)0?", "e\\1", text)
}

# Finite doubles as short SQL, each within its `error`. An exponent marks a literal as a double.
sql_near <- function(values, error, dialect) {
  text <- decimal(values, error)
  text <- paste0(text, ifelse(grepl("e", text, fixed = TRUE), "", "e0"))
  # An engine may misread the last digits of a literal, and the very smallest doubles.
  exact <- error == 0 | digits_within(values, error) > 15L |
    values != 0 & abs(log10(abs(values))) > 300
  replace(text, exact, sql_number(values[exact], dialect))
}

# True unless NULL or NaN, whether NaN compares as false or as the largest value.
sql_is_number <- function(x) sprintf("(%1$s <= 0 OR -%1$s <= 0)", x)

sql_is_finite <- function(x) sprintf("(%1$s - %1$s = 0)", x)

# `...` are tests, each followed by its value, and then perhaps the value if none holds.
sql_case <- function(...) {
  parts <- Filter(length, list(...))
  words <- rep_len(c("WHEN", "THEN"), length(parts))
  if (length(parts) %% 2L == 1L) words[[length(parts)]] <- "ELSE"
  if (length(parts) == 1L) {
    return(parts[[1L]])
  }
  do.call(paste, c("CASE", unname(Map(paste, words, parts)), "END"))
}

# The value that goes with the first of the `cases` to equal `x`, or to hold if that is `NULL`.
sql_switch <- function(x, cases, values) {
  paste(c("CASE", x, paste("WHEN", cases, "THEN", values), "END"), collapse = " ")
}

# Pick an expression by where a score falls, in a balanced tree of tests.
# `pieces` are in order: each takes the scores from its `start` (or from just above it, if
# `open`) up to the next one's. `leaves` holds the SQL for each, and `number` writes the starts.
sql_pieces <- function(x, pieces, leaves, dialect,
                       number = function(values) sql_number(values, dialect)) {
  # Some engines have no infinity.
  largest <- .Machine$double.xmax
  at_most <- ifelse(is.finite(pieces$start), pieces$open, pieces$start > 0)
  limits <- number(pmin(pmax(pieces$start, -largest), largest))
  before <- paste(x, ifelse(at_most, "<=", "<"), limits)
  # SQL Server nests CASE only ten deep, so a tree has at most four levels.
  width <- max(ceiling(length(leaves)^0.25), 2)
  branch <- function(from, to) {
    if (from == to) {
      return(leaves[[from]])
    }
    firsts <- unique(from + ((to - from + 1) * 0:(width - 1)) %/% width)
    parts <- mapply(branch, firsts, c(firsts[-1L] - 1, to))
    last <- length(parts)
    tests <- paste("WHEN", before[firsts[-1L]], "THEN", parts[-last], collapse = " ")
    paste("CASE", tests, "ELSE", parts[[last]], "END")
  }
  # Leave out the pieces that no score can fall in.
  following <- c(pieces$start[-1L], Inf)
  reached <- pieces$start < following | (!pieces$open & c(pieces$open[-1L], TRUE))
  # A piece that repeats the one before it needs no test.
  reached[reached] <- c(TRUE, leaves[reached][-1L] != utils::head(leaves[reached], -1L))
  before <- before[reached]
  leaves <- leaves[reached]
  branch(1L, length(leaves))
}

check_not_times <- function(scores) {
  if (is.object(score_type(scores))) {
    stop_unimodal(
      "database", "Scores in a database must be numbers, not {.cls {class(scores)[[1L]]}}.",
      i = "Engines store such values in different ways. Convert them to numbers first."
    )
  }
}

# All that differs between engines, beyond what dbplyr writes for us: quoting,
# functions and the limit on rows. A dialect is a list of the connection, `con`,
# and the entries below. Those that are text are formats for sprintf().

standard_dialect <- list(
  double = "CAST(%s AS DOUBLE PRECISION)",
  floor = "FLOOR(%s)", # of a number that is not negative
  least = "LEAST", greatest = "GREATEST",
  truth = "%s", # a column of booleans or numbers, as a condition
  one_of_many = "%s", # a constant, not negative, in a query that has thousands
  computed_once = "%s", # a subquery whose columns are costly
  hashed = "%s", # a subquery that will be grouped by a computed column
  infinity = NULL, # after its sign, unless it is a cast of the word
  fence = NULL, # a stage, if the engine would copy its values into every use of them
  shallow = FALSE, # whether stages must be listed under WITH, since few can be nested
  no_table = NULL, # what a query of one row must be FROM
  arrays = FALSE, # whether curves are looked up in PostgreSQL's arrays
  sharded = FALSE, # whether a table's groups can bring the work to its shards
  untyped = NULL # the tests that it takes if any column can hold text
)

# By a pattern for the name of dbplyr's dialect. The first to match is used.
dialect_changes <- list(
  sqlite = list(
    # FLOOR is left out of some builds.
    floor = "CAST(%s AS INTEGER)",
    # Otherwise each use of a column computes it again.
    computed_once = "%s LIMIT -1 OFFSET 0",
    fence = "%s LIMIT -1 OFFSET 0",
    shallow = TRUE,
    least = "MIN", greatest = "MAX",
    infinity = "%s9e999",
    # It compares each constant with all the earlier ones, unless it calls a function.
    one_of_many = "ABS(%s)",
    # A cast or a driver would turn text into 0. Numbers sort before all text.
    untyped = list(
      is_number = "%s < ''",
      is_text = "(TYPEOF(%1$s) IN ('text', 'blob') AND TRIM(%1$s) <> '')",
      unless_blank = "CASE WHEN TRIM(%1$s) <> '' THEN %1$s END"
    )
  ),
  # Its connections inherit from PostgreSQL's.
  redshift = list(),
  `postgres|^pq` = list(
    truth = "(%s <> '0')",
    # The planner expects a group for each distinct score, and so sorts the table.
    # Behind a union it expects few, and hashes them, still in parallel.
    hashed = "%1$s UNION ALL SELECT * FROM (%1$s) unimodal_none WHERE 1 = 0",
    fence = "%s OFFSET 0",
    arrays = TRUE,
    sharded = TRUE
  ),
  bigquery = list(double = "CAST(%s AS FLOAT64)"),
  `spark|databricks|hive|impala` = list(double = "CAST(%s AS DOUBLE)"),
  `oracle|^oraconnection` = list(
    double = "CAST(%s AS BINARY_DOUBLE)", infinity = "%sBINARY_DOUBLE_INFINITY", no_table = "DUAL"
  ),
  # These have no infinity, so a vast number stands in.
  `mysql|mariadb` = list(double = "CAST(%s AS DOUBLE)", infinity = "%s1.797e308"),
  `mssql|sql.server|teradata` = list(infinity = "%s1.797e308")
)

# The dialect in which dbplyr writes for a connection.
dialect_of <- function(con) {
  # Before 2.6.0, dbplyr goes by the connection's class and those that it extends.
  ask <- get0("sql_dialect", asNamespace("dbplyr"), inherits = FALSE, ifnotfound = identity)
  classes <- with_connection(con, function(con) .class2(with_database(ask(con))))
  matches <- function(pattern) any(grepl(pattern, classes, ignore.case = TRUE))
  changes <- dialect_changes[Filter(matches, names(dialect_changes))]
  c(utils::modifyList(standard_dialect, c(changes, list(list()))[[1L]]), list(con = con))
}

# Call `fn` with the connection, or with one borrowed from a pool, whose class tells no engine.
with_connection <- function(con, fn) {
  if (inherits(con, "Pool")) {
    con <- with_database(pool::poolCheckout(con))
    on.exit(pool::poolReturn(con))
  }
  fn(con)
}

# Do something with a connection, and give any failure the package's class.
with_database <- function(work) {
  tryCatch(work, error = function(error) {
    too_deep <- "stack overflow|stack depth|expression depth|tree is too large|nested too deeply"
    stop_unimodal(
      "database", "The database query failed.", x = "{conditionMessage(error)}",
      i = if (grepl(too_deep, conditionMessage(error), ignore.case = TRUE)) {
        "The lazy table has too many steps. Store it first, with {.fn dplyr::compute}."
      }
    )
  })
}

# Builds and runs queries.

run_query <- function(con, query) {
  with_lower_names(with_database(DBI::dbGetQuery(con, query)))
}

# Some engines give names in upper case.
with_lower_names <- function(rows) rlang::set_names(rows, fold_case)

# Counts may come as integer64.
as_doubles <- function(rows) lapply(rows, function(column) as.double(as_column(column, "data")))

# `columns` is SQL, named by the aliases. `by` is what to group by. `most` limits the rows, to
# the first in some `order` if that is given.
sql_select <- function(columns, from, dialect, where = NULL, by = NULL, most = NULL, order = NULL) {
  columns <- toString(paste(columns, "AS", names(columns)))
  by <- if (length(by) > 0L) toString(by)
  if (is.null(most)) {
    return(paste(c(
      "SELECT", columns, "FROM", from, if (!is.null(where)) c("WHERE", where),
      if (!is.null(by)) c("GROUP BY", by)
    ), collapse = " "))
  }
  clause <- function(text) if (!is.null(text)) dbplyr::sql(text)
  as.character(with_database(dbplyr::sql_query_select(
    dialect$con, clause(columns), clause(from),
    where = clause(where), group_by = clause(by), order_by = clause(order),
    limit = as.integer(most)
  )))
}

# A query of sums, counts, minima and maxima over a source. Its keys, `by`, are columns of
# the source or the computed `cell`. The totals are taken first within the source's groups,
# because PostgreSQL hands an aggregation to its shards only if it groups by their key.
sql_totals <- function(source, columns, by, where = NULL, cell = NULL, most = NULL, order = NULL) {
  dialect <- source$dialect
  from <- source$from
  grouped <- length(source$groups) > 0L
  if (!is.null(cell)) {
    kept <- rlang::set_names(c("x", "y", "mass", source$groups))
    rows <- sql_select(c(kept, cell = cell), from, dialect, where)
    from <- sprintf("(%s) unimodal_cells", if (grouped) rows else sprintf(dialect$hashed, rows))
    where <- NULL
  }
  if (grouped) {
    total <- grepl("^(SUM|COUNT|MIN|MAX)[(]", columns)
    inner <- sql_select(
      c(rlang::set_names(by), columns[total]), from, dialect, where, c(by, source$groups)
    )
    # Always true, but it tells a planner that few rows will travel.
    from <- sprintf("(%s HAVING COUNT(*) > 0) unimodal_groups", inner)
    fn <- ifelse(grepl("^(MIN|MAX)", columns), substr(columns, 1L, 3L), "SUM")
    columns[total] <- sprintf("%s(%s)", fn, names(columns))[total]
    where <- NULL
  }
  sql_select(columns, from, dialect, where, by, most, order)
}

sql_all <- function(conditions) paste(conditions, collapse = " AND ")
