# Estimates with confidence limits, from cases as R/assess-judges.R describes them.

#' An estimate
#' @param limits The estimate, and its lower and upper limit.
#' @param influence What a unit of each case's weight adds to the estimate's error, or `NULL` if
#'   that is unknown. It is evaluated only if the `cases` are `paired` with another object's.
#' @param freedom The degrees of freedom of the variance that the influence gives.
#' @param unseen The variance of one more case that the sample happened not to hold. Without it,
#'   two rules that agree on a few cases would be known to agree on all.
#' @param note What the reader must know of it.
#' @noRd
new_estimate <- function(limits, cases = NULL, influence = NULL, freedom = Inf, unseen = 0,
                         note = NULL) {
  list(
    limits = replace(limits, is.nan(limits), NA), influence = if (isTRUE(cases$paired)) influence,
    freedom = freedom, unseen = unseen, note = note
  )
}

no_estimate <- function(note = NULL) new_estimate(rep(NA_real_, 3L), note = note)

# The estimate of a function of some `parts`, which has these `slopes` along them.
derive_estimate <- function(limits, parts, slopes) {
  field <- function(name) lapply(parts, `[[`, name)
  known <- all(lengths(field("influence")) > 0L)
  new_estimate(
    limits, list(paired = known), Reduce(`+`, Map(`*`, field("influence"), slopes)),
    min(unlist(field("freedom"))), sum(unlist(field("unseen")) * slopes^2)
  )
}

# How many standard errors a limit lies from its estimate.
critical_value <- function(level, freedom = Inf) stats::qt((1 + level) / 2, freedom)

# The weighted `mean` of the values that are not missing in each of `count` groups, which `group`
# numbers from 0. With it come its `weight`; its `variance`, with no correction for the degree of
# freedom that the mean takes; and its effective number of `samples`, and `size` in clusters.
group_means <- function(values, cases, group = NULL, count = 1L) {
  found <- core_group_means(cases, values, group, count)
  found$samples <- found$size
  if (is.null(cases$cluster)) {
    return(found)
  }
  for (g in which(found$weight > 0)) {
    own <- which(!is.na(values) & (group %||% 0L) == g - 1L)
    shares <- cases$copies[own] * cases$each[own] / found$weight[[g]]
    sums <- rowsum(cbind(shares, shares * (values[own] - found$mean[[g]])), cases$cluster[own])
    found$size[[g]] <- 1 / sum(sums[, 1L]^2)
    found$variance[[g]] <- max(found$variance[[g]], sum(sums[, 2L]^2))
  }
  found
}

# The same for all the cases, or for those `among` which a logical vector is true.
mean_of <- function(values, cases, among = NULL) {
  if (is.null(among)) {
    return(group_means(values, cases))
  }
  lapply(group_means(values, cases, among, 2L), `[[`, 2L)
}

# Each case's influence on the mean that was `found`, enlarged for the freedom that it took.
influence_on_mean <- function(values, found, among = TRUE) {
  influence <- (values - found$mean) / found$weight / sqrt(1 - 1 / max(found$size, 2))
  replace(influence, !among | is.na(values), 0)
}

# The variance of an estimate on which the cases have this influence.
variance_from <- function(influence, cases) {
  errors <- cases$each * influence
  by_cluster <- if (!is.null(cases$cluster)) sum(rowsum(cases$copies * errors, cases$cluster)^2)
  max(sum(cases$copies * errors^2), by_cluster)
}

# Only clusters are ever so few that a rate or an area needs t limits.
degrees_of_freedom <- function(size, cases) if (is.null(cases$cluster)) Inf else max(size - 1, 1)

wilson <- function(share, size, level) {
  z <- critical_value(level)
  spread <- z * sqrt(share * (1 - share) / size + (z / (2 * size))^2)
  limits <- (share + z^2 / (2 * size) + c(-1, 1) * spread) / (1 + z^2 / size)
  c(share, if (share == 0) 0 else limits[[1L]], if (share == 1) 1 else limits[[2L]])
}

# The share of cases in which something happens, with Wilson's limits.
proportion <- function(happens, cases, among, level) {
  found <- mean_of(happens, cases, among)
  if (found$weight == 0) {
    return(no_estimate())
  }
  size <- found$size
  freedom <- degrees_of_freedom(size, cases)
  if (found$mean > 0 && found$mean < 1) {
    # As many independent samples as would give this variance, but no more than there are.
    size <- min(found$mean * (1 - found$mean) / found$variance, found$samples)
    if (is.finite(freedom)) {
      # Few clusters say little of their variance.
      shrink <- (critical_value(level) / critical_value(level, freedom))^2
      size <- max(size * shrink * freedom / (freedom + 1), found$size)
    }
  }
  new_estimate(
    wilson(found$mean, size, level), cases, influence_on_mean(happens, found, among %||% TRUE),
    freedom, 1 / (found$samples + 2)^2
  )
}

