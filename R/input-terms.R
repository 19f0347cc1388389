# Terms: the expressions of a formula, kept so that they can be computed again in later data frames.
# This file makes, evaluates, trains and compares them.

#' A term
#'
#' It holds no frame of the caller's, so saving it saves no unrelated data.
#' @param expr The expression, with whatever it has learnt from the training data.
#' @param env Environment: where it was written.
#' @param columns Character: the variables that must come from the data, never the workspace.
#' @param state String: "ready", or "untrained" until it has been given some rows. See also
#'   `unreusable_term()`.
#' @return A list of `expr`, `columns` and `state`; the `constants`, which are copies of the other
#'   values and functions that it uses; and its `home`, the top-level environment in which to find
#'   the functions of packages. `packages` names the package of each such function, in case it is
#'   not attached later. `with_types()` may add the `types` of some columns.
#' @noRd
new_term <- function(expr, env, columns, state = "ready") {
  if (is.symbol(expr)) {
    return(column_term(as.character(expr)))
  }
  home <- topenv(env)
  constants <- list()
  packages <- NULL
  for (name in setdiff(variables_in(expr), columns)) {
    constants[[name]] <- get0(name, env)
  }
  for (name in setdiff(all.names(expr), all.vars(expr))) {
    fn <- get0(name, env, mode = "function")
    packaged <- isNamespace(environment(fn) %||% .BaseNamespaceEnv)
    if (!packaged || !identical(fn, get0(name, home, mode = "function"))) {
      constants[[name]] <- fn
    } else if (!is.null(fn) && !identical(fn, get0(name, asNamespace("stats"), inherits = FALSE))) {
      package <- environmentName(environment(fn) %||% baseenv())
      if (package != "base") packages[[name]] <- package
    }
  }
  term <- list(expr = expr, columns = columns, constants = constants, home = home, state = state)
  term$packages <- packages
  term
}

# The term that is just the column of this name.
column_term <- function(name) {
  list(expr = as.name(name), columns = name, constants = list(), home = baseenv(), state = "ready")
}

# A term that cannot be computed for new rows, such as rank(x), keeps only its text. Saved objects
# call this state "stuck".
unreusable_term <- function(expr) list(expr = rlang::as_label(expr), state = "stuck")

is_reusable <- function(term) !identical(term$state, "stuck")

# The environment in which to evaluate a term.
term_env <- function(term) {
  constants <- term$constants
  if (!l10n_info()$`UTF-8`) constants <- with_utf8(constants)
  names(constants) <- symbol_names(names(constants), term)
  for (name in names(term$packages)) {
    if (!exists(name, term$home, mode = "function")) {
      need_package(term$packages[[name]], sprintf("compute `%s()`", name))
      constants[[name]] <- get0(name, asNamespace(term$packages[[name]]))
    }
  }
  list2env(constants, parent = term$home)
}

# Names as a term's expression spells them, which changes when it is read in a locale that lacks
# their letters.
symbol_names <- function(names, term) {
  symbols <- all.names(term$expr)
  at <- match_text(names, symbols)
  as.character(ifelse(is.na(at), names, symbols[at]))
}

# The variables that an expression reads.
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
map_calls <- function(expr, fn, ...) {
  for (i in seq_along(expr)[-1L]) {
    if (is.call(expr[[i]])) expr[[i]] <- fn(expr[[i]], ...)
  }
  expr
}

eval_term <- function(term, data, arg) {
  check_reusable(term)
  check_columns(term$columns, names(data), arg)
  columns <- lapply(rlang::set_names(term$columns), data_column, data = data)
  if (is.symbol(term$expr) && length(columns) == 1L) {
    return(columns[[1L]])
  }
  for (name in names(term$types)) {
    columns[[name]] <- conform_column(columns[[name]], term$types[[name]], name)
  }
  names(columns) <- symbol_names(term$columns, term)
  portable <- if (l10n_info()$`UTF-8`) identity else with_utf8
  eval_input(portable(term$expr), portable(columns), term_env(term))
}

# A column with the levels or the units of `type`, which it had in training.
conform_column <- function(values, type, arg) {
  if (!is.factor(type)) {
    return(in_units(values, type, arg))
  }
  structure(level_codes(values, type, arg), levels = levels(type), class = class(type))
}

