week <- function(...) unimodal_online(..., window = days(7))

test_that("random chunks, gaps, late times, copies and saves match a naive model", {
  withr::local_seed(1)
  ways <- list(
    list(window = days(1)), list(window = days(7.5)), list(window = days(60)),
    list(half_life = days(0.25)), list(half_life = days(4))
  )
  for (way in ways) {
    size <- sample(c(5, 60, 900), 1)
    shape <- sample(all_shapes, 1)
    fitter <- do.call(
      unimodal_online, c(list(~x, z = quote(z), time = quote(t), shape = shape), way)
    )
    model <- NULL
    today <- 0
    for (step in seq_len(if (thorough()) 60 else 15)) {
      n <- sample(size, 1)
      today <- today + sample(c(0, 1, 3, 20, 250), 1, prob = c(3, 6, 3, 2, 1))
      lag <- rexp(n, 1 / sample(c(1e-9, 2, 30), 1)) %/% sample(c(1, 0.25), 1) / 4
      more <- data.frame(
        x = sample(2 * size, n, replace = TRUE), z = sample(-3:3, n, replace = TRUE),
        t = .POSIXct(86400 * (today - lag), "UTC")
      )
      suppressWarnings(classes = "unimodal_warning_late", switch(
        sample(c("frame", "vectors", "trace", "copy", "save"), 1),
        frame = update(fitter, more, max_gap = Inf),
        vectors = update(fitter, more$x, z = more$z, time = more$t),
        trace = unimodal_trace(fitter, more),
        copy = update(fitter <- unimodal_copy(fitter), more),
        save = update(fitter <- round_trip(fitter, version = sample(2:3, 1)), more)
      ))
      model <- rbind(model, more)
      w <- weight_at(as.double(max(model$t) - model$t, units = "days"), way)
      fit <- unimodal_fit(~x, model, z = z, weights = w, shape = shape)
      if (is.null(way$window)) {
        expect_identical(nobs(fitter), nrow(model))
        expect_equal(unimodal_loss(fitter), unimodal_loss(fit))
        expect_equal(unimodal_loss(fitter, model, weights = w), unimodal_loss(fit))
      } else {
        expect_identical(c(summary(fitter)), c(summary(fit)))
        expect_equal(inspect(fitter)$scores, length(unique(model$x[w > 0])))
      }
    }
  }
})

test_that("a window holds the samples whose age is less than its length", {
  fitter <- week(1:3, c(0, 1, 0), time = on_day(c(0, 1, 6)))
  expect_identical(nobs(fitter), 3L)
  expect_identical(nobs(update(fitter, 4, 0, time = on_day(7))), 3L)
  expect_identical(nobs(update(fitter, 5:6, c(1, 1), time = on_day(0:1))), 4L)
  expect_identical(tail(format(fitter), 2), c(
    "Window: the last 7 days, holding 4 of 6 samples seen", "Latest time seen: 2025-01-08"
  ))
  expect_identical(nobs(update(fitter, 9, 1, time = on_day(200))), 1L)
  expect_identical(coef(fitter), ends(-Inf, Inf))
})

test_that("the order of arrival, the units and the time zone do not matter", {
  withr::local_seed(2)
  data <- peaked(500, digits = 2)
  # These span the change to summer time in New York.
  data$t <- as.POSIXct("2025-03-01", "America/New_York") + 3600 * sample(300, 500, replace = TRUE)
  expected <- summary(
    unimodal_fit(y ~ x, data[as.double(data$t) > max(as.double(data$t)) - 604800, ])
  )
  weeks <- list(days(7), as.difftime(1, units = "weeks"), as.difftime(168L, units = "hours"))
  for (window in weeks) {
    fitter <- unimodal_online(window = window)
    for (rows in split(sample(500), 1:5)) {
      time <- .POSIXct(data$t[rows], sample(c("UTC", "Asia/Tokyo", "America/New_York"), 1))
      if (runif(1) < 0.3) time <- as.POSIXlt(time)
      withr::with_timezone(
        "Pacific/Auckland", update(fitter, data$x[rows], data$y[rows], time = time)
      )
    }
    expect_identical(c(summary(fitter)), c(expected))
  }

  fitter <- week(1, 1, time = on_day(0))
  expect_identical(nobs(update(fitter, 2, 1, time = as.POSIXct("2025-01-07 23:59:59", "UTC"))), 2L)
  expect_identical(nobs(update(fitter, 3, 1, time = as.POSIXct("2025-01-08", "UTC"))), 2L)
})

