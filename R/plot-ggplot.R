# Draws a picture with ggplot2. Its styles are constants of the geoms, and its legend is that of an
# aesthetic of its own, so the scales of colour, fill, line and shape are left to the user's layers.

# What autoplot() does for every result. `.extra` holds the method's own arguments.
autoplot_result <- function(.object, .extra, ...) {
  dots <- list(...)
  first <- if (missing(.object)) names(dots)[[1L]]
  if (!is.null(first)) {
    .object <- dots[[1L]]
    dots <- dots[-1L]
  }
  names(dots) <- sub("^colou?r$", "col", rlang::names2(dots))
  unknown <- setdiff(names(dots)[!is_companion(dots, .object)], c(view_arguments, sample_arguments))
  if (length(unknown) > 0L) stop_unknown_arguments(unknown, c(view_arguments, names(.extra)))
  picture <- picture_for(.object, dots, .extra, first)
  panels <- picture$panels
  columns <- panel_columns(picture)
  x <- gg_axis(lapply(panels, `[[`, "x"), "x", columns)
  y <- gg_axis(lapply(panels, `[[`, "y"), "y", ceiling(length(panels) / columns))
  crowded <- has_rows(panels[[1L]]) && columns == 1L && sum(nchar(format(x$label))) > 18L
  ggplot2::ggplot(mapping = gg_mapping(x = "x", y = "y")) +
    gg_geoms(panels, x, y, text_size = if (columns > 1L) 2.6 else 3) +
    gg_legend(legend_of(picture)) + x$scale + y$scale +
    (if (!is.null(c(x$limits, y$limits))) ggplot2::coord_cartesian(x$limits, y$limits)) +
    ggplot2::guides(x = ggplot2::guide_axis(check.overlap = table_lines(panels) == 0L)) +
    ggplot2::labs(
      x = wrapped(x$label, 38L), y = wrapped(y$label, 32L), title = picture$main,
      caption = wrapped(picture$note, column_characters)
    ) +
    ggplot2::theme(
      # A legend that is wider than the panels then runs on above the y axis, not off the page.
      legend.position = "top", legend.justification = "right", legend.box = "vertical",
      legend.box.just = "right", legend.margin = ggplot2::margin(),
      legend.box.spacing = ggplot2::unit(5, "pt"), legend.key.height = ggplot2::unit(11, "pt"),
      legend.key.width = ggplot2::unit(20, "pt"), plot.caption.position = "plot",
      plot.margin = ggplot2::margin(5.5, 10, 5.5, 5.5),
      legend.text = smaller(0.74), plot.caption = smaller(0.74), axis.title = smaller(0.9)
    ) +
    # So does a long title beside the names of rows.
    (if (crowded) ggplot2::theme(axis.title.x = ggplot2::element_text(hjust = 1))) +
    gg_facets(picture, x, y)
}

gg_mapping <- function(...) do.call(ggplot2::aes, lapply(list(...), as.symbol))

# One side's `axes`, of which `abreast` stand in a line, as ggplot2 needs them: a `label`, `scale`
# and `limits`, whether the panels have it `shared`, and a function to `place` a panel's values.
gg_axis <- function(axes, side, abreast) {
  same <- function(name) length(unique(lapply(axes, `[[`, name))) == 1L
  first <- axes[[1L]]
  shared <- same("span") && same("ticks")
  log <- first$log && same("log")
  dated <- same("type") && !is.null(first$type) && !log
  named <- vapply(axes, function(axis) !is.null(axis$ticks) || !dated && !is.null(axis$type), NA)
  kind <- if (log) "log10" else if (!dated) "continuous" else "datetime"
  if (dated && inherits(first$type, "Date")) kind <- "date"
  scale <- getExportedValue("ggplot2", paste("scale", side, kind, sep = "_"))
  # A scale serves all panels, so its breaks find their own panel by its limits.
  breaks <- function(limits) {
    misses <- vapply(axes, function(axis) sum(abs(sort(axis$span) - as.double(limits))), 0)
    axis <- axes[[c(which.min(misses), 1L)[[1L]]]]
    ticks <- axis$ticks %||% ticks_of(axis, if (abreast > 1L) 3L else 4L)
    if (dated) rlang::set_names(restore_scores(unname(ticks), first$type), names(ticks)) else ticks
  }
  place <- function(values, panel) {
    axis <- axes[[panel]]
    # Panels with their own limits cannot be zoomed.
    cut_off <- axis$fixed & !shared & is.finite(values)
    values[cut_off] <- clamp(values[cut_off], axis$span)
    if (log) {
      edges <- grDevices::extendrange(log(axis$span), f = 0.05 * shared)
      values <- on_edges(values, exp(edges), log)
    }
    if (dated) restore_scores(values, first$type) else values
  }
  own <- any(named) || abreast > 1L || log || dated
  list(
    label = if (same("label")) first$label, shared = shared, place = place,
    scale = if (own) scale(breaks = breaks, minor_breaks = NULL),
    limits = if (shared && first$fixed) restore_scores(first$span, if (dated) first$type)
  )
}

