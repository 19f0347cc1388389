# A curve as SQL.

# A curve's value at the score `x`, which must be a number. Each value may be off by about
# `slack` times its size, and with a slack of 0 every constant is exact.
sql_curve <- function(curve, x, writer, slack = smooth_slack) {
  # A piece takes more bytes than this, so a vast curve is refused before any work.
  check_room(writer, bytes = 25 * sum(diff(curve$y) != 0))
  # A rise too large for a double is made at half the scale.
  if (any(is.infinite(diff(curve$y)))) {
    curve$y <- curve$y / 2
    return(sprintf("(2 * %s)", sql_curve(curve, x, writer, slack)))
  }
  pieces <- curve_pieces(curve, slack)
  dialect <- writer$dialect
  if (dialect$arrays && any(is.finite(pieces$start))) {
    return(sql_curve_arrays(pieces, x, writer))
  }
  # The same constants will be written again for each further score.
  writer$constants <- writer$constants + 3 * nrow(pieces) * (length(x) - 1)
  number <- function(values, error) sql_constants(values, error, writer)
  sloped <- pieces$rise != 0
  leaves <- character(nrow(pieces))
  leaves[!sloped] <- number(pieces$from[!sloped], pieces$error[!sloped])
  leaves[sloped] <- sql_lines(pieces[sloped, ], number)
  tree <- sql_pieces("@", pieces, leaves, dialect, function(starts) number(starts, pieces$shift))
  parts <- strsplit(tree, "@", fixed = TRUE)[[1L]]
  vapply(x, function(x) paste(parts, collapse = x), "", USE.NAMES = FALSE)
}

# Each sloping piece at the score "@", in the shortest form that keeps within its error.
sql_lines <- function(lines, number) {
  slope <- lines$rise / lines$gap
  sloped <- lines$error > 0 & abs(log10(abs(slope))) < 300
  slope[sloped] <- as.double(decimal(slope[sloped], (lines$error / lines$gap)[sloped]))
  # Far from 0, an intercept would cancel most of the product.
  near <- sloped & abs(slope * lines$start) < 1e13 * lines$error
  lines$from[near] <- (lines$from - slope * lines$start)[near]
  offset <- rep("@", nrow(lines))
  offset[!near] <- sprintf("(@ - %s)", number(lines$start[!near], lines$shift[!near]))
  factor <- character(nrow(lines))
  factor[sloped] <- paste0("*", number(slope[sloped], (lines$error / lines$gap)[sloped]))
  factor[!sloped] <- sprintf(
    "/%s*%s", number(lines$gap[!sloped], 0), number(lines$rise[!sloped], lines$error[!sloped])
  )
  sprintf("%s+%s%s", number(lines$from, lines$error), offset, factor)
}

# A probability and its complement both keep eight digits.
smooth_slack <- function(values) 1e-8 * pmin(values, 1 - values)

# The `slack` of an object's curve. An exact calibration often gives just 0, 1/2 or 1, and its
# class depends on that.
slack_of <- function(object) {
  if (inherits(object, "unimodal_smooth")) {
    return(smooth_slack)
  }
  function(values) abs(values) * if (is_calibration(object)) 0 else 1e-13
}