test_that("one time serves a whole chunk, whose samples then age together", {
  for (way in list(list(window = days(2)), list(half_life = days(1)))) {
    one <- do.call(unimodal_online, c(list(y ~ x), way))
    each <- unimodal_copy(one)
    for (day in 1:4) {
      data <- data.frame(x = day + 1:3, y = c(0, 1, day %% 2), t = on_day(day))
      date <- on_day(day)
      if (day < 3) update(one, data, time = date) else update(one, data$x, data$y, time = date)
      update(each, data, time = t)
    }
    expect_identical(state_of(one), state_of(each))
  }
  fitter <- unimodal_online(1:1000, z = rep(-1, 1000), time = on_day(0), half_life = days(1))
  expect_identical(unimodal_loss(fitter), -1000)
  expect_identical(unimodal_loss(update(fitter, 0, z = 0, time = on_day(2))), -250)
})

test_that("decay survives a gap of any length, and holds a bounded number of scores", {
  second <- as.difftime(1, units = "secs")
  fitter <- unimodal_online(1:2, z = c(-1, 1), time = .POSIXct(0), half_life = second)
  update(fitter, 3, z = 0, time = .POSIXct(900))
  expect_identical(optimum(fitter), list(coef = ends(-Inf, 1.5), loss = -2^-900))
  update(fitter, 4:5, z = c(1, -1), time = .POSIXct(1e7))
  expect_identical(optimum(fitter), list(coef = ends(4.5, Inf), loss = -1))
  expect_warning(update(fitter, 6, z = -1, time = .POSIXct(0)), class = "unimodal_warning_late")
  expect_identical(inspect(fitter)$scores, 2)
  update(fitter, 1:5000, z = rep(-1, 5000), time = .POSIXct(1e7 + 1:5000))
  expect_lte(inspect(fitter)$scores, 1090)
  expect_equal(unimodal_loss(fitter), -2)
})

test_that("a row with a missing time is dropped, and a dropped row moves no clock", {
  clean <- week(1:2, 0:1, time = on_day(0))
  fitter <- unimodal_copy(clean)
  expect_warning(update(fitter, 3, 1, time = on_day(NA)), class = "unimodal_warning_missing")
  expect_warning(update(fitter, 3:4, 0:1, time = NA), class = "unimodal_warning_missing")
  update(fitter, c(NA, 3), 0:1, weights = 1:0, time = on_day(9999), na.rm = TRUE)
  update(fitter, double(), double())
  expect_identical(state_of(fitter), state_of(clean))
})

test_that("a jump of the clock is refused, and its remedy works", {
  fitter <- week(1:2, 0:1, time = on_day(0))
  before <- serialize(fitter, NULL)
  wrong_year <- as.Date(c("2025-01-02", "2026-01-02", "2025-01-03"))
  expect_refusal(update(fitter, 1:3, c(0, 1, 1), time = wrong_year), "gap", "Row 2 .* 2026-01-02")
  expect_refusal(unimodal_trace(fitter, 1:3, c(0, 1, 1), time = wrong_year), "gap")
  expect_refusal(week(1:3, c(0, 1, 1), time = wrong_year), "gap", "300 days")
  expect_refusal(update(fitter, 1, 1, time = on_day(301)), "gap", "max_gap = Inf")
  expect_refusal(update(fitter, 1, 1, time = on_day(3), max_gap = days(2)), "gap", "2 days")
  expect_refusal(update(fitter, 1, 1, time = on_day(Inf), max_gap = Inf), "time")
  expect_identical(serialize(fitter, NULL), before)

  expect_identical(nobs(update(fitter, 1:3, c(0, 1, 1), time = on_day(c(900, 300, 600)))), 1L)
  expect_identical(nobs(update(fitter, 1:2, 0:1, time = on_day(5000), max_gap = Inf)), 2L)
  expect_refusal(update(fitter, 1, 1, time = on_day(9000)), "gap")
  expect_warning(update(fitter, 1, 1, time = on_day(0)), class = "unimodal_warning_late")

  strict <- round_trip(unimodal_copy(week(1:2, 0:1, time = on_day(0), max_gap = days(2))))
  update(strict, 1, 1, time = on_day(2))
  expect_refusal(update(strict, 1, 1, time = on_day(5)), "gap")
  yearly <- unimodal_online(1, 1, time = on_day(0), window = days(365))
  expect_identical(nobs(update(yearly, 1, 1, time = on_day(1095))), 1L)
  expect_refusal(update(yearly, 1, 1, time = on_day(2191)), "gap", "1,095 days")
})

