# Right-censored times as survival::Surv() makes them, without needing that package.
censored <- function(time, status) {
  structure(cbind(time = time, status = as.double(status)), type = "right", class = "Surv")
}

# Normal scores, and exponential times with this log hazard, of which about a third are censored.
cohort <- function(n, log_hazard = function(x) 0 * x) {
  x <- rnorm(n)
  death <- rexp(n, exp(log_hazard(x)))
  exit <- rexp(n, 0.5)
  data.frame(x = x, time = pmin(death, exit), status = death <= exit)
}

# Observed less expected events, straight from the definition.
excess_events <- function(time, status, w = rep(1, length(time))) {
  hazard <- vapply(seq_along(time), function(i) w[i] * status[i] / sum(w[time >= time[i]]), 0)
  status - vapply(time, function(own) sum(hazard[time <= own]), 0)
}

# The best log-rank statistic of all allowed intervals, or `NULL` if there are none.
exhaustive_logrank <- function(x, a, w, shape, min_share) {
  intervals <- candidates(x, shape)
  n <- sum(w)
  m <- sums_predicted(intervals, x, w, shape)
  z <- sums_predicted(intervals, x, w * a, shape) / sqrt(sum(w * a^2) / (n * (n - 1)) * m * (n - m))
  z[pmin(m, n - m) < max(min_share * n, 1) - 1e-9] <- NA
  if (!all(is.na(z))) {
    best <- which(z >= max(z, na.rm = TRUE) - 1e-10)[[1]]
    list(coef = observed_ends(intervals, best, shape), value = z[[best]])
  }
}

estimate_of <- function(assessment, metric) {
  row <- match(metric, assessment$metric)
  c(assessment$estimate[[row]], assessment$conf.low[[row]], assessment$conf.high[[row]])
}

# Labels and weights at a horizon, straight from the definition.
known_at <- function(d, horizon) {
  exits <- sort(unique(d$time[!d$status]))
  stay <- vapply(exits, function(t) {
    leaving <- sum(d$time == t & !d$status)
    1 - leaving / (leaving + sum(d$time > t))
  }, 0)
  d$y <- d$status & d$time <= horizon
  followed <- vapply(d$time, function(t) prod(stay[exits < t & exits < horizon]), 0)
  d$w <- (d$status | d$time >= horizon) / followed
  d
}