check_reusable <- function(term) {
  if (!is_reusable(term)) {
    stop_unimodal(
      "formula", "{.code {term$expr}} cannot be computed for new rows.",
      x = "A row's value depends on more than that row's own columns.",
      i = "Compute it yourself, as a column or as a vector."
    )
  }
}

check_columns <- function(needed, present, arg) {
  absent <- needed[is.na(match_text(needed, present))]
  if (length(absent) > 0L) {
    stop_unimodal(
      "columns", "{.arg {arg}} has no column {.val {absent[[1L]]}}.",
      i = "Its columns are {list_values(present, 10L)}."
    )
  }
}

data_column <- function(data, name) {
  at <- match_text(name, names(data))
  if (sum(names(data) == names(data)[[at]], na.rm = TRUE) > 1L) {
    stop_unimodal("columns", "The data has several columns named {.val {name}}.")
  }
  .subset2(data, at)
}

# Evaluate an expression, with a classed error if that fails.
eval_input <- function(expr, data, env) {
  if (is.symbol(expr) && as.character(expr) %in% names(data)) {
    return(data_column(data, as.character(expr)))
  }
  tryCatch(
    (if (is_surv_call(expr, env)) eval_surv else rlang::eval_tidy)(expr, unclass(data), env),
    error = function(error) {
      stop_unimodal(
        "formula", "{.code {rlang::as_label(expr)}} could not be evaluated.",
        x = "{conditionMessage(error)}",
        i = if (length(data) > 0L) "The columns are {list_values(names(data), 10L)}."
      )
    }
  )
}

# Is this a call of the survival package's Surv(), whether or not that package is attached?
is_surv_call <- function(expr, env) {
  if (!rlang::is_call(expr, "Surv", ns = c("", "survival"))) {
    return(FALSE)
  }
  found <- if (is.symbol(expr[[1L]])) get0("Surv", env, mode = "function")
  is.null(found) || environmentName(environment(found)) == "survival"
}

# Surv() guesses anew in each call whether a numeric status is coded as 0 and 1, or as 1 and 2. So
# keep those numbers as they are, for read_status() to decode. The attribute `decoded` is false
# then, and true if the status was of another type, which needs no guess.
eval_surv <- function(expr, data, env) {
  need_package("survival", "read censored times")
  expr[[1L]] <- quote(list)
  arguments <- rlang::eval_tidy(expr, data, env)
  arguments <- as.list(match.call(survival::Surv, as.call(c(quote(Surv), arguments))))[-1L]
  name <- intersect(c("time2", "event"), names(arguments))
  right_censored <- length(name) == 1L && identical(arguments$type %||% "right", "right")
  status <- if (right_censored) arguments[[name]]
  if (!is.numeric(status)) {
    return(structure(do.call(survival::Surv, arguments), decoded = TRUE))
  }
  outcome <- do.call(survival::Surv, replace(arguments, name, list(logical(length(status)))))
  kind <- class(outcome)
  outcome <- unclass(outcome)
  outcome[, 2L] <- as_numbers(status, "status")
  structure(outcome, decoded = FALSE, class = kind)
}

score_term <- function(schema) schema$terms$x %||% column_term(schema$score_name %||% "score")

#' Fix what an expression learns from the training data
#'
#' `scale(x)` gains its centre and scale, and `mean(x)` becomes a number, at
#' any depth. New data then gets the scores that it would have had in training.
#' @param data List or data frame: the training columns.
#' @param rows Number: how many rows they have.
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
  # The codes of a factor that the term itself makes depend on which levels the data has.
  coded <- rlang::is_call(expr, c("as.integer", "as.numeric", "as.double", "unclass"), n = 1L)
  if (coded && is.call(expr[[2L]])) {
    levels <- levels(try_value(eval(expr[[2L]], data, env)))
    if (rlang::is_call(expr[[2L]], c("factor", "as.factor", "interaction")) && !is.null(levels)) {
      expr[[2L]] <- call("factor", expr[[2L]], levels = levels)
    }
  }
  stats::makepredictcall(value, expr)
}

