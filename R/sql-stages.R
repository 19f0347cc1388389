# Writes a prediction as a chain of stages. A stage is a subquery that computes some values and
# names them. Later stages use those as columns, so that nothing is written or computed twice.

#' A writer: an environment that collects the stages of one prediction
#' @param dialect See new_dialect().
#' @param inline Flag: make no stages, and so write one plain expression?
#' @param one_row Flag: are the stages for a scalar subquery, which reads one row at a time?
#' @param max_bytes Number: the most SQL that the stages may hold.
#' @param taken Character: the table's columns, whose names no value may get.
#' @noRd
new_writer <- function(dialect, inline = FALSE, one_row = FALSE, max_bytes = Inf,
                       taken = character()) {
  prefix <- "u"
  while (any(grepl(sprintf("^%s[0-9]", prefix), taken, ignore.case = TRUE, useBytes = TRUE))) {
    prefix <- paste0(prefix, "u")
  }
  rlang::new_environment(list(
    dialect = dialect, inline = inline, one_row = one_row,
    bytes_left = max_bytes,
    # A value's name is this prefix and a number.
    prefix = prefix,
    # For each stage, a character vector of SQL, named by its columns.
    stages = list(),
    # The position of the stage that was last added to. Setting it back starts a parallel branch.
    depth = 0L,
    # For each stage, NA or a query to cross join with, which turns the one row into several.
    cross_joins = character(),
    # The positions of the stages that aggregate those several rows into one again.
    aggregating = integer(),
    # How many values have been named, and how many constants written.
    n_values = 0L, n_constants = 0L
  ))
}

# Compute some values in the next stage, and return the SQL by which later stages refer to them.
add_stage <- function(writer, values) {
  # Evaluating `values` may itself add stages, which must come first.
  force(values)
  if (writer$inline) {
    return(values)
  }
  bytes <- sum(nchar(values, "bytes"))
  check_sql_size(bytes, writer$bytes_left)
  writer$bytes_left <- writer$bytes_left - bytes
  names(values) <- paste0(writer$prefix, writer$n_values + seq_along(values))
  writer$n_values <- writer$n_values + length(values)
  depth <- writer$depth <- writer$depth + 1L
  writer$stages[[depth]] <- c(writer$stages[depth][[1L]], values)
  sql_name(names(values), writer$dialect)
}

# Like lapply(), for calls that add stages but do not depend on each other. They all start at the
# same depth and share their stages, so the query is only as deep as the deepest of them.
map_branches <- function(writer, items, fn) {
  start <- end <- writer$depth
  on.exit(writer$depth <- end)
  lapply(items, function(item) {
    writer$depth <- start
    value <- fn(item)
    end <<- max(end, writer$depth)
    value
  })
}

# A model's constants as SQL, each rounded by no more than its `error`.
sql_constants <- function(values, error, writer) {
  writer$n_constants <- writer$n_constants + length(values)
  form <- if (writer$n_constants > 1500L) writer$dialect$many_constants else "%s"
  sizes <- sprintf(form, sql_rounded(abs(as.vector(values)), error, writer$dialect))
  sprintf("%s%s", c("", "-")[1L + (values < 0)], sizes)
}

# Hosted engines refuse a longer query.
most_sql_bytes <- 1e6

check_sql_size <- function(bytes, bytes_left) {
  if (bytes > bytes_left) {
    stop_unimodal(
      "limit", "The SQL would be longer than {most_sql_bytes / 1e6} MB.",
      i = "Use {.code augment(object, newdata = table)} on a lazy table. It writes each step once."
    )
  }
}

# A lazy table with the `results` as further columns, or in place of those with the same names.
add_results <- function(table, writer, results) {
  dialect <- writer$dialect
  own <- colnames(table)
  columns <- union(own, names(results))
  if (is.null(dialect$fence) || length(writer$stages) == 0L) {
    # dplyr's verbs are used where they can be, as they keep what a driver has added to its tables.
    for (stage in c(writer$stages, list(results))) {
      table <- dplyr::mutate(table, !!!lapply(stage, dbplyr::sql))
    }
    return(dplyr::select(table, dplyr::all_of(columns)))
  }
  selected <- rlang::set_names(sql_name(columns, dialect), columns)
  selected[names(results)] <- results
  query <- sql_staged_query(writer, selected, sql_table(table), own)
  # dbplyr may put the query after UNION, where one that starts with WITH is a syntax error.
  if (dialect$stages_in_with) query <- sprintf("SELECT * FROM (%s) unimodal_scored", query)
  copy_table_settings(table, dplyr::tbl(dialect$con, dbplyr::sql(query), vars = columns))
}

