# Draws a picture with base graphics. However many panels it has, it takes one
# figure of the user's layout.

# What plot() does for every result. `.extra` holds the method's own arguments, for picture_of().
plot_result <- function(.object, .extra, ...) {
  # These two draw, so they must not be evaluated before there is a plot.
  hooks <- match(c("panel.first", "panel.last"), ...names())
  # In plot(Full = a, Rival = b) there is no `x`, and R has dispatched on the first of the dots.
  first <- if (missing(.object)) ...names()[[1L]]
  if (!is.null(first)) .object <- ..1
  places <- setdiff(seq_len(...length()), c(hooks, seq_along(first)))
  dots <- rlang::set_names(lapply(places, function(i) ...elt(i)), ...names()[places])
  picture <- picture_for(.object, dots, .extra, first)
  hooks <- if (!all(is.na(hooks))) rlang::enquos(...)[hooks]
  read <- c(view_arguments, sample_arguments)
  dots <- dots[setdiff(names(dots)[!is_companion(dots, .object)], read)]
  if (identical(dots[["type"]], "n")) {
    picture$panels <- lapply(picture$panels, replace, "layers", list(list()))
  }
  if (check_option(dots[["add"]] %||% FALSE, "add", a_flag)) {
    draw_layers(Filter(function(layer) !is.null(layer$series), picture$panels[[1L]]$layers))
  } else {
    draw_picture(picture, dots[setdiff(names(dots), c("type", "add"))], hooks)
  }
  invisible(.object)
}

# `dots` are for plot.default(), and `hooks` are the quosures of `panel.first` and `panel.last`.
draw_picture <- function(picture, dots, hooks) {
  grDevices::dev.hold()
  on.exit(grDevices::dev.flush())
  graphics::plot.new()
  style <- graphics::par(c("family", "mgp", "tcl", "cex.axis", "lab"))
  on.exit(graphics::par(style), add = TRUE)
  graphics::par(family = dots[["family"]] %||% style$family)
  old <- graphics::par(c("cex", "mar", "plt"))
  on.exit(restore_figure(old), add = TRUE)
  layout <- lay_out(picture)
  graphics::par(layout$par)
  if (picture$arrangement == "listed") dots$bty <- dots[["bty"]] %||% "n"
  annotate <- !isFALSE(dots[["ann"]] %||% graphics::par("ann"))
  # The first panel comes last, so that it is the one that the user can add to.
  for (i in rev(seq_along(picture$panels))) {
    panel <- picture$panels[[i]]
    graphics::par(new = TRUE)
    if (!is.null(layout$margins)) graphics::par(mai = layout$margins[i, ])
    open_panel(panel, layout$labelled[i, ], layout, dots)
    rlang::eval_tidy(hooks[[1L]])
    draw_layers(panel$layers, dots[["bg"]] %||% NA)
    rlang::eval_tidy(hooks[[2L]])
    if (annotate && !is.null(panel$title)) {
      graphics::mtext(panel$title, line = 0.3, font = 2L, cex = layout$heading * layout$par$cex)
    }
    if (!is.null(panel$table)) {
      words <- table_words(panel)
      size <- fitted_size(words$text, graphics::par("pin")[[1L]] + line_height(), 0.85)
      graphics::mtext(
        words$text, 1L, layout$table + 0.9 * words$line, adj = words$hjust, col = words$col,
        at = ifelse(is.na(words$x), graphics::grconvertX(0, "npc"), words$x),
        cex = size * layout$par$cex
      )
    }
  }
  draw_legend(layout)
  if (annotate) draw_titles(picture, layout, dots)
}

# Put back the user's margins, with coordinates and clipping that still match the last panel.
restore_figure <- function(old) {
  panel <- graphics::par(c("plt", "usr"))
  graphics::par(old["cex"])
  if (identical(panel$plt, old$plt)) {
    return(invisible())
  }
  edges <- c(graphics::grconvertX(0:1, "npc"), graphics::grconvertY(0:1, "npc"))
  graphics::par(old["mar"])
  if (!isTRUE(all.equal(graphics::par("plt"), old$plt))) graphics::par(old["plt"])
  stretch <- function(i) {
    panel$usr[[i[[1L]]]] + (old$plt[i] - panel$plt[[i[[1L]]]]) / diff(panel$plt[i]) *
      diff(panel$usr[i])
  }
  graphics::par(usr = c(stretch(1:2), stretch(3:4)))
  do.call(graphics::clip, as.list(edges))
}

