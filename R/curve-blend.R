# How a calibration of several classes predicts. Its "blend" is plain data, which predict()
# and the SQL both follow:
#   softmax  whether the scores go through softmax before anything else
#   stages   a named list, in order. Each turns a column for each class into probabilities,
#            and reads `from` "scores" or from an earlier stage. By its `type`:
#              "floor"   raises each value to `least`, and divides the row by its sum
#              "linear"  takes the softmax of `intercept + slope %*% log(p)`, and spreads the
#                        share `mix` of it evenly. A `slope` that is a vector is a diagonal
#              "curves"  sends each column through its one of the `curves`, or all through
#                        the only one, and divides the row by its sum
#   shares   the part of the result that each named stage gives

# Scores are held within this, so that no sum or difference of them overflows.
largest_score <- 1e150

# What a matrix of scores holds: "probabilities", "votes", "log probabilities" or "logits".
class_scale <- function(scores) {
  if (are_probabilities(scores)) {
    return("probabilities")
  }
  # The allowance is for scores that were rounded for a file.
  steady <- function(sums, total) isTRUE(all(abs(sums / total - 1) < 0.05, na.rm = TRUE))
  if (min(scores, na.rm = TRUE) >= 0) {
    sums <- pmin(rowSums(scores), largest_score)
    total <- stats::median(sums, na.rm = TRUE)
    # Logits that share a large offset have steady sums too, but none of them is near 0.
    if (steady(sums, total) && min(scores, na.rm = TRUE) < 0.2 * total / ncol(scores)) {
      return("votes")
    }
  } else if (max(scores, na.rm = TRUE) <= probability_slack && steady(rowSums(exp(scores)), 1)) {
    return("log probabilities")
  }
  "logits"
}

takes_softmax <- function(scale) any(scale %in% c("log probabilities", "logits"))

# The line that tells how such scores became probabilities, or `NULL`.
scale_note <- function(scale) {
  if (takes_softmax(scale)) {
    sprintf("The scores are %s, taken through softmax.", scale)
  } else if (identical(scale, "votes")) {
    "The scores are votes, divided by each row's sum."
  }
}

# The probabilities that a matrix of scores claims. A `scale` of `NULL` is worked out.
as_class_probabilities <- function(scores, scale = NULL) {
  scale <- scale %||% class_scale(scores)
  if (scale == "probabilities") {
    return(scores)
  }
  claimed <- if (takes_softmax(scale)) softmax(scores) else scores / rowSums(scores)
  # A row with no votes favours no class.
  claimed[is.nan(claimed) & !is.na(scores)] <- 1 / ncol(scores)
  dimnames(claimed) <- dimnames(scores)
  claimed
}

softmax <- function(logits) {
  if (max(-min(logits, 0, na.rm = TRUE), logits, na.rm = TRUE) > largest_score) {
    logits <- clamp(logits, c(-1, 1) * largest_score)
  }
  k <- ncol(logits)
  core_softmax(logits, list(intercept = double(k), slope = rep(1, k), mix = 0), thread_count())
}

# An object of saved format 1 or 2 has only its curves.
blend_of <- function(object) {
  stages <- as.list(object[["stages"]])
  shares <- object[["shares"]] %||% c(curves = 1)
  if ("curves" %in% names(shares)) stages$curves <- curves_stage(object$curves)
  list(softmax = takes_softmax(object[["scale"]]), stages = stages, shares = shares)
}

# The stage that gives each class its own smooth curve.
curves_stage <- function(curves) {
  list(type = "curves", from = "scores", curves = lapply(unname(curves), curve_of))
}

apply_stage <- function(stage, values) {
  if (stage$type == "linear") {
    return(core_softmax(log(values), stage, thread_count()))
  }
  # Going by columns keeps the copies small.
  total <- 0
  for (j in seq_len(ncol(values))) {
    column <- if (stage$type == "floor") {
      pmin.int(pmax.int(values[, j], stage$least), largest_score)
    } else {
      apply_curve(stage$curves[[min(j, length(stage$curves))]], values[, j])
    }
    values[, j] <- column
    total <- total + column
  }
  for (j in seq_len(ncol(values))) values[, j] <- values[, j] / total
  values
}