# A layer's style, in the names and units of the geom that draws it as `kind`. R's line widths are
# in 1/96 inch, and ggplot2's in about three quarters of a millimetre.
gg_style <- function(layer, kind = layer$kind) {
  switch(kind,
    area = list(fill = grDevices::adjustcolor(layer$col, layer$opacity)),
    line = list(colour = layer$col, linetype = layer$lty, linewidth = 0.35 * layer$lwd),
    points = list(colour = layer$col, shape = layer$pch),
    text = list(colour = layer$col)
  )
}

# One geom for each style, however many panels have it, with the areas underneath.
gg_geoms <- function(panels, x, y, text_size) {
  pieces <- list()
  for (i in seq_along(panels)) {
    spans <- new_layer("blank", panels[[i]]$x$span, panels[[i]]$y$span)
    for (layer in c(list(spans), panels[[i]]$layers)) {
      lifted <- is.na(layer$x) | is.na(layer$y)
      rows <- list2DF(lapply(list(
        panel = factor(i, seq_along(panels)), x = x$place(layer$x, i), y = y$place(layer$y, i),
        group = length(pieces) + cumsum(lifted) / (length(lifted) + 1), size = 1.8 * layer$cex,
        text = layer[["text"]] %||% "", hjust = layer$hjust %||% 0, vjust = layer$vjust %||% 0
      ), rep, length.out = length(lifted)))[!lifted, ]
      for (kind in c(layer$kind, if (layer$kind == "area" && !is.na(layer$lwd)) "line")) {
        if (kind == "line") rows <- rows[rows$group %in% rows$group[duplicated(rows$group)], ]
        piece <- list(look = c(list(kind = kind), gg_style(layer, kind)), rows = rows)
        if (nrow(rows) > 0L) pieces <- c(pieces, list(piece))
      }
    }
  }
  looks <- lapply(pieces, `[[`, "look")
  distinct <- unique(looks)
  lapply(distinct[order(vapply(distinct, `[[`, "", "kind") != "area")], function(look) {
    rows <- do.call(rbind, lapply(pieces[vapply(looks, identical, NA, look)], `[[`, "rows"))
    geom <- function(make, mapping, ...) {
      do.call(make, c(list(mapping, rows, show.legend = FALSE, ...), look[-1L]))
    }
    switch(look$kind,
      blank = geom(ggplot2::geom_blank, NULL),
      area = geom(ggplot2::geom_polygon, gg_mapping(group = "group")),
      line = geom(ggplot2::geom_path, gg_mapping(group = "group")),
      points = geom(ggplot2::geom_point, NULL, size = rows$size, na.rm = TRUE),
      text = geom(
        ggplot2::geom_text, gg_mapping(label = "text", hjust = "hjust", vjust = "vjust"),
        size = text_size
      )
    )
  })
}

# A layer that draws nothing but the legend's `keys`, and the scale of its aesthetic, `entry`.
gg_legend <- function(keys) {
  if (length(keys) == 0L) {
    return(NULL)
  }
  draw_key <- function(data, params, size) {
    key <- keys[[as.integer(data$entry)]]
    style <- list(alpha = NA, fill = NA, size = 2, stroke = 0.5, colour = NA, linewidth = 0)
    if (key$kind == "area" && !is.na(key$lwd)) style <- c(gg_style(key, "line"), style)
    style <- c(gg_style(key), style, linetype = 1)
    draw <- switch(key$kind,
      area = ggplot2::draw_key_polygon, line = ggplot2::draw_key_path,
      points = ggplot2::draw_key_point
    )
    draw(list2DF(style[!duplicated(names(style))]), params, size)
  }
  # A key and the gaps beside it are as wide as eight characters.
  labels <- wrapped(vapply(keys, `[[`, "", "label"), column_characters - 4L)
  widths <- vapply(strsplit(labels, "\n"), function(lines) max(nchar(lines, "width"), 0L), 0L)
  entries <- as.character(seq_along(keys))
  geom <- ggplot2::ggproto(
    NULL, ggplot2::GeomBlank, default_aes = ggplot2::aes(entry = NA), draw_key = draw_key
  )
  list(
    # From version 3.5, ggplot2 sets the rows of a legend far apart.
    if ("legend.key.spacing.y" %in% names(ggplot2::get_element_tree())) {
      ggplot2::theme(legend.key.spacing.y = ggplot2::unit(1, "pt"))
    },
    ggplot2::layer(
      geom, "identity", data.frame(entry = entries), gg_mapping(entry = "entry"), "identity",
      inherit.aes = FALSE
    ),
    ggplot2::scale_discrete_identity(
      "entry", name = NULL, limits = entries, labels = labels,
      guide = ggplot2::guide_legend(nrow = legend_rows(widths + 8L, column_characters + 4L))
    )
  )
}

