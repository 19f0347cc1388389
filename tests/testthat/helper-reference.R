# Slow, plain references that share no code with the package.

all_shapes <- c("peak", "valley", "increasing", "decreasing")
all_methods <- c("auto", "linear", "iterative", "brute", "tree")
all_boundaries <- c("midpoint", "observed", "half_open")

ends <- function(lower, upper) c(lower = as.double(lower), upper = as.double(upper))
no_interval <- ends(NA, NA)

# Every interval of observed scores that the shape allows, in the order of the
# tie rule, the empty one first.
candidates <- function(x, shape) {
  scores <- sort(unique(x))
  pairs <- expand.grid(lower = rev(scores), upper = scores)
  keep <- pairs$lower <= pairs$upper &
    (shape != "increasing" | pairs$upper == max(scores)) &
    (shape != "decreasing" | pairs$lower == min(scores))
  list(lower = c(NA, pairs$lower[keep]), upper = c(NA, pairs$upper[keep]))
}

# For each candidate, the sum of `values` over the rows that it predicts high.
sums_predicted <- function(intervals, x, values, shape) {
  inside <- outer(intervals$lower, x, "<=") & outer(intervals$upper, x, ">=")
  inside[is.na(inside)] <- FALSE
  drop((inside != (shape == "valley")) %*% values)
}

# A candidate as coef() gives it with boundary = "observed".
observed_ends <- function(intervals, i, shape) {
  interval <- ends(intervals$lower[i], intervals$upper[i])
  if (i > 1 && shape == "increasing") interval[["upper"]] <- Inf
  if (i > 1 && shape == "decreasing") interval[["lower"]] <- -Inf
  interval
}

exhaustive <- function(x, z, shape = "peak") {
  intervals <- candidates(x, shape)
  losses <- sums_predicted(intervals, x, z, shape)
  list(coef = observed_ends(intervals, which.min(losses), shape), loss = min(losses))
}

optimum <- function(object) list(coef = coef(object), loss = unimodal_loss(object))

# Normal scores whose risk rises and then falls.
peaked <- function(n, digits = Inf) {
  x <- round(rnorm(n), digits)
  data.frame(x = x, y = rbinom(n, 1, 0.1 + 0.8 * exp(-x^2)))
}

arrival_orders <- function(n) {
  list(
    sorted = seq_len(n), reversed = rev(seq_len(n)), random = sample(n),
    inwards = rev(seq_len(n)) * rep_len(c(1, -1), n),
    outwards = seq_len(n) * rep_len(c(1, -1), n)
  )
}

# Weighted isotonic regression by the max-min formula.
max_min <- function(y, w) {
  n <- length(y)
  mean_of <- function(from, to) stats::weighted.mean(y[from:to], w[from:to])
  vapply(seq_len(n), function(i) {
    max(vapply(seq_len(i), function(from) min(vapply(i:n, mean_of, 0, from = from)), 0))
  }, 0)
}

# The rates of every candidate interval.
all_rates <- function(x, y, w, shape) {
  intervals <- candidates(x, shape)
  tp <- sums_predicted(intervals, x, w * y, shape)
  fp <- sums_predicted(intervals, x, w * (1 - y), shape)
  c(intervals, list(tp = tp, fp = fp, fn = sum(w * y) - tp, tn = sum(w * (1 - y)) - fp))
}

# A small labelled sample with ties, whole weights and both classes.
small_case <- function() {
  n <- sample(2:30, 1)
  list(
    x = sample(sample(20, 1), n, replace = TRUE), y = c(0, 1, rbinom(n - 2, 1, runif(1))),
    w = sample(sample(3, 1), n, replace = TRUE)
  )
}

awkward_scores <- function(n) {
  list(
    normal = rnorm(n), skewed = exp(6 * rnorm(n)), heavy = rcauchy(n),
    piled = plogis(15 * rnorm(n)), tied = round(rnorm(n), 2),
    few = sample(5L, n, replace = TRUE), inflated = pmax(rnorm(n), 0),
    crowded = c(1e9 + sample(3000, n - 2, replace = TRUE) * 2^-22, -1e300, 1e300),
    extreme = c(rnorm(n - 4) * 1e-310, -Inf, Inf, -0, 0), sorted = seq_len(n)
  )
}

days <- function(n) as.difftime(n, units = "days")
on_day <- function(n) as.Date("2025-01-01") + n

# The weight that a fitter with these options gives to samples of these ages.
weight_at <- function(age, options) {
  (age < as.double(options$window %||% Inf)) * 0.5^(age / as.double(options$half_life %||% Inf))
}
