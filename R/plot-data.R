# Reduces any number of samples to the little that a plot can show.

#' The rows of an object that a plot can place: those used, with finite scores
#' @param object A model or a fitter.
#' @return A list of `x`, `y` (a response, a label as 0 or 1, or a loss) and
#'   `weights`.
#' @noRd
plot_rows <- function(object) {
  input <- stored_input(object)
  x <- as.double(input$columns$x)
  rows <- list(
    x = x, y = responses_of(input), weights = input$columns$weights %||% rep(1, length(x))
  )
  used <- which(is.finite(x) & !is.na(rows$y) & rows$weights > 0)
  if (length(used) < length(x)) rows <- lapply(rows, `[`, used)
  lapply(rows, as.double)
}

# Quantiles of the scores, from a few thousand rows spread by weight.
# rows: list, from `plot_rows()`; probs: numeric vector.
score_quantiles <- function(rows, probs) {
  if (length(rows$x) == 0L) {
    return(double())
  }
  mass <- cumsum(rows$weights)
  picked <- findInterval(stats::ppoints(20000L) * mass[[length(mass)]], mass) + 1L
  stats::quantile(rows$x[picked], probs, names = FALSE, type = 1L, na.rm = TRUE)
}

# The scores that an axis should cover: all of them, but for far outliers.
# Arguments as for score_quantiles().
score_span <- function(rows) {
  bulk <- score_quantiles(rows, c(0.01, 0.99))
  if (length(bulk) == 0L) {
    return(bulk)
  }
  reach <- if (bulk[[1L]] < bulk[[2L]]) diff(bulk) / 2 else Inf
  c(max(min(rows$x), bulk[[1L]] - reach), min(max(rows$x), bulk[[2L]] + reach))
}

# ...: the user's graphical parameters.
logarithmic <- function(...) isTRUE(grepl("x", list(...)[["log"]]))

# The least and greatest score on the axis.
# marks: double vector, other scores to show; others as for score_quantiles() and logarithmic().
axis_span <- function(rows, marks, ...) {
  if (logarithmic(...)) {
    rows <- lapply(rows, `[`, rows$x > 0)
    marks <- marks[marks > 0]
  }
  finite_span(as.double(list(...)[["xlim"]] %||% c(score_span(rows), marks)))
}

#' Column sums of `values` in each bin, leaving out scores beyond the breaks
#' @param x Double vector of scores.
#' @param values Matrix with a row for each score.
#' @param breaks Increasing double vector.
#' @noRd
bin_sums <- function(x, values, breaks) {
  bins <- findInterval(x, breaks, rightmost.closed = TRUE)
  found <- rowsum(values, bins)
  sums <- matrix(0, length(breaks) + 1L, ncol(values))
  sums[as.integer(rownames(found)) + 1L, ] <- found
  sums[-c(1L, nrow(sums)), , drop = FALSE]
}

# Breaks across the plotted scores; a few distinct scores each get their own bin.
# span: two numbers; log: flag, is the axis logarithmic?; others as for score_quantiles().
even_breaks <- function(rows, span, log = FALSE) {
  bins <- min(60, max(10, ceiling(2 * sqrt(length(rows$x)))))
  if (log) {
    return(exp(seq(log(span[[1L]]), log(span[[2L]]), length.out = bins + 1)))
  }
  # On a grid of rounded scores, each bin must hold the same number of points.
  seen <- sort(unique(rows$x[thinned(length(rows$x))]))
  grain <- if (length(seen) > 1L) min(diff(seen)) else 1
  width <- (span[[2L]] / bins - span[[1L]] / bins)
  if (!is.finite(width / grain) || width / grain > 100) {
    return(seq(span[[1L]], span[[2L]], length.out = bins + 1))
  }
  width <- grain * max(1, round(width / grain))
  start <- c(seen, 0)[[1L]] - grain / 2
  start + width * seq(floor((span[[1L]] - start) / width), ceiling((span[[2L]] - start) / width))
}

# The mean score and response in groups of neighbouring scores. Arguments as for score_quantiles().
observed_means <- function(rows) {
  groups <- min(20, 1 + ceiling(sqrt(sum(rows$weights, length(rows$x)))))
  span <- finite_span(score_span(rows))
  # The even breaks keep a group from spanning a stretch with no scores.
  even <- seq(span[[1L]], span[[2L]], length.out = groups)
  breaks <- sort(unique(c(-Inf, score_quantiles(rows, seq_len(groups - 1) / groups), even, Inf)))
  sums <- bin_sums(rows$x, rows$weights * cbind(rep(1, length(rows$x)), rows$x, rows$y), breaks)
  sums <- sums[sums[, 1L] > 0, , drop = FALSE]
  list(x = sums[, 2L] / sums[, 1L], y = sums[, 3L] / sums[, 1L], weight = sums[, 1L])
}
