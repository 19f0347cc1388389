# Writes a calibration as SQL: one curve, or the stages that calibrate several classes. Both
# follow the same steps as predict(). sql-stages.R describes the `writer`.

#' SQL for a curve's value
#' @param x Character: SQL for one or more scores, which must not be NULL or NaN.
#' @param tolerance Function that gives the error allowed in each of some values of the curve.
#'   Constants are rounded that far to keep the SQL short. Where it gives 0, they are exact.
#' @noRd
sql_curve <- function(curve, x, writer, tolerance = smooth_tolerance) {
  # Every piece takes more than 25 bytes, so a huge curve can be refused before it is written.
  check_sql_size(25 * sum(diff(curve$y) != 0), writer$bytes_left)
  # If a rise overflows a double, half of the curve's value is computed, and then doubled.
  if (any(is.infinite(diff(curve$y)))) {
    curve$y <- curve$y / 2
    return(sprintf("(2 * %s)", sql_curve(curve, x, writer, tolerance)))
  }
  pieces <- curve_pieces(curve, tolerance)
  dialect <- writer$dialect
  if (dialect$arrays && any(is.finite(pieces$start))) {
    return(sql_curve_arrays(pieces, x, writer))
  }
  # The tree is written once, with "@" for the score, and then copied for each score. The
  # constants of the copies must be counted too.
  writer$n_constants <- writer$n_constants + 3 * nrow(pieces) * (length(x) - 1)
  number <- function(values, error) sql_constants(values, error, writer)
  sloped <- pieces$rise != 0
  values <- character(nrow(pieces))
  values[!sloped] <- number(pieces$value[!sloped], pieces$error[!sloped])
  values[sloped] <- sql_lines(pieces[sloped, ], number)
  tree <- sql_piecewise("@", pieces$start, pieces$open, values, dialect, function(start) {
    number(start, pieces$start_error)
  })
  parts <- strsplit(tree, "@", fixed = TRUE)[[1L]]
  vapply(x, function(x) paste(parts, collapse = x), "", USE.NAMES = FALSE)
}

# The tolerance at which a probability and its complement both keep eight significant digits.
smooth_tolerance <- function(values) 1e-8 * pmin(values, 1 - values)

# The tolerance for an object's curve. An exact calibration gets none, because it often gives
# exactly 0, 1/2 or 1, and the predicted class depends on that.
tolerance_of <- function(object) {
  if (inherits(object, "unimodal_smooth")) {
    return(smooth_tolerance)
  }
  function(values) abs(values) * if (is_calibration(object)) 0 else 1e-13
}

# A curve as a data frame of linear pieces, in order:
#   start, open  where the piece starts, and whether it excludes that score
#   value        the curve's value there
#   rise, run    the piece's slope is rise / run
#   error        how far its values may be rounded
#   start_error  how far its start may be rounded
# The first two and the last two are flat. They hold -Inf, the scores below the knots, the scores
# from the last knot on, and Inf.
curve_pieces <- function(curve, tolerance) {
  knots <- unique(curve$x[is.finite(curve$x)])
  # If the distance between two knots overflows a double, a knot is added at 0.
  if (any(is.infinite(diff(knots)))) knots <- sort(c(knots, 0))
  rises <- function(knots) c(diff(apply_curve(curve, knots)) * !curve$flat, 0)[seq_along(knots)]
  # PostgreSQL raises an error if a quotient underflows, as a tiny score's distance from a knot at
  # 0 can. So a line that starts there is kept flat for a distance too short to change its value.
  delay <- 2^floor(log2(c(diff(knots), 0)) - 55)
  delayed <- abs(knots) < delay & rises(knots) != 0
  start <- sort(c(knots, (knots + delay)[delayed]))
  rise <- c(0, 0, replace(rises(start), start %in% knots[delayed], 0), 0)
  value <- apply_curve(curve, c(-Inf, -.Machine$double.xmax, start, Inf))
  start <- c(-Inf, -Inf, start, Inf)
  width <- c(Inf, Inf, diff(start[-(1:2)]), Inf)
  error <- pmin(tolerance(value), tolerance(value + rise))
  # Rounding a start changes the pieces on both sides of it, so both limit how far it may move.
  # The start of a step, or of a piece next to an exact one, must not move at all.
  allowed <- width * pmin(error / abs(rise), 1 / 4, na.rm = TRUE)
  start_error <- pmin(allowed, c(0, allowed[-length(allowed)]))
  exact <- curve$flat | error == 0 | c(TRUE, error[-length(error)] == 0) | !is.finite(start_error)
  data.frame(
    start, open = seq_along(start) == 2L, value, rise, run = ifelse(rise == 0, 1, width), error,
    start_error = replace(start_error, exact, 0)
  )
}

