# Translates a term of a formula into SQL. dbplyr translates many R functions into SQL ones that
# are only similar, so a term may use only those that can be made to mean the same.

sql_arithmetic <- c("+", "-", "*", "abs")
sql_comparisons <- c("==", "!=", "<", "<=", ">", ">=")
sql_connectives <- c("&", "|", "!")
sql_functions <- c(
  "(", "I", "ifelse", "round", "scale", "/", "^", "sqrt", "exp", "log", "log10", "floor", "ceiling",
  "plogis", "qlogis", sql_arithmetic, sql_comparisons, sql_connectives
)

#' A term as SQL
#' @param types Character: the types of the columns, where known; see column_types().
#' @param number Flag: turn a logical result into 0 or 1?
#' @noRd
sql_term <- function(term, dialect, types = character(), number = TRUE) {
  check_reusable(term)
  expr <- rewrite_for_sql(term$expr, term, dialect, types)
  if (number) expr <- as_sql_number(expr, types)
  if (is.symbol(expr)) {
    return(sql_name(as.character(expr), dialect))
  }
  sprintf("(%s)", sql_translate(expr, dialect))
}

# Rewrite a part of a term as an expression that dbplyr will translate faithfully. Variables that
# are not columns are replaced by their values.
rewrite_for_sql <- function(expr, term, dialect, types) {
  if (is.call(expr)) {
    rewritten <- rewrite_factor_call(expr, term, dialect, types) %||%
      rewrite_equality(expr, term, dialect, types)
    if (!is.null(rewritten)) {
      return(rewritten)
    }
    if (!rlang::is_call(expr, sql_functions)) stop_not_sql(expr)
    call <- match_arguments(expr)
    last <- call[[length(call)]]
    call[-1L] <- lapply(as.list(call)[-1L], rewrite_for_sql, term, dialect, types)
    known <- length(call) > 2L && is_constant(last, term)
    constant <- if (known) eval_input(last, NULL, term_env(term))
    call <- as_sql_call(coerce_arguments(call, dialect, types), dialect, constant)
    return(call %||% stop_not_sql(expr))
  }
  name <- if (is.symbol(expr)) as.character(expr)
  if (any(name %in% term$columns)) {
    return(expr)
  }
  value <- unname(if (is.null(name)) expr else term$constants[[name]])
  if (!rlang::is_scalar_atomic(value)) stop_not_sql(expr)
  # dbplyr would round a fraction or a very large number.
  inexact <- is.double(value) && !is.na(value) && !is_whole(value, -1e15, 1e15)
  if (inexact) dbplyr::sql(sql_number(value, dialect)) else value
}

# A call that depends on the levels of a factor, as `grade > "low"` does, cannot be left to a
# database, which has only the labels. So R computes it for every level, and the SQL looks the
# result up. Any other call gives `NULL`.
rewrite_factor_call <- function(expr, term, dialect, types) {
  factors <- names(Filter(is.factor, as.list(term$types)))
  column <- intersect(variables_in(expr), term$columns)
  if (length(column) != 1L || !column %in% factors) {
    reads_factor <- any(vapply(as.list(expr)[-1L], rlang::is_symbol, NA, as.character(factors)))
    if (reads_factor && !rlang::is_call(expr, c("==", "!="))) stop_not_sql(expr)
    return(NULL)
  }
  levels <- levels(term$types[[column]])
  every_level <- conform_column(c(levels, NA), term$types[[column]], column)
  results <- eval_input(expr, rlang::set_names(list(every_level), column), term_env(term))
  results <- if (is.factor(results)) as.character(results) else as.vector(results)
  if (!is.atomic(results) || length(results) != length(levels) + 1L) stop_not_sql(expr)
  tests <- c(
    sql_has_level(column_term(column), levels, dialect, types),
    paste(sql_name(column, dialect), "IS NULL")
  )
  values <- rep("NULL", length(results))
  known <- results[!is.na(results)]
  values[!is.na(results)] <- sql_literal(if (is.logical(known)) known + 0L else known, dialect)
  lookup <- dbplyr::sql(sql_switch(NULL, tests, values))
  switch(value_type(results),
    logical = bquote((.(lookup) == 1L)), text = call("as.character", lookup), lookup
  )
}

