# The picture of a calibration or a regression: its curve, among the observed means.

# The `x` and `y` of a curve between two scores.
curve_points <- function(knots, span, log) {
  # The grid bends a straight piece, as it must on a logarithmic axis.
  grid <- if (log) span_grid(span, 200L, log)
  extra <- c(span, setdiff(grid[grid > span[[1L]] & grid < span[[2L]]], knots$x))
  shown <- which(knots$x > span[[1L]] & knots$x < span[[2L]])
  shown <- shown[thinned(length(shown))]
  x <- c(knots$x[shown], extra)
  y <- c(knots$y[shown], apply_curve(knots, extra))
  list(x = x[order(x)], y = y[order(x)])
}

#' @export
picture_of.unimodal_curve <- function(object, view, level = NULL, ...) {
  schema <- check_model(object)$schema
  log <- view$x$log
  if (is.null(object$samples) || isTRUE(object$pooling$coarse)) {
    observed <- pooled_means(object, view)
    span <- observed$span
  } else {
    input <- stored_input(object)
    sketches <- sketch_scores(input, log)
    span <- score_span(sketches, view)
    observed <- observed_means(input, sketches, span, log)
  }
  line <- curve_points(curve_of(object), span, log)
  if (is.ordered(schema$type)) {
    # There are no scores between two grades.
    line <- list(x = as.double(seq_len(nlevels(schema$type))))
    line$y <- apply_curve(curve_of(object), line$x)
    span <- range(line$x)
  }
  band <- if (!is.null(level) && inherits(object, "unimodal_smooth")) {
    limits <- band_of(object, line$x, check_option(level, "level"))
    band_layer(
      line$x, limits[, "lwr"], limits[, "upr"], limits_label(level, "band"), 1L, "positive"
    )
  }
  unchanged <- if (is_calibration(object) && are_probabilities(curve_of(object)$x, schema$type)) {
    diagonal <- span_grid(span, 50L, log)
    diagonal <- diagonal[diagonal <= max(observed$y, line$y, band$y, na.rm = TRUE)]
    new_layer("line", diagonal, diagonal, "uncalibrated", lty = "dotted", lwd = 1.25)
  }
  # A point's area grows with its weight.
  sizes <- 0.45 + 0.85 * sqrt(observed$weight / max(observed$weight, 0))
  layers <- list(
    band, unchanged, new_layer("line", line$x, line$y, "fitted", 1L, "positive", lwd = 2.5),
    new_layer("points", observed$x, observed$y, "observed", 2L, "negative", cex = sizes)
  )
  label <- with_units(schema$label_name, schema$units$y)
  if (is_calibration(object)) label <- sprintf("P(%s)", class_words(schema))
  heights <- new_axis(label, c(observed$y, line$y, band$y, if (is_calibration(object)) 0))
  new_picture(
    list(new_panel(layers, score_axis(schema, span), heights)),
    beyond_note(observed$beyond, "the samples")
  )
}

# What `observed_means()` gives, and the `span` to show, from the sums that a curve keeps in place
# of its samples.
pooled_means <- function(object, view) {
  knots <- object[["knots"]]
  cells <- if (is.null(knots)) {
    list(x = object$blocks$centre, y = object$blocks$observed, weight = object$blocks$weight)
  } else {
    weight <- knots$negative + knots$positive
    lapply(list(x = knots$score, y = knots$positive / weight, weight = weight), `[`, weight > 0)
  }
  sketch <- new_sketch(
    cells$x, cells$weight, c(object$blocks$lower, object$blocks$upper), view$x$log
  )
  span <- score_span(list(sketch)[length(sketch$x) > 0L], view)
  shown <- cells$x >= span[[1L]] & cells$x <= span[[2L]]
  sums <- (cells$weight * cbind(1, cells$x, cells$y))[which(shown), , drop = FALSE]
  # A block is a group already, but a smooth curve has many more knots than can be read.
  groups <- if (is.null(knots)) 1000 else min(20, 1 + sqrt(object$size))
  sums <- rowsum(sums, floor((cumsum(sums[, 1L]) - sums[, 1L] / 2) / sum(sums[, 1L]) * groups))
  list(
    x = sums[, 2L] / sums[, 1L], y = sums[, 3L] / sums[, 1L], weight = sums[, 1L], span = span,
    beyond = 1 - sum(sums[, 1L]) / sum(cells$weight)
  )
}

# The picture of one reliability diagram, or of several together.

#' @export
picture_of.unimodal_reliability <- function(object, view, y = NULL, others = NULL, band = TRUE,
                                            groups = NULL, ...) {
  if (!is.null(y)) check_class(y, "unimodal_reliability", "y", "a reliability diagram")
  check_option(band, "band", a_flag)
  diagrams <- Filter(length, c(list(object, y), others))
  classes <- lapply(diagrams, function(diagram) names(check_model(diagram)$diagrams))
  if (!all(vapply(classes, setequal, NA, classes[[1L]]))) {
    stop_unimodal("classes", "Diagrams that share a plot must be of the same classes.")
  }
  names <- vapply(diagrams, function(diagram) diagram$schema$score_name, "")
  unnamed <- anyDuplicated(names) || !is.null(classes[[1L]]) && any(grepl("^cbind|^score$", names))
  if (length(names) == 2L && unnamed) names <- c("before", "after")
  names <- companion_names(diagrams, names, view)
  if (is.null(classes[[1L]])) {
    schema <- object$schema
    words <- list(
      x = if (length(names) == 1L) paste("Predicted:", names) else "Predicted probability",
      y = paste("Observed rate of", class_words(schema)),
      classes = class_words(schema, class_labels(schema$coding))
    )
    return(diagrams_picture(diagrams, names, words, view, band))
  }
  chosen <- choose_panels(classes[[1L]], groups, "classes")
  inputs <- lapply(diagrams, stored_input)
  words <- list(
    x = "Predicted probability", y = "Observed rate", classes = c("other classes", "this class")
  )
  pictures <- lapply(classes[[1L]][chosen$shown], function(class) {
    own <- Map(function(diagram, input, known) {
      fit_reliability(class_input(input, match(class, known)), diagram$options)
    }, diagrams, inputs, classes)
    diagrams_picture(own, names, words, view, band)
  })
  join_pictures(pictures, classes[[1L]][chosen$shown], chosen$note)
}