# SQL for each sloping piece at the score "@". `number` writes constants, given their errors. Each
# piece takes the shortest of these forms that stays within its error:
#   intercept + @ * slope
#   value + (@ - start) * slope
#   value + (@ - start) / run * rise
sql_lines <- function(lines, number) {
  slope <- lines$rise / lines$run
  slope_error <- lines$error / lines$run
  use_slope <- lines$error > 0 & abs(log10(abs(slope))) < 300
  slope[use_slope] <- as.double(format_within(slope[use_slope], slope_error[use_slope]))
  # Far from 0, an intercept would cancel most of the product, and so lose digits.
  use_intercept <- use_slope & abs(slope * lines$start) < 1e13 * lines$error
  constant <- ifelse(use_intercept, lines$value - slope * lines$start, lines$value)
  offset <- rep("@", nrow(lines))
  offset[!use_intercept] <- sprintf(
    "(@ - %s)", number(lines$start[!use_intercept], lines$start_error[!use_intercept])
  )
  factor <- character(nrow(lines))
  factor[use_slope] <- paste0("*", number(slope[use_slope], slope_error[use_slope]))
  factor[!use_slope] <- sprintf(
    "/%s*%s", number(lines$run[!use_slope], 0),
    number(lines$rise[!use_slope], lines$error[!use_slope])
  )
  sprintf("%s+%s%s", number(as.double(constant), lines$error), offset, factor)
}

# A curve as a binary search in arrays, for PostgreSQL. Its planner costs a CASE as if every branch
# ran, and so decides to compile them all, which can take minutes. It costs a search as one step.
sql_curve_arrays <- function(pieces, x, writer) {
  array <- function(values, error, first_index) {
    sprintf(
      "('[%d:%d]={%s}'::float8[])", first_index, first_index + length(values) - 1L,
      paste(sub("Inf", "Infinity", format_within(values, error), fixed = TRUE), collapse = ",")
    )
  }
  starts <- array(c(-.Machine$double.xmax, pieces$start[-(1:2)]), pieces$start_error[-1L], 1L)
  index <- add_stage(writer, sprintf("width_bucket(%s, %s)", x, starts))
  value <- sprintf("%s[%s]", array(pieces$value, pieces$error, 0L), index)
  if (all(pieces$rise == 0)) {
    return(value)
  }
  # The flat pieces at both ends are left out of these arrays. A subscript out of range gives
  # NULL, which COALESCE turns into a rise of 0.
  lines <- pieces[3:(nrow(pieces) - 2L), ]
  sprintf(
    "(%s + COALESCE((%s - %s[%4$s]) / %5$s[%4$s] * %6$s[%4$s], 0))",
    value, x, array(lines$start, lines$start_error, 2L), index,
    array(lines$run, lines$run * pmin(lines$error / abs(lines$rise), 1e-3, na.rm = TRUE), 2L),
    array(lines$rise, pmin(lines$error, abs(lines$rise)), 2L)
  )
}

# SQL for the calibrated probability of each class, as class_probabilities() computes it. Here and
# below, `x` is SQL for a value of each class.
sql_classes <- function(object, x, writer) {
  blend <- blend_of(object)
  is_complete <- sql_and(sql_is_number(x))
  if (blend$softmax) x <- sql_clamp(x, -1e150, 1e150, writer)
  staged <- add_stage(writer, c(sql_case(is_complete, "1"), x))
  x <- staged[-1L]
  if (blend$softmax) x <- add_stage(writer, sql_softmax(x, writer))

  outputs <- list(scores = x)
  depths <- c(scores = writer$depth)
  inputs <- vapply(blend$stages, `[[`, "", "from")
  for (name in names(blend$stages)) {
    stage <- blend$stages[[name]]
    # Calibrators that read the same input are parallel branches. In a scalar subquery they must
    # run in turn, because sql_class_curves() may change the number of rows.
    if (!writer$one_row) writer$depth <- depths[[stage$from]]
    x <- outputs[[stage$from]]
    x <- switch(stage$type,
      floor = sql_normalise(sql_clamp(x, stage$least, 1e150, writer), writer),
      linear = sql_linear_stage(stage, x, writer),
      curves = sql_normalise(sql_class_curves(stage$curves, x, writer), writer)
    )
    outputs[[name]] <- if (name %in% inputs) add_stage(writer, x) else x
    depths[[name]] <- writer$depth
  }
  writer$depth <- max(depths)

  shares <- sql_constants(blend$shares, 1e-12 * blend$shares, writer)
  weighted <- unname(Map(paste, shares, "*", outputs[names(blend$shares)]))
  x <- do.call(paste, c(weighted, sep = " + "))
  range <- object$options$range
  if (any(range != 0:1)) x <- sql_shrink_into_range(add_stage(writer, x), range, writer)
  sql_case(paste(staged[[1L]], "= 1"), x)
}