# The conditions that a term's value has each of some `levels`: a factor's, or the keys of groups.
sql_has_level <- function(term, levels, dialect, types) {
  type <- sql_type(rewrite_for_sql(term$expr, term, dialect, types), types)
  sql_has_label(sql_term(term, dialect, types), type, levels, rlang::as_label(term$expr), dialect)
}

# A test by `==`, `!=` or `%in%` against constants, with the constants in the type of the value
# that is tested. Any other call, and a test that needs no such care, gives `NULL`.
rewrite_equality <- function(expr, term, dialect, types) {
  if (!rlang::is_call(expr, c("==", "!=", "%in%"), n = 2L)) {
    return(NULL)
  }
  is_set <- rlang::is_call(expr, "%in%")
  sides <- as.list(expr)[if (is_set || is_constant(expr[[3L]], term)) 2:3 else 3:2]
  value <- rewrite_for_sql(sides[[1L]], term, dialect, types)
  type <- sql_type(value, types)
  exact <- function(side) dbplyr::sql(sprintf(dialect$exact_text, sql_translate(side, dialect)))
  if (!is_constant(sides[[2L]], term)) {
    other <- rewrite_for_sql(sides[[2L]], term, dialect, types)
    if (is_set) stop_not_sql(expr)
    both_text <- all(c(type, sql_type(other, types)) %in% "text")
    return(if (both_text) as.call(list(expr[[1L]], exact(value), exact(other))))
  }
  constants <- as_column_type(unname(eval_input(sides[[2L]], NULL, term_env(term))), type)
  if (!is_set && (length(constants) != 1L || is.object(constants))) {
    return(NULL)
  }
  tested <- if (is.character(constants) && !type %in% "other") {
    exact(value)
  } else if (is.numeric(constants)) {
    as_sql_number(value, types)
  } else {
    value
  }
  literals <- dbplyr::sql(sql_constant_list(constants[!is.na(constants)], dialect))
  if (!is_set) {
    return(as.call(list(expr[[1L]], tested, literals)))
  }
  # SQL's IN gives NULL for a missing value. R's %in% gives whether the set has one.
  found <- dbplyr::sql(sprintf("(%s) IN (%s)", sql_translate(tested, dialect), literals))
  found <- call("coalesce", found, FALSE)
  if (anyNA(constants)) call("(", call("|", found, call("is.na", value))) else found
}

# Constants as a list of literals, or NULL if there are none. Whole numbers are written as integers,
# so that SQLite compares 4 with the text '4' and not with '4.0'.
sql_constant_list <- function(constants, dialect) {
  if (is.numeric(constants) && all(constants == round(constants) & abs(constants) < 2^31)) {
    constants <- as.integer(constants)
  }
  if (length(constants) == 0L) {
    return("NULL")
  }
  # dbplyr writes dates in the way of each engine, which sql_literal() would take for doubles.
  literals <- if (is.object(constants)) {
    vapply(as.list(constants), sql_translate, "", dialect)
  } else {
    sql_literal(constants, dialect)
  }
  toString(literals)
}

# Constants in the `type` of a column, where R's comparisons would convert between the two.
as_column_type <- function(constants, type) {
  if (is.factor(constants) || type %in% "text") constants <- as.character(constants)
  if (type %in% c("number", "logical") && is.character(constants)) {
    flags <- match(constants, c("FALSE", "TRUE")) - 1
    numbers <- ifelse(is.na(flags), suppressWarnings(as.double(constants)), flags)
    # Text that is not a number equals no number, so it stays as it is.
    if (identical(is.na(numbers), is.na(constants))) constants <- as.double(numbers)
  }
  if (type %in% "number" && is.logical(constants)) as.double(constants) else constants
}

# The type of a rewritten expression, as in column_types(); or `NA` if it is not known.
sql_type <- function(expr, types) {
  if (is_condition(expr, types)) {
    "logical"
  } else if (is.symbol(expr)) {
    unname(types[as.character(expr)])
  } else if (rlang::is_call(expr, "(")) {
    sql_type(expr[[2L]], types)
  } else if (rlang::is_call(expr, "ifelse")) {
    branches <- vapply(as.list(expr)[3:4], sql_type, "", types)
    if ("text" %in% branches) "text" else if ("number" %in% branches) "number" else NA_character_
  } else if (rlang::is_call(expr, "as.character") || rlang::is_bare_character(expr)) {
    "text"
  } else {
    "number"
  }
}

