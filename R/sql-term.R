# A formula's term as SQL. dbplyr translates many functions into others that are
# only similar, so a term is limited to those that keep their meaning.

sql_arithmetic <- c("+", "-", "*", "abs")
sql_comparisons <- c("==", "!=", "<", "<=", ">", ">=")
sql_connectives <- c("&", "|", "!")

# `logical` names the columns that are known to be logical. Unless `number` is false,
# a logical result becomes 0 or 1.
sql_term <- function(term, dialect, logical = NULL, number = TRUE) {
  check_reusable(term)
  context <- list(term = term, dialect = dialect, logical = logical)
  expr <- rewrite_for_sql(term$expr, context)
  if (number) expr <- as_sql_number(expr, context)
  if (is.symbol(expr)) {
    return(sql_name(as.character(expr), dialect))
  }
  sprintf("(%s)", sql_translate(expr, dialect))
}

# An expression for dbplyr to translate, with its constants in place.
rewrite_for_sql <- function(expr, context) {
  term <- context$term
  if (rlang::is_call(expr, "%in%") && !any(variables_in(expr[[3L]]) %in% term$columns)) {
    set <- unname(eval_input(expr[[3L]], NULL, term_env(term)))
    member <- rewrite_for_sql(expr[[2L]], context)
    if (is.numeric(set)) member <- as_sql_number(member, context)
    # In R, a missing value is not in a set. In SQL it is unknown.
    return(call("coalesce", call("%in%", member, set), FALSE))
  }
  if (is.call(expr)) {
    written <- call <- in_standard_order(expr)
    call[-1L] <- lapply(as.list(call)[-1L], rewrite_for_sql, context)
    last <- written[[length(written)]]
    constant <- length(written) > 2L && !any(variables_in(last) %in% term$columns)
    fixed <- if (constant) eval_input(last, NULL, term_env(term))
    call <- as_sql_call(convert_arguments(call, context), context$dialect, fixed)
    return(call %||% stop_not_sql(expr))
  }
  name <- if (is.symbol(expr)) as.character(expr)
  if (any(name %in% term$columns)) {
    return(expr)
  }
  value <- unname(if (is.null(name)) expr else term$constants[[name]])
  if (!rlang::is_scalar_atomic(value)) stop_not_sql(expr)
  fractional <- is.double(value) && !is.na(value) && !is_whole(value, -1e15, 1e15)
  if (fractional) dbplyr::sql(sql_number(value, context$dialect)) else value
}