# Draw a panel's axes.
open_panel <- function(panel, labelled, layout, dots) {
  # R puts ticks on an axis of dates only in the months that it is shown.
  cover <- function(axis) {
    restore_scores(span_grid(axis$span, 65L, FALSE), axis$type)
  }
  ticks <- list(x = panel$x$ticks, y = panel$y$ticks)
  arguments <- utils::modifyList(keep.null = TRUE, list(
    x = cover(panel$x), y = cover(panel$y), type = "n", xlim = panel$x$span, ylim = panel$y$span,
    xlab = if (labelled[["x"]]) panel$x$label %||% "" else "", ylab = "",
    log = paste(c("x", "y")[c(panel$x$log, panel$y$log)], collapse = ""),
    las = max(graphics::par("las"), is.null(panel$y$type)),
    bty = sub("o", "l", graphics::par("bty")),
    cex.lab = graphics::par("cex.lab") * min(
      fitted_size(panel$x$label, graphics::par("pin")[[1L]] + 2 * line_height()),
      fitted_size(panel$y$label, graphics::par("pin")[[2L]] + 2 * line_height())
    )
  ), dots)
  own <- union(names(Filter(length, ticks)), if (!labelled[["ticks"]]) "y")
  frame <- replace(arguments, sprintf("%saxt", own), "n")
  do.call(graphics::plot.default, frame, quote = TRUE)
  if (labelled[["y"]] && !isFALSE(arguments[["ann"]] %||% graphics::par("ann"))) {
    title <- list(ylab = panel$y$label, line = layout$y_line)
    do.call(graphics::title, c(title, arguments[endsWith(names(arguments), ".lab")]), quote = TRUE)
  }
  for (side in if (!isFALSE(arguments[["axes"]])) own) {
    style <- arguments[grepl("[.]axis$|^(las|tck|tcl|mgp|[xy]axt)$", names(arguments))]
    labels <- if (side == "x" || labelled[["ticks"]]) names(ticks[[side]]) else FALSE
    if (side == "y" && has_rows(panel)) {
      # Named rows need no line, and none of their names may be left out.
      rows <- list(tick = FALSE, gap.axis = -9, cex.axis = layout$words, mgp = c(3, 0.6, 0))
      style <- utils::modifyList(rows, style)
    }
    if (side == "x" && !is.null(panel$table) && length(labels) > 1L) {
      # These labels head the table's columns, so they shrink rather than be left out.
      room <- min(abs(diff(graphics::grconvertX(ticks$x, to = "inches"))))
      size <- fitted_size(labels, 0.9 * room, graphics::par("cex.axis"))
      style <- utils::modifyList(list(gap.axis = -9, cex.axis = size), style)
    }
    do.call(graphics::axis, c(list(match(side, c("x", "y")), ticks[[side]], labels), style))
  }
}

draw_layers <- function(layers, bg = NA) {
  place <- function(layer) {
    layer$x <- on_edges(layer$x, graphics::grconvertX(0:1, "npc"), graphics::par("xlog"))
    layer$y <- on_edges(layer$y, graphics::grconvertY(0:1, "npc"), graphics::par("ylog"))
    layer
  }
  layers <- lapply(Filter(function(layer) length(layer$x) > 0L, layers), place)
  for (layer in layers) fill_layer(layer)
  for (layer in layers) stroke_layer(layer, bg)
}

fill_layer <- function(layer, ...) {
  if (layer$kind != "area") {
    return(invisible())
  }
  # PostScript, which journals still ask for, has no transparency.
  fill <- if (isFALSE(grDevices::dev.capabilities("semiTransparency")[[1L]])) {
    grDevices::rgb(t(1 - layer$opacity * (1 - grDevices::col2rgb(layer$col) / 255)))
  } else {
    grDevices::adjustcolor(layer$col, layer$opacity)
  }
  graphics::polygon(layer$x, layer$y, col = fill, border = NA, ...)
}

