# A formula's term as SQL. dbplyr translates many functions into others that are
# only similar, so a term is limited to those that keep their meaning.

sql_functions <- c(
  "(", "+", "-", "*", "^", "==", "!=", "<", "<=", ">", ">=", "&", "|", "!",
  "abs", "sqrt", "exp", "log", "log10", "floor", "ceiling", "ifelse"
)

# term: list, a term; others as for sql_name().
sql_term <- function(term, con) {
  check_not_stuck(term)
  names <- sql_name(term$columns, con)
  if (is.symbol(term$expr)) {
    return(names)
  }
  refuse <- function(part) {
    stop_unimodal(
      "database", "{.code {rlang::as_label(part)}} may not mean in the database what it does in R.",
      i = "Compute the column with {.fn dplyr::mutate}, and name it in the formula."
    )
  }
  rewrite <- function(expr) {
    if (rlang::is_call(expr, "%in%") && !any(variables_in(expr[[3L]]) %in% term$columns)) {
      # In R, a missing value is not in a set. In SQL it is unknown.
      set <- unname(eval_input(expr[[3L]], NULL, term_env(term)))
      call("coalesce", call("%in%", rewrite(expr[[2L]]), set), FALSE)
    } else if (is.call(expr)) {
      whole <- expr
      expr[-1L] <- lapply(as.list(expr)[-1L], rewrite)
      as_sql_call(expr, con) %||% refuse(whole)
    } else {
      name <- if (is.symbol(expr)) as.character(expr)
      if (any(name %in% term$columns)) {
        return(expr)
      }
      value <- unname(if (is.null(name)) expr else term$constants[[name]])
      if (!rlang::is_scalar_atomic(value)) refuse(expr)
      fractional <- is.double(value) && is.finite(value) && !is_whole(value, -1e15, 1e15)
      if (fractional) dbplyr::sql(sql_number(value, con)) else value
    }
  }
  expr <- rewrite(term$expr)
  sprintf("(%s)", as.character(with_database(dbplyr::translate_sql(!!expr, con = con))))
}

# A call that means in SQL what it does in R, or `NULL` if there is none.
# call: a call, whose arguments have been rewritten; others as for sql_name().
as_sql_call <- function(call, con) {
  # SQL divides whole numbers into whole numbers, unless one is a double.
  divide <- function(top, bottom) {
    bquote(((.(dbplyr::sql(sql_number(1, con))) * (.(top))) / (.(bottom))))
  }
  name <- rlang::call_name(call) %||% ""
  if (name %in% sql_functions) {
    return(call)
  }
  only <- if (length(call) == 2L) call[[2L]]
  switch(name,
    I = bquote((.(call[[2L]]))),
    `/` = divide(call[[2L]], call[[3L]]),
    round = if (!is.null(only) || is_whole(call[[3L]], 0, 15)) call,
    plogis = if (!is.null(only)) divide(1, bquote(1 + exp(-(.(only))))),
    qlogis = if (!is.null(only)) bquote(log(.(divide(only, bquote(1 - (.(only))))))),
    scale = {
      call <- match.call(base::scale, call)
      learnt <- function(value, none) if (isFALSE(value)) none else if (!is.logical(value)) value
      centre <- learnt(call$center, 0)
      spread <- learnt(call$scale, 1)
      if (!is.null(centre) && !is.null(spread)) divide(bquote((.(call$x)) - (.(centre))), spread)
    }
  )
}
