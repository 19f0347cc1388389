# Builds and runs queries of aggregates.

# con: a connection; query: string.
run_query <- function(con, query) with_database(DBI::dbGetQuery(con, query))

#' A query of aggregates, by name
#' @param from String: SQL for a table.
#' @param aggregates Named character vector.
#' @param by Character: the columns to group by.
#' @param where String or `NULL`.
#' @param most Number or `NULL`: the rows wanted. One more is asked for.
#' @noRd
sql_aggregate <- function(from, aggregates, by, where = NULL, most = NULL) {
  paste(c(
    "SELECT", toString(paste(aggregates, "AS", names(aggregates))), "FROM", from,
    if (!is.null(where)) c("WHERE", where),
    if (length(by) > 0L) c("GROUP BY", toString(by)),
    if (!is.null(most)) sprintf("LIMIT %.0f", most + 1)
  ), collapse = " ")
}

#' A query of aggregates, taken first within the table's own groups
#'
#' PostgreSQL hands an aggregation to its shards only if it groups by their key.
#' @param source List: a source.
#' @param aggregates Named character vector of sums, counts, minima and maxima.
#' @param key Character: the columns to group by, which come first in the result.
#' @inheritParams sql_aggregate
#' @noRd
sql_totals <- function(source, aggregates, key, where = NULL, most = NULL, from = source$from) {
  keys <- rlang::set_names(as.character(key))
  if (length(source$groups) > 0L) {
    inner <- sql_aggregate(from, c(keys, aggregates), c(key, source$groups), where)
    # Always true, but it tells a planner that few rows will travel.
    from <- sprintf("(%s HAVING COUNT(*) > 0) unimodal_groups", inner)
    fn <- ifelse(grepl("^(MIN|MAX)", aggregates), substr(aggregates, 1L, 3L), "SUM")
    aggregates[] <- sprintf("%s(%s)", fn, names(aggregates))
    where <- NULL
  }
  sql_aggregate(from, c(keys, aggregates), key, where, most)
}

# fn: string, an aggregate; value, condition: strings of SQL.
sql_over_rows <- function(fn, value, condition) {
  sprintf(
    "%s(CASE WHEN %s THEN %s%s END)", fn, condition, value, if (fn == "SUM") " ELSE 0" else ""
  )
}

# A query's result as doubles, with names in lower case.
# result: data frame. Counts may be integer64, and names in upper case.
as_doubles <- function(result) {
  names(result) <- tolower(names(result))
  lapply(result, function(column) as.double(as_column(column, "data")))
}
