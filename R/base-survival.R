# Estimates from censored times, on plain vectors with no missing value. A
# "follow-up" is a list of each sample's `time`, whether that is an `event`, and its
# `weight`, which is above 0. At equal times, events come before censoring.

#' Sort times into slots, one for each distinct time in each stratum
#' @return A list of each slot's `time`, the `slot` of each sample, and functions that sum
#'   a value of each sample: `total()` within each slot, and `at_risk()` from it to the end of
#'   its stratum. `so_far()` sums a value of each slot from the start of its stratum.
#' @noRd
risk_sets <- function(time, stratum = NULL) {
  sorted <- if (is.null(stratum)) order(time, method = "radix") else order(stratum, time)
  changes <- function(values) c(TRUE, values[-1L] != values[-length(values)])
  time <- time[sorted]
  opens <- changes(time)
  if (!is.null(stratum)) opens <- opens | changes(stratum[sorted])
  starts <- which(opens)
  slot <- integer(length(time))
  slot[sorted] <- cumsum(opens)
  # For each slot, the first of its own stratum, and the first of the next.
  own <- 1L
  following <- length(starts) + 1L
  if (!is.null(stratum)) {
    fresh <- changes(stratum[sorted[starts]])
    edges <- c(which(fresh), following)
    own <- edges[cumsum(fresh)]
    following <- edges[cumsum(fresh) + 1L]
  }
  # Summed from the last sample, so that a small risk set is no difference of large sums.
  backwards <- rev(sorted)
  places <- c(length(time) + 2L - starts, 1L)
  onward <- function(values) cumsum(c(0, values[backwards]))[places]
  list(
    time = time[starts], slot = slot,
    total = function(values) -diff(onward(values)),
    at_risk = function(values) {
      sums <- onward(values)
      sums[-length(sums)] - sums[following]
    },
    so_far = function(values) {
      sums <- cumsum(c(0, values))
      sums[-1L] - sums[own]
    }
  )
}

# A data frame with a row for time 0 and one for each distinct time. Its limits are Greenwood's,
# on the log-log scale. unit: the weight of one independent sample.
kaplan_meier <- function(follow, unit = 1) {
  sets <- risk_sets(follow$time)
  at_risk <- c(sum(follow$weight), sets$at_risk(follow$weight))
  events <- c(0, sets$total(follow$weight * follow$event))
  survival <- cumprod(1 - events / at_risk)
  error <- sqrt(unit * cumsum(events / at_risk / (at_risk - events))) / -log(survival)
  reach <- exp(stats::qnorm(0.975) * replace(error, survival == 1, 0))
  list2DF(list(
    time = c(0, sets$time), at_risk = at_risk, events = events,
    censored = c(0, sets$total(follow$weight * !follow$event)), survival = survival,
    lower = survival^reach, upper = survival^(1 / reach)
  ))
}

# The weight still followed at these times. curve: from `kaplan_meier()`.
at_risk_at <- function(curve, times) {
  c(curve$at_risk, 0)[findInterval(times, curve$time, left.open = TRUE) + 1L]
}

# The follow-up of some `sample_rows()` of an input.
follow_cases <- function(cases, input) {
  weight <- cases$copies * cases$each
  list(time = input$samples$time[cases$row], event = cases$y == 1, weight = weight)
}
