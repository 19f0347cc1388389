# Predicts inside a database: unimodal_sql() writes an expression, and augment() of a lazy table
# adds columns. Arguments named `x` are SQL for the score, or for the score of each class.

#' Apply a cut-off or a calibration inside a database
#'
#' Scores a table where it is, without bringing its rows into R.
#' `augment(object, newdata = table)` adds its usual columns to a dbplyr lazy
#' table, and gives a lazy table. `unimodal_sql()` writes the prediction as one SQL
#' expression, for a query of your own.
#'
#' For a fit, cutpoints, a triage or a fitter (the model that
#' [unimodal_online()] keeps up to date), both give exactly what [predict()]
#' does, at the cut-offs too. For a smooth curve they agree with it to 1e-7, and for
#' an exact calibration or a regression to rounding. A `NULL` or `NaN` score gives `NULL`.
#'
#' @section Lazy tables:
#' `augment()` computes the score and each later step once, so prefer it for
#' several classes. It also takes a result with groups: a row whose group has no
#' result gets `NULL`, without a warning. A factor's labels come back as text.
#' Filter the table first, since the engine may otherwise score every row; and sort
#' it afterwards.
#'
#' @section Size:
#' The expression for a smooth curve is at most 40 KB. Each of several classes has
#' an expression that holds the work for all of them, and `unimodal_sql()` refuses to
#' write more than 1 MB in all. `augment()` has no limit of its own.
#'
#' For several classes, or where repeating a long term would pass those sizes, the
#' expression is a correlated subquery. If your engine does not take one, use `augment()`.
#'
#' @section Scores:
#' That agreement holds for a column of doubles, whole numbers or booleans, and
#' for sums, products and quotients of them. An engine's `log()` or `exp()` may
#' differ from R's in the last digit, and its `round()` may send a half the other
#' way. A single-precision column is widened exactly, which is not always how a
#' driver reads it into R. At the edge of a function's domain the SQL gives what R
#' does: `log(0)` is `-Inf`, and `log(-1)` is missing.
#'
#' The grades of an ordered factor are matched by their labels, and any other
#' value gives `NULL`. A database keeps no units, so for a score that had some,
#' name a `column` that holds it in the same units. Dates and times are not
#' supported. See `vignette("databases", "unimodal")`.
#'
#' @param object A fit, cutpoints, triage, fitter, calibration or regression.
#' @param con A DBI connection, a pool of them, or one of dbplyr's simulated ones.
#' @param ... Must be empty.
#' @param column String: a column that holds the finished score, to use in place
#'   of the formula's whole term or the name of the vector that was fitted. For
#'   several classes, one for each, in the order of the classes.
#' @return A [dbplyr::sql()] string, for use in `dplyr::mutate()` or a query. For
#'   several classes, a list of them named `.pred_<class>`, to splice with `!!!`.
#' @seealso [unimodal_fit()], which takes a lazy table as `data`.
#' @export
#' @examplesIf rlang::is_installed(c("dbplyr", "RSQLite"))
#' con <- DBI::dbConnect(RSQLite::SQLite())
#' cars <- dplyr::copy_to(con, mtcars)
#'
#' fit <- unimodal_fit(am ~ wt, cars, shape = "decreasing")
#' rule <- unimodal_sql(fit, con)
#' rule
#' dplyr::count(cars, am, predicted = !!rule)
#'
#' smooth <- unimodal_smooth(am ~ wt, cars)
#' augment(smooth, newdata = dplyr::select(cars, wt, am))
#'
#' DBI::dbDisconnect(con)
unimodal_sql <- function(object, con, ..., column = NULL) {
  check_dots(...)
  if (!missing(object) && inherits(object, "unimodal_grouped")) {
    stop_unimodal(
      "database", "One expression is written for one group at a time.",
      i = "Take one out, as in {.code object[[{quote_values(names(object)[[1L]])}]]}.",
      i = "{.fn augment} scores every group of a lazy table."
    )
  }
  check_predicts(object, "object")
  check_class(con, c("DBIConnection", "Pool"), "con", "a DBI connection")
  need_package("dbplyr", "write SQL")
  sql <- with_connection(con, function(con) {
    sql_predict_expressions(object, column, dialect_of(con))
  })
  if (length(sql) == 1L) dbplyr::sql(unname(sql)) else lapply(sql, dbplyr::sql)
}

max_smooth_bytes <- 4e4