# A ggplot does not know its size, so its words are set to fit a journal's column of 3.4 inches.

# The characters of a legend or a strip that such a column holds.
column_characters <- 50L

smaller <- function(size, ...) ggplot2::element_text(size = ggplot2::rel(size), ...)

# Strings broken into even lines. Anything else, such as an expression, is left alone.
wrapped <- function(text, width) {
  if (!is.character(text)) {
    return(text)
  }
  long <- which(nchar(text, "width", allowNA = TRUE) > width & !grepl("\n", text, fixed = TRUE))
  replace(text, long, vapply(text[long], function(one) {
    ways <- lapply(seq_len(width + 1L), strwrap, x = one)
    paste(ways[[which.min(lengths(ways))]], collapse = "\n")
  }, ""))
}

# The panels as facets. What they need of the theme is set as they are drawn, so that it outlasts
# a complete theme that the user adds.
gg_facets <- function(picture, x, y) {
  panels <- picture$panels
  stacked <- picture$arrangement == "stacked"
  # Stacked panels are named by their y axes, with the strips in the titles' place.
  titles <- vapply(panels, function(panel) {
    paste(format(if (stacked) panel$y$label else panel$title %||% ""), collapse = " ")
  }, "")
  tabled <- any(lengths(lapply(panels, `[[`, "table")) > 0L)
  if (length(panels) == 1L && !nzchar(titles) && !tabled) {
    return(NULL)
  }
  columns <- panel_columns(picture)
  titles <- wrapped(titles, column_characters %/% columns - 4L)
  free <- c(!x$shared || tabled || picture$arrangement == "listed", !y$shared)
  facet <- ggplot2::facet_wrap(
    "panel", ncol = columns, strip.position = if (stacked) "left" else "top",
    scales = c("fixed", "free_x", "free_y", "free")[[1L + sum(free * 1:2)]],
    labeller = ggplot2::as_labeller(rlang::set_names(titles, seq_along(titles)))
  )
  draw_panels <- function(self, grobs, layout, x_scales, y_scales, ranges, coord, data, theme,
                          params) {
    blank <- ggplot2::element_blank()
    if (stacked) theme <- theme + ggplot2::theme(strip.placement = "outside")
    if (stacked) theme <- theme + ggplot2::theme(strip.background = blank)
    if (!any(nzchar(titles))) theme <- theme + ggplot2::theme(strip.text = blank)
    if (picture$arrangement == "listed") {
      theme <- theme + ggplot2::theme(
        axis.ticks.y = blank, panel.grid.major.y = blank, panel.spacing.y = ggplot2::unit(2, "pt"),
        axis.text.x = smaller(0.75), axis.text.y = smaller(0.85)
      )
    }
    if (columns > 1L) {
      theme <- theme + ggplot2::theme(
        panel.spacing.x = ggplot2::unit(9, "pt"),
        strip.text.x = smaller(0.85, margin = ggplot2::margin(2, 0, 2, 0)),
        axis.text = smaller(0.66)
      )
    }
    table <- ggplot2::ggproto_parent(facet, self)$draw_panels(
      grobs, layout, x_scales, y_scales, ranges, coord, data, theme, params
    )
    cells <- table$layout[startsWith(table$layout$name, "panel"), ]
    tops <- sort(unique(cells$t))
    shown <- panels[as.integer(as.character(layout$panel))]
    if (stacked) table$heights[tops] <- ggplot2::unit(vapply(shown, `[[`, 0, "height"), "null")
    if (!tabled) {
      return(table)
    }
    text <- ggplot2::calc_element("axis.text.x", theme)
    size <- text$size %||% 8
    for (row in rev(seq_along(tops))) {
      # The row after a panel's holds its axis.
      height <- ggplot2::unit(1.2 * size * (table_lines(shown) + 0.8), "pt")
      table <- gtable::gtable_add_rows(table, height, tops[[row]] + 1L)
      for (i in which(layout$ROW == row & lengths(lapply(shown, `[[`, "table")) > 0L)) {
        words <- table_words(shown[[i]])
        at <- x_scales[[layout$SCALE_X[[i]]]]$transform(words$x)
        at <- ifelse(is.na(at), 0, coord$transform(data.frame(x = at, y = 0), ranges[[i]])$x)
        grob <- grid::textGrob(
          ifelse(at >= 0 & at <= 1, words$text, ""), at,
          ggplot2::unit(1, "npc") - ggplot2::unit(1.2 * size * words$line, "pt"),
          hjust = words$hjust,
          gp = grid::gpar(col = words$col, fontsize = size, fontfamily = text$family %||% "")
        )
        table <- gtable::gtable_add_grob(
          table, grob, tops[[row]] + 2L, sort(unique(cells$l))[[layout$COL[[i]]]],
          clip = "off", name = paste0("table-", i)
        )
      }
    }
    table
  }
  ggplot2::ggproto(NULL, facet, draw_panels = draw_panels)
}
