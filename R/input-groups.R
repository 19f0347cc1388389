# Reads the arguments `by` and `groups`, and finds the groups of rows that their columns make.

# The data frame in which a fitting call looks its columns up, or `NULL`.
call_table <- function(call) {
  if (inherits(call$x, "formula")) {
    formula_data(call)
  } else if (inherits(call$y, "formula") && is.list(call$x)) {
    call$x
  }
}

# Was an argument given as anything but `NULL`?
is_given <- function(quosure, data) {
  if (is.null(quosure)) {
    return(FALSE)
  }
  expr <- rlang::quo_squash(quosure)
  columns <- if (inherits(data, "tbl_lazy")) colnames(data) else names(data)
  is.call(expr) || is.symbol(expr) && as.character(expr) %in% columns ||
    !identical(try_value(list(rlang::eval_tidy(quosure))), list(NULL))
}

#' The columns that an argument such as `by = c(marker, sex)` stands for
#' @param samples List: those of the input that the columns go with.
#' @param arg String: the argument's name.
#' @return A list of the `columns` and their `terms`, by name; or `NULL`.
#' @noRd
grouping_columns <- function(quosure, data, samples, arg = "by") {
  if (!is_given(quosure, data)) {
    return(NULL)
  }
  if (!is.null(data)) data <- as_table(data)
  rows <- user_row_count(samples)
  part <- argument_parts(list(columns = list(quosure)))[[1L]]
  evaluate <- function(expr) eval_input(expr, data, part$env)
  exprs <- list(part$expr)
  if (rlang::is_call(part$expr, c("c", "list"))) {
    # c(a, b) lists two columns if each is as long as the data. Otherwise it makes one column.
    parts <- as.list(part$expr)[-1L]
    if (all(vapply(parts, function(expr) NROW(evaluate(expr)) == rows, NA))) exprs <- parts
  }
  columns <- lapply(exprs, evaluate)
  value <- if (length(columns) == 1L) columns[[1L]] else columns
  if (is.null(value) || length(columns) == 0L) {
    return(NULL)
  }
  if (is.character(value) && length(value) != rows && all(value %in% names(data))) {
    exprs <- lapply(value, as.name)
    columns <- lapply(exprs, evaluate)
  } else if (is.data.frame(value)) {
    exprs <- lapply(names(value), as.name)
    columns <- as.list(value)
  }
  labels <- rlang::names2(exprs)
  written <- vapply(exprs, variable_name, "", "group")
  names(columns) <- make.unique(ifelse(nzchar(labels), labels, written))
  terms <- Map(function(value, expr, name) {
    in_data <- any(variables_in(expr) %in% names(data))
    if (in_data) train_term(expr, value, part$env, data) else column_term(name)
  }, columns, exprs, names(columns))
  list(columns = as_group_columns(columns, samples, arg), terms = terms)
}

# Check the columns that make groups, and give them a value for each row of the samples.
as_group_columns <- function(columns, samples, arg) {
  lapply(columns, function(column) {
    column <- as_column(column, arg)
    if (!is.atomic(column) || is.complex(column) || is.raw(column)) {
      stop_unimodal("type", "{.arg {arg}} must name groups, not be {type_words(column)}.")
    }
    column <- unname(check_length(column, user_row_count(samples), arg))
    with_utf8(for_each_sample(column, samples))
  })
}

# The groups that some columns make: their `keys`, a data frame with a row for each group in sorted
# order; and the `index`, which is the group of each row, or NA.
find_groups <- function(columns) {
  index <- 1
  for (column in columns) {
    # The radix sort gives the same order in every locale.
    values <- as.vector(unclass(column))
    distinct <- sort(unique(values), method = "radix")
    index <- (index - 1) * length(distinct) + match(values, distinct)
    if (length(columns) > 1L) index <- match(index, sort(unique(index)))
  }
  first <- match(seq_len(max(index, 0, na.rm = TRUE)), index)
  list(keys = list2DF(lapply(columns, `[`, first)), index = as.integer(index))
}

# Values as text, spelt as the `known` ones are where they are the same number. R writes
# 100000 as "1e+05" or in full, by its type.
spell_numbers <- function(values, known) {
  known <- as.character(unique(known))
  as_number <- function(text) suppressWarnings(as.double(text))
  text <- as.character(values)
  at <- match(as_number(text), as_number(known), incomparables = NA)
  ifelse(is.na(at) | text %in% known, text, known[at])
}

# The columns of some keys, followed by further rows.
stack_keys <- function(keys, columns) {
  Map(function(old, new) {
    texts <- vapply(list(old, new), function(keys) is.factor(keys) || is.character(keys), NA)
    if (any(texts) && (is.numeric(old) || is.numeric(new))) new <- spell_numbers(new, old)
    if (is.factor(old)) {
      c(old, factor(new, union(levels(old), as.character(new)), ordered = is.ordered(old)))
    } else if (any(texts)) {
      c(as.character(old), as.character(new))
    } else {
      c(old, new)
    }
  }, keys, columns)
}

#' The grouping columns of new rows
#' @param terms List: a term for each.
#' @param quosure The call's own `by`, or `NULL`.
#' @noRd
group_columns_of_new_rows <- function(terms, quosure, data, samples) {
  columns <- grouping_columns(quosure, data, samples)$columns
  if (is.null(columns) && !is.null(data)) {
    columns <- as_group_columns(lapply(terms, eval_term, as_table(data), "data"), samples, "by")
  }
  if (length(columns) != length(terms)) {
    stop_unimodal(
      "arguments", "Each new row needs its {.field {names(terms)}}.",
      i = "Give a data frame that has it, or give {.arg by}."
    )
  }
  if (setequal(names(columns), names(terms))) columns <- columns[names(terms)]
  rlang::set_names(columns, names(terms))
}

# The rows of each group, as a list.
rows_by_group <- function(index, count) {
  groups <- structure(index, levels = paste(seq_len(count)), class = "factor")
  unname(split(seq_along(index), groups))
}

# A name for each row of keys, shared only by equal rows.
group_names <- function(keys) {
  join <- function(spell) do.call(paste, c(unname(lapply(keys, spell)), sep = "."))
  plain <- join(as.character)
  exact <- join(function(key) {
    if (rlang::is_bare_double(key)) sprintf("%.17g", key) else quote_values(as.character(key))
  })
  shared <- plain[duplicated(plain) & !duplicated(exact)]
  ifelse(plain %in% shared, exact, plain)
}