# The SQL of unimodal_sql(): an expression for the prediction, or one for each class.
sql_predict_expressions <- function(object, column, dialect) {
  x <- sql_scores(schema_of(object), column, dialect)
  write <- function(inline) {
    # Each class's expression repeats all the stages, so the classes share the limit on size.
    writer <- new_writer(dialect, inline, one_row = TRUE, max_bytes = most_sql_bytes / length(x))
    sql_expressions(writer, sql_prediction(object, add_stage(writer, x), writer))
  }
  # Not every engine takes a correlated subquery, so a plain expression is used if it is short.
  max_inline <- if (inherits(object, "unimodal_smooth")) max_smooth_bytes else most_sql_bytes
  sql <- if (length(x) == 1L) write(inline = TRUE)
  if (is.null(sql) || nchar(sql, "bytes") > max_inline) sql <- write(inline = FALSE)
  check_sql_size(sum(nchar(sql, "bytes")), most_sql_bytes)
  sql
}

is_lazy <- function(data) inherits(data, "tbl_lazy")

# augment() of a lazy table, for one result or a grouped one.
augment_lazy <- function(object, table) {
  need_package("dbplyr", "score a lazy table")
  dialect <- dialect_of(dbplyr::remote_con(table))
  columns <- colnames(table)
  grouping <- if (inherits(object, "unimodal_grouped")) grouping_of(object)
  model <- if (is.null(grouping)) object else first_result(object)
  check_predicts(model, "x")
  schema <- schema_of(model)
  x <- sql_scores(schema, score_columns(schema, columns), dialect)
  # A rule on a plain column needs no stage, so a later filter can still use the table's indexes.
  inline <- !inherits(object, c("unimodal_curve", "unimodal_grouped")) &&
    is.symbol(score_term(schema)$expr)
  writer <- new_writer(dialect, inline, taken = columns)
  results <- if (is.null(grouping)) {
    sql_added_columns(object, add_stage(writer, x), writer)
  } else {
    staged <- add_stage(writer, c(sql_group_index(grouping, columns, dialect), x))
    sql_by_group(unclass(object)[seq_along(object)], staged[[1L]], staged[-1L], writer)
  }
  with_database(add_results(table, writer, results))
}

check_predicts <- function(object, arg) {
  check_class(
    object, c("unimodal_rectangle", "unimodal_triage", "unimodal_curve"), arg,
    "a fit, a fitter, a triage or a curve"
  )
}

schema_of <- function(object) {
  (if (inherits(object, "unimodal_rectangle")) optimum_of(object) else check_model(object))$schema
}

# Which of a table's `columns` hold the scores of several classes. It is `NULL` if the formula's
# term is to be computed instead, as it always is for one score.
score_columns <- function(schema, columns) {
  term <- score_term(schema)
  if (!is.null(schema$classes)) {
    at <- find_class_columns(columns, schema$classes)
    by_formula <- rlang::is_call(term$expr, "cbind", n = length(at)) &&
      (all(term$columns %in% columns) || anyNA(at))
    if (!by_formula) {
      if (anyNA(at)) stop_class_columns(columns, schema$classes, "newdata")
      return(columns[at])
    }
  }
  check_term_columns(term, columns)
  NULL
}

check_term_columns <- function(term, columns) {
  check_reusable(term)
  check_columns(term$columns, columns, "newdata")
}

# SQL for the score, or for that of each class. `column` names the columns that hold them, or is
# `NULL` to compute the formula's term.
sql_scores <- function(schema, column, dialect) {
  classes <- seq_along(schema$classes)
  if (length(classes) == 0L) {
    return(sql_score(score_term(schema), column, dialect, schema$type, schema$logical))
  }
  if (!is.null(column)) {
    check_option(column, "column", requirement("one name for each class", function(names) {
      is.character(names) && length(names) == length(classes)
    }))
  }
  vapply(classes, function(k) sql_score(class_term(schema, k), column[k], dialect), "")
}

#' SQL for one score, as a double
#' @param column String: a column to use in place of the `term`; or `NULL`.
#' @param type An empty vector of the type that the scores had in training.
#' @param logical Character: the term's columns that are known to be logical.
#' @noRd
sql_score <- function(term, column, dialect, type = double(), logical = NULL) {
  if (!is.null(column)) {
    check_option(column, "column")
    logical <- if (is_condition(term$expr, logical)) column
    term <- column_term(column)
  }
  if (is.ordered(type)) {
    # The score is the position of the level. The column is compared as text, because levels that
    # look like numbers may be stored as numbers.
    value <- dbplyr::sql(sql_term(term, dialect, number = FALSE))
    text <- sql_translate(call("as.character", value), dialect)
    position <- sql_switch(text, sql_literal(levels(type), dialect), seq_along(levels(type)))
    return(sprintf(dialect$double, position))
  }
  if (!inherits(type, "units")) {
    check_not_times(type)
  } else if (is.null(column)) {
    stop_unimodal(
      "database", "The scores were in {unit_name(type)}, but a database keeps no units.",
      i = "Give {.fn unimodal_sql} a {.arg column} that holds them in {unit_name(type)}."
    )
  }
  sprintf(dialect$double, sql_term(term, dialect, logical))
}

