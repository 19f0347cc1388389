# Using a result on many rows: prediction and plots.

source("bench/common.R")
set.seed(1)

data <- peaked(1e7)
x <- data$x
fit <- unimodal_fit(x, data$y)
smooth <- unimodal_smooth(x, data$y)
exact <- unimodal_calibrate(x, data$y)
blocks <- as.data.frame(exact)
knots <- list(
  smooth = with(as.data.frame(smooth), list(x = score, y = value)),
  exact = with(blocks, list(x = c(rbind(lower, upper)), y = rep(value, each = 2)))
)
interpolate <- function(knots) approx(knots$x, knots$y, x, rule = 2, ties = "ordered")$y
stopifnot(all.equal(interpolate(knots$exact), predict(exact, x)))
steps <- lapply(c(1e3, 1e6), function(n) unimodal_regression(1:n, 1:n))
one_row <- function(curve) I(seconds(for (i in 1:200) predict(curve, 4.5 * i)) / 200)

pdf(NULL)
times <- race(
  fit = predict(fit, x), compare = as.double(x > 0),
  smooth = predict(smooth, x), approx_smooth = interpolate(knots$smooth),
  exact = predict(exact, x), approx_exact = interpolate(knots$exact),
  short = one_row(steps[[1]]), long = one_row(steps[[2]]),
  order = order(x), plot_fit = plot(fit), plot_smooth = plot(smooth)
)
invisible(dev.off())
publish("predict", rbind(
  versus("`predict()` of a fit", times["fit"], "`as.double(x > 0)`", times["compare"]),
  versus(
    paste("`predict()` of", c("a smooth curve", "an exact calibration")),
    times[c("smooth", "exact")], "`approx()` on its knots",
    times[c("approx_smooth", "approx_exact")]
  ),
  versus("one row, by a curve of 1e6 blocks", times["long"], "1,000 blocks", times["short"]),
  versus(
    c("`plot()` of a fit", "`plot()` of a smooth curve"), times[c("plot_fit", "plot_smooth")],
    "`order(x)`", times[["order"]]
  )
))
