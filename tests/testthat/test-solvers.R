every_solver <- function(x, z, shape) {
  fits <- lapply(all_methods, function(method) {
    unimodal_fit(x, z = z, shape = shape, boundary = "observed", method = method)
  })
  fitters <- lapply(c("btree", "levels"), function(engine) {
    unimodal_online(x, z = z, shape = shape, boundary = "observed", engine = engine)
  })
  unique(lapply(c(fits, fitters), optimum))
}

effort <- function(fit) core_fit(stored_input(fit), fit$options, 2L)

test_that("every solver equals exhaustive search on all short sequences of +-1", {
  for (n in seq_len(if (thorough()) 10 else 6)) {
    signs <- unname(as.matrix(expand.grid(rep(list(c(-1, 1)), n))))
    for (shape in all_shapes) {
      expect_identical(
        apply(signs, 1, function(z) every_solver(seq_len(n), z, shape)),
        apply(signs, 1, function(z) list(exhaustive(seq_len(n), z, shape)))
      )
    }
  }
})

test_that("every solver equals exhaustive search with ties and zero losses", {
  withr::local_seed(1)
  for (case in some_cases(200)) {
    n <- sample(90, 1)
    x <- sample(c(-Inf, seq_len(sample(60, 1)), Inf), n, replace = TRUE)
    z <- sample(-3:3, n, replace = TRUE)
    shape <- sample(all_shapes, 1)
    expect_identical(every_solver(x, z, shape), list(exhaustive(x, z, shape)))
  }
})

test_that("no unimodal map at all beats the rectangle", {
  skip_if_not_installed("lpSolve")
  # One linear programme for each position of the mode.
  least_loss <- function(z, range, shape) {
    n <- length(z)
    modes <- switch(shape, increasing = n, decreasing = 1, seq_len(n))
    steps <- diff(diag(n)) * if (shape == "valley") -1 else 1
    min(vapply(modes, function(mode) {
      directions <- c(ifelse(seq_len(n - 1) < mode, ">=", "<="), rep("<=", n))
      limits <- c(rep(0, n - 1), rep(diff(range), n))
      lpSolve::lp("min", z, rbind(steps, diag(n)), directions, limits)$objval
    }, 0)) + range[[1]] * sum(z)
  }
  withr::local_seed(2)
  for (case in 1:60) {
    x <- c(0, sample(12, 25, replace = TRUE))
    z <- rnorm(26)
    range <- sort(rnorm(2))
    shape <- all_shapes[[case %% 4 + 1]]
    expect_equal(
      unimodal_loss(unimodal_fit(x, z = z, range = range, shape = shape)),
      least_loss(tapply(z, x, sum), range, shape)
    )
  }
})

test_that("auto equals linear at sizes where it prunes", {
  withr::local_seed(3)
  n <- 70001
  for (x in awkward_scores(n)) {
    place <- rank(x) / n
    weights <- sample(0:3, n, replace = TRUE)
    for (risk in list(0.9 * exp(-20 * (place - 0.4)^2), place, 0.5)) {
      y <- rbinom(n, 1, risk)
      for (shape in all_shapes) {
        fit <- unimodal_fit(
          x, y,
          shape = shape, weights = if (runif(1) < 0.5) weights,
          class_weight = sample(list(1, 2, "balanced"), 1)[[1]]
        )
        expect_identical(summary(fit), summary(update(fit, method = "linear")))
      }
    }
  }
})

test_that("auto sorts only a small share of the rows", {
  withr::local_seed(4)
  n <- 3e5
  for (x in awkward_scores(n)[c("normal", "skewed", "heavy", "piled")]) {
    y <- rbinom(n, 1, 0.9 * exp(-20 * (rank(x) / n - 0.4)^2))
    sorted <- effort(unimodal_fit(x, y))$sorted
    expect_gt(sorted, 0)
    expect_lt(sorted, 0.08 * n)
  }
})