# Stop if a part of a grouping term sorts text, or mixes it with numbers. Each engine has its own
# rules for those, so it could put a row in another group than R does.
check_text_rules <- function(expr, term, dialect, types) {
  if (!is.call(expr) || is_constant(expr, term) ||
        !is.null(rewrite_factor_call(expr, term, dialect, types))) {
    return(invisible())
  }
  for (part in as.list(expr)[-1L]) check_text_rules(part, term, dialect, types)
  if (!rlang::is_call(expr, c(sql_comparisons, "%in%", "ifelse"))) {
    return(invisible())
  }
  is_equality <- rlang::is_call(expr, c("==", "!=", "%in%"))
  # The two sides of a comparison, or the two results of ifelse().
  sides <- utils::tail(as.list(match_arguments(expr)), 2L)
  constant <- vapply(sides, is_constant, NA, term)
  values <- lapply(sides[constant], eval_input, NULL, term_env(term))
  found <- vapply(sides[!constant], function(side) {
    sql_type(rewrite_for_sql(side, term, dialect, types), types)
  }, "")
  if (is_equality) values <- lapply(values, as_column_type, found[[1L]])
  found <- c(found, vapply(Filter(function(value) !all(is.na(value)), values), value_type, ""))
  # Dates that are written as ISO 8601 sort in the same way everywhere.
  is_date <- any(grepl("^[0-9]{4}-[0-9]{2}[-0-9 :.]*$", unlist(values)))
  sorts <- !is_equality && !rlang::is_call(expr, "ifelse") && !is_date
  if ("text" %in% found && (sorts || any(found %in% c("number", "logical")))) stop_not_sql(expr)
}

# Does this part of a term read no column?
is_constant <- function(expr, term) !any(variables_in(expr) %in% term$columns)

# Does a term compare values, so that its SQL depends on the types of its columns?
compares_values <- function(term) {
  !is.null(term$types) || any(all.names(term$expr) %in% c(sql_comparisons, "%in%"))
}

# A call with its arguments in their standard order, so that they can be read by position.
match_arguments <- function(call) {
  signature <- switch(rlang::call_name(call) %||% "",
    ifelse = base::ifelse, log = function(x, base) NULL, scale = base::scale
  )
  if (is.null(signature)) call else try_value(match.call(signature, call)) %||% stop_not_sql(call)
}

stop_not_sql <- function(expr) {
  stop_unimodal(
    "database", "{.code {rlang::as_label(expr)}} may not mean in the database what it does in R.",
    i = "Compute the column with {.fn dplyr::mutate}, and name it in the formula or in
         {.arg by}."
  )
}

# Is this expression known to give a logical value?
is_condition <- function(expr, types) {
  if (rlang::is_call(expr, c("(", "I", "ifelse"))) {
    values <- as.list(expr)[-seq_len(1L + rlang::is_call(expr, "ifelse"))]
    return(all(vapply(values, is_condition, NA, types)))
  }
  is.logical(expr) || is.symbol(expr) && types[as.character(expr)] %in% "logical" ||
    rlang::is_call(expr, c(sql_comparisons, sql_connectives, "%in%", "coalesce"))
}

# An expression that gives a number: a condition becomes 0 or 1.
as_sql_number <- function(expr, types) {
  if (is.logical(expr)) {
    return(as.integer(expr))
  }
  if (is_condition(expr, types)) call("as.integer", expr) else expr
}

# An expression that gives a condition: a number is true unless it is 0.
as_sql_condition <- function(expr, dialect, types) {
  while (rlang::is_call(expr, "(")) expr <- expr[[2L]]
  if (is_condition(expr, types)) {
    if (is.call(expr)) call("(", expr) else expr
  } else if (is.symbol(expr)) {
    dbplyr::sql(sprintf(dialect$as_condition, sql_name(as.character(expr), dialect)))
  } else {
    bquote(((.(expr)) != 0L))
  }
}