# Diagrams of one class on one panel. The `words` are for the two axes and the two `classes`.
diagrams_picture <- function(diagrams, names, words, view, band) {
  inputs <- lapply(diagrams, stored_input)
  sketches <- lapply(inputs, sketch_scores, view$x$log)
  span <- probability_span(unlist(sketches, recursive = FALSE), view)
  # An end block of a few samples is often at 0 or 1, and must not undo a zoom.
  rates <- lapply(diagrams, function(diagram) {
    blocks <- diagram$blocks
    shown <- blocks$upper >= span[[1L]] & blocks$lower <= span[[2L]]
    sketch_quantiles(new_sketch(blocks$value[shown], blocks$weight[shown]), c(0.005, 0.995))
  })
  frame <- range(view$y$limits %||% finite_span(c(span, unlist(rates)), view$y$log))
  single <- length(diagrams) == 1L

  # Each diagram has a strip, with its positives' histogram standing on its negatives'. The strips
  # go under the rates, or within `ylim` if that is given. Heights are shares of the frame.
  depth <- if (single) 0.1 else 0.07
  under <- is.null(view$y$limits)
  top <- if (under) -0.04 else 2.1 * depth * length(diagrams)
  height <- function(share) {
    ends <- if (view$y$log) log(frame) else frame
    (if (view$y$log) exp else identity)(ends[[1L]] + diff(ends) * share)
  }
  breaks <- span_grid(span, 41L, view$x$log)
  sums <- lapply(inputs, bin_rows, breaks)
  strips <- lapply(seq_along(diagrams), function(i) {
    Map(function(mass, way, opacity) {
      colour <- if (single) "ink" else series_style(i)$colour
      bars <- histogram_layer(breaks, mass, NULL, if (!single) i, colour, opacity = opacity)
      # Each class is scaled to its own tallest bar, and a bar of one row can still be seen.
      rise <- pmax(bars$y / max(mass, .Machine$double.xmin), 0.04 * (bars$y > 0))
      replace(bars, "y", list(height(top - depth * (2.1 * i - 1.1 - way * rise))))
    }, sums[[i]]$inside[c("gain", "cost")], c(1, -1), c(0.75, 0.3))
  })
  keys <- Map(function(label, opacity) {
    new_layer("area", NULL, NULL, label, opacity = opacity)
  }, rev(words$classes), c(0.75, 0.3))

  curves <- lapply(seq_along(diagrams), function(i) {
    blocks <- diagrams[[i]]$blocks
    ends <- clamp(range(blocks$lower, blocks$upper), span)
    line <- curve_points(curve_of(diagrams[[i]]), ends, view$x$log)
    few <- blocks$centre >= span[[1L]] & blocks$centre <= span[[2L]] & length(blocks$value) <= 12L
    label <- if (single) "observed" else names[[i]]
    style <- if (single) list(colour = 1L, lty = "solid", pch = 16L) else series_style(i)
    layer <- function(kind, x, y, label, ...) new_layer(kind, x, y, label, i, style$colour, ...)
    list(
      layer("line", line$x, line$y, label, lwd = 2.25, lty = style$lty),
      layer("points", blocks$centre[few], blocks$value[few], NULL, pch = style$pch, cex = 0.9)
    )
  })
  diagonal <- span_grid(span, 50L, view$x$log)
  guide <- new_layer("line", diagonal, diagonal, "perfect calibration", lty = "dotted", lwd = 1.25)
  # Each diagram has its own band, and two would blur; that of the last one matters most.
  last <- length(diagrams)
  limits <- if (band) {
    tryCatch(as.data.frame(diagrams[[last]], curve = "band"), unimodal_error = function(error) NULL)
  }
  band <- if (!is.null(limits)) {
    x <- unique(clamp(limits$probability, span))
    limit <- function(y) apply_curve(list(x = limits$probability, y = y), x)
    whose <- if (nchar(names[[last]]) <= 16L) names[[last]] else "the last"
    label <- if (single) "95% band if calibrated" else paste("95% band for", whose)
    band_layer(x, limit(limits$lower), limit(limits$upper), label, opacity = 0.12)
  }
  bottom <- if (under) height(top - 2.1 * depth * last)
  panel <- new_panel(
    c(list(band, guide), keys, unlist(c(strips, curves), recursive = FALSE)),
    new_axis(words$x, span), new_axis(words$y, c(frame, bottom), fixed = TRUE, bounds = frame)
  )
  beyond <- vapply(sums, \(all) all$beyond$weight / sum(all$inside$weight, all$beyond$weight), 0)
  new_picture(list(panel), beyond_note(beyond, if (single) "the predictions" else names))
}

# The probabilities to show: all of them, unless the predictions crowd into one end.
probability_span <- function(sketches, view) {
  span <- score_span(sketches, view)
  if (!is.null(view$x$limits) || view$x$log) {
    span
  } else if (span[[2L]] < 0.5 && span[[2L]] > 0) {
    c(0, max(pretty(c(0, span[[2L]]), 10L)))
  } else if (span[[1L]] > 0.5 && span[[1L]] < 1) {
    c(min(pretty(c(span[[1L]], 1), 10L)), 1)
  } else {
    c(0, 1)
  }
}
