test_that("a trace equals predicting and updating one sample at a time", {
  withr::local_seed(1)
  data <- peaked(120, digits = 1)
  z <- 1 - 3 * data$y
  for (forget in list(list(), list(window = 15), list(half_life = 10), list(engine = "levels"))) {
    for (start in c(0, 20)) {
      options <- c(forget, shape = sample(all_shapes, 1), boundary = sample(all_boundaries, 1))
      fitter <- do.call(
        unimodal_online, c(options, list(y ~ x, class_weight = 2, range = c(-1, 2)))
      )
      update(fitter, data[seq_len(start), ])
      twin <- unimodal_copy(fitter)
      charged <- predict(twin, data[seq_len(start), ])
      expected <- NULL
      for (i in (start + 1):120) {
        charged[[i]] <- predict(twin, data[i, ])
        update(twin, data[i, ])
        age <- i - seq_len(i)
        held <- (age < (forget$window %||% Inf)) * 0.5^(age / (forget$half_life %||% Inf))
        loss <- unimodal_loss(twin)
        regret <- sum(held * z[seq_len(i)] * charged) - loss
        expected <- rbind(
          expected, c(prediction = charged[[i]], coef(twin), loss = loss, regret = regret)
        )
      }
      trace <- unimodal_trace(fitter, data[(start + 1):120, ])
      expect_equal(do.call(cbind, trace), expected)
      expect_identical(state_of(fitter), state_of(twin))
    }
  }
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
