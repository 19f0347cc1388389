test_that("a trace equals predicting and updating one sample at a time", {
  withr::local_seed(1)
  n <- if (thorough()) 100 else 35
  data <- transform(peaked(n, digits = 1), w = runif(n), day = 1:n %/% 3 - rpois(n, 3))
  z <- data$w * (1 - 3 * data$y)
  ways <- list(
    list(), list(window = 15), list(half_life = 10), list(engine = "levels"),
    list(window = days(4)), list(half_life = days(0.3))
  )
  for (forget in ways) {
    timed <- any(vapply(forget, is.object, NA))
    time <- if (timed) data$day else 1:n
    for (start in c(0, 20)) {
      options <- c(forget, shape = sample(all_shapes, 1), boundary = sample(all_boundaries, 1))
      options$time <- if (timed) quote(on_day(day))
      fitter <- do.call(
        unimodal_online,
        c(options, list(y ~ x, weights = quote(w), class_weight = 2, range = c(-1, 2)))
      )
      update(fitter, data[seq_len(start), ])
      twin <- unimodal_copy(fitter)
      charged <- predict(twin, data[seq_len(start), ])
      expected <- NULL
      for (i in (start + 1):n) {
        charged[[i]] <- predict(twin, data[i, ])
        suppressWarnings(update(twin, data[i, ]), classes = "unimodal_warning_late")
        held <- weight_at(max(time[1:i]) - time[1:i], forget)
        loss <- unimodal_loss(twin)
        expected <- rbind(expected, c(
          prediction = charged[[i]], coef(twin), loss = loss,
          regret = sum(held * z[1:i] * charged) - loss,
          error = weighted.mean((charged == 2) != data$y[1:i], held * data$w[1:i] * (1:i > start))
        ))
      }
      trace <- unimodal_trace(fitter, data[(start + 1):n, ])
      expect_equal(do.call(cbind, trace[colnames(expected)]), expected)
      expect_identical(state_of(fitter), state_of(twin))
    }
  }
})

test_that("a trace repeats each row's score, label and time, in their own types", {
  data <- data.frame(
    born = on_day(-3:-1), ill = factor(c("no", "yes", "yes")),
    seen = .POSIXct(c(5, 3, 9), "Asia/Tokyo")
  )
  traces <- list(
    unimodal_trace(unimodal_online(ill ~ born, time = seen, window = days(1)), data),
    unimodal_trace(unimodal_online(ill ~ born), data, time = seen)
  )
  for (trace in traces) {
    expect_named(trace, c(
      "prediction", "lower", "upper", "loss", "regret", "score", "label", "time", "error"
    ))
    expect_identical(unname(c(trace[c("score", "label", "time")])), unname(c(data)))
    expect_identical(trace$error, c(0, 1 / 2, 1 / 3))
    expect_identical(attr(trace, "time_name"), "seen")
  }
  trace <- unimodal_trace(unimodal_online(), c(NA, 1, 1), z = c(5, -1, -3), na.rm = TRUE)
  expect_identical(c(trace[-(1:6)]), list(z = c(5, -1, -3), error = c(NA, 1, 1 / 4)))
})

test_that("regret grows linearly on an adversarial stream", {
  trace <- unimodal_trace(unimodal_online(), rep(0, 1000), rep(1:0, 500))
  expect_identical(trace$regret[c(100, 1000)], c(50, 500))
})

test_that("a dropped row keeps its place and changes nothing", {
  fitter <- unimodal_online()
  trace <- unimodal_trace(fitter, c(1, NA, 2), c(1, 1, NA), na.rm = TRUE)
  expect_identical(trace$prediction, c(0, NA, 1))
  expect_identical(trace$loss, c(-1, -1, -1))
  expect_refusal(unimodal_trace(fitter, 1:2, c(1, 7)), "labels")
  expect_identical(nobs(fitter), 1L)
})