stroke_layer <- function(layer, bg = NA, ...) {
  if (layer$kind == "text") {
    graphics::text(
      layer$x, layer$y, layer$text, adj = c(layer$hjust, layer$vjust), cex = 0.85, col = layer$col
    )
  } else if (layer$kind == "points") {
    graphics::points(
      layer$x, layer$y, pch = layer$pch, cex = layer$cex, col = layer$col, bg = bg, ...
    )
  } else if (!is.na(layer$lwd)) {
    # Round ends would close the gaps between thick dashes.
    graphics::lines(
      layer$x, layer$y, col = layer$col, lty = layer$lty, lwd = layer$lwd, lend = "butt", ...
    )
  }
}

# A point given in inches from the figure's lower left corner, in the plot's coordinates.
from_inches <- function(x, y) {
  size <- graphics::par("fin")
  list(
    x = graphics::grconvertX(x / size[[1L]], "nfc"), y = graphics::grconvertY(y / size[[2L]], "nfc")
  )
}

# The legend goes above the panels, where it covers no data.
draw_legend <- function(layout) {
  legend <- layout$legend
  for (i in seq_along(legend$keys)) {
    key <- legend$keys[[i]]
    shape <- switch(key$kind,
      area = list(x = c(0.6, 1.6, 1.6, 0.6, 0.6), y = c(-1, -1, 1, 1, -1) * 0.35),
      line = list(x = c(0, 1.6), y = c(0, 0)),
      points = list(x = 1.2, y = 0)
    )
    at <- function(x, y) {
      from_inches(legend$x[[i]] + x * legend$unit, layout$top + legend$y[[i]] + y * legend$unit)
    }
    key[c("x", "y", "cex")] <- c(at(shape$x, shape$y), min(max(key$cex, 0.8), 1.3))
    fill_layer(key, xpd = NA)
    stroke_layer(key, xpd = NA)
    graphics::text(at(1.9, 0), labels = key$label, adj = c(0, 0.5), cex = legend$size, xpd = NA)
  }
}

# The title above the legend, the note below the panels, and the titles of axes that they share.
draw_titles <- function(picture, layout, dots) {
  figure <- graphics::par("fin")
  write <- function(text, kind, x, y, size = 1, upright = FALSE) {
    style <- function(name) {
      name <- paste0(name, ".", kind)
      dots[[name]] %||% graphics::par(name)
    }
    if (is.null(text)) {
      return(invisible())
    }
    # title() takes a list as the text and its style.
    own <- if (is.list(text)) text else list(text)
    length <- figure[[1L + upright]]
    size <- dots[[paste0("cex.", kind)]] %||%
      fitted_size(own[[1L]], length, size * style("cex"), font = style("font"))
    # Long words move off the panels' centre rather than off the page.
    half <- min(max(text_width(own[[1L]], cex = size, font = style("font"))) + 0.05, length) / 2
    at <- c(x, y)
    at[[1L + upright]] <- clamp(at[[1L + upright]], c(half, length - half))
    graphics::text(
      from_inches(at[[1L]], at[[2L]]), labels = own[[1L]], adj = c(0.5, 0), xpd = NA,
      cex = own[["cex"]] %||% size, col = own[["col"]] %||% style("col"),
      font = own[["font"]] %||% style("font"), srt = 90 * upright
    )
  }
  top <- layout$top + layout$legend$height + 0.6 * line_height()
  write(picture$main, "main", layout$centre, top)
  write(picture$note, "sub", layout$centre, layout$note, 0.85)
  write(layout$x$label, "lab", layout$centre, layout$x$y)
  write(layout$y$label, "lab", layout$y$x, layout$y$y, upright = TRUE)
}

# Where the parts of a picture go in the current figure of base graphics, in
# inches from its lower left corner.

# The height of a line of the margins.
line_height <- function() prod(graphics::par("cin")[[2L]], unlist(graphics::par(c("cex", "mex"))))

text_width <- function(text, ...) graphics::strwidth(text, "inches", ...)

# The size at which text fits.
fitted_size <- function(text, room, size = 1, ...) {
  if (length(text) == 0L) size else min(size, max(0.95 * room / max(text_width(text, ...)), 0.5))
}