# SQL for what predict() gives, named as the columns of augment() are.
sql_prediction <- function(object, x, writer) {
  if (inherits(object, "unimodal_multiclass")) {
    columns <- paste0(".pred_", object$schema$classes)
    return(rlang::set_names(sql_classes(object, x, writer), columns))
  }
  dialect <- writer$dialect
  value <- if (inherits(object, "unimodal_rectangle")) {
    sql_rule(rule_of(optimum_of(object)), x, dialect)
  } else if (inherits(object, "unimodal_triage")) {
    # A triage is two rules. Each adds a half, so the sum is 0, 1/2 (undecided) or 1.
    halves <- lapply(triage_rules(object), with_outcomes, c(0, 0.5))
    paste(vapply(halves, sql_rule, "", x, dialect), collapse = " + ")
  } else {
    sql_curve(curve_of(object), x, writer, tolerance_of(object))
  }
  c(.fitted = sql_case(sql_is_number(x), value))
}

# SQL for a rule's outcome, which may be a number or a label.
sql_rule <- function(rule, x, dialect) {
  values <- sql_literal(c(rule$outside, rule$inside, rule$outside), dialect)
  if (is.na(rule$lower)) {
    return(values[[1L]])
  }
  sql_piecewise(x, c(-Inf, rule$lower, rule$upper), c(FALSE, FALSE, TRUE), values, dialect)
}

# SQL for each column that augment() adds: the prediction, and the predicted class if there is one.
sql_added_columns <- function(object, x, writer) {
  dialect <- writer$dialect
  values <- sql_prediction(object, x, writer)
  schema <- schema_of(object)
  if (!is.null(schema$classes)) {
    values[] <- add_stage(writer, values)
    largest <- sql_extreme("greatest", values, writer)
    class <- sql_switch(largest, values, sql_labels(schema$classes, dialect))
    return(c(values, .pred_class = class))
  }
  if (inherits(object, "unimodal_curve") || is.null(schema$coding)) {
    return(values)
  }
  class <- if (inherits(object, "unimodal_triage")) {
    # Any prediction of a triage's class has the three labels as its levels.
    classes <- predict(object, restore_scores(NA_real_, schema$type), type = "class")
    labels <- sql_labels(levels(classes), dialect)
    sql_switch(values, sql_number(c(0, 0.5, 1), dialect), labels)
  } else {
    labels <- plain_labels(restore_labels(c(FALSE, TRUE), schema$coding))
    rule <- with_outcomes(rule_of(optimum_of(object)), labels)
    sql_case(sql_is_number(x), sql_rule(rule, x, dialect))
  }
  c(values, .pred_class = class)
}

# A database has no factors, so their labels are written as text.
plain_labels <- function(labels) if (is.object(labels)) as.character(labels) else as.vector(labels)

sql_labels <- function(labels, dialect) sql_literal(plain_labels(labels), dialect)

# SQL for the added columns of a grouped result. `results` has an element for each group, which is
# `NULL` if it was not fitted, and `group` is SQL for the position of each row's group.
sql_by_group <- function(results, group, x, writer) {
  fitted <- which(lengths(results) > 0L)
  values <- map_branches(writer, fitted, function(i) {
    # Every group's stages run on every row. With several classes they are costly, so the rows of
    # other groups get NULL scores, which take little work.
    scores <- if (length(x) > 1L) add_stage(writer, sql_case(paste(group, "=", i), x)) else x
    sql_added_columns(results[[i]], scores, writer)
  })
  vapply(rlang::set_names(names(values[[1L]])), function(name) {
    sql_switch(group, fitted, vapply(values, `[[`, "", name))
  }, "")
}

# SQL for the position of each row's group, which is NULL if there is no such group.
sql_group_index <- function(grouping, columns, dialect) {
  tests <- Map(function(term, keys) {
    if (inherits(keys, c("Date", "POSIXt", "difftime"))) {
      stop_unimodal(
        "database", "Groups in a database cannot be {.cls {class(keys)[[1L]]}}.",
        i = "Engines store such values in different ways. Group by text or numbers instead."
      )
    }
    check_term_columns(term, columns)
    # A database has no factors, so the labels are compared with the values that they came from.
    if (rlang::is_call(term$expr, c("factor", "as.factor"), n = 1L)) term$expr <- term$expr[[2L]]
    flag <- is.logical(keys) && is.symbol(term$expr)
    value <- sql_term(term, dialect, logical = if (flag) term$columns)
    paste(value, "=", sql_labels(if (is.logical(keys)) as.integer(keys) else keys, dialect))
  }, grouping$terms, grouping$keys)
  tests <- do.call(paste, c(unname(tests), sep = " AND "))
  sql_switch(NULL, tests, seq_along(tests))
}
