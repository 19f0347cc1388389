# The picture of a calibration or a regression: its curve, among the observed means.

# The `x` and `y` of a curve between two scores.
# knots: list, from `curve_of()`; span: two numbers; log: flag, is the axis logarithmic?
curve_points <- function(knots, span, log) {
  # The grid bends a straight piece, as it must on a logarithmic axis.
  grid <- if (log) span_grid(span, 200L, log)
  extra <- c(span, setdiff(grid[grid > span[[1L]] & grid < span[[2L]]], knots$x))
  shown <- which(knots$x > span[[1L]] & knots$x < span[[2L]])
  shown <- shown[thinned(length(shown))]
  x <- c(knots$x[shown], extra)
  y <- c(knots$y[shown], core_predict_curve(knots, extra))
  list(x = x[order(x)], y = y[order(x)])
}

# Points whose areas grow with their weights. observed: list of `x`, `y` and `weight`.
observed_layer <- function(observed) {
  size <- 0.45 + 0.85 * sqrt(observed$weight / max(observed$weight, 0))
  new_layer("points", observed$x, observed$y, "observed", 2L, "negative", cex = size)
}

#' @export
picture_of.unimodal_curve <- function(object, view, ...) {
  blocks <- check_model(object)$blocks
  schema <- object$schema
  log <- view$x$log
  if (is.null(object$samples)) {
    sketch <- new_sketch(blocks$centre, blocks$weight, c(blocks$lower, blocks$upper), log)
    span <- score_span(list(sketch)[length(sketch$x) > 0L], view)
    shown <- which(blocks$centre >= span[[1L]] & blocks$centre <= span[[2L]])
    shown <- shown[thinned(length(shown))]
    observed <- list(x = blocks$centre, y = blocks$observed, weight = blocks$weight)
    observed <- lapply(observed, `[`, shown)
  } else {
    input <- stored_input(object)
    sketches <- sketch_scores(input, log)
    span <- score_span(sketches, view)
    observed <- observed_means(input, sketches, span, log)
  }
  line <- curve_points(curve_of(object), span, log)
  layers <- list(
    new_layer("line", line$x, line$y, "fitted", 1L, "positive", lwd = 2.5), observed_layer(observed)
  )
  label <- schema$label_name
  if (is_calibration(object)) label <- sprintf("P(%s = %s)", label, schema$coding$positive)
  heights <- new_axis(label, c(observed$y, line$y, if (is_calibration(object)) 0))
  new_picture(
    list(new_panel(layers, score_axis(schema, span), heights)),
    beyond_note(observed$beyond, "the samples")
  )
}