# Set the legend's `keys` in as many rows as they need, about `centre` if there is room. Gives the
# `x` of each one's left end and the `y` of its middle above the panels; the text's `size`; the
# `unit` that keys are drawn in; and the whole `height`.
lay_out_legend <- function(keys, centre) {
  labels <- vapply(keys, `[[`, "", "label")
  room <- graphics::par("fin")[[1L]]
  size <- fitted_size(labels, room - 2.6 * line_height(), 0.85)
  unit <- size * graphics::par("cin")[[2L]] * graphics::par("cex")
  widths <- text_width(labels, cex = size) + 2.6 * unit
  rows <- legend_rows(widths, room - 0.4 * unit)
  column <- (seq_along(keys) - 1L) %/% rows + 1L
  widths <- vapply(split(widths, column), max, 0, USE.NAMES = FALSE)
  left <- max(min(centre - sum(widths) / 2 + 0.3 * unit, room - sum(widths)), 0.3 * unit)
  list(
    keys = keys, x = left + (cumsum(widths) - widths)[column],
    y = (rows * column - seq_along(keys) + 0.8) * 1.1 * unit, size = size, unit = unit,
    height = (rows + 0.3) * 1.1 * unit * (length(keys) > 0L)
  )
}

# The graphical parameters, `par`, and outer `margins` that suit a picture in this figure. R's
# defaults would leave a journal's column little room for data, so there they are tightened.
fit_to_figure <- function(picture, columns) {
  panels <- picture$panels
  rows <- ceiling(length(panels) / columns)
  figure <- graphics::par("fin")
  plot <- graphics::par("plt")
  margins <- c(plot[c(3L, 1L)], 1 - plot[c(4L, 2L)]) * rev(figure)
  par <- graphics::par(c("cex", "mgp", "tcl", "cex.axis", "lab"))
  listed <- picture$arrangement == "listed"
  narrow <- figure[[1L]] < 20 * line_height()
  usual <- isTRUE(all.equal(margins / line_height(), c(5.1, 4.1, 4.1, 2.1)))
  tight <- usual && (narrow || length(panels) > 2L)
  if (tight) {
    margins <- c(3, 3, 0.4, 1) * line_height()
    par[c("mgp", "tcl", "cex.axis")] <- list(c(1.7, 0.5, 0), -0.3, 0.9 * par$cex.axis)
    if (columns > 1L) par$lab[1:2] <- 3L
  }
  if (listed) par[c("mgp", "tcl", "cex.axis")] <- list(c(1.5, 0.1, 0), -0.2, 0.8)
  needed <- c(7.5 * columns + 3, rows * (if (listed) 2.2 else 5 + table_lines(panels)) + 5)
  shrink <- min(
    if (length(panels) > 1L) figure / (needed * line_height()),
    if (narrow && usual) max(figure[[1L]] / (22 * line_height()), 0.6), 1
  )
  par$cex <- par$cex * shrink
  list(par = par, margins = margins * shrink, kept = !tight && shrink == 1)
}

