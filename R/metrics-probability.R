# The metrics of probabilities other than their AUC, as a list of estimates. `claimed` is a
# function that gives what the scores said before they were calibrated, or `NULL`.
probability_metrics <- function(cases, level, claimed = NULL) {
  # The lines come first, so that their working memory is freed before the rest is taken.
  observed <- if (!is.matrix(cases$prediction)) mean_of(cases$y, cases)
  lines <- if (!is.null(observed)) calibration_lines(cases, observed, level)
  metrics <- list(ece = over_classes(cases, calibration_error, level))
  before <- if (!is.null(claimed)) claimed(cases$score)
  for (name in c("brier", "log_loss")) {
    after <- losses_of(cases$prediction, cases, name)
    metrics[[name]] <- mean_with_limits(after, cases, level)
    if (!is.null(before)) {
      # Forests often give exactly 0, and an infinite gain would say nothing.
      change <- after - pmin(losses_of(before, cases, name), -log(.Machine$double.eps))
      metrics[[paste0(name, "_change")]] <- mean_with_limits(change, cases, level, FALSE)
    }
  }
  if (metrics$log_loss$limits[[1L]] == Inf) {
    metrics$log_loss$note <-
      "A probability of exactly 0 for what happened makes a log loss infinite."
  }
  if (!is.null(observed)) metrics$observed_expected <- event_ratio(cases, observed, level)
  c(metrics, lines)
}

# Each case's loss under the metric of this `name`, "brier" or "log_loss".
losses_of <- function(probability, cases, name) {
  if (is.matrix(probability)) {
    class_losses(probability, cases)[[name]]
  } else if (name == "brier") {
    (cases$y - probability)^2
  } else {
    -log(abs(1 - cases$y - probability))
  }
}

# A metric of two classes; or for several, its mean over each of some `classes` against the rest.
# The mean of their limits is wide enough, however they depend on each other.
over_classes <- function(cases, metric, level, classes = seq_len(ncol(cases$prediction))) {
  if (!is.matrix(cases$prediction)) {
    return(metric(cases, level))
  }
  parts <- lapply(classes, function(k) {
    own <- list(cases$y == k, cases$prediction[, k], cases$placement[, k])
    metric(replace(cases, c("y", "prediction", "placement"), own), level)
  })
  limits <- rowMeans(vapply(parts, `[[`, double(3L), "limits"))
  derive_estimate(limits, parts, 1 / length(parts))
}

# The expected calibration error. Noise in the bins can only add to it on average. So the
# estimate is too low by at most a sum of signed errors, and too high by at most one of
# absolute errors.
calibration_error <- function(cases, level) {
  sorted <- attr(cases$placement, "sorted") %||% core_order(cases$prediction, thread_count())
  bins <- core_bins(cases, cases$prediction, sorted, 10L)
  # The bins count from 1. Leaving group 0 empty saves a copy of them.
  by_bin <- function(values, cases) {
    lapply(group_means(values, cases, bins, max(bins) + 1L), `[`, -1L)
  }
  residuals <- cases$y - cases$prediction
  gaps <- by_bin(residuals, cases)
  # A bin with no events, or with no others, still has an uncertain rate.
  events <- by_bin(cases$y, cases[c("y", "copies", "each")])$mean * gaps$samples
  rates <- (events + 1) / (gaps$samples + 2)
  shares <- gaps$weight / sum(gaps$weight)
  errors <- shares * sqrt(pmax(gaps$variance, rates * (1 - rates) / gaps$samples))
  signed <- critical_value(level) * sqrt(sum(errors^2))
  absolute <- sqrt(2 / pi) * sum(errors) + sqrt(1 - 2 / pi) * signed
  error <- sum(shares * abs(gaps$mean))
  new_estimate(
    clamp_probabilities(error + c(0, -max(absolute, signed), signed)), cases,
    (sign(gaps$mean)[bins] * residuals - error) / sum(gaps$weight),
    unseen = sum(errors^2) * (1 - 2 / pi)
  )
}

# The calibration `slope`, and the `intercept` with the slope held at 1. `observed` is the
# mean_of() the labels.
calibration_lines <- function(cases, observed, level) {
  lines <- core_calibration_lines(cases, cases$prediction)
  equal <- observed$samples > (1 - 1e-9) * sum(cases$copies)
  even <- equal && is.null(cases$cluster)
  freedom <- if (equal) degrees_of_freedom(observed$size, cases) else max(observed$size - 1, 1)
  # `along` gives the derivative of the line's log odds by the parameter.
  parameter <- function(line, estimate, information, along) {
    influence <- NULL
    if (!even || isTRUE(cases$paired)) {
      claimed <- stats::qlogis(cases$prediction) - line$centre
      fitted <- stats::plogis(line$level + line$slope * claimed)
      influence <- (cases$y - fitted) * along(claimed) / information / observed$weight
      influence[is.infinite(claimed)] <- 0
    }
    if (equal) {
      # The likelihood's own variance, as in glm(), knows nothing of clusters.
      variance <- 1 / (information * observed$samples)
      if (!even) variance <- max(variance, variance_from(influence, cases))
    } else {
      # The sandwich. A heavy case draws the line to itself, so its residual is enlarged by its
      # leverage, as if it had been left out.
      reach <- 1 / line$level_information
      if (identical(line, lines$free)) reach <- reach + claimed^2 / line$slope_information
      leverage <- cases$each / observed$weight * fitted * (1 - fitted) * reach
      variance <- variance_from(influence / (1 - pmin(leverage, 0.9, na.rm = TRUE)), cases)
    }
    limits <- estimate + c(0, -1, 1) * critical_value(level, freedom) * sqrt(variance)
    new_estimate(limits, cases, influence, freedom)
  }
  shifted <- lines$shifted
  if (is.na(shifted$level)) {
    none <- no_estimate(
      "slope and intercept need both classes, at probabilities other than 0 and 1."
    )
    return(list(slope = none, intercept = none))
  }
  intercept <- parameter(
    shifted, shifted$level - shifted$centre, shifted$level_information, function(claimed) 1
  )
  slope <- if (is.na(lines$free$slope)) {
    no_estimate("There is no slope: the probabilities separate the classes, or are all the same.")
  } else {
    parameter(lines$free, lines$free$slope, lines$free$slope_information, identity)
  }
  intercept$note <- c(
    if (min(cases$prediction) == 0 || max(cases$prediction) == 1) {
      "slope and intercept leave out the samples whose probability is exactly 0 or 1."
    },
    if (isTRUE(slope$limits[[3L]] < 1) && even && !isTRUE(cases$paired) && is.null(cases$fold)) {
      "The intercept's limits assume a slope of 1. It is lower, so they can be too narrow."
    }
  )
  list(slope = slope, intercept = intercept)
}

# The events observed over those expected, with limits on the log scale.
event_ratio <- function(cases, observed, level) {
  expected <- mean_of(cases$prediction, cases)$mean
  ratio <- observed$mean / expected
  if (!is.finite(ratio)) {
    return(new_estimate(c(ratio, NA, NA)))
  }
  if (observed$mean %in% 0:1) {
    return(new_estimate(wilson(observed$mean, observed$size, level) / expected))
  }
  excess <- mean_with_limits((cases$y - ratio * cases$prediction) / expected, cases, level, FALSE)
  margins <- excess$limits - excess$limits[[1L]]
  derive_estimate(ratio * exp(margins / ratio), list(excess), 1)
}
