# The pictures of estimates with their limits.

assessment_columns <- c("metric", "estimate", "conf.low", "conf.high")

# Each estimate in its row, counting down from 1, with a bar between its limits. The two `labels`,
# either of which may be NA, name the points and the bars in the legend.
estimate_layers <- function(rows, estimate, lower, upper, labels, series = 1L) {
  style <- series_style(series)
  layer <- function(kind, x, y, label, ...) {
    new_layer(kind, x, y, if (!is.na(label)) label, series, style$colour, ...)
  }
  list(
    layer("line", rbind(lower, upper, NA), rep(-rows, each = 3L), labels[[2L]]),
    layer("points", estimate, -rows, labels[[1L]], pch = style$pch, cex = 1.2)
  )
}

# An axis of named rows, the first one uppermost.
row_axis <- function(names, rows = seq_along(names)) {
  rows <- -as.double(rows)
  c(new_axis(NULL, c(rows + 0.5, rows - 0.5), ticks = rlang::set_names(rows, names)), rows = TRUE)
}

#' @export
picture_of.unimodal_cv <- function(object, view, ...) {
  if (!has_columns(object, "shape", "excess", "excess_se")) stop_edited()
  lower <- object$excess - 2 * object$excess_se
  upper <- object$excess + 2 * object$excess_se
  layers <- estimate_layers(
    seq_len(nrow(object)), object$excess, lower, upper, c("estimate", "2 standard errors")
  )
  new_picture(list(new_panel(
    c(list(upright_layer(0, colour = "muted")), layers),
    new_axis("Held-out loss above the best shape's", c(0, lower, upper)), row_axis(object$shape)
  )))
}

#' @export
picture_of.unimodal_confint <- function(object, view, ...) {
  table <- limits_table(object)
  level <- diff(as.double(chartr(",%", ". ", colnames(object)))) / 100
  limits_picture(table, paste(table$term, "end"), level, attr(object, "score_name"), view)
}

#' @export
picture_of.unimodal_group_limits <- function(object, view, ...) {
  if (!has_columns(object, "term", assessment_columns[-1L])) stop_edited()
  shown <- seq_len(match("term", names(object)) - (length(unique(object$term)) == 1L))
  names <- do.call(paste, c(unname(as.list(object)[shown]), sep = ", "))
  limits_picture(object, names, attr(object, "level") %||% 0.95, attr(object, "score_name"), view)
}

# Cut-offs between their limits, with `names` for the rows of the table.
limits_picture <- function(table, names, level, score_name, view) {
  type <- score_type(table$conf.low)
  lower <- as.double(table$conf.low)
  upper <- as.double(table$conf.high)
  estimate <- as.double(table$estimate)
  estimate[!is.finite(estimate)] <- NA
  rows <- seq_along(names)
  span <- finite_span(c(lower, upper, estimate), view$x$log)
  words <- function(values) cut_labels(values, type, diff(span))
  text <- paste(words(lower), "to", words(upper))
  # The estimate is a rule, and the scores beside it are not at hand to show how far it may round.
  exact <- cut_labels(estimate, type, diff(span), outer(estimate, 1 + c(-1, 1) * 1e-6))
  text <- ifelse(is.na(estimate), text, sprintf("%s (%s)", exact, text))
  middle <- ifelse(is.na(estimate), clamp(lower, span), estimate)
  across <- if (diff(span) > 0) (middle - span[[1L]]) / diff(span) else 0.5
  values <- Map(function(x, row, text, across) {
    new_layer("text", x, -row, text = text, hjust = across, vjust = -1.2)
  }, middle, rows, text, across)
  labels <- c(if (all(is.na(estimate))) NA else "estimate", limits_label(level))
  new_picture(list(new_panel(
    c(estimate_layers(rows, estimate, lower, upper, labels), values[!is.na(middle)]),
    score_axis(list(score_name = score_name, type = type), span), row_axis(names)
  )))
}

# The picture of an assessment: a panel for each metric, on a scale of its own.