# Each value divided by the sum of them all.
sql_normalise <- function(x, writer) {
  x <- add_stage(writer, x)
  sprintf("(%s / %s)", x, add_stage(writer, paste(x, collapse = " + ")))
}

# The softmax. `min_exponent` is a lower limit on each value less the largest.
sql_softmax <- function(x, writer, min_exponent = NULL) {
  dialect <- writer$dialect
  exponent <- paste(x, "-", add_stage(writer, sql_extreme("greatest", x, writer)))
  powers <- if (is.null(min_exponent)) {
    # PostgreSQL raises an error on underflow, so a power that is nearly too small is made 0
    # before it is divided.
    sql_case(paste(exponent, "< -730"), "0", sql_apply("exp", exponent, dialect))
  } else {
    sql_apply("exp", sprintf("%s(%s, %s)", dialect$greatest, exponent, min_exponent), dialect)
  }
  sql_normalise(powers, writer)
}

# The softmax of a linear function of the log probabilities, mixed with equal probabilities.
sql_linear_stage <- function(stage, x, writer) {
  number <- function(values) sql_constants(values, 1e-13, writer)
  logs <- sql_apply("log", x, writer$dialect)
  sums <- if (is.matrix(stage$slope)) {
    products <- paste0(number(t(stage$slope)), "*", add_stage(writer, logs))
    apply(matrix(products, length(x)), 2L, paste, collapse = " + ")
  } else {
    paste0(number(stage$slope), "*", logs)
  }
  logits <- add_stage(writer, paste(number(stage$intercept), "+", sums))
  x <- sql_softmax(logits, writer, min_exponent = -230)
  if (stage$mix == 0) {
    return(x)
  }
  mixture <- sql_number(c(1 - stage$mix, stage$mix / length(x)), writer$dialect)
  sprintf("(%s * %s + %s)", mixture[[1L]], x, mixture[[2L]])
}

# Each class's value on its curve. There is a curve for each class, or one that they all share.
sql_class_curves <- function(curves, x, writer) {
  classes <- seq_along(x)
  if (length(curves) > 1L) {
    return(unlist(map_branches(writer, classes, function(k) {
      sql_curve(curves[[k]], x[[k]], writer)
    })))
  }
  if (!writer$one_row) {
    return(sql_curve(curves[[1L]], x, writer))
  }
  # To write the shared curve only once, pivot to a row for each class, apply it, and pivot back.
  rows <- paste("SELECT", classes, "AS place", sprintf("FROM %s", writer$dialect$dummy_table))
  long <- add_stage(writer, c("place", sql_switch("place", classes, x)))
  writer$cross_joins[writer$depth] <- paste(rows, collapse = " UNION ALL ")
  value <- add_stage(writer, sql_curve(curves[[1L]], long[[2L]], writer))
  wide <- add_stage(writer, sprintf("MAX(%s)", sql_case(paste(long[[1L]], "=", classes), value)))
  writer$aggregating <- c(writer$aggregating, writer$depth)
  wide
}

# Shrink a row's probabilities toward equal ones, just far enough that all are within the range.
sql_shrink_into_range <- function(x, range, writer) {
  equal <- sql_number(1 / length(x), writer$dialect)
  limits <- sql_number(range, writer$dialect)
  ends <- add_stage(writer, c(sql_extreme("least", x, writer), sql_extreme("greatest", x, writer)))
  # Each limit that is passed allows only a fraction of the distance from equal probabilities.
  fractions <- sql_case(
    paste(ends, c("<", ">"), limits), sprintf("(%1$s - %3$s) / (%2$s - %3$s)", limits, ends, equal),
    "1"
  )
  fraction <- add_stage(writer, sql_extreme("least", fractions, writer))
  shrunk <- sprintf("%1$s * %2$s + (1 - %1$s) * %3$s", fraction, x, equal)
  sql_clamp(shrunk, range[[1L]], range[[2L]], writer)
}

# The "least" or "greatest" of some values. SQLite's functions take at most 127 arguments, so
# many values are compared in nested calls.
sql_extreme <- function(which, x, writer) {
  if (length(x) > 100L) {
    x <- vapply(split(x, seq_along(x) %/% 100L), sql_extreme, "", which = which, writer)
  }
  if (length(x) == 1L) x else sprintf("%s(%s)", writer$dialect[[which]], toString(x))
}

sql_clamp <- function(x, lower, upper, writer) {
  dialect <- writer$dialect
  limits <- sql_number(c(lower, upper), dialect)
  sprintf("%s(%s(%s, %s), %s)", dialect$least, dialect$greatest, x, limits[[1L]], limits[[2L]])
}
