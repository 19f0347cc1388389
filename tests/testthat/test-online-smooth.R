# The greatest difference between two smooth curves, over the middle 99.8% of these scores.
distance <- function(a, b, x) {
  at <- quantile(x, seq(0.001, 0.999, by = 0.001), type = 1, names = FALSE)
  max(abs(predict(a, at) - predict(b, at)))
}

test_that("a fitter's smooth curve is that of its samples, from a bounded number of cells", {
  withr::local_seed(1)
  n <- 20000
  scores <- c(awkward_scores(n), list(apart = c(rnorm(n / 2), rnorm(n / 2, 1000))))
  for (x in if (thorough()) scores else scores[c("piled", "extreme")]) {
    y <- rbinom(n, 1, 0.05 + 0.8 * dnorm(qnorm(rank(x) / (n + 1)), 0.5))
    w <- switch(sample(3, 1), NULL, sample(3, n, replace = TRUE), rexp(n) / 1000)
    fitter <- unimodal_online(x, y, weights = w, engine = sample(c("btree", "levels"), 1))
    smooth <- without_counts_message(unimodal_smooth(fitter, shape = "peak"))
    batch <- without_counts_message(unimodal_smooth(x, y, weights = w, shape = "peak"))
    expect_lt(distance(smooth, batch, x), 0.01)
    expect_identical(nobs(smooth), nobs(fitter))

    cells <- core_fitter_cells(fitter$handle)
    if (length(unique(x)) <= 2048) next
    expect_true(length(cells$centre) > 100 && length(cells$centre) < 3000)
    cell <- findInterval(x, cells$lowest)
    expect_identical(cells$highest, as.double(tapply(x, cell, max)))
    expect_equal(cells$positive, as.double(rowsum(y * (w %||% 1), cell)))
  }
})

test_that("the bands of a fitter that decays are as wide as its effective size makes them", {
  withr::local_seed(2)
  for (digits in c(1, Inf)) {
    data <- transform(peaked(20000, digits), day = sample(100, 20000, replace = TRUE))
    fitter <- unimodal_online(y ~ x, data, time = on_day(day), half_life = days(2))
    bands <- function(...) {
      predict(unimodal_smooth(..., shape = "peak"), -2:2, interval = "confidence")
    }
    width <- function(band) mean(band[, "upr"] - band[, "lwr"])
    expect_lt(max(abs(bands(fitter) - bands(y ~ x, data, weights = 0.5^((100 - day) / 2)))), 0.01)
    expect_gt(width(bands(fitter)), 2.5 * width(bands(y ~ x, data)))
  }
})

test_that("summary() of a fitter does not list its scores", {
  fitter <- unimodal_online(1:5000, abs(1:5000 - 99) < 9)
  local_internal("core_fitter_rows", function(...) stop("The whole tree was copied."))
  expect_identical(unlist(summary(fitter)[c("tp", "tn")]), c(tp = 17, tn = 4983))
  expect_s3_class(unimodal_smooth(fitter), "unimodal_smooth")
})

test_that("a curve from a large fitter's cells can be plotted", {
  data <- withr::with_seed(1, peaked(20000))
  observed <- layer_called(picture(unimodal_smooth(unimodal_online(y ~ x, data))), "observed")
  expect_lt(max(abs(observed$y - 0.1 - 0.8 * exp(-observed$x^2))), 0.06)
})
