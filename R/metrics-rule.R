# The metrics of a rule other than its AUC, as a list of estimates. A prediction is 0 for
# negative and 1 for positive; a triage's may be 0.5, for undecided.
rule_metrics <- function(cases, level, prices, prevalence, triage) {
  share <- function(happens, among = NULL) proportion(happens, cases, among, level)
  positive <- cases$y == 1
  high <- cases$prediction == 1
  low <- cases$prediction == 0
  metrics <- list(
    sensitivity = share(!low, positive), specificity = share(!high, !positive),
    ppv = share(positive, high), npv = share(!positive, low),
    lr_positive = ratio_of_estimates(share(high, positive), share(high, !positive)),
    lr_negative = ratio_of_estimates(share(low, positive), share(low, !positive)),
    accuracy = share(high == positive, high | low), flagged = share(high)
  )
  if (!is.null(prevalence)) {
    metrics$ppv <- predictive_value(metrics$lr_positive, prevalence, 1)
    metrics$npv <- predictive_value(metrics$lr_negative, prevalence, -1)
    metrics$ppv$note <- sprintf("ppv and npv are for a prevalence of %s.", format(prevalence))
  }
  if (triage) {
    metrics$undecided <- share(!high & !low)
  } else {
    metrics$youden <- sum_of_estimates(metrics[c("sensitivity", "specificity")])
    metrics$youden$limits <- metrics$youden$limits - 1
  }
  if (!is.null(prices)) {
    paid <- (high & !positive) + prices$miss * (low & positive) + prices$undecided * !(high | low)
    each_price <- setdiff(c(1, unlist(prices)), 0)
    shares <- lapply(each_price, function(price) share(paid == price))
    metrics$cost <- sum_of_estimates(shares, each_price)
    weight <- format(prices$miss, digits = 4L)
    metrics$cost$note <- sprintf("cost is at a class weight of %s.", weight)
  }
  metrics
}

# The chance that a call with this likelihood `ratio` is right, by Bayes' rule. `side` is 1 for a
# positive call and -1 for a negative one.
predictive_value <- function(ratio, prevalence, side) {
  chances <- stats::plogis(side * (stats::qlogis(prevalence) + log(ratio$limits)))
  odds <- prevalence / (1 - prevalence)
  slope <- side * odds / (1 + odds * ratio$limits[[1L]])^2
  derive_estimate(chances[if (side > 0) 1:3 else c(1L, 3L, 2L)], list(ratio), slope)
}

# What a rule pays for a `miss` and when `undecided`, or `NULL` if it was given no costs.
prices_of <- function(object) {
  if (!inherits(object, "unimodal_triage")) {
    return(list(miss = optimum_of(object)$class_weight, undecided = 0))
  }
  options <- object$options
  if (!is.null(options$undecided_cost)) {
    miss <- numeric_class_weight(options$class_weight, object$strict)
    list(miss = miss, undecided = options$undecided_cost)
  }
}

regression_metrics <- function(cases, level) {
  list(mse = mean_with_limits((cases$y - cases$prediction)^2, cases, level))
}

loss_metrics <- function(cases, subject, level) {
  z <- cases$y
  # A pool holds the total loss of its samples.
  if (is.null(subject$input$columns$weights)) {
    z <- z * cases$each
    cases$each[] <- 1
  }
  centred <- function(values) values - mean_of(values, cases)$mean
  link <- mean_of(centred(cases$prediction) * centred(z), cases)
  inflation <- held_out_inflation(cases, link$mean, link$variance)
  mean_loss <- function(predicted) {
    found <- mean_with_limits(z * predicted, cases, level, positive = FALSE)
    found$limits <- found$limits[[1L]] + inflation * (found$limits - found$limits[[1L]])
    found$influence <- if (!is.null(found$influence)) inflation * found$influence
    found
  }
  range <- options_of(subject$object)$range
  predicted <- range[cases$prediction + 1]
  # The gain is the lesser of those over the two constant rules, and so is each limit.
  gains <- lapply(range, function(constant) mean_loss(constant - predicted))
  gain <- gains[[1L + (gains[[2L]]$limits[[1L]] < gains[[1L]]$limits[[1L]])]]
  gain$limits <- pmin(gains[[1L]]$limits, gains[[2L]]$limits)
  list(mean_loss = mean_loss(predicted), gain = gain)
}
