# Plotting a large fit, against sorting its scores.

source("bench/common.R")
set.seed(1)

data <- peaked(1e7)
fit <- unimodal_fit(data$x, data$y)
smooth <- unimodal_smooth(data$x, data$y)
pdf(NULL)
times <- race(order = order(data$x), fit = plot(fit), smooth = plot(smooth), rounds = 5)
invisible(dev.off())
publish("plot", versus(
  c("`plot()` of a fit", "`plot()` of a smooth curve"), times[c("fit", "smooth")],
  "`order(x)`", times[["order"]]
))
