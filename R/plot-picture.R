# A picture says what a plot shows, as plain lists. Each result builds its own,
# and plot-base.R and autoplot-draw.R draw any of them.
#   picture  panels; a note under them; their arrangement, in a "grid", "stacked" on one x axis, or
#            "listed" as lines that each have their own; and the aspect, width over height, that
#            suits them, which is enforced only if it is 1
#   panel    layers; an x and a y axis; a title; a relative height; and any table under the x axis
#   table    a heading and rows, each with a name, a series, a colour, and a function to count
#            something at the axis' ticks
#   axis     a label; the span to cover; a type of dates or times; any ticks of its own, or bounds
#            beyond which it has none; whether they name rows; whether it is log; and whether the
#            span is fixed, so that layers may run beyond it
#   layer    a kind; x and y, where NA lifts the pen and an infinite value is the panel's edge; a
#            label for the legend, and a detail that follows it even when it is renamed; and a
#            style. The user's `col`, `lwd`, `lty` and `pch` go to the layers by their series.
# Throughout, a `span` is the two ends of an axis, `log` says that it is logarithmic, and a `type`
# is the empty vector that `score_type()` gives.

# The picture of a result for a view, from `read_view()`. The dots are its plot() method's own.
picture_of <- function(object, view, ...) UseMethod("picture_of")

new_picture <- function(panels, note = NULL, arrangement = "grid", aspect = 1.1) {
  list(panels = unname(panels), note = note, arrangement = arrangement, aspect = aspect)
}

new_panel <- function(layers, x, y, title = NULL, height = 1, table = NULL) {
  layers <- unname(Filter(length, layers))
  list(layers = layers, x = x, y = y, title = title, height = height, table = table)
}

# `ticks` are positions, named by their labels.
new_axis <- function(label, values, type = NULL, ticks = NULL, fixed = FALSE, bounds = NULL) {
  list(
    label = label, span = as.double(values), type = type, ticks = ticks, fixed = fixed,
    bounds = bounds
  )
}

has_rows <- function(panel) isTRUE(panel$y$rows)

# About `count` round ticks for an axis.
ticks_of <- function(axis, count = 4L) {
  span <- finite_span(clamp(axis$span, axis$bounds %||% c(-Inf, Inf)), isTRUE(axis$log))
  if (isTRUE(axis$log)) {
    at <- grDevices::axisTicks(log10(span * c(0.99, 1.01)), TRUE, nint = count)
    if (length(at) > count + 1L) at <- at[seq_along(at) %% ceiling(length(at) / count) == 0L]
    labels <- vapply(at, format, "")
  } else {
    # Round ticks may all fall outside the span, or leave only one to read the scale by.
    for (more in 0:3) {
      at <- pretty(restore_scores(span, axis$type), count + more)
      inside <- abs(as.double(at) - mean(span)) <= 1.06 * diff(span / 2)
      if (sum(inside) > 1L) break
    }
    labels <- attr(at, "labels")[inside] %||% format(at[inside], trim = TRUE)
    at <- at[inside]
  }
  rlang::set_names(as.double(at), labels)
}

# An axis of scores, which names their grades or units.
score_axis <- function(schema, values) {
  type <- schema$type
  grades <- if (is.ordered(type)) rlang::set_names(as.double(seq_len(nlevels(type))), levels(type))
  new_axis(with_units(schema$score_name %||% "score", type), values, time_type(type), grades)
}

with_units <- function(name, type) {
  if (is.null(attr(type, "units"))) name else sprintf("%s (%s)", name, unit_name(type))
}

# The type if it is one of dates or times, and otherwise `NULL`.
time_type <- function(type) if (inherits(type, c("Date", "POSIXct"))) type

# The range of the values that an axis can show.
finite_span <- function(values, log = FALSE) {
  values <- values[is.finite(values) & (!log | values > 0)]
  if (length(values) > 0L) range(values) else if (log) c(1, 10) else c(0, 1)
}

# From the Okabe-Ito palette, which readers with any common colour blindness can
# tell apart. Series also differ in their lines, symbols or shades, for greyscale.
colours <- c(
  positive = "#D55E00", negative = "#0072B2", green = "#009E73", purple = "#CC79A7",
  orange = "#E69F00", sky = "#56B4E9", ink = "#000000", muted = "#737373"
)

