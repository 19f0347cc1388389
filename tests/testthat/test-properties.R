# What each function found, in terms that no order of rows or scale of scores
# can change: the value given to each score, or the table of rates.
findings <- list(
  fit = function(x, y, ...) predict(unimodal_fit(x, y, ..., class_weight = 1.5), sort(unique(x))),
  online = function(x, y, ...) predict(unimodal_online(x, y, ...), sort(unique(x))),
  calibrate = function(x, y, ...) {
    predict(unimodal_calibrate(x, y, ..., loss = "log"), sort(unique(x)))
  },
  regression = function(x, y, ...) {
    response <- 3 * y + match(x, sort(unique(x))) %% 2
    predict(unimodal_regression(x, response, ...), sort(unique(x)))
  },
  cutpoints = function(x, y, ...) {
    predict(unimodal_cutpoints(x, y, ..., criterion = "mcc"), sort(unique(x)))
  },
  path = function(x, y, ...) as.data.frame(unimodal_path(x, y, ...))[-(1:2)],
  reliability = function(x, y, shape, ...) {
    unimodal_reliability(plogis(x / 999), y, ...)$discrimination
  },
  cv = function(x, y, ...) {
    withr::with_seed(1, suppressMessages(unimodal_cv(x, y, ..., folds = 2, boundary = "observed")))
  },
  confint = function(x, y, ...) {
    fit <- unimodal_fit(x, y, ..., boundary = "observed")
    limits <- withr::with_seed(1, suppressWarnings(confint(fit, times = 20, resample = "copies")))
    match(limits, c(-Inf, sort(unique(x)), Inf))
  }
)

for (name in names(findings)) {
  test_that(paste(name, "ignores row order and scale, and takes weights as repeats"), {
    withr::local_seed(1)
    find <- findings[[name]]
    for (case in 1:24) {
      d <- Map(c, small_case(), small_case())
      shape <- all_shapes[[case %% 4 + 1]]
      expected <- find(d$x, d$y, weights = d$w, shape = shape)
      rows <- sample(length(d$x))
      expect_equal(find(d$x[rows], d$y[rows], weights = d$w[rows], shape = shape), expected)
      expect_equal(find(d$x^3 - 50, d$y, weights = d$w, shape = shape), expected)
      expect_equal(find(rep(d$x, d$w), rep(d$y, d$w), shape = shape), expected)
    }
  })
}

test_that("mirroring the scores mirrors every result", {
  withr::local_seed(2)
  mirrored <- c(
    peak = "peak", valley = "valley", increasing = "decreasing", decreasing = "increasing"
  )
  for (case in some_cases(60)) {
    d <- small_case()
    # Weights in general position leave no ties for the tie rule to break.
    w <- runif(length(d$x))
    shape <- all_shapes[[case %% 4 + 1]]
    for (name in c("fit", "online", "calibrate", "cutpoints", "path")) {
      expected <- findings[[name]](d$x, d$y, weights = w, shape = shape)
      found <- findings[[name]](-d$x, d$y, weights = w, shape = mirrored[[shape]])
      # With no signal at all, the empty interval and the whole line tie in MCC.
      if (name == "cutpoints" && length(unique(expected)) == 1) next
      expect_equal(if (name == "path") found else rev(found), expected)
    }
    y <- rnorm(length(w))
    expect_equal(
      fitted(unimodal_regression(-d$x, y, shape = mirrored[[shape]])),
      fitted(unimodal_regression(d$x, y, shape = shape))
    )
    expect_equal(
      unimodal_reliability(1 - d$x / 20, 1 - d$y)[brier_parts],
      unimodal_reliability(d$x / 20, d$y)[brier_parts]
    )
  }
})
