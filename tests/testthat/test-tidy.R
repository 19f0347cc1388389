test_that("tidy() and glance() give a data frame for every result", {
  fit <- unimodal_fit(Species ~ Petal.Length, iris, positive = "versicolor")
  expect_equal(tidy(fit), data.frame(term = c("lower", "upper"), estimate = c(2.45, 4.75)))
  expect_equal(
    glance(fit)[c("lower", "shape", "loss", "nobs", "errors")],
    data.frame(lower = 2.45, shape = "peak", loss = -43, nobs = 150L, errors = 7)
  )
  expect_identical(glance(unimodal_online(fit)), glance(fit))
  expect_identical(glance(unimodal_cutpoints(fit))$criterion, "youden")
  others <- list(
    unimodal_calibrate(fit), unimodal_regression(fit), unimodal_path(fit),
    unimodal_reliability(c(0.2, 0.7), 0:1)
  )
  for (object in others) {
    expect_identical(tidy(object), as.data.frame(object))
    expect_identical(nrow(glance(object)), 1L)
    expect_identical(glance(object)$nobs, nobs(object))
  }
  expect_identical(class(tidy(unimodal_cv(fit))), "data.frame")
  limits <- confint(fit)
  expect_identical(tidy(limits)$conf.high, unname(limits[, 2]))
})

test_that("augment() adds predictions to the training rows or to new ones", {
  dose <- c(1, 2, NA, 4)
  cured <- c("no", "yes", "yes", "no")
  fit <- unimodal_fit(dose, cured, na.rm = TRUE)
  expect_identical(augment(fit), data.frame(
    dose = dose, cured = cured, .fitted = c(0, 1, NA, 0), .pred_class = c("no", "yes", NA, "no")
  ))
  expect_identical(augment(unimodal_calibrate(fit))$.resid, c(0, 0, NA, 0))
  expect_identical(
    augment(
      unimodal_online(dose, z = c(1, -1, 0, 1), na.rm = TRUE), newdata = data.frame(dose = 2)
    ),
    data.frame(dose = 2, .fitted = 1)
  )
})

test_that("tidymodels' predictions work, with the first level as the event", {
  withr::local_seed(1)
  p <- runif(400)
  truth <- factor(ifelse(runif(400) < p^2, "Class1", "Class2"))
  predictions <- data.frame(truth, .pred_Class1 = p, .pred_Class2 = 1 - p)
  fit <- unimodal_calibrate(
    truth ~ .pred_Class1, predictions, positive = levels(truth)[1], shape = "increasing"
  )
  expect_equal(sort(augment(fit, predictions)$.fitted), isoreg(p, truth == "Class1")$yf)
  rule <- unimodal_fit(fit)
  expect_identical(levels(augment(rule, predictions)$.pred_class), levels(truth))
  expect_message(unimodal_fit(truth ~ .pred_Class2, predictions), "Class2")
})

test_that("dplyr gives one fit for each group", {
  skip_if_not_installed("dplyr")
  by_group <- mtcars |>
    dplyr::group_by(cyl) |>
    dplyr::group_modify(function(cars, key) glance(unimodal_fit(am ~ wt, cars)))
  expected <- vapply(
    split(mtcars, mtcars$cyl), function(cars) coef(unimodal_fit(am ~ wt, cars)), no_interval
  )
  expect_identical(by_group$upper, unname(expected["upper", ]))
})

test_that("printing writes plain text to standard output, in knitr too", {
  skip_if_not_installed("knitr")
  withr::local_options(cli.num_colors = 256)
  fit <- unimodal_fit(am ~ wt, mtcars)
  objects <- list(
    fit, summary(fit), unimodal_online(fit), summary(unimodal_calibrate(fit)), unimodal_path(fit)
  )
  for (object in objects) {
    expect_silent(lines <- capture.output(expect_invisible(print(object))))
    expect_false(any(cli::ansi_has_any(lines)))
    knitted <- knitr::knit(
      text = c("```{r, echo = FALSE, comment = ''}", "object", "```"), quiet = TRUE
    )
    expect_match(knitted, paste(lines, collapse = "\n"), fixed = TRUE)
  }
})