# A curve as the pieces of `sql_pieces()`. Each goes `from` a value, and has a `rise` across a
# `gap`. Its value may be off by an `error`, and so its start by a `shift`. The first two
# and the last two are flat: they hold -Inf, the scores beyond the knots, and Inf.
curve_pieces <- function(curve, slack) {
  knots <- unique(curve$x[is.finite(curve$x)])
  # A gap too wide for a double is cut at 0.
  if (any(is.infinite(diff(knots)))) knots <- sort(c(knots, 0))
  rises <- function(knots) c(diff(apply_curve(curve, knots)) * !curve$flat, 0)[seq_along(knots)]
  # PostgreSQL calls it an error if a quotient underflows, as an offset from 0 can. So a line
  # that starts there starts a little later.
  least <- 2^floor(log2(c(diff(knots), 0)) - 55)
  late <- abs(knots) < least & rises(knots) != 0
  start <- sort(c(knots, (knots + least)[late]))
  rise <- c(0, 0, replace(rises(start), start %in% knots[late], 0), 0)
  from <- apply_curve(curve, c(-Inf, -.Machine$double.xmax, start, Inf))
  start <- c(-Inf, -Inf, start, Inf)
  span <- c(Inf, Inf, diff(start[-(1:2)]), Inf)
  error <- pmin(slack(from), slack(from + rise))
  # Moving a start changes the pieces on both sides of it. A jump must not move at all.
  room <- span * pmin(error / abs(rise), 1 / 4, na.rm = TRUE)
  shift <- pmin(room, c(0, room[-length(room)]))
  shift[curve$flat | error == 0 | c(TRUE, error[-length(error)] == 0) | !is.finite(shift)] <- 0
  data.frame(
    start, from, rise, error, shift,
    open = seq_along(start) == 2L, gap = ifelse(rise == 0, 1, span)
  )
}

# PostgreSQL prices a CASE as if every branch ran, and then compiles them all, which can take
# minutes. A search in an array is priced as one step. A subscript out of range gives NULL.
sql_curve_arrays <- function(pieces, x, writer) {
  array <- function(values, error, first) {
    sprintf(
      "('[%d:%d]={%s}'::float8[])", first, first + length(values) - 1L,
      paste(sub("Inf", "Infinity", decimal(values, error), fixed = TRUE), collapse = ",")
    )
  }
  starts <- array(c(-.Machine$double.xmax, pieces$start[-(1:2)]), pieces$shift[-1L], 1L)
  at <- let(writer, sprintf("width_bucket(%s, %s)", x, starts))
  value <- sprintf("%s[%s]", array(pieces$from, pieces$error, 0L), at)
  if (all(pieces$rise == 0)) {
    return(value)
  }
  lines <- pieces[3:(nrow(pieces) - 2L), ]
  sprintf(
    "(%s + COALESCE((%s - %s[%4$s]) / %5$s[%4$s] * %6$s[%4$s], 0))",
    value, x, array(lines$start, lines$shift, 2L), at,
    array(lines$gap, lines$gap * pmin(lines$error / abs(lines$rise), 1e-3, na.rm = TRUE), 2L),
    array(lines$rise, pmin(lines$error, abs(lines$rise)), 2L)
  )
}

# The probabilities of several classes as SQL: a blend's stages, as apply_stages() takes them.
# `x` is SQL for a value of each class.

sql_classes <- function(object, x, writer) {
  blend <- blend_of(object)
  complete <- sql_all(sql_is_number(x))
  if (blend$softmax) x <- sql_held(x, -1e150, 1e150, writer)
  named <- let(writer, c(sql_case(complete, "1"), x))
  x <- named[-1L]
  if (blend$softmax) x <- let(writer, sql_softmax(x, writer))
  outputs <- list(scores = x)
  depths <- c(scores = writer$depth)
  feeding <- vapply(blend$stages, `[[`, "", "from")
  for (name in names(blend$stages)) {
    stage <- blend$stages[[name]]
    if (!writer$one_row) writer$depth <- depths[[stage$from]]
    x <- sql_stage(stage, outputs[[stage$from]], writer)
    outputs[[name]] <- if (name %in% feeding) let(writer, x) else x
    depths[[name]] <- writer$depth
  }
  writer$depth <- max(depths)
  shares <- sql_constants(blend$shares, 1e-12 * blend$shares, writer)
  parts <- unname(Map(paste, shares, "*", outputs[names(blend$shares)]))
  x <- do.call(paste, c(parts, sep = " + "))
  range <- object$options$range
  if (any(range != 0:1)) x <- sql_within_range(let(writer, x), range, writer)
  sql_case(paste(named[[1L]], "= 1"), x)
}

sql_stage <- function(stage, x, writer) {
  switch(stage$type,
    floor = sql_shares(sql_held(x, stage$least, 1e150, writer), writer),
    linear = sql_linear(stage, x, writer),
    curves = sql_shares(sql_class_curves(stage$curves, x, writer), writer)
  )
}