# What every stage gives, by name.
apply_stages <- function(stages, scores) {
  values <- list(scores = scores)
  for (name in names(stages)) {
    values[[name]] <- apply_stage(stages[[name]], values[[stages[[name]]$from]])
  }
  values
}

# Row numbers in runs, so that many classes never need a whole matrix for each stage.
row_runs <- function(rows, classes) {
  size <- max(2^20 %/% classes, 1)
  lapply(seq_len(ceiling(length(rows) / size)), function(run) {
    rows[seq((run - 1) * size + 1, min(run * size, length(rows)))]
  })
}

#' The probabilities that a calibration of several classes gives
#' @param object The calibration, or a list of its own fields and its `options`.
#' @param scores Matrix, with a column for each class in their order.
#' @noRd
class_probabilities <- function(object, scores) {
  blend <- blend_of(object)
  fitted <- matrix(NA_real_, nrow(scores), ncol(scores), FALSE, list(NULL, names(object$curves)))
  for (rows in row_runs(seq_len(nrow(scores)), ncol(scores))) {
    some <- scores[rows, , drop = FALSE]
    values <- apply_stages(blend$stages, if (blend$softmax) softmax(some) else some)
    blended <- Reduce(`+`, Map(`*`, blend$shares, values[names(blend$shares)]))
    fitted[rows, ] <- draw_within(blended, object$options$range)
  }
  fitted
}

# Each row that leaves the range is drawn toward equal probabilities, until it is inside.
draw_within <- function(probabilities, range) {
  if (all(range == 0:1)) {
    return(probabilities)
  }
  even <- 1 / ncol(probabilities)
  columns <- lapply(seq_len(ncol(probabilities)), function(j) probabilities[, j])
  part <- pmin(
    (even - range[[1L]]) / abs(even - do.call(pmin, columns)),
    (range[[2L]] - even) / abs(do.call(pmax, columns) - even), 1
  )
  clamp(part * probabilities + (1 - part) * even, range)
}

# Fits the blend of R/smooth-stages.R. No one calibrator suits every classifier and every
# number of rows, so several are fitted, and rows held out from them set their shares.
#
#   scores --> given --> shared
#     |          `-----> temperature --> tight --> tight_shared
#     `------> curves       |----------> middle
#                           `----------> loose
#
# The "truth" is a list of each row's class `y`, and its `mass` in samples.

# The stages that may have a share, in the words of print().
share_words <- c(
  given = "unchanged", shared = "one curve for all classes", temperature = "temperature scaling",
  tight_shared = "tight matrix scaling and one curve", middle = "matrix scaling",
  loose = "loose matrix scaling", curves = "a curve for each class"
)

#' Fit the stages and their shares
#' @param scores Matrix of complete rows, after any softmax.
#' @param folds List, from `held_out_masses()`.
#' @param fit_curves Function of the masses to hold out, giving a smooth curve for each class.
#' @return A list of `curves`, `stages` and `shares`.
#' @noRd
fit_blend <- function(scores, truth, folds, fit_curves) {
  # Beyond 128 classes a whole matrix is slow to fit, and too large for a query.
  tried <- setdiff(names(share_words), if (ncol(scores) > 128L) "middle")
  progress <- progress_reporter("Calibrating", 5L * (length(folds) + 1L))
  done <- 0L
  tick <- function() if (!is.null(progress)) progress(done <<- done + 1L)

  chances <- lapply(folds, function(held) {
    rest <- list(y = truth$y, mass = truth$mass - held)
    stages <- fit_stages(scores, rest, tried, tick)
    stages$curves <- curves_stage(fit_curves(held))
    tick()
    lapply(row_runs(which(held > 0), ncol(scores)), function(rows) {
      values <- apply_stages(stages, scores[rows, , drop = FALSE])[tried]
      observed <- lapply(values, `[`, cbind(seq_along(rows), truth$y[rows]))
      do.call(cbind, c(list(mass = held[rows]), observed))
    })
  })
  shares <- best_shares(do.call(rbind, as.list(unlist(chances, recursive = FALSE))), tried)
  stages <- fit_stages(scores, truth, names(shares), tick)
  list(curves = fit_curves(0), stages = stages, shares = shares)
}

