# Do the limits of a trace's assessment cover, on streams whose neighbouring rows are alike?
#
# The true value of a metric is its mean over all the runs of a design: what that way of updating
# achieves on such a stream. Each run has new rows, and new chance movements of the best cut-off.

source("bench/common.R")
set.seed(1)
runs <- 400
days <- function(count) as.difftime(count, units = "days")
metrics <- c("sensitivity", "specificity", "ppv", "accuracy", "cost", "flagged")

# Thirty days to learn from, and then 180 to measure. The score at which the risk is one half moves
# by `trend` in all. It also wanders, with standard deviation `wander`, and a correlation from one
# day to the next of `persistence`.
stream <- function(trend = 0, wander = 0, persistence = 0.8, offset = 0, slope = 2, digits = 9,
                   weight_sd = 0) {
  day <- rep(1:210, each = 30)
  shocks <- rnorm(210, sd = wander * c(1, rep(sqrt(1 - persistence^2), 209)))
  centre <- offset + trend * (day / 210 - 0.5) + stats::filter(shocks, persistence, "r")[day]
  x <- round(rnorm(length(day)), digits)
  risk <- plogis(slope * (x - centre))
  data.frame(
    day = as.Date("2025-01-01") + day, x = x, risk = risk, y = runif(length(x)) < risk,
    w = if (weight_sd > 0) rlnorm(length(x), sdlog = weight_sd) else 1, early = day <= 30
  )
}

designs <- list(
  "no drift" = list(),
  "steady drift" = list(trend = 2),
  "drift and wandering" = list(trend = 2, wander = 0.5),
  "wandering alone" = list(wander = 0.5),
  "the same, 5% positive" = list(wander = 0.5, offset = 2.3),
  "the same, log-normal weights" = list(wander = 0.5, weight_sd = 1),
  "the same, whole scores" = list(wander = 0.5, digits = 0),
  "pure noise" = list(slope = 0),
  "slow wandering" = list(wander = 0.5, persistence = 0.97)
)

# A row for each figure, with its estimate and limits.
one_run <- function(design) {
  data <- do.call(stream, design)
  early <- data[data$early, ]
  later <- data[!data$early, ]
  frozen <- unimodal_fit(early$x, early$y, weights = early$w, shape = "increasing")
  replay <- function(...) {
    fitter <- unimodal_online(window = days(7), shape = "increasing")
    unimodal_trace(fitter, data$x, ..., time = data$day, delay = days(14))[!data$early, ]
  }
  pick <- function(names, ...) {
    table <- unimodal_assess(...)
    as.matrix(table[table$metric %in% names, c("estimate", "conf.low", "conf.high")])
  }
  trace <- replay(data$y, weights = data$w)
  in_month <- as.double(later$day - later$day[1]) %/% 30 == 3
  month <- pick("accuracy", trace[in_month, ])
  chance_right <- ifelse(trace$prediction == 1, later$risk, 1 - later$risk)
  rbind(
    pick(metrics, trace), pick("mean_loss", replay(z = data$w * (1 - 2 * data$y))),
    pick("accuracy", trace, against = frozen), month,
    month - weighted.mean(chance_right[in_month], later$w[in_month]),
    pick("accuracy", trace, groups = seq_len(nrow(trace)))
  )
}

figures <- c(
  metrics, "mean_loss", "against frozen", "one month", "that very month", "as if independent"
)
publish("trace-limits", by_design(lapply(designs, function(design) {
  found <- replicate(runs, one_run(design))
  truth <- rowMeans(found[, 1, ], na.rm = TRUE)
  # This figure has had its own run's true value subtracted.
  truth[figures == "that very month"] <- 0
  covered <- rowMeans(found[, 2, ] <= truth & truth <= found[, 3, ], na.rm = TRUE)
  as.list(stats::setNames(percent(covered), figures))
})))
