# At a horizon: what `censoring` mends when dropping out depends on the score, and how often the
# warning about that comes.

source("bench/common.R")
library(survival)
set.seed(1)

horizon <- 1

# `risk` is the true probability of the event by the horizon. The log hazard of censoring rises by
# `dependence` for each unit of `x`.
new_study <- function(n, leaving, events = 0.4, competing = 0, ties = FALSE, weighted = FALSE) {
  function(dependence, size = n, effect = 0.8) {
    x <- rnorm(size)
    if (ties) x <- pmin(pmax(round(x), -3), 3)
    hazard <- events * exp(effect * x)
    end <- rexp(size, hazard + competing)
    cause <- ifelse(runif(size) < hazard / (hazard + competing), "event", "other")
    exit <- rexp(size, leaving * exp(dependence * x))
    status <- factor(ifelse(end <= exit, cause, "censored"), c("censored", "event", "other"))
    data.frame(
      x, risk = hazard / (hazard + competing) * pexp(horizon, hazard + competing),
      label = end <= horizon & cause == "event", w = if (weighted) rlnorm(size, sdlog = 0.7) else 1,
      y = if (competing > 0) Surv(pmin(end, exit), status) else Surv(pmin(end, exit), end <= exit)
    )
  }
}
studies <- list(
  `1,000 patients, 25% censored` = new_study(1000, leaving = 0.35),
  `1,000 patients, 55% censored` = new_study(1000, leaving = 1),
  `2,000 patients, 5% with the event` = new_study(2000, leaving = 0.35, events = 0.04),
  `1,000 patients, scores in 7 ties` = new_study(1000, leaving = 0.35, ties = TRUE),
  `1,000 patients, log-normal weights` = new_study(1000, leaving = 0.35, weighted = TRUE),
  `1,000 patients, a competing risk` = new_study(1000, leaving = 0.35, competing = 0.4)
)
at_horizon <- function(fn, formula, data, ...) {
  positive <- if (attr(data$y, "type") == "mright") "event"
  fn(formula, data, weights = data$w, horizon = horizon, positive = positive, ...)
}

metrics <- c("auc", "brier", "slope")
rows_of <- function(table) table[match(metrics, table$metric), ]
coverage <- function(study, censoring, runs) {
  truth <- rows_of(unimodal_assess(label ~ risk, study(0, size = 2e6)))$estimate
  covered <- replicate(runs, {
    table <- suppressWarnings(
      at_horizon(unimodal_assess, y ~ risk, study(0.5), censoring = censoring)
    )
    rows_of(table)$conf.low <= truth & truth <= rows_of(table)$conf.high
  })
  paste(percent(rowMeans(covered)), collapse = ", ")
}
rejections <- function(study, censoring, runs) {
  p_values <- suppressWarnings(replicate(runs, {
    data <- study(0.5, effect = 0)
    rule <- at_horizon(unimodal_cutpoints, y ~ x, data, shape = "auto", censoring = censoring)
    unimodal_test(rule, times = 99)$p.value
  }))
  sprintf("%.1f%%", 100 * mean(p_values <= 0.05))
}
warned <- function(study, dependence, runs) {
  caught <- replicate(runs, {
    fit <- function() at_horizon(unimodal_fit, y ~ x, study(dependence))
    !is.null(suppressWarnings(rlang::catch_cnd(fit(), "unimodal_warning_censoring")))
  })
  sprintf("%.1f%%", 100 * mean(caught))
}
publish("censoring", by_design(in_parallel(studies, function(study) {
  list(
    `Limits cover, with` = coverage(study, ~x, 400), without = coverage(study, NULL, 200),
    `Noise is significant, with` = rejections(study, ~x, 500),
    `without ` = rejections(study, NULL, 200),
    `Warns rightly` = warned(study, 0.5, 200), wrongly = warned(study, 0, 1000)
  )
})))