# Make each argument of a call a number or a condition, as the function needs. R converts between
# the two by itself, but strict engines do not.
coerce_arguments <- function(call, dialect, types) {
  name <- rlang::call_name(call) %||% ""
  arguments <- as.list(call)[-1L]
  conditions <- name %in% sql_connectives | (name == "ifelse" & seq_along(arguments) == 1L)
  numbers <- if (name %in% sql_comparisons) {
    # A column that is compared with TRUE may be a boolean one, so that comparison is left alone.
    !any(vapply(arguments, is.logical, NA))
  } else if (name == "ifelse") {
    !is_condition(call, types)
  } else {
    !name %in% c("(", "I")
  }
  # TRUE and FALSE are options of scale(), and must not become a centre or a scale of 1 or 0.
  numbers <- numbers & !conditions & (name != "scale" | !vapply(arguments, is.logical, NA))
  arguments[conditions] <- lapply(arguments[conditions], as_sql_condition, dialect, types)
  arguments[numbers] <- lapply(arguments[numbers], as_sql_number, types)
  as.call(c(call[[1L]], arguments))
}

# A call that means in SQL what it does in R, or `NULL` if there is none. `constant` is the value
# of its last argument, if it has several and that one reads no column. Otherwise it is `NULL`.
as_sql_call <- function(call, dialect, constant) {
  name <- rlang::call_name(call) %||% ""
  only <- if (length(call) == 2L) call[[2L]]
  if (name == "-" && !is.null(only)) {
    # The brackets keep two minus signs apart, which in SQL would start a comment.
    return(bquote(-(.(only))))
  }
  if (name %in% c("(", "ifelse", sql_arithmetic, sql_comparisons, sql_connectives)) {
    return(unname(call))
  }
  switch(name,
    I = bquote((.(call[[2L]]))),
    round = if (!is.null(only) || is_whole(call[[3L]], 0, 15)) call,
    scale = {
      # The centre and scale must be numbers, learnt in training, or be turned off by FALSE.
      known <- function(value, off) if (isFALSE(value)) off else if (!is.logical(value)) value
      centre <- known(call$center, 0)
      spread <- known(call$scale, 1)
      if (!is.null(centre) && !is.null(spread)) {
        as_sql_call(bquote(((.(call$x)) - (.(centre))) / .(spread)), dialect, as.double(constant))
      }
    },
    {
      sql <- sql_function(name, as.list(call)[-1L], dialect, constant)
      if (!is.null(sql)) dbplyr::sql(sql)
    }
  )
}

# SQL for a call of a mathematical function, or `NULL` if it is not one of these.
#
# Each gives what R does at the edges of its domain, where an engine would stop the query or give
# NULL for an infinity. R's NaN becomes NULL. In the functions below, `a` and `b` are SQL for
# doubles. Some engines take NaN as the largest value, so that it passes the test `a > b`. A test
# that NaN must fail is therefore written `-a < -b`.
sql_function <- function(name, arguments, dialect, constant) {
  # Arguments are cast to double, as an engine would truncate a quotient or a power of integers.
  double <- function(i) sprintf(dialect$double, sql_translate(arguments[[i]], dialect))
  delayedAssign("a", double(1L))
  switch(paste(name, length(arguments)),
    `/ 2` = sql_divide(a, double(2L), dialect, constant),
    `^ 2` = sql_power(a, double(2L), dialect, constant),
    `sqrt 1` = sql_case(paste(a, ">= 0"), sql_apply("sqrt", a, dialect)),
    `exp 1` = sql_exp(a, dialect),
    `log 1` = sql_log(a, dialect),
    `log10 1` = sql_log(a, dialect, sql_apply("log10", a, dialect)),
    `log 2` = if (isTRUE(constant > 0 & constant != 1)) {
      sql_log(a, dialect, sql_apply("log", a, dialect, arguments[[2L]]), log(0, constant))
    } else {
      sql_divide(sql_log(a, dialect), sql_log(double(2L), dialect), dialect)
    },
    `floor 1` = ,
    `ceiling 1` = sql_floor_or_ceiling(name, a, dialect),
    `plogis 1` = sql_plogis(a, dialect),
    `qlogis 1` = sql_qlogis(a, dialect)
  )
}

# exp() underflows to 0 below the first of these, and overflows above the second.
exp_limits <- c(-745.13, 709.782712893384)

# Apply an R function to each of `a`, with no guard. dbplyr is slow, so it translates the call once,
# with a placeholder for the argument.
sql_apply <- function(name, a, dialect, ...) {
  form <- sql_translate(as.call(list(as.name(name), dbplyr::sql("unimodal_a"), ...)), dialect)
  at <- regexpr("unimodal_a", form, fixed = TRUE)
  paste0(substring(form, 1L, at - 1L), a, substring(form, at + 10L, nchar(form)))
}

