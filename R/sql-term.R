# Translates a term of a formula into SQL. dbplyr translates many R functions into SQL ones that
# are only similar, so a term may use only those that can be made to mean the same.

sql_arithmetic <- c("+", "-", "*", "abs")
sql_comparisons <- c("==", "!=", "<", "<=", ">", ">=")
sql_connectives <- c("&", "|", "!")

#' A term as SQL
#' @param logical Character: the columns that are known to be logical.
#' @param number Flag: turn a logical result into 0 or 1?
#' @noRd
sql_term <- function(term, dialect, logical = NULL, number = TRUE) {
  check_reusable(term)
  expr <- rewrite_for_sql(term$expr, term, dialect, logical)
  if (number) expr <- as_sql_number(expr, logical)
  if (is.symbol(expr)) {
    return(sql_name(as.character(expr), dialect))
  }
  sprintf("(%s)", sql_translate(expr, dialect))
}

# Rewrite a part of a term as an expression that dbplyr will translate faithfully. Variables that
# are not columns are replaced by their values.
rewrite_for_sql <- function(expr, term, dialect, logical) {
  rewrite <- function(part) rewrite_for_sql(part, term, dialect, logical)
  is_constant <- function(part) !any(variables_in(part) %in% term$columns)
  if (rlang::is_call(expr, "%in%") && is_constant(expr[[3L]])) {
    set <- unname(eval_input(expr[[3L]], NULL, term_env(term)))
    member <- rewrite(expr[[2L]])
    if (is.numeric(set)) member <- as_sql_number(member, logical)
    # For a missing value, R's %in% gives FALSE but SQL's IN gives NULL.
    return(call("coalesce", call("%in%", member, set), FALSE))
  }
  if (is.call(expr)) {
    call <- match_arguments(expr)
    last <- call[[length(call)]]
    call[-1L] <- lapply(as.list(call)[-1L], rewrite)
    constant <- if (length(call) > 2L && is_constant(last)) eval_input(last, NULL, term_env(term))
    call <- as_sql_call(coerce_arguments(call, dialect, logical), dialect, constant)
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
    i = "Compute the column with {.fn dplyr::mutate}, and name it in the formula."
  )
}

# Is this expression known to give a logical value?
is_condition <- function(expr, logical) {
  if (rlang::is_call(expr, c("(", "I", "ifelse"))) {
    values <- as.list(expr)[-seq_len(1L + rlang::is_call(expr, "ifelse"))]
    return(all(vapply(values, is_condition, NA, logical)))
  }
  is.logical(expr) || rlang::is_symbol(expr, as.character(logical)) ||
    rlang::is_call(expr, c(sql_comparisons, sql_connectives, "%in%", "coalesce"))
}

# An expression that gives a number: a condition becomes 0 or 1.
as_sql_number <- function(expr, logical) {
  if (is.logical(expr)) {
    return(as.integer(expr))
  }
  if (is_condition(expr, logical)) call("as.integer", expr) else expr
}

# An expression that gives a condition: a number is true unless it is 0.
as_sql_condition <- function(expr, dialect, logical) {
  while (rlang::is_call(expr, "(")) expr <- expr[[2L]]
  if (is_condition(expr, logical)) {
    if (is.call(expr)) call("(", expr) else expr
  } else if (is.symbol(expr)) {
    dbplyr::sql(sprintf(dialect$as_condition, sql_name(as.character(expr), dialect)))
  } else {
    bquote(((.(expr)) != 0L))
  }
}

# Make each argument of a call a number or a condition, as the function needs. R converts between
# the two by itself, but strict engines do not.
coerce_arguments <- function(call, dialect, logical) {
  name <- rlang::call_name(call) %||% ""
  arguments <- as.list(call)[-1L]
  conditions <- name %in% sql_connectives | (name == "ifelse" & seq_along(arguments) == 1L)
  numbers <- if (name %in% sql_comparisons) {
    # A column that is compared with TRUE may be a boolean one, so that comparison is left alone.
    !any(vapply(arguments, is.logical, NA))
  } else if (name == "ifelse") {
    !is_condition(call, logical)
  } else {
    !name %in% c("(", "I")
  }
  # TRUE and FALSE are options of scale(), and must not become a centre or a scale of 1 or 0.
  numbers <- numbers & !conditions & (name != "scale" | !vapply(arguments, is.logical, NA))
  arguments[conditions] <- lapply(arguments[conditions], as_sql_condition, dialect, logical)
  arguments[numbers] <- lapply(arguments[numbers], as_sql_number, logical)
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