# Each value over the sum of them all.
sql_shares <- function(x, writer) {
  x <- let(writer, x)
  sprintf("(%s / %s)", x, let(writer, paste(x, collapse = " + ")))
}

sql_softmax <- function(x, writer, least = NULL) {
  below <- paste(x, "-", let(writer, sql_extreme("greatest", x, writer)))
  exp <- function(a) sql_apply("exp", a, writer$dialect)
  # The cut-off leaves room to divide, as PostgreSQL calls it an error if a quotient underflows.
  sql_shares(writer = writer, if (is.null(least)) {
    sql_case(paste(below, "< -730"), "0", exp(below))
  } else {
    exp(sprintf("%s(%s, %s)", writer$dialect$greatest, below, least))
  })
}

sql_linear <- function(stage, x, writer) {
  number <- function(values) sql_constants(values, 1e-13, writer)
  logs <- sql_apply("log", x, writer$dialect)
  sums <- if (is.matrix(stage$slope)) {
    products <- paste0(number(t(stage$slope)), "*", let(writer, logs))
    apply(matrix(products, length(x)), 2L, paste, collapse = " + ")
  } else {
    paste0(number(stage$slope), "*", logs)
  }
  x <- sql_softmax(let(writer, paste(number(stage$intercept), "+", sums)), writer, least = -230)
  if (stage$mix == 0) {
    return(x)
  }
  mixed <- sql_number(c(1 - stage$mix, stage$mix / length(x)), writer$dialect)
  sprintf("(%s * %s + %s)", mixed[[1L]], x, mixed[[2L]])
}

# There is a curve for each class, or one for all.
sql_class_curves <- function(curves, x, writer) {
  if (length(curves) > 1L) {
    values <- side_by_side(writer, seq_along(x), function(k) sql_curve(curves[[k]], x[[k]], writer))
    return(unlist(values))
  }
  if (!writer$one_row) {
    return(sql_curve(curves[[1L]], x, writer))
  }
  # With a row for each class, the curve is written once.
  classes <- seq_along(x)
  rows <- paste("SELECT", classes, "AS place", sprintf("FROM %s", writer$dialect$no_table))
  spread <- let(writer, c("place", sql_switch("place", classes, x)))
  writer$joins[writer$depth] <- paste(rows, collapse = " UNION ALL ")
  value <- let(writer, sql_curve(curves[[1L]], spread[[2L]], writer))
  gathered <- let(writer, sprintf("MAX(%s)", sql_case(paste(spread[[1L]], "=", classes), value)))
  writer$gathers <- c(writer$gathers, writer$depth)
  gathered
}

# A row that leaves the range is drawn toward equal probabilities.
sql_within_range <- function(x, range, writer) {
  even <- sql_number(1 / length(x), writer$dialect)
  edges <- sql_number(range, writer$dialect)
  ends <- let(writer, c(sql_extreme("least", x, writer), sql_extreme("greatest", x, writer)))
  allowed <- sprintf("(%1$s - %3$s) / (%2$s - %3$s)", edges, ends, even)
  parts <- sql_case(paste(ends, c("<", ">"), edges), allowed, "1")
  part <- let(writer, sql_extreme("least", parts, writer))
  drawn <- sprintf("%1$s * %2$s + (1 - %1$s) * %3$s", part, x, even)
  sql_held(drawn, range[[1L]], range[[2L]], writer)
}

# `which` is "least" or "greatest". SQLite takes at most 127 arguments.
sql_extreme <- function(which, x, writer) {
  if (length(x) > 100L) {
    x <- vapply(split(x, seq_along(x) %/% 100L), sql_extreme, "", which = which, writer)
  }
  if (length(x) == 1L) x else sprintf("%s(%s)", writer$dialect[[which]], toString(x))
}

sql_held <- function(x, least, most, writer) {
  dialect <- writer$dialect
  edges <- sql_number(c(least, most), dialect)
  sprintf("%s(%s(%s, %s), %s)", dialect$least, dialect$greatest, x, edges[[1L]], edges[[2L]])
}
