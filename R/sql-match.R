# Compares the values in a database with labels from R: the keys of groups, or the levels of a
# factor. A database has no factors, and may hold a label as text, a number or a boolean. R converts
# between those when it compares them. An engine stops, or finds no match without saying so.

#' The types of some of a table's columns
#' @param from SQL for the table.
#' @return Character, named by the columns: "logical", "number", "text" or "other". A column whose
#'   type cannot be told is left out.
#' @noRd
column_types <- function(columns, from, dialect) {
  if (length(columns) == 0L) {
    return(character())
  }
  selected <- rlang::set_names(sql_name(columns, dialect), sprintf("c%d", seq_along(columns)))
  # If any column can hold any value, only a row shows what it does hold.
  untyped <- !is.null(dialect$type_tests)
  query <- sql_select(selected, from, dialect, if (!untyped) "1 = 0", limit = if (untyped) 1)
  types <- rlang::set_names(vapply(run_query(dialect$con, query), value_type, ""), columns)
  # Such an engine has no booleans, so a logical column is a NULL of no declared type.
  types[!untyped | types != "logical"]
}

value_type <- function(values) {
  if (is.logical(values)) {
    "logical"
  } else if (is.character(values) || is.factor(values)) {
    "text"
  } else if (is.numeric(values)) {
    "number"
  } else {
    "other"
  }
}

#' The conditions that a value has each of some labels, as predict() would match them
#' @param value SQL. A logical value must have been turned into 0 or 1.
#' @param type String: the value's type, as in column_types(); or `NA` if it is not known.
#' @param labels A logical, numeric or character vector, or a factor.
#' @param what String: the value as the user wrote it, for an error.
#' @return Character: SQL for each label.
#' @noRd
sql_has_label <- function(value, type, labels, what, dialect) {
  if (is.object(labels)) labels <- as.character(labels)
  distinct <- unique(labels)
  as_number <- sql_number_has_label(value, distinct, dialect)
  as_text <- function(value) {
    # A value of another type, such as a date, is compared by the engine's rules for that type.
    form <- if (type %in% "other") "%s" else dialect$exact_text
    paste(sprintf(form, value), "=", sprintf(form, sql_literal(as.character(distinct), dialect)))
  }
  untyped <- !is.null(dialect$type_tests)
  holds_numbers <- type %in% c("number", "logical")
  # Only SQLite reads text as a number in the way that R does.
  needs_parsing <- type %in% "text" && is.numeric(labels) && !untyped
  if (needs_parsing || holds_numbers && all(is.na(as_number))) {
    stop_unimodal(
      "database", "{.code {what}} holds {if (holds_numbers) 'numbers' else 'text'} in the database,
       which cannot be matched with {list_values(distinct)}.",
      i = "Convert the column with {.fn dplyr::mutate} first."
    )
  }
  as_number[is.na(as_number)] <- "1 = 0"
  tests <- if (is.numeric(labels)) {
    as_number
  } else if (untyped) {
    sql_case(sprintf(dialect$type_tests$is_number, value), as_number, as_text(value))
  } else if (holds_numbers || is.na(type) && is.logical(labels)) {
    as_number
  } else if (is.na(type)) {
    as_text(sql_translate(call("as.character", dbplyr::sql(value)), dialect))
  } else {
    as_text(value)
  }
  tests[match(labels, distinct)]
}

# The conditions that a number has each of some distinct labels, or `NA` where no number has it.
sql_number_has_label <- function(value, labels, dialect) {
  if (!is.character(labels)) {
    # The outer cast is what makes SQLite read a value that is text as a number.
    return(paste(value, "=", sprintf(dialect$double, sql_number(as.double(labels), dialect))))
  }
  # R labels a number by 15 significant digits, so up to 90 neighbouring doubles share a label.
  centres <- suppressWarnings(as.double(labels))
  near <- sort(unique(c(centres, centres + outer(centres, (-48:48) * 2^-53))))
  owner <- match(spell_numbers(near, labels), labels)
  found <- unique(owner[!is.na(owner)])
  lowest <- sql_number(near[match(found, owner)], dialect)
  highest <- sql_number(rev(near)[match(found, rev(owner))], dialect)
  tests <- rep(NA_character_, length(labels))
  tests[found] <- sprintf("%s BETWEEN %s AND %s", value, lowest, highest)
  # An engine without booleans stores TRUE and FALSE as 1 and 0.
  flags <- match(labels, c("FALSE", "TRUE")) - 1L
  ifelse(is.na(flags), tests, paste(value, "=", flags))
}
