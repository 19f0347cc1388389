# A term is an expression to evaluate in later data frames:
#   expr       the expression, with whatever it learnt from the training data
#   columns    the variables that must come from the data, never the workspace
#   constants  the other values it uses, copied when the term was made
#   home       the top-level environment in which to find functions
#   state      "ready"; "untrained" until it has met some rows; or "stuck" if it
#              cannot be computed for new rows, and then expr is only its text
# It holds no frame of the caller's, so saving it saves no unrelated data.

# name: string, a column.
column_term <- function(name) {
  list(expr = as.name(name), columns = name, constants = list(), home = baseenv(), state = "ready")
}

# expr: an expression.
stuck_term <- function(expr) list(expr = rlang::as_label(expr), state = "stuck")

#' @param expr An expression.
#' @param env Environment: where it was written.
#' @param columns Character: the variables that are data.
#' @param state String.
#' @noRd
new_term <- function(expr, env, columns, state = "ready") {
  if (is.symbol(expr)) {
    return(column_term(as.character(expr)))
  }
  home <- topenv(env)
  constants <- list()
  for (name in setdiff(variables_in(expr), columns)) {
    constants[[name]] <- get0(name, env)
  }
  for (name in setdiff(all.names(expr), all.vars(expr))) {
    fn <- get0(name, env, mode = "function")
    packaged <- isNamespace(environment(fn) %||% .BaseNamespaceEnv)
    if (!packaged || !identical(fn, get0(name, home, mode = "function"))) {
      constants[[name]] <- fn
    }
  }
  list(expr = expr, columns = columns, constants = constants, home = home, state = state)
}

# term: list, a term.
term_env <- function(term) list2env(term$constants, parent = term$home)

# The variables that an expression reads. expr: an expression.
variables_in <- function(expr) {
  if (is.symbol(expr)) {
    return(setdiff(as.character(expr), ""))
  }
  if (!is.call(expr) || rlang::is_call(expr, c("::", ":::"))) {
    return(character())
  }
  parts <- as.list(expr)[-1L]
  if (rlang::is_call(expr, "function")) {
    return(setdiff(variables_in(parts[[2L]]), names(parts[[1L]])))
  }
  if (rlang::is_call(expr, c("$", "@"))) parts <- parts[1L]
  unique(as.character(unlist(lapply(parts, variables_in))))
}

# Write `.data$a`, `.data[[name]]` and `get(name)` as the variables they name.
# Arguments as for new_term().
resolve_names <- function(expr, env) {
  if (!is.call(expr)) {
    return(expr)
  }
  pronoun <- rlang::is_call(expr, c("$", "[["), n = 2L) && identical(expr[[2L]], quote(.data))
  if (pronoun || rlang::is_call(expr, "get", n = 1L)) {
    name <- expr[[length(expr)]]
    name <- if (rlang::is_call(expr, "$")) as.character(name) else try_value(eval(name, env))
    if (rlang::is_string(name) && nzchar(name)) {
      return(as.name(name))
    }
  }
  map_calls(expr, resolve_names, env)
}

# Apply a function to each argument of a call that is a call itself.
# expr: a call; fn: function; ...: its other arguments.
map_calls <- function(expr, fn, ...) {
  for (i in seq_along(expr)[-1L]) {
    if (is.call(expr[[i]])) expr[[i]] <- fn(expr[[i]], ...)
  }
  expr
}

# term: list, a term; data: list or data frame; others as for check_columns().
eval_term <- function(term, data, arg) {
  check_not_stuck(term)
  check_columns(term$columns, names(data), arg)
  columns <- lapply(rlang::set_names(term$columns), data_column, data = data)
  eval_input(term$expr, columns, term_env(term))
}

# Arguments as for eval_term().
check_not_stuck <- function(term) {
  if (term$state == "stuck") {
    stop_unimodal(
      "formula", "{.code {term$expr}} cannot be computed for new rows.",
      x = "A row's value depends on more than that row's own columns.",
      i = "Compute it yourself, as a column or as a vector."
    )
  }
}