# The colour, line and symbol of each of several series that are alike.
series_style <- function(series) {
  pick <- function(values) values[[(series - 1L) %% length(values) + 1L]]
  list(
    colour = pick(c(2:1, 3:7)), lty = pick(c("solid", "42", "12", "4212", "82", "212161")),
    pch = pick(c(16L, 17L, 15L, 1L, 2L, 0L))
  )
}

zone_opacity <- 0.08

line_types <- c("solid", "dashed", "dotted", "dotdash", "longdash", "twodash")

# `kind` is "area", "line", "points" or "text". A layer with no `series` is a guide, and keeps its
# style. The dots replace the defaults below: an `lwd` of NA leaves an area without an outline, and
# a `text` comes with its `hjust` and `vjust`.
new_layer <- function(kind, x, y, label = NULL, series = NULL, colour = "ink", ...) {
  size <- if (min(length(x), length(y)) > 0L) max(length(x), length(y)) else 0L
  layer <- list(
    kind = kind, x = rep_len(as.double(x), size), y = rep_len(as.double(y), size), label = label,
    series = series, col = colours[[colour]], lty = "solid",
    lwd = if (kind == "area") NA_real_ else 2, pch = 16L, cex = 1, opacity = 0.25
  )
  utils::modifyList(layer, list(...))
}

# Shading from each `from` to its `to`, over the panel's height.
zone_layer <- function(from, to, label, opacity = zone_opacity) {
  x <- rbind(from, to, to, from, rep(NA, length(from)))
  new_layer("area", x, c(-Inf, -Inf, Inf, Inf, NA), label, opacity = opacity)
}

# The area between two lines, with gaps where either is missing.
band_layer <- function(x, lower, upper, ...) {
  known <- !is.na(lower) & !is.na(upper)
  runs <- split(which(known), cumsum(!known)[known])
  around <- function(out, back) unlist(lapply(runs, function(i) c(out[i], rev(back[i]), NA)))
  new_layer("area", around(x, x), around(lower, upper), ...)
}

histogram_layer <- function(breaks, heights, ...) {
  new_layer("area", rep(breaks, each = 2L), c(0, rep(heights, each = 2L), 0), ...)
}

# Dashed lines up from the bottom of the panel.
upright_layer <- function(at, ..., top = Inf) {
  y <- rbind(rep_len(-Inf, length(at)), top, NA)
  new_layer("line", rep(at, each = 3L), y, ..., lty = "dashed", lwd = 1)
}

# Such as "outcome = Poor", for the positive class or for the `labels` given.
class_words <- function(schema, labels = schema$coding$positive) {
  outcome_of(schema)$name_classes(schema, labels)
}

limits_label <- function(level, noun = "limits") paste0(format(100 * level), "% ", noun)

layers_of <- function(picture) unlist(lapply(picture$panels, `[[`, "layers"), recursive = FALSE)

# The first layer with each label, in the legend's order: series, then guides.
legend_of <- function(picture) {
  layers <- Filter(function(layer) !is.null(layer$label), layers_of(picture))
  layers <- layers[order(
    vapply(layers, function(layer) layer$series %||% Inf, 0),
    vapply(layers, function(layer) match(layer$kind, c("points", "line", "area")), 0L)
  )]
  layers[!duplicated(vapply(layers, `[[`, "", "label"))]
}

# The fewest rows in which a legend's entries fit the room, set column by column.
legend_rows <- function(widths, room) {
  fits <- function(rows) sum(tapply(widths, (seq_along(widths) - 1L) %/% rows, max)) <= room
  Find(fits, seq_along(widths)) %||% max(length(widths), 1L)
}

# The number of columns that makes the panels largest in a figure of that width over height.
panel_columns <- function(picture, aspect = 1) {
  count <- length(picture$panels)
  if (picture$arrangement != "grid") {
    return(1L)
  }
  columns <- seq_len(count)
  # Of two ways that are about as good, the wider puts panels that share a y axis side by side.
  which.max(pmin(aspect / columns, picture$aspect / ceiling(count / columns)) * columns^0.2)
}

# The lines that the longest of the panels' tables takes.
table_lines <- function(panels) {
  rows <- max(vapply(panels, function(panel) length(panel$table$rows), 0L))
  2L * rows + (rows > 0L)
}

