# What every plot shares. The colours are from the Okabe-Ito palette, which
# readers with any common colour blindness can tell apart.

colours <- c(
  negative = "#0072B2", positive = "#D55E00", line = "#000000",
  muted = "#999999"
)

light_shade <- "#E8E8E8"

# name: string, one of `colours`; alpha: number from 0 to 1.
tint <- function(name, alpha) grDevices::adjustcolor(colours[name], alpha)

# The range of the finite values, or 0 to 1 if there is none. values: vector of scores.
finite_span <- function(values) {
  finite <- values[is.finite(values)]
  if (length(finite) > 0L) range(finite) else restore_scores(c(0, 1), score_type(values))
}

#' Open a plot with nothing in it
#' @param .x,.y Vectors whose finite values the axes must cover.
#' @param .defaults List of arguments for [graphics::plot.default()].
#' @param ... The user's arguments, which take precedence.
#' @noRd
open_plot <- function(.x, .y, .defaults, ...) {
  # R puts ticks on an axis of dates only in the months that it is shown.
  cover <- function(values) {
    span <- finite_span(values)
    if (is.object(span)) span[1L] + diff(span) * 0:64 / 64 else rep_len(span, 65L)
  }
  defaults <- c(list(x = cover(.x), y = cover(.y), type = "n", las = 1, bty = "l"), .defaults)
  do.call(graphics::plot.default, utils::modifyList(defaults, list(...)), quote = TRUE)
}

# A legend in one row above the plot, where it covers no data.
# legend: character vector; ...: for [graphics::legend()].
top_legend <- function(legend, ...) {
  # In the unit square, a reversed or logarithmic axis makes no difference.
  old <- graphics::par(c("xlog", "ylog", "usr"))
  on.exit(graphics::par(old))
  graphics::par(xlog = FALSE, ylog = FALSE, usr = c(0, 1, 0, 1))
  draw <- function(cex, plot) {
    graphics::legend(
      0.5, 1, legend,
      xjust = 0.5, yjust = 0, horiz = TRUE, bty = "n", xpd = NA, cex = cex, plot = plot,
      text.width = graphics::strwidth(paste0(legend, "  "), cex = cex), ...
    )
  }
  draw(0.85 * min(1, 1 / draw(0.85, FALSE)$rect$w), TRUE)
}

# Values held within the plot, so that an infinite one lies on its edge.
# values: vector; axis: string, "x" or "y".
within_plot <- function(values, axis) {
  convert <- if (axis == "x") graphics::grconvertX else graphics::grconvertY
  edges <- range(convert(0:1, "npc"))
  pmin(pmax(as.double(values), edges[[1L]]), edges[[2L]])
}

# Evenly spread positions, few enough to draw quickly. n: number of things.
thinned <- function(n) unique(round(seq(1, max(n, 1), length.out = min(n, 4000L))))