#' Fix what an expression learns from the training data
#'
#' `scale(x)` gains its centre and scale, and `mean(x)` becomes a number, at
#' any depth. New data then gets the scores that it would have had in training.
#' @param expr A call.
#' @param data List or data frame: the training columns.
#' @param rows Number: how many rows they have.
#' @inheritParams new_term
#' @noRd
learn_parameters <- function(expr, data, env, rows) {
  opaque <- c("function", "$", "@", "::", ":::", "~", "with", "{", "quote")
  if (rlang::is_call(expr, opaque) || !any(variables_in(expr) %in% names(data))) {
    return(expr)
  }
  value <- try_value(eval(expr, data, env))
  if (is.atomic(value) && !is.null(value) && NROW(value) != rows) {
    return(value)
  }
  expr <- map_calls(expr, learn_parameters, data, env, rows)
  if (rlang::is_call(expr, "scale", ns = c("", "base"))) {
    expr <- match.call(base::scale, expr)
    expr[[1L]] <- quote(scale)
  }
  stats::makepredictcall(value, expr)
}

# values: vector, matrix or data frame; rows: integer vector.
take_rows <- function(values, rows) {
  if (length(dim(values)) == 2L) values[rows, , drop = FALSE] else values[rows]
}

# Make a term of an expression, given its value in the training data.
# value: that value; data: list, data frame or `NULL`; others as for new_term().
train_term <- function(expr, value, env, data) {
  if (is.symbol(expr)) {
    return(column_term(as.character(expr)))
  }
  rows <- NROW(value)
  is_data <- function(name) {
    name %in% names(data) || (NROW(get0(name, env)) == rows && (rows > 1L || is.null(data)))
  }
  columns <- Filter(is_data, variables_in(expr))
  if (rows == 0L) {
    return(new_term(expr, env, columns, "untrained"))
  }
  data <- lapply(rlang::set_names(columns), function(name) eval_input(as.name(name), data, env))
  if (rows == 1L) {
    twice <- lapply(data, take_rows, c(1L, 1L))
    if (identical(learn_parameters(expr, twice, env, 2L), expr)) {
      return(new_term(expr, env, columns))
    }
    stop_unimodal(
      "formula",
      "{.code {rlang::as_label(expr)}} learns from its first data, and one row is too few.",
      i = "Start with a larger chunk, or write its parameters as numbers."
    )
  }
  term <- new_term(learn_parameters(expr, data, env, rows), env, columns)

  # A few rows by themselves must get the values that they had among the rest.
  few <- utils::head(unique(c(rows, 1L, rows %/% 2L, rows %/% 3L + 1L)), rows - 1L)
  again <- try_value(eval_term(term, lapply(data, take_rows, few), "data"))
  bare <- function(values) {
    as.vector(if (is.factor(values)) as.character(values) else unlist(values))
  }
  if (isTRUE(all.equal(bare(again), bare(take_rows(value, few))))) term else stuck_term(expr)
}

# needed, present: character, names of columns; arg: string, the data's name in messages.
check_columns <- function(needed, present, arg) {
  absent <- needed[!needed %in% present]
  if (length(absent) > 0L) {
    stop_unimodal(
      "columns", "{.arg {arg}} has no column {.val {absent[[1L]]}}.",
      i = "Its columns are {list_values(present, 10L)}."
    )
  }
}

# data: list or data frame; name: string, one of its columns.
data_column <- function(data, name) {
  if (sum(names(data) == name, na.rm = TRUE) > 1L) {
    stop_unimodal("columns", "The data has several columns named {.val {name}}.")
  }
  .subset2(data, name)
}

# Evaluate an expression, with a classed error if that fails.
# expr: an expression; data: list, data frame or `NULL`; env: environment.
eval_input <- function(expr, data, env) {
  if (is.symbol(expr) && as.character(expr) %in% names(data)) {
    return(data_column(data, as.character(expr)))
  }
  tryCatch(
    rlang::eval_tidy(expr, unclass(data), env),
    error = function(error) {
      stop_unimodal(
        "formula", "{.code {rlang::as_label(expr)}} could not be evaluated.",
        x = "{conditionMessage(error)}",
        i = if (length(data) > 0L) "The columns are {list_values(names(data), 10L)}."
      )
    }
  )
}

# Arguments as for read_more().
score_term <- function(schema) schema$terms$x %||% column_term(schema$score_name %||% "score")
