#' Plot a result
#'
#' * A fit or fitter: the distribution of the scores in each class, with the
#'   interval shaded. Each class is scaled to its own total, so that a rare one
#'   shows. For raw losses, the two classes are the costs and the gains.
#' * A calibration or regression: the curve, and the observed mean in up to 40
#'   groups of neighbouring scores. Larger points hold more weight.
#' * A reliability diagram: the observed rate against the prediction, over a
#'   histogram of the predictions. The diagonal is perfect calibration.
#' * A path: its hull in ROC space, over that of the better one-sided rule.
#'
#' Infinite scores are not drawn, and far outliers are left off the axis; set
#' `xlim` to choose.
#'
#' @param x The result. A fit must have kept its data.
#' @param ... Graphical parameters for [graphics::plot.default()], such as
#'   `main`, `xlim` or `log`.
#' @return `x`, invisibly.
#' @seealso [unimodal_fit()], [unimodal_calibrate()], [unimodal_reliability()],
#'   [unimodal_path()], and [unimodal_trace()] for the plot of a stream.
#' @name unimodal-plots
#' @examples
#' fit <- unimodal_fit(Species ~ Petal.Length, iris, positive = "versicolor")
#' plot(fit)
#' plot(unimodal_calibrate(fit))
#' plot(unimodal_path(fit))
NULL

#' @rdname unimodal-plots
#' @export
plot.unimodal_rectangle <- function(x, ...) {
  optimum <- optimum_of(x)
  schema <- optimum$schema
  rule <- rule_of(optimum)
  ends <- ends_of(rule)
  rows <- plot_rows(x)
  labelled <- !is.null(schema$coding)
  sides <- if (labelled) cbind(1 - rows$y, rows$y) else cbind(pmax(rows$y, 0), pmax(-rows$y, 0))
  masses <- rows$weights * sides

  span <- axis_span(rows, ends, ...)
  breaks <- even_breaks(rows, span, logarithmic(...))
  totals <- pmax(colSums(masses), .Machine$double.xmin)
  shares <- sweep(bin_sums(rows$x, masses, breaks), 2L, totals, "/")
  open_plot(
    restore_scores(breaks, schema$type), c(0, shares),
    list(xlab = schema$score_name %||% "score", ylab = "Share of the class"), ...
  )

  if (!anyNA(ends)) {
    across <- within_plot(ends, "x")
    height <- within_plot(c(-Inf, Inf), "y")
    graphics::rect(
      across[[1L]], height[[1L]], across[[2L]], height[[2L]], col = light_shade, border = NA
    )
    graphics::box(bty = "l")
    graphics::abline(v = ends[is.finite(ends)], lty = 2L)
  }
  classes <- c("negative", "positive")
  for (side in 1:2) {
    graphics::polygon(
      rep(breaks, each = 2L), c(0, rep(shares[, side], each = 2L), 0),
      col = tint(classes[[side]], 0.35), border = colours[[classes[[side]]]]
    )
  }
  names <- if (labelled) class_labels(schema$coding) else c("cost", "gain")
  outcomes <- if (labelled) names else c("low", "high")
  shaded <- paste("predicted", with_outcomes(rule, outcomes)$inside)
  if (labelled) names <- paste(schema$label_name, "=", names)
  beyond <- ifelse(colSums(masses) > 0, 1 - colSums(shares), 0)
  if (any(beyond >= 0.005)) {
    note <- toString(sprintf("%.0f%% of %s", 100 * beyond, names)[beyond >= 0.005])
    graphics::title(sub = paste("Beyond the axis:", note), cex.sub = 0.85)
  }
  top_legend(
    c(names, if (anyNA(ends)) "empty interval" else shaded),
    fill = c(tint(classes, 0.35), if (anyNA(ends)) NA else light_shade),
    border = c(colours[classes], if (anyNA(ends)) NA else colours[["line"]])
  )
  invisible(x)
}

# Draw a curve from one edge of the plot to the other.
# knots: list, from `curve_of()`; edges: two numbers.
draw_curve <- function(knots, edges = within_plot(c(-Inf, Inf), "x")) {
  # The grid bends a straight piece, as it must on a logarithmic axis.
  grid <- if (graphics::par("xlog")) graphics::grconvertX(1:199 / 200, "npc")
  extra <- c(edges, setdiff(grid[grid > edges[[1L]] & grid < edges[[2L]]], knots$x))
  shown <- which(knots$x > edges[[1L]] & knots$x < edges[[2L]])
  if (length(shown) > 0L) shown <- shown[thinned(length(shown))]
  x <- c(knots$x[shown], extra)
  y <- c(knots$y[shown], core_predict_curve(knots, extra))
  graphics::lines(
    x[order(x)], y[order(x)],
    col = colours[["positive"]], lwd = 2.5
  )
}