# Share the figure among the panels. Margins that the user has set are widened only where labels or
# the legend would not fit. A layout has:
#   par             the graphical parameters to draw with
#   margins         each panel's, or `NULL` to leave them alone
#   labelled        whether each panel has an `x` title, a `y` title, and labels on its y `ticks`
#   x, y            the `label` that the panels share instead, and where it goes
#   heading, words  the size of the panels' titles, and of the names of rows
#   table, y_line   the lines of the margins at which a table starts, and a y title goes
#   legend, centre, top, note   where those are
lay_out <- function(picture) {
  panels <- picture$panels
  figure <- graphics::par("fin")
  columns <- panel_columns(picture, figure[[1L]] / figure[[2L]])
  column <- (seq_along(panels) - 1L) %% columns + 1L
  row <- (seq_along(panels) - 1L) %/% columns + 1L
  fitted <- fit_to_figure(picture, columns)
  old <- graphics::par(fitted$par)
  on.exit(graphics::par(old))
  line <- line_height()
  title_line <- graphics::par("mgp")[[1L]]
  listed <- picture$arrangement == "listed"

  same <- function(...) length(unique(lapply(panels, `[[`, c(...)))) == 1L
  shared <- length(panels) > 1L & c(x = same("x", "label"), y = same("y", "label"))
  labelled <- cbind(x = !shared[["x"]], y = !shared[["y"]], ticks = column == 1L | !same("y"))
  names <- unlist(lapply(panels, function(panel) if (has_rows(panel)) names(panel$y$ticks)))
  pitch <- (figure[[2L]] / max(row) - 4 * line) / max(length(panels[[1L]]$y$ticks), 1L)
  size <- min(fitted_size(names, 0.45 * figure[[1L]], 0.9), if (!listed) max(pitch / line, 0.5))
  # The labels of a y axis are level, so its title makes way for them. Dates run along it.
  words <- vapply(panels, function(panel) {
    axis <- panel$y
    labels <- names(axis$ticks) %||% if (is.null(axis$type)) names(ticks_of(axis, 5L))
    cex <- if (has_rows(panel)) size else graphics::par("cex.axis")
    min(max(text_width(labels, cex = cex), line), 0.45 * figure[[1L]])
  }, 0) + graphics::par("mgp")[[2L]] * line
  y_line <- max(title_line, words[column == 1L] / line + 0.4)
  headings <- unlist(lapply(panels, `[[`, "title"))
  heading <- 1.3 * line * (length(headings) > 0L)
  table <- 0.9 * table_lines(panels) * line

  margins <- fitted$margins
  margins[[2L]] <- if (length(names) > 0L) {
    max(margins[[2L]], words[column == 1L] + line * (0.9 + !is.null(panels[[1L]]$y$label)))
  } else {
    margins[[2L]] + (y_line - title_line) * line
  }
  below <- (title_line + 1.1) * line + table
  note <- 1.2 * line * !is.null(picture$note)
  if (table + note > 0) margins[[1L]] <- max(margins[[1L]], below + note + 0.2 * line)
  legend <- lay_out_legend(legend_of(picture), (margins[[2L]] + figure[[1L]] - margins[[4L]]) / 2)
  above <- heading + legend$height + line * (0.25 + 1.6 * !is.null(picture$main))
  margins[[3L]] <- if (length(panels) > 1L) above + line / 4 else max(margins[[3L]], above)

  last_line <- graphics::par("mgp")[[1L + shared[["x"]]]]
  gaps <- c(
    max(words[column > 1L & labelled[, "ticks"]] + line, (if (same("x")) 1.4 else 2.2) * line),
    heading + table + line * if (listed) 1.3 else last_line + 1.4
  )
  if (picture$aspect == 1 && !fitted$kept) {
    counts <- c(columns, max(row))
    sides <- (figure - margins[2:1] - margins[4:3] - gaps * (counts - 1L)) / counts
    spare <- counts * (sides - min(sides)) * all(sides > 0)
    margins <- margins + rep(rev(spare), 2L) / 2
    legend <- lay_out_legend(legend$keys, (margins[[2L]] + figure[[1L]] - margins[[4L]]) / 2)
  }
  heights <- vapply(panels[column == 1L], `[[`, 0, "height")
  across <- share_out(rep(1, columns), figure[[1L]], margins[c(2L, 4L)], gaps[[1L]])
  down <- share_out(heights, figure[[2L]], margins[c(3L, 1L)], gaps[[2L]])
  width <- figure[[1L]] - across$before[[1L]] - across$after[[1L]]
  list(
    par = fitted$par, labelled = labelled, legend = legend, words = size,
    heading = fitted_size(headings, width + line, 0.95, font = 2L),
    table = last_line + 0.1, y_line = y_line,
    centre = (margins[[2L]] + figure[[1L]] - margins[[4L]]) / 2,
    top = figure[[2L]] - margins[[3L]] + heading, note = margins[[1L]] - below - 0.8 * line,
    x = list(label = if (shared[["x"]]) panels[[1L]]$x$label, y = margins[[1L]] - below + line / 3),
    y = list(
      label = if (shared[["y"]]) panels[[1L]]$y$label,
      x = margins[[2L]] - (y_line + 0.2) * line,
      y = (margins[[1L]] + figure[[2L]] - margins[[3L]]) / 2
    ),
    margins = if (length(panels) > 1L || !fitted$kept || !identical(margins, fitted$margins)) {
      cbind(down$after[row], across$before[column], down$before[row], across$after[column])
    }
  )
}

# The space `before` and `after` each of several parts set in a line.
share_out <- function(sizes, total, margins, gap) {
  gaps <- gap * (seq_along(sizes) - 1L)
  # In a figure too small for its margins, the panels still get a fifth of it.
  squeeze <- min(1, 0.8 * total / (sum(margins) + max(gaps)))
  sizes <- sizes / sum(sizes) * (total - squeeze * (sum(margins) + max(gaps)))
  ends <- squeeze * (margins[[1L]] + gaps) + cumsum(sizes)
  list(before = ends - sizes, after = pmax(total - ends, 0))
}
