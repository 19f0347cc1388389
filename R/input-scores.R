# A score's type is held as an empty vector of that type: a plain double, a
# Date, a POSIXct or a difftime. The core sees only the numbers underneath.

# scores: a column.
score_type <- function(scores) {
  if (!is.object(scores)) {
    double()
  } else if (inherits(scores, "Date")) {
    .Date(double())
  } else if (inherits(scores, "POSIXct")) {
    .POSIXct(double(), attr(scores, "tzone")[1L])
  } else if (inherits(scores, "difftime")) {
    .difftime(double(), attr(scores, "units"))
  } else {
    double()
  }
}

#' Scores as numbers on the scale of `type`
#' @param scores A column.
#' @param type Empty vector: the type they must have.
#' @param arg String: their name in messages.
#' @noRd
as_scores <- function(scores, type, arg) {
  if (!is.object(type) && !is.object(scores)) {
    return(as_numbers(scores, arg))
  }
  if (is.logical(scores) && all(is.na(scores))) {
    return(scores)
  }
  if (class(score_type(scores))[[1L]] != class(type)[[1L]]) {
    stop_unimodal(
      "type", "{.arg {arg}} must be {.cls {class(type)[[1L]]}}, as the earlier
       scores were, not {.cls {class(scores)[[1L]]}}."
    )
  }
  if (inherits(type, "difftime")) {
    as.double(.difftime(as.double(unclass(scores)), attr(scores, "units")), units = units(type))
  } else {
    as_numbers(if (is.object(type)) unclass(scores) else scores, arg)
  }
}

# Numbers as scores of the user's type.
# values: double vector or matrix; type: empty vector, or `NULL` if no score has been seen.
restore_scores <- function(values, type) {
  attributes(values) <- c(attributes(values), attributes(type))
  values
}

# A name for the user's variable.
# expr: the expression that gave it; default: string, for when that is no use as a name.
variable_name <- function(expr, default) {
  if (is.symbol(expr)) {
    return(as.character(expr))
  }
  if (rlang::is_call(expr, "$") ||
        rlang::is_call(expr, "[[") && is.character(expr[[3L]])) {
    return(as.character(expr[[3L]]))
  }
  if (rlang::is_call(expr, "I", n = 1L)) expr <- expr[[2L]]
  text <- if (is.call(expr)) deparse(expr, width.cutoff = 60L, nlines = 2L)
  literal <- is.call(expr) && length(all.vars(expr)) == 0L
  if (length(text) == 1L && !literal) text else default
}

# Scores as text.
# values: double vector; type: empty vector, the scores' type; digits: integer, significant digits.
format_scores <- function(values, type, digits = 7L) {
  vapply(values, function(value) {
    score <- restore_scores(value, type)
    if (is.infinite(value)) {
      format(value)
    } else if (inherits(type, "POSIXct") || inherits(type, "Date") && isTRUE(value %% 1 != 0)) {
      format_time(if (inherits(type, "Date")) .POSIXct(86400 * value, "UTC") else score)
    } else {
      format(score, digits = digits)
    }
  }, "", USE.NAMES = FALSE)
}

# A time to the microsecond, without trailing zeros. time: one `POSIXct` value.
format_time <- function(time) {
  # format() truncates fractions of a second, so add half of the last place.
  text <- format(time + 5e-7, "%Y-%m-%d %H:%M:%OS6", usetz = TRUE)
  sub("[.]?0* ([^ ]+)$", " \\1", text)
}