#' @export
picture_of.unimodal_assessment <- function(object, view, ...) {
  if (!has_columns(object, assessment_columns)) stop_edited()
  # A group that could not be assessed has one row, with no metric.
  table <- list2DF(lapply(object, `[`, !is.na(object$metric)))
  table$estimate[is.infinite(table$estimate)] <- NA
  keys <- as.list(table)[seq_len(match("metric", names(table)) - 1L)]
  clocks <- Map(time_axis, keys, names(keys))
  timed <- Position(length, clocks)
  if (!is.na(timed)) keys <- keys[-timed]
  titles <- if (length(keys) > 0L) group_titles(keys) else rep(NA, nrow(table))
  groups <- unique(titles)
  table$group <- match(titles, groups)
  difference <- is_difference(object)
  label <- paste0(
    if (difference) difference_name(object) else "Estimate", ", with ", table_limits(object)
  )
  if (nrow(table) == 0L) {
    return(new_picture(list(new_panel(list(), new_axis(label, 0:1), row_axis("")))))
  }
  # Beyond three, groups are told apart better by their names on an axis than by colour.
  listed <- is.na(timed) && length(groups) <= 3L
  metrics <- unique(as.character(table$metric))
  stretch <- if (difference) Inf else if (listed) 5 else 2.5
  words <- format_with_limits(object$estimate, object$conf.low, object$conf.high, 2L)
  panels <- lapply(seq_along(metrics), function(place) {
    metric <- describe_metrics(metrics[[place]], difference)
    rows <- table$metric == metrics[[place]]
    own <- table[rows, ]
    values <- unlist(own[assessment_columns[-1L]], use.names = FALSE)
    axis <- metric_axis(label, values, metric, stretch, view$x$log && is.na(timed))
    neutral <- metric$neutral[which(clamp(metric$neutral, axis$span) == metric$neutral)]
    guide <- upright_layer(neutral, colour = "muted")
    if (!is.na(timed)) {
      guide[c("x", "y")] <- guide[c("y", "x")]
      layers <- time_layers(own, clocks[[timed]]$span[rows], groups)
      return(new_panel(c(list(guide), layers), clocks[[timed]], axis, metric$label))
    }
    if (!listed) {
      layers <- estimate_layers(own$group, own$estimate, own$conf.low, own$conf.high, c(NA, NA))
      layers[[2L]]$cex <- 0.9
      return(new_panel(c(list(guide), layers), axis, row_axis(groups), metric$label))
    }
    name <- metric$label
    if (nrow(own) == 1L && length(groups) == 1L) {
      name <- paste0(name, "\n", words[[match(metrics[[place]], object$metric)]])
    }
    if (is.null(view$x$limits) && !view$x$log) {
      ticks <- pretty(axis$span, 3L)
      if (length(ticks) > 5L) ticks <- pretty(axis$span, 2L)
      axis[c("span", "ticks")] <- list(ticks, rlang::set_names(ticks, format(ticks, trim = TRUE)))
    }
    layers <- lapply(split(own, own$group), function(one) {
      i <- one$group[[1L]]
      row <- place + 0.9 * (i - (length(groups) + 1) / 2) / length(groups)
      rows <- rep(row, nrow(one))
      estimate_layers(rows, one$estimate, one$conf.low, one$conf.high, c(groups[[i]], NA), i)
    })
    new_panel(c(list(guide), unlist(layers, recursive = FALSE)), axis, row_axis(name, place))
  })
  arrangement <- if (listed) "listed" else "grid"
  new_picture(panels, NULL, arrangement, aspect = if (is.na(timed)) 1.3 else 2)
}

# An axis that covers the `values` of a `metric`, a row of `metric_table`. It also covers the
# neutral value, unless it would have to `stretch` so many times that the limits are lost.
metric_axis <- function(label, values, metric, stretch, log) {
  span <- finite_span(values, log)
  if (span[[1L]] == span[[2L]]) {
    span <- clamp(span + c(-0.05, 0.05) * max(abs(span), 0.2), c(metric$least, metric$most))
  }
  wider <- finite_span(c(span, metric$neutral), log)
  new_axis(label, if (isTRUE(diff(wider) < stretch * diff(span))) wider else span)
}

