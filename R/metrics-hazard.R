# The hazard ratio of the samples that a rule calls positive to the others, by Cox's
# partial likelihood with Efron's treatment of tied times.

#' The terms of the partial likelihood
#'
#' Efron splits d tied events into d terms, each with a further 1 / d of those events gone
#' from the risk set. Very many are sampled evenly.
#' @param sets From `risk_sets()`.
#' @param positive Logical vector.
#' @param copies Numeric vector: the whole number of samples in each row.
#' @return A list with, for each term, its `slot`, its `weight`, the share `gone`, and the
#'   weight at risk that is `low` and `high`.
#' @noRd
efron_terms <- function(sets, follow, positive, copies) {
  events <- follow$weight * follow$event
  ties <- round(sets$total(copies * follow$event))
  count <- pmin(ties, 200)
  slot <- rep(seq_along(count), count)
  gone <- (sequence(count) - 0.5) / count[slot] - 0.5 / ties[slot]
  left <- function(side) {
    sets$at_risk(follow$weight * side)[slot] - gone * sets$total(events * side)[slot]
  }
  list(
    slot = slot, weight = sets$total(events)[slot] / count[slot], gone = gone,
    low = left(!positive), high = left(positive)
  )
}

#' Fit the log hazard ratio
#' @param stratum Vector or `NULL`: samples are compared only within one.
#' @return `NULL` if no event finds both sides at risk. Otherwise a list of the `estimate`, the
#'   `information` and each sample's score `residual`. If all such events are on one side, the
#'   estimate is infinite, and a function gives the `deviance` of any other value.
#' @noRd
fit_cox <- function(follow, positive, copies, stratum = NULL) {
  sets <- risk_sets(follow$time, stratum)
  terms <- efron_terms(sets, follow, positive, copies)
  log_odds <- log(terms$high) - log(terms$low)
  contested <- follow$event & sets$slot %in% terms$slot[is.finite(log_odds)]
  if (!any(contested)) {
    return(NULL)
  }
  weight <- terms$weight[is.finite(log_odds)]
  offset <- log_odds[is.finite(log_odds)]
  if (length(unique(positive[contested])) == 1L) {
    side <- if (any(positive[contested])) 1 else -1
    deviance <- function(value) {
      -2 * sum(weight * stats::plogis(side * (offset + value), log.p = TRUE))
    }
    return(list(estimate = side * Inf, deviance = deviance))
  }
  observed <- sum(follow$weight[contested & positive])
  excess <- function(value) sum(weight * stats::plogis(offset + value)) - observed
  estimate <- stats::uniroot(excess, c(-1, 1), extendInt = "upX", tol = 1e-10)$root
  share <- stats::plogis(log_odds + estimate)
  residual <- function() {
    by_slot <- function(values) {
      sums <- numeric(length(sets$time))
      replace(sums, unique(terms$slot), rowsum(values, terms$slot, reorder = FALSE))
    }
    # What a sample meets of each term while it is at risk.
    met <- function(values) {
      sets$so_far(by_slot(values))[sets$slot] -
        follow$event * by_slot(values * terms$gone)[sets$slot]
    }
    hazard <- terms$weight / (terms$low + exp(estimate) * terms$high)
    expected <- (by_slot(terms$weight * share) / by_slot(terms$weight))[sets$slot]
    ifelse(follow$event, positive - expected, 0) -
      exp(estimate * positive) * (positive * met(hazard) - met(hazard * share))
  }
  list(
    estimate = estimate, information = sum(terms$weight * share * (1 - share)), residual = residual
  )
}

# The metrics of a rule on censored times and on raw losses, from cases as R/assess-judges.R
# describes them.

# The folds' rules differ, so held-out samples are compared only within their own fold.
hazard_metrics <- function(cases, subject, level) {
  # Scaled so that the likelihood counts independent samples.
  size <- mean_of(cases$y, cases)$size
  scale <- size / sum(cases$copies * cases$each)
  follow <- follow_cases(cases, subject$input)
  follow$weight <- follow$weight * scale
  copies <- cases$copies * max(cases$round, 1)
  fit <- fit_cox(follow, cases$prediction == 1, copies, cases$fold)
  if (is.null(fit)) {
    note <- "There is no hazard_ratio: no event happened while both sides were followed."
    return(list(hazard_ratio = no_estimate(note)))
  }
  if (is.infinite(fit$estimate)) {
    side <- sign(fit$estimate)
    excess <- function(value) stats::qchisq(level, 1) - fit$deviance(side * value)
    bound <- side * stats::uniroot(excess, c(-1, 1), extendInt = "upX")$root
    note <- "One side had no event while the other was followed, so hazard_ratio has one limit."
    limits <- exp(c(fit$estimate, sort(c(bound, fit$estimate))))
    return(list(hazard_ratio = new_estimate(limits, note = note)))
  }
  plain <- is.null(cases$cluster) && min(cases$each) == max(cases$each)
  influence <- if (!plain || isTRUE(cases$paired)) scale * fit$residual() / fit$information
  variance <- if (plain) 1 / fit$information else variance_from(influence, cases)
  inflation <- held_out_inflation(cases, fit$estimate, variance)
  freedom <- degrees_of_freedom(size, cases)
  margin <- critical_value(level, freedom) * inflation * sqrt(variance)
  ratios <- exp(fit$estimate + c(0, -margin, margin))
  events <- cases$copies * cases$y
  few <- min(sum(events[cases$prediction == 1]), sum(events[cases$prediction != 1])) < 20 - 1e-9
  list(hazard_ratio = new_estimate(
    ratios, cases, ratios[[1L]] * inflation * influence, freedom,
    note = if (few) {
      paste0(
        "One side has fewer than 20 events, so hazard_ratio is only a rough guide",
        if (!is.null(cases$fold)) ", and changes with the seed", "."
      )
    }
  ))
}