# Each piece of `text` in a panel's table, with its `line`, counting down, its `col`, and its `x`,
# which is NA for one that starts at the panel's left edge.
table_words <- function(panel) {
  ticks <- unname(panel$x$ticks)
  words <- function(text, x, line, col) data.frame(text, x, line, col, hjust = 0.5 * !is.na(x))
  rows <- Map(function(row, line) {
    rbind(words(row$name, NA, line, row$col), words(row$count(ticks), ticks, line + 1L, row$col))
  }, panel$table$rows, 2L * seq_along(panel$table$rows))
  do.call(rbind, c(list(words(panel$table$heading, NA_real_, 1L, "black")), unname(rows)))
}

# Values with the infinite ones on the edges, as are those that a logarithmic axis cannot show.
on_edges <- function(values, edges, log) {
  off <- which(is.infinite(values) | (log & values <= 0))
  replace(values, off, clamp(values[off], edges))
}

# Whether a table still has the columns that its picture needs.
has_columns <- function(table, ...) all(c(...) %in% names(table))

# A view is what the user asks of a picture: limits, labels and style. plot()
# and autoplot() read and apply it alike.

view_arguments <- c(
  "main", "sub", "xlab", "ylab", "xlim", "ylim", "log", "col", "lwd", "lty", "pch", "cex", "legend"
)

# The names under which other samples might be given.
sample_arguments <- c("", "y", "data", "newdata")

view_requirements <- function() {
  some <- function(test) function(value) is.atomic(value) && length(value) > 0L && test(value)
  sizes <- requirement("numbers of at least 0", some(function(value) {
    is.numeric(value) && all(is.finite(value) & value >= 0)
  }))
  limits <- requirement("two finite values", function(value) {
    length(value) == 2L && isTRUE(try_value(all(is.finite(as.double(value)))))
  })
  list(
    xlim = limits, ylim = limits, lwd = sizes, cex = sizes,
    log = one_of(c("", "x", "y", "xy", "yx")),
    col = requirement("colours", some(function(col) !is.null(try_value(grDevices::col2rgb(col))))),
    lty = requirement("line types", some(function(value) {
      all(grepl("^([1-9a-fA-F]{2}){1,4}$", value) | value %in% c(0:6, "blank", line_types))
    })),
    pch = requirement("plotting symbols", some(function(pch) !is.logical(pch) || all(is.na(pch)))),
    legend = requirement("`TRUE`, `FALSE` or labels", some(function(value) {
      is.character(value) || isTRUE(value) || isFALSE(value)
    }))
  )
}

# A view holds those arguments, with each axis's as a list of `label`, `limits` and `log`.
read_view <- function(dots) {
  dots <- Filter(Negate(is.null), dots[intersect(names(dots), view_arguments)])
  wanted <- view_requirements()
  for (name in intersect(names(dots), names(wanted))) {
    check_option(dots[[name]], name, wanted[[name]])
  }
  axis <- function(side) {
    log <- grepl(side, dots$log %||% "")
    name <- paste0(side, "lim")
    limits <- if (!is.null(dots[[name]])) as.double(dots[[name]])
    if (log && !is.null(limits)) {
      check_option(limits, name, requirement("above 0 on a logarithmic axis", \(at) all(at > 0)))
    }
    list(label = dots[[paste0(side, "lab")]], limits = limits, log = log)
  }
  c(dots[!grepl("^[xy]l|log", names(dots))], list(x = axis("x"), y = axis("y")))
}

# Which of the dots are more results of the object's kind, to share its plot.
is_companion <- function(dots, object) {
  shares <- class(object)[[1L]] %in% c("unimodal_path", "unimodal_reliability", "unimodal_benefit")
  shares & vapply(dots, inherits, NA, class(object)[[1L]])
}

# Warn of what a plot passes over. Other samples would seem to have been drawn.
check_all_drawn <- function(object, dots, y) {
  spare <- dots[rlang::names2(dots) %in% sample_arguments & !is_companion(dots, object)]
  example <- example_result(object)
  if (!inherits(example, c("unimodal_path", "unimodal_reliability"))) spare <- c(spare, list(y))
  spare <- Filter(Negate(is.null), spare)
  if (length(spare) > 0L) {
    warn_unimodal(
      "arguments", "This plot shows the result as it was made, and has no use for
       {type_words(spare[[1L]])}.",
      i = if (inherits(example, "unimodal_rectangle")) {
        "To draw a rule on other samples, plot
         {.code unimodal_cutpoints(formula, data, at = coef(rule), shape = glance(rule)$shape)}."
      } else if (inherits(example, "unimodal_curve")) {
        "To check a curve on other samples, plot {.fn unimodal_reliability} of its predictions."
      },
      i = "Options must be given by their full names."
    )
  }
}

