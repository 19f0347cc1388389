# The inverse probability of censoring weights that make labels of censored times at a horizon, and
# the warnings for when they cannot be trusted.

# The same samples with a competing event counted as an event, since it too ends the follow-up with
# the label known.
with_any_event <- function(samples) {
  if (!is.null(samples$cause)) samples$event[which(samples$cause > 0L & !samples$event)] <- TRUE
  samples
}

# The label is known after any event, and for anyone who was followed up to the horizon.
is_known_at <- function(samples, horizon) with_any_event(samples)$event | samples$time >= horizon

# Each row's weight for censoring, which is 0 if its label is unknown. `term` is that of the
# covariates of a Cox model of censoring, or `NULL` for one Kaplan-Meier curve.
censoring_weights <- function(samples, horizon, term = NULL) {
  samples <- with_any_event(samples)
  weights <- if (is.null(term)) {
    map_follow_up(samples, core_censoring_weights, horizon)
  } else {
    follow <- follow_up_of(samples)
    rows <- follow$rows %||% seq_along(samples$x)
    design_of <- function(which) new_design(term, samples$covariates, rows[which], cox = TRUE)
    replace(NA_real_[seq_along(samples$x)], rows, cox_censoring_weights(follow, horizon, design_of))
  }
  # A row that is dropped must not have a missing weight too.
  replace(weights, is.na(weights), 1)
}

# Times that keep the order of a follow-up's, but put each event just before those who are censored
# at the same time. Someone who has the event is then no longer at risk of being censored.
censoring_order <- function(follow) {
  2 * match(follow$time, sort(unique(follow$time))) - follow$event
}

# `design_of` is a function that gives the design for some of the samples.
cox_censoring_weights <- function(follow, horizon, design_of) {
  early <- !follow$event & follow$time < horizon
  if (!any(early)) {
    return(rep(1, length(early)))
  }
  order <- censoring_order(follow)
  weight <- as.double(follow$weight %||% rep(1, length(early)))
  design <- design_of(TRUE)
  fit <- function(design, censored, which = TRUE) {
    part <- new_follow_up(order[which], censored[which], weight[which] / mean(weight))
    model <- fit_cox_model(design, part, "efron")
    list(predictors = model$linear.predictors, loglik = utils::tail(model$loglik, 1L))
  }
  # All the follow-up gives the most precise coefficients. But the end of a study censors everyone
  # alike, and would hide how dropping out depends on the covariates. So if a likelihood ratio test
  # finds other coefficients from the horizon on, only the censoring before it is used.
  model <- fit(design, early)
  late <- follow$time >= horizon
  if (!all(follow$event[late])) {
    whole <- fit(design, !follow$event)
    after <- try_value(fit(design_of(late), !follow$event, late))
    df <- ncol(design$x) + sum(vapply(design$penalised, NCOL, 0L))
    statistic <- 2 * (model$loglik + after$loglik - whole$loglik)
    if (isTRUE(statistic <= stats::qchisq(0.99, max(df, 1)))) model <- whole
  }
  risk <- exp(model$predictors)
  sets <- risk_sets(order, design$strata)
  # Efron's estimate of the baseline hazard. Among d tied samples it is a sum of d reciprocals with
  # equal steps, which is a difference of digammas.
  ties <- round(sets$total(early))
  leaving <- sets$total(weight * risk * early)
  steps <- ties * sets$at_risk(weight * risk) / leaving
  hazard <- sets$total(weight * early) / leaving * (digamma(steps + 1) - digamma(steps - ties + 1))
  hazard[ties == 0] <- 0
  ifelse(early, 0, exp(sets$so_far(hazard)[sets$set] * risk))
}

# Warn if censoring before the horizon clearly depends on the score, by the score test of a Cox
# model on its normal ranks. In a large cohort a trivial dependence is significant. So the hazard
# ratio for one standard deviation must also be beyond about 1.2, and 5% of the samples must be
# censored early.
warn_if_censoring_follows_score <- function(input) {
  follow <- follow_up_of(with_any_event(input$samples))
  # So many rows are enough to show a dependence of that size.
  count <- length(follow$time)
  some <- unique(round(seq(1, count, length.out = min(count, 2e4))))
  scores <- as.double(input$columns$x)[(follow$rows %||% seq_len(count))[some]]
  follow <- new_follow_up(follow$time[some], follow$event[some], follow$weight[some])
  weight <- as.double(follow$weight %||% rep(1, length(some)))
  weight <- weight / sum(weight) * kish_size(weight)
  early <- weight * (!follow$event & follow$time < input$schema$horizon)
  ranks <- stats::qnorm((rank(scores) - 0.5) / length(scores))
  sets <- risk_sets(censoring_order(follow))
  moment <- function(power) (sets$at_risk(weight * ranks^power) / sets$at_risk(weight))[sets$set]
  score <- sum(early * (ranks - moment(1)))
  information <- sum(early * (moment(2) - moment(1)^2))
  clear <- abs(score) > stats::qnorm(0.9995) * sqrt(max(information, 1e-9))
  if (clear && abs(score) > 0.2 * information && sum(early) > 0.05 * sum(weight)) {
    # The score is a covariate by its name. Without backticks, `1 - survival` would have no terms.
    warn_unimodal(
      "censoring", "Those with {if (score > 0) 'high' else 'low'} values of
       {.field {input$schema$score_name}} are censored sooner, so figures at the horizon are
       biased.",
      i = "Model that with
           {.code censoring = ~ {deparse1(as.name(input$schema$score_name), backtick = TRUE)}}, and
           add whatever else may explain who drops out."
    )
  }
}

# Warn if a few samples stand for half of the cohort. `weights` are those for censoring alone.
warn_if_few_carry_weight <- function(weights) {
  few <- ceiling(min(20, length(weights) / 10)) - 1
  heaviest <- -sort(-weights, partial = seq_len(max(few, 1)))[seq_len(few)]
  count <- match(TRUE, cumsum(heaviest) >= sum(weights) / 2)
  if (!is.na(count)) {
    warn_unimodal(
      "heavy_weights", "So few are followed up to the horizon that {count_of(count, 'sample')} of
       {format_count(length(weights))} {if (count > 1) 'carry' else 'carries'} half of the weight.",
      i = "The results rest on these few. Choose an earlier {.arg horizon}."
    )
  }
}
