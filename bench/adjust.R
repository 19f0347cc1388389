# With `adjust`: how often a marker that only follows a covariate is significant, and how well the
# cross-validated ratio of its rule is estimated.

source("bench/common.R")
library(survival)
set.seed(1)

# The log hazard or log odds rises by 1 for each standard deviation of `age`, and by `effect` where
# the marker is above 0.
new_study <- function(n, leaving = NULL, intercept = 0, ties = FALSE, weighted = FALSE) {
  function(correlation, effect = 0, size = n) {
    age <- rnorm(size)
    x <- correlation * age + sqrt(1 - correlation^2) * rnorm(size)
    if (ties) x <- pmin(pmax(round(x), -3), 3)
    risk <- age + effect * (x > 0)
    data <- data.frame(x, age, w = if (weighted) rlnorm(size, sdlog = 0.7) else 1)
    data$y <- if (is.null(leaving)) {
      runif(size) < plogis(intercept + risk)
    } else {
      death <- rexp(size, exp(risk))
      exit <- rexp(size, leaving)
      Surv(pmin(death, exit), death <= exit)
    }
    data
  }
}
studies <- list(
  `400 patients, 35% censored` = new_study(400, leaving = 0.5),
  `400 patients, 80% censored` = new_study(400, leaving = 5.5),
  `400 patients, scores in 7 ties` = new_study(400, leaving = 0.5, ties = TRUE),
  `400 patients, log-normal weights` = new_study(400, leaving = 0.5, weighted = TRUE),
  `400 labels, 50% positive` = new_study(400),
  `600 labels, 7% positive` = new_study(600, intercept = -3),
  `400 labels, scores in 7 ties` = new_study(400, ties = TRUE)
)
search <- function(data, shape, adjust = ~age) {
  unimodal_cutpoints(y ~ x, data, weights = data$w, shape = shape, adjust = adjust)
}

rejections <- function(study, correlation, shape, runs = 1000, adjust = ~age) {
  p_values <- replicate(runs, {
    rule <- search(study(correlation), shape, adjust)
    suppressWarnings(unimodal_test(rule, times = 99)$p.value)
  })
  sprintf("%.1f%%", 100 * mean(p_values <= 0.05))
}
publish("adjust-test", by_design(in_parallel(studies, function(study) {
  list(
    `0, auto` = rejections(study, 0, "auto"), `0.5, auto` = rejections(study, 0.5, "auto"),
    `0.8, auto` = rejections(study, 0.8, "auto"),
    `0.8, increasing` = rejections(study, 0.8, "increasing"),
    `0.8, not adjusted` = rejections(study, 0.8, "auto", runs = 100, adjust = NULL)
  )
})))

# A rule's true ratio is that of coxph() or glm() in a large population. It is 1 without an effect.
true_ratio <- function(rule, population) {
  population$flagged <- predict(rule, population)
  fit_model <- if (is.Surv(population$y)) coxph else function(...) glm(..., family = binomial)
  exp(coef(fit_model(y ~ age + flagged, population))[["flagged"]])
}
ratios <- function(study, correlation, effect, shape, runs = 200) {
  population <- study(correlation, effect, size = 2e4)
  found <- replicate(runs, {
    rule <- search(study(correlation, effect), shape)
    table <- suppressWarnings(unimodal_assess(rule))
    row <- table[table$metric %in% c("hazard_ratio", "odds_ratio"), ]
    truth <- if (effect == 0) 1 else true_ratio(rule, population)
    c(row$estimate, truth, isTRUE(row$conf.low <= truth && truth <= row$conf.high))
  })
  medians <- apply(found[1:2, ], 1, median, na.rm = TRUE)
  sprintf("%.2f for %.2f; %s", medians[[1]], medians[[2]], percent(mean(found[3, ])))
}
publish("adjust-ratio", by_design(in_parallel(studies, function(study) {
  list(
    `no effect, 0.5, increasing` = ratios(study, 0.5, 0, "increasing"),
    `no effect, 0.8, auto` = ratios(study, 0.8, 0, "auto"),
    `a step, 0.5, increasing` = ratios(study, 0.5, log(2), "increasing")
  )
})))