# A line through each group's estimates over time, with bars for their limits; or with a band, if
# there are so many `times` that bars would hide the line.
time_layers <- function(table, times, groups) {
  distinct <- sort(unique(times))
  few <- length(distinct) <= 12L
  step <- if (few && length(distinct) > 1L) 0.3 * min(diff(distinct)) / length(groups) else 0
  unlist(recursive = FALSE, lapply(unique(table$group), function(i) {
    rows <- which(table$group == i)[order(times[table$group == i])]
    one <- table[rows, ]
    at <- times[rows] + (i - (length(groups) + 1) / 2) * step
    style <- series_style(i)
    layer <- function(make, ...) make(..., series = i, colour = style$colour)
    label <- if (!is.na(groups[[i]])) groups[[i]]
    limits <- rbind(one$conf.low, one$conf.high, NA)
    list(
      if (few) layer(new_layer, "line", rep(at, each = 3L), limits, lwd = 1),
      if (!few) layer(band_layer, at, one$conf.low, one$conf.high, opacity = 0.18),
      layer(new_layer, "line", at, one$estimate, label, lty = style$lty, lwd = 1.5),
      if (few) layer(new_layer, "points", at, one$estimate, label, pch = style$pch, cex = 0.8)
    )
  }))
}

# An axis whose span has the time of each row, or `NULL` if the grouping column is not one of times:
# dates, text that `cut()` or `format()` made of them, or numbers that their name or count suggests.
time_axis <- function(key, name) {
  text <- as.character(key)
  if (!is.numeric(key) && all(grepl("^\\d{4}-\\d\\d(-\\d\\d)?$", text))) {
    days <- as.Date(substr(paste0(text, "-01"), 1L, 10L), "%Y-%m-%d")
    if (!anyNA(days)) key <- days
  }
  words <- "(^|[^a-z])(time|date|hour|day|week|wk|month|quarter|year|period)s?([^a-z]|$)"
  named <- grepl(words, tolower(gsub("([a-z])([A-Z])", "\\1_\\2", name)))
  count <- length(unique(key))
  if (count < 2L) {
    NULL
  } else if (inherits(key, c("Date", "POSIXct", "difftime"))) {
    score_axis(list(score_name = name, type = score_type(key)), key)
  } else if (is.numeric(key) && (named || count > 12L)) {
    few <- count <= 6L && all(key == round(key))
    new_axis(name, key, ticks = if (few) rlang::set_names(as.double(unique(key)), unique(text)))
  } else if (named && !is.logical(key)) {
    places <- match(text, unique(text))
    new_axis(name, places, ticks = rlang::set_names(as.double(unique(places)), unique(text)))
  }
}

# A table made with `against`. subset() drops its attributes, but not its p-values.
is_difference <- function(table) isTRUE(attr(table, "difference")) || "p.value" %in% names(table)

difference_name <- function(table) {
  names <- c(attr(table, "name", exact = TRUE), attr(table, "against"))
  if (length(names) == 2L) paste(names, collapse = " less ") else "Difference"
}

table_limits <- function(table) {
  if (is.null(attr(table, "level"))) "limits" else limits_label(attr(table, "level"))
}

# The picture of one decision curve or several, beside treating all and treating none.

benefit_columns <- c("threshold", "net_benefit", "conf.low", "conf.high", "treat_all")