test_that("a chunk that is wholly too old gets a warning, and late labels do not", {
  at <- function(minutes) .POSIXct(1.7e9 + 60 * minutes, "UTC")
  hour <- as.difftime(1, units = "hours")
  expect_late <- function(code, ...) expect_warning(code, ..., class = "unimodal_warning_late")
  rows <- data.frame(x = 1:100, y = 0:1, t = at(1:100))
  for (way in list(list(window = hour), list(half_life = hour))) {
    fitter <- do.call(unimodal_online, c(list(y ~ x, time = quote(t)), way))
    update(fitter, data.frame(x = 1:2, y = 0:1, t = at(c(0, 2880))))
    expect_late(update(fitter, rows), "behind the clock")
    expect_late(update(fitter, rows, max_gap = Inf))
    expect_late(update(fitter, 1, 1, time = at(1)))
    expect_no_warning(expect_late(unimodal_trace(fitter, rows)))
    # A row that is dropped cannot vouch for the others.
    expect_late(update(fitter, 1:2, 0:1, weights = 1:0, time = at(c(1, 2880))))

    oldest <- 2880 - if (is.null(way$window)) 600 else 60
    expect_late(update(fitter, 1, 1, time = at(oldest)))
    expect_silent(update(fitter, 1, 1, time = at(oldest + 1)))
    expect_silent(update(fitter, 1, 1, time = at(oldest + 1), max_gap = hour / 60))
    expect_silent(update(fitter, 1:2, 0:1, time = at(c(1, 2880))))
  }
  slow <- unimodal_online(1, 1, time = on_day(365), half_life = days(90))
  expect_late(update(slow, 1, 1, time = on_day(0)), "300 days")
})

test_that("a trace warns of a wrong date among its own rows", {
  trace <- function(day) unimodal_trace(week(), seq_along(day), day > 50, time = on_day(day))
  expect_warning(trace(c(1:10, 90, 11:100)), "73 samples", class = "unimodal_warning_late")
  expect_silent(trace(c(1:50, 1:5, 51:100, 1)))
})

test_that("times and clocks go together", {
  fitter <- week(1:2, 0:1, time = on_day(0))
  expect_refusal(update(fitter, 1, 1), "time", "need a `time`")
  expect_refusal(unimodal_trace(fitter, 1, 1), "time")
  expect_refusal(unimodal_online(unimodal_fit(1:2, 0:1), window = days(1)), "time")
  for (time in list(3, "2025-01-02", days(1), factor(on_day(0)), .Date("a"))) {
    expect_refusal(update(fitter, 1, 1, time = time), "time", "dates or date-times")
  }
  expect_refusal(update(fitter, 1:3, c(0, 1, 1), time = on_day(0:1)), "length")
  expect_refusal(update(fitter, 1, 1, time = on_day(0), max_gap = 5), "option")
  expect_identical(nobs(fitter), 2L)

  rows <- unimodal_online(1:2, 0:1, window = 7)
  expect_refusal(update(rows, 1, 1, time = on_day(0)), "time", "counts samples")
  expect_refusal(update(rows, 1, 1, max_gap = Inf), "time")
  expect_refusal(unimodal_online(y ~ x, time = day), "time")
  expect_refusal(unimodal_online(max_gap = Inf), "time")
  for (span in list(days(0), days(-1), days(NA_real_), days(Inf), days(1:2))) {
    expect_refusal(unimodal_online(window = span), "option")
    expect_refusal(unimodal_online(half_life = span), "option")
  }
  expect_refusal(week(half_life = 5), "option")
  expect_refusal(merge(fitter, fitter), "merge")
  expect_refusal(unimodal_remove(fitter, 1, 0), "option")
})