# The mass that each row gives to each of up to four folds. The rows are shuffled by their own
# values and the `names` of the classes, so no order of rows or columns matters, nor any seed.
# If they may be `split`, they are dealt a sample at a time, so that a weight of 2 is two rows.
held_out_masses <- function(scores, truth, names, split) {
  count <- 4L
  places <- order(order(names, method = "radix"))
  own <- signif(scores[cbind(seq_along(truth$y), truth$y)], 9L)
  others <- signif(drop(scores %*% sqrt(places + 1)), 9L)
  rows <- order(places[truth$y], own, others, truth$mass)
  changes <- function(values) values[rows[-1L]] != values[rows[-length(rows)]]
  rank <- cumsum(c(TRUE, changes(truth$y) | changes(own) | changes(others)))
  # Dealing in sorted order would make the folds more alike than new rows are.
  rows <- rows[order((rank^2 %% 94906249 * 58654321) %% 94906249)]
  cards <- if (split) truth$mass[rows] else rep(1, length(rows))
  after <- cumsum(cards)
  folds <- lapply(seq_len(count), function(fold) {
    dealt <- (after + count - fold) %/% count - (after - cards + count - fold) %/% count
    replace(cards, rows, if (split) dealt else dealt * truth$mass[rows])
  })
  folds <- Filter(function(held) any(held > 0) && any(held < truth$mass), folds)
  # A few thousand samples settle the shares, and more folds would only take time.
  folds[cumsum(c(0, vapply(folds, sum, 0)))[seq_along(folds)] < 3000]
}

#' The shares whose blend has the least log loss on held-out rows
#' @param chances Matrix, or `NULL` for no rows: each row's `mass`, and the probability that
#'   each of the stages `tried` gave to its class.
#' @noRd
best_shares <- function(chances, tried) {
  # In samples. A few rows cannot tell the stages apart, and then these favour the ones that
  # learn something, but not much.
  prior <- c(
    given = 0.1, shared = 1, temperature = 0.5, tight_shared = 1, middle = 0.25, loose = 0.1,
    curves = 0.1
  )[tried]
  shares <- prior / sum(prior)
  if (!is.null(chances)) {
    mass <- chances[, "mass"]
    chances <- pmax(chances[, tried, drop = FALSE], 1e-300)
    for (step in 1:300) {
      shares <- shares * drop(crossprod(chances, mass / (chances %*% shares))) + prior
      shares <- shares / sum(shares)
    }
    # Any learning costs a model that is right already, so that chance is weighed too. Its prior
    # odds are even only once the rows are enough to overturn them.
    odds <- min(sum(mass) / 700, 1)^2
    right <- stats::plogis(log(odds) + sum(mass * log(chances[, "given"] / (chances %*% shares))))
    shares <- (1 - right) * shares + right * (tried == "given")
  }
  # The shared curve always stays, as it keeps every probability away from 0.
  kept <- shares[shares >= 0.01 | tried == "shared"]
  kept / sum(kept)
}

# The stages that the `wanted` ones need, but for the classes' own curves. Calls tick() four times.
fit_stages <- function(scores, truth, wanted, tick) {
  k <- ncol(scores)
  shared_curve <- function(from, values) {
    curve <- c(core_shared_curve(values, truth), flat = FALSE)
    list(type = "curves", from = from, curves = list(curve))
  }
  # An exact 0, as a forest's votes give, is seldom much surer than the least other score.
  least <- min(vapply(seq_len(k), function(j) min(scores[scores[, j] > 0, j], 1), 0))
  stages <- list(given = list(type = "floor", from = "scores", least = max(least / 3, 1e-100)))
  values <- apply_stage(stages$given, scores)
  stages$shared <- shared_curve("given", values)
  if (any(c("temperature", "tight_shared", "middle", "loose") %in% wanted)) {
    values <- log(values)
    stages$temperature <- fit_temperature(values, truth)
    values <- log(core_softmax(values, stages$temperature, thread_count()))
  }
  tick()
  # With many classes, so tight a penalty would leave nothing off the diagonal.
  if ("tight_shared" %in% wanted) {
    stages$tight <- fit_scaling(values, truth, c(k, 5 * k, if (k <= 16L) 5 * k^2))
    stages$tight_shared <- shared_curve("tight", core_softmax(values, stages$tight, thread_count()))
  }
  tick()
  if ("middle" %in% wanted) stages$middle <- fit_scaling(values, truth, c(0.5, 4, 2 * k))
  tick()
  # So loose a penalty needs a few samples for each entry.
  if ("loose" %in% wanted) {
    whole <- k <= 128L && sum(truth$mass) >= 2 * k^2
    stages$loose <- fit_scaling(values, truth, c(0.1, 1, if (whole) k / 4))
  }
  tick()
  stages
}

