# The metric of a rule on censored times: the hazard ratio of the samples that it calls positive to
# the others. It is Cox's, with Efron's treatment of tied times.

define_metric("hazard_ratio", "Hazard ratio", most = Inf, neutral = 1, log_scale = TRUE)

hazard_evaluator <- function(candidate, options, first) {
  unlabelled_rule_evaluator(candidate, options, function(cases, level) {
    list(hazard_ratio = hazard_ratio(cases, level, candidate$input))
  })
}

# Each fold of a cross-validation has its own rule, so the model is stratified by fold, and a
# held-out sample is compared only with the others of its fold.
hazard_ratio <- function(cases, level, input) {
  # Scale the weights to add up to the effective sample size, so that the information is right.
  size <- mean_of(cases$y, cases)$size
  scale <- size / sum(cases$copies * cases$each)
  follow <- follow_up_of_cases(cases, input)
  follow$weight <- follow$weight * scale
  # A cross-validation divides the copies by the number of repeats, but ties are whole samples.
  copies <- cases$copies * max(cases$repetition, 1)
  held_out <- !is.null(cases$fold)
  fit <- fit_cox(follow, cases$prediction == 1, copies, cases$fold)
  if (is.null(fit)) {
    # The folds are to blame if the same cases have a hazard ratio when they are taken together.
    return(no_estimate(if (held_out && !is.null(fit_cox(follow, cases$prediction == 1, copies))) {
      "There is no hazard_ratio: samples are compared within their folds, so use fewer `folds`."
    } else {
      "There is no hazard_ratio: no event happened while both sides were followed."
    }))
  }
  if (is.infinite(fit$estimate)) {
    # There is no Wald limit, so invert the likelihood ratio test.
    side <- sign(fit$estimate)
    excess <- function(value) stats::qchisq(level, 1) - fit$deviance(side * value)
    bound <- side * stats::uniroot(excess, c(-1, 1), extendInt = "upX")$root
    note <- "One side had no event while the other was followed, so hazard_ratio has one limit."
    return(new_estimate(exp(c(fit$estimate, sort(c(bound, fit$estimate)))), note = note))
  }
  independent <- is.null(cases$cluster) && min(cases$each) == max(cases$each)
  influence <- if (!independent || cases$paired) scale * fit$residuals() / fit$information
  variance <- if (independent) 1 / fit$information else variance_from(influence, cases)
  inflation <- if (held_out) cross_validation_inflation(fit$estimate, variance) else 1
  df <- degrees_of_freedom(size, cases)
  margin <- critical_value(level, df) * inflation * sqrt(variance)
  ratios <- exp(fit$estimate + c(0, -margin, margin))
  events <- cases$copies * cases$y
  few <- min(sum(events[cases$prediction == 1]), sum(events[cases$prediction != 1])) < 20 - 1e-9
  new_estimate(
    # The influence on the ratio is the ratio times the influence on its logarithm.
    ratios, if (cases$paired) ratios[[1L]] * inflation * influence, df,
    note = if (few) {
      paste0(
        "One side has fewer than 20 events, so hazard_ratio is only a rough guide",
        if (held_out) ", and changes with the seed", "."
      )
    }
  )
}

#' Fit a Cox model whose one covariate says whether a sample is called positive
#' @param positive Logical vector: that covariate.
#' @param copies Numeric vector: the whole number of samples in each row.
#' @param stratum Vector or `NULL`: samples are compared only within their stratum.
#' @return `NULL` if no event happens while both sides are at risk. Otherwise a list of the
#'   `estimate` of the log hazard ratio, the `information`, and a function for each sample's score
#'   `residuals`. If all such events are on one side the estimate is infinite, and a function gives
#'   the `deviance` of any other value instead.
#' @noRd
fit_cox <- function(follow, positive, copies, stratum = NULL) {
  sets <- risk_sets(follow$time, stratum)
  terms <- efron_terms(sets, follow, positive, copies)
  # In each term, the log odds that the event is a positive's are these plus the log hazard ratio.
  log_odds <- log(terms$high) - log(terms$low)
  informative <- follow$event & sets$set %in% terms$set[is.finite(log_odds)]
  if (!any(informative)) {
    return(NULL)
  }
  weight <- terms$weight[is.finite(log_odds)]
  offset <- log_odds[is.finite(log_odds)]
  if (length(unique(positive[informative])) == 1L) {
    side <- if (any(positive[informative])) 1 else -1
    deviance <- function(value) {
      -2 * sum(weight * stats::plogis(side * (offset + value), log.p = TRUE))
    }
    return(list(estimate = side * Inf, deviance = deviance))
  }
  observed <- sum(follow$weight[informative & positive])
  excess <- function(value) sum(weight * stats::plogis(offset + value)) - observed
  estimate <- stats::uniroot(excess, c(-1, 1), extendInt = "upX", tol = 1e-10)$root
  share <- stats::plogis(log_odds + estimate)
  residuals <- function() {
    by_set <- function(values) {
      sums <- numeric(length(sets$time))
      replace(sums, unique(terms$set), rowsum(values, terms$set, reorder = FALSE))
    }
    # For each sample, the sum of a value over the terms in which it is at risk.
    while_at_risk <- function(values) {
      sets$so_far(by_set(values))[sets$set] - follow$event * by_set(values * terms$gone)[sets$set]
    }
    hazard <- terms$weight / (terms$low + exp(estimate) * terms$high)
    expected <- (by_set(terms$weight * share) / by_set(terms$weight))[sets$set]
    ifelse(follow$event, positive - expected, 0) -
      exp(estimate * positive) * (positive * while_at_risk(hazard) - while_at_risk(hazard * share))
  }
  information <- sum(terms$weight * share * (1 - share))
  list(estimate = estimate, information = information, residuals = residuals)
}

#' The terms of the partial likelihood
#'
#' Efron's method gives d tied events d terms, and in each term a further 1 / d of those events has
#' left the risk set. If d is above 200, only 200 evenly spaced terms are kept.
#' @return A list with, for each term, its risk `set`, its `weight`, the share of the tied events
#'   that is `gone`, and the weight at risk that is called negative (`low`) and positive (`high`).
#' @noRd
efron_terms <- function(sets, follow, positive, copies) {
  events <- follow$weight * follow$event
  ties <- round(sets$total(copies * follow$event))
  count <- pmin(ties, 200)
  set <- rep(seq_along(count), count)
  gone <- (sequence(count) - 0.5) / count[set] - 0.5 / ties[set]
  at_risk <- function(side) {
    sets$at_risk(follow$weight * side)[set] - gone * sets$total(events * side)[set]
  }
  list(
    set = set, weight = sets$total(events)[set] / count[set], gone = gone,
    low = at_risk(!positive), high = at_risk(positive)
  )
}