# A call whose arguments can be taken by position.
in_standard_order <- function(call) {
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

# Is this expression known to be logical?
is_condition <- function(expr, logical) {
  if (rlang::is_call(expr, c("(", "I", "ifelse"))) {
    values <- as.list(expr)[-seq_len(1L + rlang::is_call(expr, "ifelse"))]
    return(all(vapply(values, is_condition, NA, logical)))
  }
  is.logical(expr) || rlang::is_symbol(expr, as.character(logical)) ||
    rlang::is_call(expr, c(sql_comparisons, sql_connectives, "%in%", "coalesce"))
}

as_sql_number <- function(expr, context) {
  if (is.logical(expr)) {
    return(as.integer(expr))
  }
  if (is_condition(expr, context$logical)) call("as.integer", expr) else expr
}

as_sql_condition <- function(expr, context) {
  while (rlang::is_call(expr, "(")) expr <- expr[[2L]]
  dialect <- context$dialect
  if (is_condition(expr, context$logical)) {
    if (is.call(expr)) call("(", expr) else expr
  } else if (is.symbol(expr)) {
    dbplyr::sql(sprintf(dialect$truth, sql_name(as.character(expr), dialect)))
  } else {
    bquote(((.(expr)) != 0L))
  }
}

# R takes conditions as numbers and numbers as conditions. Strict engines do not.
convert_arguments <- function(call, context) {
  name <- rlang::call_name(call) %||% ""
  arguments <- as.list(call)[-1L]
  conditions <- name %in% sql_connectives | (name == "ifelse" & seq_along(arguments) == 1L)
  numbers <- if (name %in% sql_comparisons) {
    # What is compared with TRUE may be a boolean column that is not known as one.
    !any(vapply(arguments, is.logical, NA))
  } else if (name == "ifelse") {
    !is_condition(call, context$logical)
  } else {
    !name %in% c("(", "I")
  }
  # The later arguments of scale() are flags.
  numbers <- numbers & !conditions & (name != "scale" | !vapply(arguments, is.logical, NA))
  arguments[conditions] <- lapply(arguments[conditions], as_sql_condition, context)
  arguments[numbers] <- lapply(arguments[numbers], as_sql_number, context)
  as.call(c(call[[1L]], arguments))
}

# A call that means in SQL what it does in R, or `NULL` if there is none. `fixed` is the
# value of its last argument, if it has several and that one is a constant.
as_sql_call <- function(call, dialect, fixed) {
  name <- rlang::call_name(call) %||% ""
  only <- if (length(call) == 2L) call[[2L]]
  if (name == "-" && !is.null(only)) {
    # Two signs in a row would start a comment.
    return(bquote(-(.(only))))
  }
  if (name %in% c("(", "ifelse", sql_arithmetic, sql_comparisons, sql_connectives)) {
    return(unname(call))
  }
  switch(name,
    I = bquote((.(call[[2L]]))),
    round = if (!is.null(only) || is_whole(call[[3L]], 0, 15)) call,
    scale = {
      learnt <- function(value, none) if (isFALSE(value)) none else if (!is.logical(value)) value
      centre <- learnt(call$center, 0)
      spread <- learnt(call$scale, 1)
      if (!is.null(centre) && !is.null(spread)) {
        as_sql_call(bquote(((.(call$x)) - (.(centre))) / .(spread)), dialect, as.double(fixed))
      }
    },
    {
      sql <- sql_function(name, as.list(call)[-1L], dialect, fixed)
      if (!is.null(sql)) dbplyr::sql(sql)
    }
  )
}

# SQL for one of the functions of sql-math.R, or `NULL` for any other.
sql_function <- function(name, arguments, dialect, fixed) {
  # With whole numbers, an engine would truncate a quotient or a power.
  double <- function(i) sprintf(dialect$double, sql_translate(arguments[[i]], dialect))
  delayedAssign("a", double(1L))
  switch(paste(name, length(arguments)),
    `/ 2` = sql_divide(a, double(2L), dialect, fixed),
    `^ 2` = sql_power(a, double(2L), dialect, fixed),
    `sqrt 1` = sql_case(paste(a, ">= 0"), sql_apply("sqrt", a, dialect)),
    `exp 1` = sql_exp(a, dialect),
    `log 1` = sql_log(a, dialect),
    `log10 1` = sql_log(a, dialect, sql_apply("log10", a, dialect)),
    `log 2` = if (isTRUE(fixed > 0 & fixed != 1)) {
      sql_log(a, dialect, sql_apply("log", a, dialect, arguments[[2L]]), log(0, fixed))
    } else {
      sql_divide(sql_log(a, dialect), sql_log(double(2L), dialect), dialect)
    },
    `floor 1` = ,
    `ceiling 1` = sql_whole(name, a, dialect),
    `plogis 1` = sql_plogis(a, dialect),
    `qlogis 1` = sql_qlogis(a, dialect)
  )
}

# Functions that give in SQL what they do in R, at the edges of their domains too. There an
# engine would stop the query, or give NULL for an infinity. R's NaN becomes NULL.
#
# Their arguments are SQL for doubles. Where NaN is the largest value it passes `a > b`, so
# a test that it must fail is written `-a < -b`.

# exp() is 0 below the first, and infinite above the second.
exp_limits <- c(-745.13, 709.782712893384)

# A function by its name in R, as dbplyr spells it for the engine, applied to each of `a`.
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

# `value` is the logarithm where that is finite.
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

# `fixed` is the value of `b` if that is a constant, and otherwise NULL.
sql_divide <- function(a, b, dialect, fixed = NULL) {
  quotient <- sprintf("(%s / %s)", a, b)
  if (isTRUE(fixed != 0)) {
    return(quotient)
  }
  sql_case(
    paste(b, "<> 0"), quotient,
    sprintf("%s = 0 AND -%s < 0", b, a), sql_number(Inf, dialect),
    sprintf("%s = 0 AND %s < 0", b, a), sql_number(-Inf, dialect)
  )
}

sql_power <- function(a, b, dialect, fixed = NULL) {
  number <- function(value) sql_number(value, dialect)
  power <- function(base) sql_apply("^", base, dialect, dbplyr::sql(b))
  if (!isTRUE(is.finite(fixed) & fixed != 0)) {
    size <- paste(b, "*", sql_apply("log", sprintf("ABS(%s)", a), dialect))
    return(sql_case(
      sprintf("%s = 0 OR %s = 1", b, a), "1",
      sprintf("%s = 0 AND %s < 0", a, b), number(Inf), paste(a, "= 0"), power(a),
      sprintf("%s < 0 AND %s <> %s", a, b, sql_whole("floor", b, dialect)), "NULL",
      paste(size, "<", exp_limits[[1L]]), "0",
      sprintf("-%s < -%s", size, exp_limits[[2L]]),
      paste(number(Inf), "*", power(sql_apply("sign", a, dialect))), power(a)
    ))
  }
  # Outside these sizes of the base, the power is 0 or infinite.
  sizes <- sort(exp(exp_limits / fixed))
  edge <- function(value) {
    odd <- value == Inf && fixed %% 2 == 1
    if (odd) sql_case(paste(a, "< 0"), number(-Inf), number(Inf)) else number(value)
  }
  limit <- function(size) sql_near(size, size * 1e-9, dialect)
  do.call(sql_case, as.list(c(
    if (fixed %% 1 != 0) c(paste(a, "< 0"), "NULL"),
    if (sizes[[1L]] > 0 || fixed < 0) {
      c(sprintf("ABS(%s) <= %s", a, limit(sizes[[1L]])), edge(0^fixed))
    },
    if (sizes[[2L]] < Inf) c(sprintf("-ABS(%s) < -%s", a, limit(sizes[[2L]])), edge(Inf^fixed)),
    power(a)
  )))
}

# floor() or ceiling(). A large double is whole already, and may not fit an engine's integers.
sql_whole <- function(name, a, dialect) {
  sql_case(sprintf("ABS(%s) < %.0f", a, 2^52), sql_apply(name, a, dialect), a)
}
