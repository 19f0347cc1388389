test_that("labels are read by meaning", {
  codings <- list(
    c(FALSE, TRUE), 0:1, c(-1, 1), c("0", "1"), c("FALSE", "true"), c("no ", " YES"),
    c("Neg", "Pos"), c("negative", "positive"), c("\u00a0no", "yes\t")
  )
  for (labels in codings) {
    y <- labels[c(1, 2, 2, 1)]
    for (given in list(y, factor(y, labels), factor(y, rev(labels)), ordered(y, labels))) {
      fit <- expect_silent(unimodal_fit(1:4, given))
      expect_identical(coef(fit), ends(1.5, 3.5))
      expect_identical(fitted(fit, type = "class"), given)
    }
  }
  for (y in list(c("Yes", "no ", "YES"), factor(c("Yes", "no ", "YES")))) {
    expect_identical(fitted(unimodal_fit(c(1, 3, 2), y)), c(1, 0, 1))
  }
})

test_that("another two-level factor takes its second level, and says so", {
  y <- factor(c("b", "a"), c("b", "unused", "a"))
  expect_message(fit <- unimodal_fit(1:2, y), "\"a\"", class = "unimodal_message")
  expect_identical(fitted(fit, type = "class"), y)
  one <- suppressMessages(unimodal_fit(1:2, factor(c("a", "a"), c("a", "b"))))
  expect_identical(coef(one), no_interval)
})

test_that("anything else needs `positive`", {
  expect_refusal(unimodal_fit(1:2, 1:2), "labels", "1, 2.*positive")
  expect_refusal(unimodal_fit(1:2, c("Good", "Poor")), "labels", "\"Good\", \"Poor\".*positive")
  expect_refusal(unimodal_fit(1:3, c(-1, 0, 1)), "labels")
  expect_refusal(unimodal_fit(1:2, c("no", "true")), "labels")
  expect_refusal(unimodal_fit(1:2, c(0, 1 + 2^-52)), "labels")
  expect_refusal(unimodal_fit(Species ~ Petal.Length, iris), "labels")
  for (type in c("integer", "double")) {
    expect_refusal(unimodal_fit(1:7e4, replace(as.vector(1:7e4 %% 2, type), 5e4, 2L)), "labels")
  }
})

test_that("`positive` names one class against the rest", {
  expect_identical(fitted(unimodal_fit(1:3, c(1, 2, 3), positive = 2)), c(0, 1, 0))
  expect_identical(fitted(unimodal_fit(1:2, 1:2, positive = "2"), type = "class"), 1:2)
  expect_identical(fitted(unimodal_fit(1:2, factor(1:2), positive = 2)), c(0, 1))
  expect_identical(fitted(unimodal_fit(1:2, c("No", "yes"), positive = "no")), c(1, 0))
  expect_identical(fitted(unimodal_fit(1:2, c(TRUE, FALSE), positive = FALSE)), c(0, 1))
  expect_identical(fitted(unimodal_fit(1:2, c(0, 0), positive = 1), type = "class"), c(0, 0))
  expect_identical(
    fitted(unimodal_fit(1:3, factor(c("a", "b", "c")), positive = "b"), type = "class"),
    factor(c("not b", "b", "not b"), c("not b", "b"))
  )
})

test_that("a `positive` that is absent or spelt two ways is an error", {
  expect_refusal(
    unimodal_fit(1:3, c("spam", "Spam", "ham"), positive = "spam"), "labels", "\"spam\", \"Spam\""
  )
  expect_refusal(unimodal_fit(1:2, c("Spam", "ham"), positive = "spam"), "labels", "spelt")
  expect_refusal(unimodal_fit(1:2, c("spam", "ham"), positive = "spma"), "labels")
  expect_refusal(unimodal_fit(1:2, 0:1, positive = 2), "labels")
  expect_refusal(unimodal_fit(1:2, c(TRUE, FALSE), positive = "yes"), "labels")
  expect_refusal(unimodal_fit(1:2, 0:1, positive = 0:1), "option")
})

test_that("text in any encoding is the same label", {
  utf8 <- "tr\u00e8s"
  y <- c("peu", utf8, iconv(utf8, "UTF-8", "latin1"), "peu")
  for (positive in y[2:3]) {
    expect_identical(fitted(unimodal_fit(1:4, y, positive = positive)), c(0, 1, 1, 0))
  }
  expect_identical(fitted(unimodal_fit(1:2, c("caf\xe9", "tea"), positive = "tea")), c(0, 1))
})

test_that("braces in the user's text stay text", {
  text <- "{stop('run')}"
  expect_refusal(unimodal_fit(1:2, c(text, "b")), "labels", "\\{stop")
  expect_refusal(unimodal_fit(c(text, "1"), 0:1), "type", "\\{stop")
  expect_refusal(unimodal_fit(1:2, 0:1, shape = text), "option", "\\{stop")
  expect_refusal(unimodal_fit(1:2, 0:1, `{stop('run')}` = 1), "arguments", "\\{stop")
  expect_refusal(unimodal_fit(am ~ `{stop('run')}`, mtcars), "formula", "\\{stop")
  expect_message(unimodal_fit(1:2, factor(c("a", text), c("a", text))), "{stop", fixed = TRUE)
  expect_output(print(unimodal_fit(1:2, c("%s", text), positive = text)), text, fixed = TRUE)
})

test_that("the label of an absent row does not count", {
  for (y in list(c(0, 1, 0, 9), c("no", "yes", "no", "?"), factor(c("no", "yes", "no", "?")))) {
    fit <- expect_silent(unimodal_fit(1:4, y, weights = c(1, 1, 1, 0)))
    expect_identical(predict(fit, 1:3, type = "class"), y[1:3])
    expect_identical(coef(unimodal_fit(c(1:3, NA), y, na.rm = TRUE)), coef(fit))
  }
  fitter <- unimodal_online(1:2, c(-1, 1), weights = 0:1)
  expect_identical(coef(update(fitter, 3, 0)), ends(-Inf, 2.5))
})

test_that("scores given as labels are caught even when `positive` is named", {
  expect_refusal(
    update(unimodal_online(1:2, 0:1, positive = 1), c(0, 1, 1), 1:3 / 4), "labels", "swapped"
  )
  expect_refusal(unimodal_fit(rep(0:1, 10), 1:20, positive = 1), "labels", "swapped")
})

test_that("0 and 1 are coded as the general search codes them", {
  for (y in list(c(1, 0), 0:1, c(TRUE, FALSE))) {
    general <- update_coding(new_coding(y, y, label_keys(y), NULL, TRUE), y, label_keys(y), y)
    expect_identical(unimodal_fit(1:2, y)$schema$coding, general)
  }
})

test_that("many swapped rows are refused on the strength of the first", {
  scores <- seq_len(30000)
  for (y in list(scores, scores / 7)) {
    expect_refusal(unimodal_fit(scores %% 2, y), "labels", "at least 10,000 values.*swapped")
  }
  expect_refusal(unimodal_fit(c("no", "yes")[scores %% 2 + 1], scores), "type", "swapped")
  late <- unimodal_fit(scores, c(rep(1:3, 9999), 4, 4, 4), positive = 4)
  expect_identical(coef(late), ends(29997.5, Inf))
})