# A weighted sum of estimates, with limits from the squares of their margins (Newcombe's method).
# Two terms may have a `correlation`; more must be independent.
sum_of_estimates <- function(parts, weights = rep(1, length(parts)), correlation = 0) {
  terms <- do.call(rbind, Map(function(part, weight) {
    weight * part$limits[if (weight < 0) c(1L, 3L, 2L) else 1:3]
  }, parts, weights))
  margins <- abs(terms - terms[, 1L])
  margins <- sqrt(colSums(margins^2) + 2 * correlation * apply(margins, 2L, prod))
  derive_estimate(sum(terms[, 1L]) + c(0, -1, 1) * margins, parts, weights)
}

# The ratio r of two independent proportions. Its limits are where those of
# top - r * bottom reach 0.
ratio_of_estimates <- function(top, bottom) {
  lowest <- function(top, bottom) {
    if (top[[1L]] == 0) {
      return(0)
    }
    product <- top[[1L]] * bottom[[1L]]
    reach <- function(limits, side) limits[[side]] * (2 * limits[[1L]] - limits[[side]])
    reach(top, 2L) / (product + sqrt(max(product^2 - reach(top, 2L) * reach(bottom, 3L), 0)))
  }
  parts <- list(top, bottom)
  top <- top$limits
  bottom <- bottom$limits
  if (anyNA(c(top, bottom)) || top[[1L]] + bottom[[1L]] == 0) {
    return(no_estimate())
  }
  ratio <- top[[1L]] / bottom[[1L]]
  limits <- c(ratio, lowest(top, bottom), 1 / lowest(bottom, top))
  derive_estimate(limits, parts, c(1, -ratio) / bottom[[1L]])
}

# A mean with t limits, found on the log scale if the values are `positive`.
mean_with_limits <- function(values, cases, level, positive = TRUE) {
  found <- mean_of(values, cases)
  if (!is.finite(found$variance) || found$size < 2 - 1e-9) {
    return(new_estimate(c(found$mean, NA, NA)))
  }
  freedom <- found$size - 1
  error <- sqrt(found$variance / (1 - 1 / found$size))
  margins <- c(0, -1, 1) * critical_value(level, freedom) * error
  logged <- positive && found$mean > 0
  limits <- if (logged) found$mean * exp(margins / found$mean) else found$mean + margins
  new_estimate(limits, cases, influence_on_mean(values, found), freedom)
}

# For each case, the share of the other class that the `ranks` put on the right side of it.
# `direction` is 1 if high ranks mean positive, and -1 if low ones do. The order of the ranks
# comes along as the attribute `sorted`, which any subset loses, so that they are sorted only once.
placements <- function(ranks, cases, direction = 1) {
  core_placements(cases, ranks, core_order(ranks, thread_count()), direction > 0)
}

# The area under the ROC curve, with DeLong's limits, from the cases' `placement`.
auc_with_limits <- function(cases, level) {
  classes <- group_means(cases$placement, cases, cases$y, 2L)
  area <- mean(classes$mean)
  fewest <- min(classes$size)
  if (is.na(area) || fewest < 2 - 1e-9) {
    return(new_estimate(c(area, NA, NA)))
  }
  variance <- sum(classes$variance / (1 - 1 / classes$size))
  freedom <- degrees_of_freedom(fewest, cases)
  limits <- clamp_probabilities(
    area + c(0, -1, 1) * critical_value(level, freedom) * sqrt(variance)
  )
  # Classes that do not overlap give DeLong's variance of 0. Pair each sample of the smaller
  # class with its own of the other: those pairs are independent, and all were ranked one way.
  apart <- variance < 1e-20 && abs(area - 0.5) > 0.499
  on_class <- function(y) {
    influence_on_mean(cases$placement, lapply(classes, `[[`, y + 1L), cases$y == y)
  }
  new_estimate(
    if (apart) wilson(round(area), fewest, level) else limits, cases, on_class(0L) + on_class(1L),
    freedom, if (apart) 1 / (fewest + 2)^2 else 0
  )
}

# One estimate less another from the same cases, with its standard `error` times an `inflation`.
difference_of_estimates <- function(first, second, cases, level, inflation) {
  difference <- first$limits[[1L]] - second$limits[[1L]]
  found <- derive_estimate(difference, list(first, second), c(1, -1))
  known <- is.finite(difference) && !is.null(found$influence)
  variance <- if (known) variance_from(found$influence, cases) + found$unseen else NA_real_
  error <- inflation * sqrt(variance)
  margin <- critical_value(level, found$freedom) * error
  limits <- c(difference, difference + c(-1, 1) * margin)
  c(new_estimate(limits, freedom = found$freedom, note = c(first$note, second$note)), error = error)
}

# How many times too small a standard error is if the `cases` were held out, for the reason that
# measure_own() gives. `effect` and `variance` say how well the predictions go with the outcome.
held_out_inflation <- function(cases, effect, variance) {
  if (is.null(cases$fold)) 1 else sqrt(1 + min(1, 9 * variance / effect^2, na.rm = TRUE))
}