sql_exp <- function(a, dialect) {
  sql_case(
    paste(a, "<", exp_limits[[1L]]), "0",
    sprintf("-%s < -%s", a, exp_limits[[2L]]), sql_number(Inf, dialect),
    sql_apply("exp", a, dialect)
  )
}

# A logarithm. `value` is its SQL for a positive number, and `of_zero` is its value at 0.
sql_log <- function(a, dialect, value = sql_apply("log", a, dialect), of_zero = -Inf) {
  sql_case(paste(a, "> 0"), value, paste(a, "= 0"), sql_number(of_zero, dialect))
}

sql_plogis <- function(a, dialect) {
  sql_case(
    sprintf("%s < -%s", a, exp_limits[[2L]]), "0", sprintf("-%s < -40", a), "1",
    sprintf("1 / (1 + %s)", sql_apply("exp", paste0("-", a), dialect))
  )
}

sql_qlogis <- function(a, dialect) {
  sql_case(
    sprintf("%1$s > 0 AND %1$s < 1", a), sql_apply("log", sprintf("%1$s / (1 - %1$s)", a), dialect),
    paste(a, "= 0"), sql_number(-Inf, dialect), paste(a, "= 1"), sql_number(Inf, dialect)
  )
}

# a / b. `constant` is the value of `b` if that is known, and otherwise `NULL`.
sql_divide <- function(a, b, dialect, constant = NULL) {
  quotient <- sprintf("(%s / %s)", a, b)
  if (isTRUE(constant != 0)) {
    return(quotient)
  }
  sql_case(
    paste(b, "<> 0"), quotient,
    sprintf("%s = 0 AND -%s < 0", b, a), sql_number(Inf, dialect),
    sprintf("%s = 0 AND %s < 0", b, a), sql_number(-Inf, dialect)
  )
}

# a^b. `constant` is the value of `b` if that is known, and otherwise `NULL`.
sql_power <- function(a, b, dialect, constant = NULL) {
  number <- function(value) sql_number(value, dialect)
  power <- function(base) sql_apply("^", base, dialect, dbplyr::sql(b))
  if (!isTRUE(is.finite(constant) & constant != 0)) {
    # The logarithm of the result's size shows whether it would underflow or overflow.
    log_size <- paste(b, "*", sql_apply("log", sprintf("ABS(%s)", a), dialect))
    return(sql_case(
      sprintf("%s = 0 OR %s = 1", b, a), "1",
      sprintf("%s = 0 AND %s < 0", a, b), number(Inf), paste(a, "= 0"), power(a),
      sprintf("%s < 0 AND %s <> %s", a, b, sql_floor_or_ceiling("floor", b, dialect)), "NULL",
      paste(log_size, "<", exp_limits[[1L]]), "0",
      sprintf("-%s < -%s", log_size, exp_limits[[2L]]),
      paste(number(Inf), "*", power(sql_apply("sign", a, dialect))), power(a)
    ))
  }
  # With a known exponent, the result is 0 or infinite if the base's size is outside these limits.
  sizes <- sort(exp(exp_limits / constant))
  extreme <- function(value) {
    odd <- value == Inf && constant %% 2 == 1
    if (odd) sql_case(paste(a, "< 0"), number(-Inf), number(Inf)) else number(value)
  }
  limit <- function(size) sql_rounded(size, size * 1e-9, dialect)
  do.call(sql_case, as.list(c(
    if (constant %% 1 != 0) c(paste(a, "< 0"), "NULL"),
    if (sizes[[1L]] > 0 || constant < 0) {
      c(sprintf("ABS(%s) <= %s", a, limit(sizes[[1L]])), extreme(0^constant))
    },
    if (sizes[[2L]] < Inf) {
      c(sprintf("-ABS(%s) < -%s", a, limit(sizes[[2L]])), extreme(Inf^constant))
    },
    power(a)
  )))
}

# floor() or ceiling(). A large double is left as it is, because it is already a whole number and
# may not fit the engine's integers.
sql_floor_or_ceiling <- function(name, a, dialect) {
  sql_case(sprintf("ABS(%s) < %.0f", a, 2^52), sql_apply(name, a, dialect), a)
}