# Make a term of an expression, given its value in the training data.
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
      return(with_types(new_term(expr, env, columns), data))
    }
    stop_unimodal(
      "formula",
      "{.code {rlang::as_label(expr)}} learns from its first data, and one row is too few.",
      i = "Start with a larger chunk, or write its parameters as numbers."
    )
  }
  term <- new_term(learn_parameters(expr, data, env, rows), env, columns)

  # The term can serve for new rows only if a few rows by themselves get the values that they had
  # among all the rows.
  few <- utils::head(unique(c(rows, 1L, rows %/% 2L, rows %/% 3L + 1L)), rows - 1L)
  again <- try_value(eval_term(term, lapply(data, take_rows, few), "data"))
  bare <- function(values) {
    as.vector(if (is.factor(values)) as.character(values) else unlist(values))
  }
  if (!isTRUE(all.equal(bare(again), bare(take_rows(value, few))))) {
    return(unreusable_term(expr))
  }
  with_types(term, lapply(data, take_rows, few))
}

# A term that remembers its columns' levels and units, so that `as.integer(grade)` or `scale(mass)`
# means the same in later data.
with_types <- function(term, data) {
  value_in <- function(data) try_value(as.vector(eval_term(term, data, "data")))
  types <- NULL
  for (name in names(data)) {
    column <- data[[name]]
    if (is.ordered(column) || inherits(column, c("units", "difftime"))) {
      types[name] <- list(score_type(column))
    } else if (is.factor(column)) {
      # If shifting the codes changes nothing, the term reads only the labels, and new data may have
      # other levels.
      shifted <- factor(column, union("a level of no row", levels(column)))
      if (!identical(value_in(replace(data, name, list(shifted))), value_in(data))) {
        types[name] <- list(factor(character(), levels(column)))
      }
    }
  }
  term$types <- types
  term
}

#' Do two terms compute the same thing?
#'
#' What they learnt and the values and functions that they use all count. Where
#' they were written, and on how many lines, does not.
#' @param a,b Terms, or `NULL`.
#' @noRd
same_term <- function(a, b) {
  # Saved format 1 has no types.
  parts <- c("expr", "constants", if (!is.null(a$types) && !is.null(b$types)) "types")
  nearly_identical(comparable_form(a[parts]), comparable_form(b[parts]))
}

# A value as nested plain lists, without source references or environments. `open` has the
# functions that are being converted already, so that a recursive one ends.
comparable_form <- function(value, open = NULL) {
  if (rlang::is_closure(value) && !isNamespace(environment(value))) {
    if (any(vapply(open, identical, NA, value))) {
      return("recursion")
    }
    code <- call("function", formals(value), body(value))
    used <- setdiff(all.names(code), names(formals(value)))
    enclosed <- enclosed_values(used, environment(value))
    return(comparable_form(list(code, enclosed), c(open, value)))
  }
  if (rlang::is_call(value, "function")) value <- as.list(value)[1:3]
  if (is.environment(value)) {
    return(environmentName(value))
  }
  if (is.symbol(value)) {
    return(list(symbol = portable_text(as.character(value))))
  }
  if (is.call(value) || is.list(value)) {
    value <- as.list(unclass(value))
    if (!is.null(names(value))) names(value) <- portable_text(names(value))
    return(lapply(value[!vapply(value, rlang::is_missing, NA)], comparable_form, open))
  }
  with_utf8(value)
}

# The values that a function finds in the frames around it, short of the top level.
enclosed_values <- function(names, env) {
  values <- list()
  while (!identical(env, topenv(env)) && !identical(env, emptyenv())) {
    for (name in setdiff(intersect(names, names(env)), names(values))) {
      values[name] <- list(try_value(get(name, env)))
    }
    env <- parent.env(env)
  }
  values
}

# Are two values equal, apart from the last bits of numbers, which saving as text can change?
nearly_identical <- function(a, b) {
  if (is.list(a) && is.list(b)) {
    length(a) == length(b) && identical(names(a), names(b)) &&
      all(unlist(Map(nearly_identical, a, b)))
  } else if (is.double(a) && is.double(b)) {
    isTRUE(all.equal(a, b, tolerance = 2^-48))
  } else {
    identical(a, b)
  }
}
