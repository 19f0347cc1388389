# How often the bands of unimodal_smooth() cover the true curve, and how often it finds a turn.

source("bench/common.R")
set.seed(1)

runs <- 200
case <- function(risk, draw = qnorm, weights = NULL) {
  list(risk = risk, draw = draw, weights = weights)
}
cases <- list(
  `Pure noise` = case(\(x) 0.3 + 0 * x),
  Logistic = case(\(x) plogis(2 * x)),
  `Logistic, log-normal weights` = case(\(x) plogis(2 * x), weights = rlnorm),
  `Rare class (3%)` = case(\(x) plogis(x - 4)),
  `Overconfident classifier` = case(\(p) plogis(qlogis(p) / 3), \(u) plogis(5 * qnorm(u))),
  `Skewed marker, with a plateau` = case(\(x) 0.05 + 0.7 * x^2 / (4 + x^2), qlnorm),
  Bump = case(\(x) 0.05 + 0.75 * exp(-x^2)),
  `Shallow valley` = case(\(x) plogis(0.4 * x^2 - 1.5)),
  `Near step` = case(\(x) 0.1 + 0.8 * plogis(20 * x))
)

# Coverage and width are means over the 1st to the 99th percentile of the scores.
simulate <- function(case, n) {
  at <- case$draw(1:99 / 100)
  truth <- case$risk(at)
  found <- replicate(runs, simplify = FALSE, {
    x <- case$draw(runif(n))
    weights <- if (!is.null(case$weights)) case$weights(n)
    smooth <- unimodal_smooth(x, rbinom(n, 1, case$risk(x)), weights = weights)
    band <- predict(smooth, at, interval = "confidence")
    list(
      covered = band[, "lwr"] <= truth & truth <= band[, "upr"],
      width = mean(band[, "upr"] - band[, "lwr"]),
      turn = smooth$options$shape %in% c("peak", "valley")
    )
  })
  mean_of <- function(name) Reduce(`+`, lapply(found, `[[`, name)) / runs
  data.frame(
    Rows = format(n, big.mark = ","), Coverage = percent(mean(mean_of("covered"))),
    `At the worst score` = percent(min(mean_of("covered"))),
    Width = sprintf("%.2f", mean_of("width")), `Turn found` = percent(mean_of("turn")),
    check.names = FALSE
  )
}

publish("bands", do.call(rbind, lapply(names(cases), function(name) {
  rows <- lapply(c(100, 1000, 10000), simulate, case = cases[[name]])
  cbind(Risk = c(name, "", ""), do.call(rbind, rows))
})))