# Give a lazy table the groups, the window order and the window frame of another.
copy_table_settings <- function(from, to) {
  order <- unname(lapply(dbplyr::op_sort(from), rlang::quo_squash))
  is_column <- function(key) is.symbol(if (rlang::is_call(key, "desc")) key[[2L]] else key)
  if (length(order) > 0L) {
    # window_order() takes only columns. Any other order was set by arrange().
    set_order <- if (all(vapply(order, is_column, NA))) dbplyr::window_order else dplyr::arrange
    to <- set_order(to, !!!order)
  }
  frame <- unlist(dbplyr::op_frame(from), use.names = FALSE)
  if (length(frame) > 0L) to <- dbplyr::window_frame(to, frame[[1L]], frame[[2L]])
  dplyr::group_by(to, !!!rlang::syms(dplyr::group_vars(from)))
}

# One expression for each of the `results`. If there are stages, it is a scalar subquery.
sql_expressions <- function(writer, results) {
  # Evaluating `results` is what adds the stages.
  force(results)
  if (length(writer$stages) == 0L) {
    return(results)
  }
  vapply(results, function(sql) sprintf("(%s)", sql_staged_query(writer, c(result = sql))), "")
}

#' The query that joins a writer's stages
#' @param results Character: SQL for the query's columns, with their names.
#' @param from SQL: what the first stage reads. With `NULL`, it reads the row of an outer query.
#' @param kept Character: the columns of `from` that every stage passes on.
#' @noRd
sql_staged_query <- function(writer, results, from = NULL, kept = character()) {
  dialect <- writer$dialect
  select <- function(values, from, passed = character()) {
    columns <- c(sql_name(passed, dialect), paste(values, "AS", sql_name(names(values), dialect)))
    paste(c("SELECT", toString(columns), if (!is.null(from)) c("FROM", from)), collapse = " ")
  }
  from <- from %||% dialect$dummy_table
  needed_later <- values_needed_later(writer, results)
  with_tables <- character()
  for (depth in seq_along(writer$stages)) {
    values <- writer$stages[[depth]]
    passed <- c(kept, needed_later[[depth]])
    join <- writer$cross_joins[depth]
    if (!is.na(join)) from <- sprintf("%s CROSS JOIN (%s) unimodal_join", from, join)
    if (depth %in% writer$aggregating) {
      # These values are the same in every row, so any aggregate passes them on.
      values[passed] <- sprintf("MAX(%s)", sql_name(passed, dialect))
      passed <- character()
    }
    query <- sprintf(dialect$fence %||% "%s", select(values, from, passed))
    from <- paste0("unimodal_", depth)
    if (dialect$stages_in_with) {
      with_tables[[depth]] <- sprintf("%s AS (%s)", from, query)
    } else {
      from <- sprintf("(%s) %s", query, from)
    }
  }
  with <- if (length(with_tables) > 0L) c("WITH", toString(with_tables))
  paste(c(with, select(results, from)), collapse = " ")
}

# For each stage, the names of the earlier values that a later stage or a result uses.
values_needed_later <- function(writer, results) {
  pattern <- paste0(writer$prefix, "[0-9]+")
  used <- lapply(c(writer$stages, list(results)), function(sql) {
    unique(unlist(regmatches(sql, gregexpr(pattern, sql, perl = TRUE, useBytes = TRUE))))
  })
  lapply(seq_along(writer$stages), function(depth) {
    earlier <- unlist(lapply(writer$stages[seq_len(depth - 1L)], names))
    intersect(as.character(earlier), unlist(used[-seq_len(depth)]))
  })
}
