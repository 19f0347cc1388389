# The speed of calibration, exact and smooth.

source("bench/common.R")
set.seed(1)

exact <- do.call(rbind, lapply(c(1e6, 1e7), function(n) {
  data <- peaked(n)
  times <- race(
    brier = unimodal_calibrate(data$x, data$y),
    log = unimodal_calibrate(data$x, data$y, loss = "log"),
    peer = monotone::unimonotone(as.double(data$y[order(data$x)])),
    rounds = 5
  )
  versus(
    sprintf("exact, 1e%d rows, %s", log10(n), c("Brier", "log loss")), times[1:2],
    "`order()`, `unimonotone()`", times[["peer"]]
  )
}))

data <- peaked(1e7)
piled <- plogis(8 * data$x)
few <- as.data.frame(peaked(1000))
times <- race(
  order = order(data$x), normal = unimodal_smooth(data$x, data$y),
  order_piled = order(piled), piled = unimodal_smooth(piled, data$y),
  few = unimodal_smooth(y ~ x, few), gam = mgcv::gam(y ~ s(x), binomial, few, method = "REML")
)
publish("curves", rbind(
  versus("smooth, 1e7 rows", times["normal"], "`order(x)`", times["order"]),
  versus("smooth, 1e7 rows piled near 0 and 1", times["piled"], "`order(x)`", times["order_piled"]),
  versus("smooth, 1,000 rows", times["few"], "`mgcv::gam()` by REML", times["gam"]),
  exact
))