test_that("the column of times is remembered, and needed by the fitter alone", {
  data <- data.frame(x = 1:20, y = 1:20 %in% 15:17, stamp = format(on_day(1:20)))
  for (fitter in list(
    week(y ~ x, data[1:5, ], time = as.Date(stamp)),
    update(week(y ~ x, time = as.Date(stamp)), data[1:5, ])
  )) {
    update(fitter, data[6:20, ])
    expect_identical(nobs(fitter), 7L)
    expect_refusal(update(fitter, data[1:2]), "columns", "stamp")
    expect_identical(unimodal_loss(fitter, data[1:2]), -3)
    expect_identical(nobs(update(unimodal_fit(fitter), data[1:2])), 27L)
  }
  expect_refusal(update(week(y ~ x, data, time = on_day(0)), data), "time", "need a `time`")
})

test_that("the quick update takes times", {
  fitter <- week(1:2, 0:1, time = on_day(0))
  local_internal("add_chunk", function(...) stop("The long way was taken."))
  update(fitter, 3:4, 0:1, time = on_day(1))
  update(fitter, 5:6, 0:1, time = as.POSIXct(c("2025-01-08 12:00", "2025-01-01 12:00"), "UTC"))
  expect_identical(nobs(fitter), 3L)
})

test_that("a length of time means the same in any unit", {
  held <- function(window) {
    nobs(unimodal_online(1:200, rep(0:1, 100), time = .POSIXct(60 * 1:200), window = window))
  }
  expect_identical(held(as.difftime(1.1, units = "hours")), 66L)
  withr::local_envvar(TZ = "UTC")
  skip_if_not_installed("lubridate")
  expect_identical(held(lubridate::dminutes(66)), 66L)
  expect_refusal(held(lubridate::period(1, "month")), "option", "ddays")
  expect_identical(held(lubridate::ddays(30)), 200L)
})

test_that("floating-point error in a length of time is ignored", {
  secs <- function(n) as.difftime(n, units = "secs")
  make <- function(...) unimodal_online(1:200, rep(0:1, 100), time = .POSIXct(60 * 1:200), ...)
  start <- .POSIXct(1.7e9)
  lengths <- list(
    days(0.07) + secs(12), days(1000.07) - days(1000) + secs(12), secs(6060 * (1 - 2^-52)),
    (start + 6059.9) - start + secs(0.1)
  )
  if (rlang::is_installed("lubridate")) {
    withr::local_envvar(TZ = "UTC")
    lengths <- c(lengths, list(lubridate::ddays(0.07) + lubridate::dseconds(12)))
  }
  for (length in lengths) {
    expect_identical(nobs(make(window = length)), 101L)
    expect_identical(state_of(make(half_life = length)), state_of(make(half_life = secs(6060))))
    next_time <- .POSIXct(12000 + 6060)
    expect_silent(update(make(window = days(1), max_gap = length), 1, 1, time = next_time))
    expect_silent(update(make(window = days(1)), 1, 1, time = next_time, max_gap = length))
  }
  expect_identical(nobs(make(window = secs(6060.00001))), 102L)
  expect_identical(nobs(make(window = secs(1e-9))), 1L)
})

test_that("a fitter that was saved with an unrounded length of time keeps it", {
  length <- days(0.07) + as.difftime(12, units = "secs")
  for (name in c("window", "half_life")) {
    options <- fitter_status(unimodal_online())$options
    options[[name]] <- length
    old <- round_trip(new_fitter(options, list()))
    update(old, 1:200, rep(0:1, 100), time = .POSIXct(60 * 1:200))
    expect_identical(nobs(old), if (name == "window") 102L else 200L)
    expect_identical(state_of(unimodal_copy(old)), state_of(old))
    expect_identical(state_of(unimodal_online(old)), state_of(old))
  }
  expect_identical(state_of(unimodal_online(old, half_life = length)), state_of(old))
})