test_that("auto keeps the tie rule when many intervals are optimal", {
  withr::local_seed(5)
  n <- 20000
  x <- sample(n)
  for (pattern in list(c(1, -1), c(0, 0, -1, 1), rep(c(-1, 0, 1, 0), each = 500))) {
    z <- rep_len(pattern, n)[x]
    for (shape in all_shapes) {
      fit <- unimodal_fit(x, z = z, shape = shape)
      expect_identical(coef(fit), coef(update(fit, method = "linear")))
    }
  }
})

test_that("a second, finer histogram is exact too", {
  skip_on_cran()
  withr::local_seed(6)
  # It takes this many rows, and losses that cancel almost everywhere.
  n <- 6.5e6
  z <- rep_len(c(-1, 1), n)
  z[sample(n, 2e4)] <- 0
  x <- sample(n)
  fit <- unimodal_fit(x, z = z[x])
  expect_identical(effort(fit)$histograms, 2)
  expect_identical(summary(fit), summary(update(fit, method = "linear")))
})

test_that("the sort agrees with order()", {
  withr::local_seed(7)
  for (n in c(30, 5000, 70001)) {
    for (x in awkward_scores(n)) {
      z <- sample(c(-1, 1), n, replace = TRUE)
      sums <- c(0, cumsum(rowsum(z, match(x, sort(unique(x))))))
      fit <- unimodal_fit(x, z = z, method = "linear")
      expect_identical(unimodal_loss(fit), min(sums - cummax(sums)))
    }
  }
})

test_that("fractional losses are optimal within the documented bound", {
  withr::local_seed(8)
  x <- rnorm(1500)
  z <- rnorm(1500) * exp(3 * rnorm(1500))
  bound <- length(z) * 2^-51 * sum(abs(z))
  sums <- c(0, cumsum(z[order(x)]))
  for (found in every_solver(x, z, "peak")) {
    expect_lte(abs(found$loss - min(sums - cummax(sums))), bound)
  }
})

test_that("a huge loss outside the interval does not hide it", {
  x <- seq_len(10000)
  z <- replace(ifelse(x > 4000 & x <= 6000, -1, 1), 3, 1e18)
  expect_identical(coef(unimodal_fit(x, z = z)), ends(4000.5, 6000.5))
  expect_identical(coef(unimodal_online(x, z = z)), ends(4000.5, 6000.5))
})

test_that("threads never change a result, even in the last bit", {
  withr::local_seed(9)
  data <- peaked(2e5, digits = 4)
  weights <- runif(2e5)
  # CRAN allows two threads at most.
  fits <- lapply(c(1, 2, if (!on_cran()) 7), function(threads) {
    withr::local_options(unimodal.threads = threads)
    lapply(c("auto", "linear"), function(method) {
      unimodal_fit(data$x, data$y, weights = weights, method = method)
    })
  })
  expect_length(unique(fits), 1)
})

test_that("threads are safe after a fork", {
  skip_on_os("windows")
  fits <- elsewhere(function() {
    x <- stats::runif(2e5)
    fit <- function(i) stats::coef(unimodal::unimodal_fit(x, abs(x - 0.5) < 0.2))
    c(list(fit()), parallel::mclapply(1:2, fit, mc.cores = 2))
  })
  expect_equal(fits, rep(list(ends(0.3, 0.7)), 3), tolerance = 1e-3)
})

test_that("the slow solvers refuse past their stated sizes", {
  fit <- function(n, method) unimodal_fit(seq_len(n), z = rep(-1, n), method = method)
  expect_refusal(fit(2001, "brute"), "limit", "2,000")
  expect_refusal(fit(50001, "iterative"), "limit", "50,000")
  tied <- unimodal_fit(rep(1:3, 2000), rep(c(0, 1, 0), 2000), method = "brute")
  expect_identical(coef(tied), ends(1.5, 2.5))
})

test_that("a class weight that rounds may move a tie, but not the loss", {
  y <- c(1, 1, 1, 0, rep(1, 9))
  for (method in all_methods) {
    expect_equal(unimodal_loss(unimodal_fit(1:13, y, class_weight = 1 / 3, method = method)), -3)
  }
})