#' @export
picture_of.unimodal_benefit <- function(object, view, others = NULL, band = TRUE, groups = NULL,
                                        ...) {
  check_option(band, "band", a_flag)
  curves <- c(list(object), others)
  for (curve in curves) if (!has_columns(curve, benefit_columns)) stop_edited()
  differences <- vapply(curves, is_difference, NA)
  names <- companion_names(curves, vapply(curves, function(curve) {
    if (is_difference(curve)) difference_name(curve) else attr(curve, "name", TRUE) %||% "model"
  }, ""), view)
  table <- do.call(rbind, Map(function(curve, series) {
    keys <- as.list(curve)[seq_len(match("threshold", names(curve)) - 1L)]
    group <- if (length(keys) > 0L) group_titles(keys) else rep("", nrow(curve))
    series <- rep(series, nrow(curve))
    list2DF(c(as.list(curve)[benefit_columns], list(group = group, series = series)))
  }, unname(curves), seq_along(curves)))
  titles <- c(unique(table$group), if (nrow(table) == 0L) "")
  chosen <- choose_panels(sub("^[^=]* = ", "", titles), groups, "groups")
  table <- table[!is.na(table$threshold) & table$group %in% titles[chosen$shown], ]
  table <- table[order(table$threshold), ]
  if (!band) table[c("conf.low", "conf.high")] <- list(table$net_benefit)
  # What treating all gains is no part of a difference.
  table$treat_all[differences[table$series]] <- NA

  if (is.null(view$x$limits) && setequal(table$threshold, 1:99 / 100)) {
    table <- table[table$threshold <= last_threshold(table) + 1e-9, ]
  }
  # Losses, and the limits of a difference, grow without bound as the threshold nears 1.
  ends <- view$x$limits %||% c(0, max(0.8, stats::median(table$threshold), na.rm = TRUE))
  seen <- table[clamp(table$threshold, ends) == table$threshold, ]
  frame <- finite_span(c(0, unlist(seen[benefit_columns[-1L]])))
  if (!any(differences) && frame[[2L]] > 0) frame[[1L]] <- max(frame[[1L]], -0.15 * frame[[2L]])
  x <- new_axis("Threshold probability", table$threshold)
  y <- new_axis(
    if (all(differences)) "Difference in net benefit" else "Net benefit", frame, fixed = TRUE
  )
  # Curves from different samples have different lines for treating all, and only one is drawn.
  spread <- tapply(table$treat_all, table[c("group", "threshold")], \(gains) diff(range(gains)))
  apart <- any(spread > 1e-8, na.rm = TRUE)
  panels <- lapply(titles[chosen$shown], function(title) {
    own <- table[table$group == title, ]
    lines <- lapply(split(own, own$series), benefit_layers, names, band)
    all <- own[!is.na(own$treat_all), ]
    all <- all[if (apart) all$series == 1L else !duplicated(all$threshold), ]
    guides <- list(
      if (nrow(all) > 0L) {
        kind <- if (nrow(all) > 1L) "line" else "points"
        new_layer(kind, all$threshold, all$treat_all, "treat all", NULL, "muted", lwd = 1, pch = 4)
      },
      new_layer(
        "line", c(-Inf, Inf), 0, if (!all(differences)) "treat none", lty = "dotted", lwd = 1.25
      ),
      if (band) {
        series <- if (length(curves) == 1L) 1L
        colour <- if (is.null(series)) "ink" else series_style(series)$colour
        new_layer("area", NULL, NULL, table_limits(object), series, colour, opacity = 0.15)
      }
    )
    new_panel(c(guides, unlist(lines, recursive = FALSE)), x, y, if (nzchar(title)) title)
  })
  note <- c(chosen$note, if (apart) paste("The samples differ: treat all is for", names[[1L]]))
  new_picture(panels, if (length(note) > 0L) paste(note, collapse = ". "))
}

# Where to end the default thresholds: a little after every curve, and that of treating all, has
# fallen for good to a tenth of the greatest. Beyond it few are treated, and only the band grows.
last_threshold <- function(table) {
  gains <- ifelse(
    is.na(table$treat_all), abs(table$net_benefit), pmax(table$net_benefit, table$treat_all)
  )
  useful <- max(table$threshold[which(gains > max(gains, 0, na.rm = TRUE) / 10)], 0.06)
  max(pretty(c(0, 1.2 * useful), 10L))
}

# One curve, from its rows of the table.
benefit_layers <- function(rows, names, band) {
  series <- rows$series[[1L]]
  style <- series_style(series)
  layer <- function(make, ...) make(..., series = series, colour = style$colour)
  at <- rows$threshold
  list(
    if (band) layer(band_layer, at, rows$conf.low, rows$conf.high, opacity = 0.15),
    layer(new_layer, "line", at, rows$net_benefit, names[[series]], lty = style$lty),
    # One threshold makes neither a line nor a band.
    if (nrow(rows) == 1L) layer(new_layer, "line", at, c(rows$conf.low, rows$conf.high)),
    if (nrow(rows) == 1L) layer(new_layer, "points", at, rows$net_benefit, pch = style$pch)
  )
}