# Names that tell results apart in a legend: those that the call gave them, or else their `own`.
companion_names <- function(results, own, view) {
  given <- c(view$first %||% "", rlang::names2(results)[-1L])
  names <- ifelse(nzchar(given), given, own)
  ifelse(names %in% names[duplicated(names)], sprintf("%s (%d)", names, seq_along(names)), names)
}

# The picture of a result as the user's `dots` want it. `extra` holds its method's own arguments.
# `first` is the name that the call gave the result, if any.
picture_for <- function(object, dots, extra, first = NULL) {
  check_all_drawn(object, dots, extra[["y"]])
  view <- read_view(dots)
  view$first <- first
  others <- dots[is_companion(dots, object)]
  picture <- do.call(picture_of, c(list(object, view, others = others), extra), quote = TRUE)
  picture$main <- view$main
  picture$note <- view$sub %||% picture$note
  labels <- vapply(legend_of(picture), `[[`, "", "label")
  wanted <- if (isFALSE(view$legend)) character() else if (is.character(view$legend)) view$legend
  series <- sort(unique(unlist(lapply(layers_of(picture), `[[`, "series"))))
  pick <- function(part, name) {
    values <- view[[name]] %||% part[[name]]
    values[[(match(part$series, series) - 1L) %% length(values) + 1L]]
  }
  restyle <- function(layer) {
    if (!is.null(layer$label)) {
      label <- (wanted %||% labels)[match(layer$label, labels)]
      layer$label <- if (!is.na(label)) paste0(label, layer$detail)
    }
    if (is.null(layer$series)) {
      return(layer)
    }
    layer$col <- grDevices::adjustcolor(pick(layer, "col"))
    if (!is.na(layer$lwd)) layer$lwd <- pick(layer, "lwd")
    lty <- pick(layer, "lty")
    layer$lty <- c("blank", line_types, lty)[[match(lty, 0:6, nomatch = 8L)]]
    layer$pch <- pick(layer, "pch")
    if (layer$kind == "points" && !is.null(view$cex)) layer$cex <- layer$cex * pick(layer, "cex")
    # What the user has hidden leaves nothing behind, not even its entry in the legend.
    hidden <- switch(layer$kind, line = layer$lty == "blank", points = is.na(layer$pch), FALSE)
    if (!hidden && !endsWith(layer$col, "00")) layer
  }
  ticks <- if (length(picture$panels) > 1L) 3L else 5L
  picture$panels <- Map(function(panel, first) {
    panel$layers <- Filter(length, lapply(panel$layers, restyle))
    # The wider the numbers in a table, the fewer the ticks that have room for one.
    widest <- max(unlist(lapply(panel$table$rows, function(row) nchar(row$count(0)))), 1L)
    panel$x <- viewed_axis(panel$x, view$x, min(ticks, max(20L %/% widest, 2L)))
    # Stacked panels measure different things, and the first is the main one.
    panel$y <- viewed_axis(panel$y, if (first || picture$arrangement != "stacked") view$y, ticks)
    if (!is.null(panel$table)) {
      # Every column of numbers needs its label, so a small panel has few.
      if (length(panel$x$ticks) > ticks + 1L && length(picture$panels) > 1L) {
        panel$x$ticks <- panel$x$ticks[c(TRUE, FALSE)]
      }
      panel$table$rows <- lapply(panel$table$rows, \(row) replace(row, "col", pick(row, "col")))
    }
    panel
  }, picture$panels, seq_along(picture$panels) == 1L)
  picture
}

viewed_axis <- function(axis, wanted, ticks = 4L) {
  axis$log <- isTRUE(wanted$log) && is.null(axis$rows)
  axis$label <- wanted$label %||% axis$label
  axis$span <- wanted$limits %||% finite_span(axis$span, axis$log)
  axis$fixed <- axis$fixed || axis$log || !is.null(wanted$limits)
  if (!is.null(axis$bounds)) axis$ticks <- ticks_of(axis, ticks)
  axis
}