#' @rdname unimodal-plots
#' @export
plot.unimodal_curve <- function(x, ...) {
  blocks <- check_model(x)$blocks
  schema <- x$schema
  if (is.null(x$samples)) {
    rows <- list(x = blocks$centre[is.finite(blocks$centre)])
    rows$weights <- rep(1, length(rows$x))
    observed <- list(x = blocks$centre, y = blocks$observed, weight = blocks$weight)
  } else {
    rows <- plot_rows(x)
    observed <- observed_means(rows)
  }
  span <- axis_span(rows, NULL, ...)
  in_view <- function(lower, upper = lower) upper >= span[[1L]] & lower <= span[[2L]]
  observed <- lapply(observed, `[`, in_view(observed$x))
  heights <- c(observed$y, blocks$value[in_view(blocks$lower, blocks$upper)])
  ylab <- schema$label_name
  if (is_calibration(x)) ylab <- sprintf("P(%s = %s)", ylab, schema$coding$positive)
  open_plot(
    restore_scores(span, schema$type), c(heights, if (is_calibration(x)) 0),
    list(xlab = schema$score_name, ylab = ylab), ...
  )
  draw_curve(curve_of(x))
  size <- 0.3 + sqrt(observed$weight / max(observed$weight, 0))
  graphics::points(observed$x, observed$y, pch = 16L, cex = size, col = colours[["negative"]])
  top_legend(
    c("observed", "fitted"),
    col = colours[c("negative", "positive")], pch = c(16L, NA), lwd = c(NA, 2.5)
  )
  invisible(x)
}

#' @rdname unimodal-plots
#' @export
plot.unimodal_reliability <- function(x, ...) {
  rows <- plot_rows(x)
  schema <- x$schema
  open_plot(0:1, 0:1, list(
    xlab = paste("Predicted:", schema$score_name),
    ylab = sprintf("Observed rate of %s = %s", schema$label_name, schema$coding$positive)
  ), ...)
  breaks <- within_plot(0:1, "x")
  breaks <- seq(breaks[[1L]], breaks[[2L]], length.out = 41L)
  heights <- bin_sums(rows$x, cbind(rows$weights), breaks)
  base <- within_plot(0, "y")
  tops <- base + diff(within_plot(0:1, "y")) * 0.2 * heights / max(heights)
  grey <- tint("muted", 0.5)
  graphics::rect(breaks[-41L], base, breaks[-1L], tops, col = grey, border = NA)
  graphics::abline(0, 1, lty = 2L, untf = TRUE)
  draw_curve(curve_of(x), range(rows$x))
  if (length(x$blocks$value) <= 30L) {
    graphics::points(x$blocks$centre, x$blocks$value, pch = 16L, col = colours[["positive"]])
  }
  top_legend(
    c("observed", "calibrated", "predictions"),
    col = c(colours[c("positive", "line")], grey), lty = c(1L, 2L, 1L), lwd = c(2.5, 1, 8)
  )
  invisible(x)
}

#' @rdname unimodal-plots
#' @export
plot.unimodal_path <- function(x, ...) {
  hulls <- roc_hulls(x)
  open_plot(0:1, 0:1, list(
    xlab = paste("1 - specificity of", x$schema$score_name),
    ylab = sprintf("Sensitivity for %s = %s", x$schema$label_name, x$schema$coding$positive)
  ), ...)
  graphics::abline(0, 1, lty = 3L, col = colours[["muted"]])
  style <- list(col = colours[c("positive", "negative")], lty = 1:2)
  for (i in rev(seq_along(hulls))) {
    graphics::lines(hulls[[i]], col = style$col[[i]], lty = style$lty[[i]], lwd = 2.5)
  }
  top_legend(
    sprintf("%s (area %.3f)", names(hulls), vapply(hulls, area_under, 0)),
    col = style$col, lty = style$lty, lwd = 2.5
  )
  invisible(x)
}

#' @rdname unimodal_trace
#' @param x For `unimodal_trace()`, a vector of scores, or a data frame if the
#'   fitter was made from a formula. For `plot()`, a trace.
#' @param ... For `plot()`, graphical parameters such as `main` or `ylim`.
#'   Otherwise it must be empty.
#' @export
plot.unimodal_trace <- function(x, ...) {
  if (!is.double(x$lower) || !is.double(x$upper)) stop_edited()
  rows <- thinned(nrow(x))
  time <- attr(x, "row.names")[rows]
  if (!is.numeric(time)) time <- rows
  ends <- list(lower = x$lower[rows], upper = x$upper[rows])
  open_plot(
    time, c(ends$lower, ends$upper),
    list(xlab = "Sample", ylab = attr(x, "score_name") %||% "score"), ...
  )
  shown <- lapply(ends, within_plot, "y")
  graphics::rect(
    time, shown$lower, c(time[-1L], time[length(time)] + 1), shown$upper,
    col = light_shade, border = light_shade
  )
  graphics::lines(time, ends$lower, type = "s", col = colours[["negative"]], lwd = 2)
  graphics::lines(time, ends$upper, type = "s", col = colours[["positive"]], lwd = 2)
  top_legend(
    c("lower end", "upper end", "interval"),
    col = c(colours[c("negative", "positive")], light_shade), lwd = c(2, 2, 9)
  )
  invisible(x)
}