#' Minimise a function that gives its `value` and `gradient` together
#' @param curvature Double vector: roughly, the second derivative by each parameter.
#' @return The parameters. They start from 0.
#' @noRd
minimise <- function(objective, curvature) {
  last <- NULL
  stats::optim(
    0 * curvature, function(at) (last <<- objective(at))$value, function(at) last$gradient,
    method = "L-BFGS-B",
    control = list(parscale = 1 / sqrt(curvature), factr = 1e10, pgtol = 1e-4, lmm = 20L)
  )$par
}

# The stage that raises all probabilities to one power. Mixing in one sample's worth of
# doubt bounds the logs that the next stages read.
fit_temperature <- function(logs, truth) {
  k <- ncol(logs)
  size <- sum(truth$mass)
  stage <- function(change) {
    list(
      type = "linear", from = "given", intercept = double(k), slope = rep(1 + change, k),
      mix = 1 / (size + 1)
    )
  }
  # The penalty only keeps the power finite where the classes are separated.
  stage(minimise(curvature = 4, function(change) {
    found <- core_softmax_loss(logs, truth, stage(change), thread_count())
    list(value = found$loss + 1e-3 * change^2, gradient = sum(found$slope) + 2e-3 * change)
  }))
}

#' Matrix scaling: a multinomial regression on log probabilities, held near the identity
#'
#' The parameters are a change in the common power, and then each class's intercept, its own
#' slope and its slopes on the other classes.
#' @param penalties Double vector: what the summed log loss is charged for the square of an
#'   intercept, of an own slope and, unless the map is to be diagonal, of another slope.
#' @noRd
fit_scaling <- function(logs, truth, penalties) {
  k <- ncol(logs)
  whole <- length(penalties) == 3L
  penalty <- rep(c(1, penalties), c(1, k, k, if (whole) k^2))
  own <- k + 1L + seq_len(k)
  other <- -seq_len(2L * k + 1L)

  # Slopes act on centred logs, so that an intercept is a shift of a typical row.
  variance <- function(logs) truth$mass * exp(logs) * (1 - exp(logs))
  moments <- vapply(seq_len(k), function(j) {
    column <- logs[, j]
    weight <- variance(column) + 1e-12 * truth$mass
    c(sum(weight), sum(weight * column), sum(weight * column^2))
  }, double(3L))
  centre <- sum(moments[2L, ]) / sum(moments[1L, ])
  spread <- pmax(moments[3L, ] - 2 * centre * moments[2L, ] + centre^2 * moments[1L, ], 0)
  curvature <- c(sum(spread), moments[1L, ], spread)
  if (whole) {
    means <- drop(crossprod(logs, truth$mass)) / sum(truth$mass)
    curvature <- c(curvature, crossprod(variance(logs), (logs - rep(means, each = nrow(logs)))^2))
  }

  stage <- function(at) {
    slope <- 1 + at[[1L]] + at[own]
    intercept <- at[1L + seq_len(k)] - centre * slope
    if (whole) {
      others <- matrix(at[other], k)
      intercept <- intercept - drop(others %*% means)
      slope <- others + diag(slope)
    }
    list(type = "linear", from = "temperature", intercept = intercept, slope = slope, mix = 0)
  }
  stage(minimise(curvature = curvature + 2 * penalty, function(at) {
    found <- core_softmax_loss(logs, truth, stage(at), thread_count())
    slope <- found$slope
    others <- NULL
    if (whole) {
      slope <- diag(matrix(slope, k))
      others <- found$slope - outer(found$intercept, means)
      diag(others) <- 0
    }
    slope <- slope - centre * found$intercept
    list(
      value = found$loss + sum(penalty * at^2),
      gradient = c(sum(slope), found$intercept, slope, others) + 2 * penalty * at
    )
  }))
}
