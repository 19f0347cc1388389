raised <- "\u00c9lev\u00e9"
size <- "gr\u00f6\u00dfe"

# Text as read.csv() gives it: bytes with no declared encoding.
undeclared <- function(text) `Encoding<-`(text, "unknown")

# Runs a function in a new R process under a locale.
in_locale <- function(locale, fn, ...) {
  skip_on_cran()
  skip_on_os(c("windows", "mac"))
  withr::local_envvar(LC_ALL = locale)
  elsewhere(fn, ...)
}

# Makes objects whose labels, columns and constants are not ASCII. The text
# arrives as bytes. fixtures/locale-*.rds have its results in format 1, under C
# and under C.UTF-8.
make_objects <- function(label, column) {
  label <- rawToChar(label)
  column <- rawToChar(column)
  data <- stats::setNames(data.frame(c("bas", "bas", label, label), 1:4), c("y", column))
  formula <- function(y, x) stats::as.formula(call("~", y, x), env = globalenv())
  score <- as.name(column)
  suppressMessages(list(
    fitter = unimodal::unimodal_online(formula(quote(y), score), data, positive = label),
    term = unimodal::unimodal_online(
      formula(call("==", quote(y), label), call("sqrt", score)), data
    ),
    levels = unimodal::unimodal_fit(
      formula(quote(y), score), `[[<-`(data, "y", value = factor(data$y, c(label, "bas")))
    )
  ))
}

# Adds two positives to each, with the text undeclared and then declared.
use_objects <- function(path, label, column) {
  loadNamespace("unimodal")
  found <- lapply(suppressWarnings(readRDS(path)), function(object) {
    for (encoding in c("unknown", "UTF-8")) {
      text <- `Encoding<-`(c(rawToChar(label), rawToChar(column)), encoding)
      more <- stats::setNames(data.frame(text[[1]], 5), c("y", text[[2]]))
      object <- stats::update(object, more)
    }
    format(object)
    c(summary(object)$tp, summary(object)$tn, stats::predict(object, more))
  })
  unlist(found, use.names = FALSE)
}

test_that("an object saved in one locale works in another, in every format", {
  text <- list(charToRaw(raised), charToRaw(size))
  path <- withr::local_tempfile()
  save_objects <- function(make, text, path) saveRDS(do.call(make, text), path)
  environment(make_objects) <- globalenv()
  locales <- c("C", "C.UTF-8")
  for (made in locales) {
    in_locale(made, save_objects, make_objects, text, path)
    for (file in c(path, test_path("fixtures", sprintf("locale-%s-format-1.rds", made)))) {
      found <- in_locale(setdiff(locales, made), use_objects, file, text[[1]], text[[2]])
      expect_identical(found, c(4, 2, 1, 4, 2, 1, 2, 4, 0))
    }
  }
})

test_that("an object opens after a visit to a locale that lacks its letters", {
  path <- withr::local_tempfile()
  skip_if_not(l10n_info()$`UTF-8`)
  objects <- make_objects(charToRaw(raised), charToRaw(size))
  saveRDS(objects, path)
  in_locale("C", function(path) saveRDS(suppressWarnings(readRDS(path)), path), path)
  expect_identical(
    use_objects(path, charToRaw(raised), charToRaw(size)), c(4, 2, 1, 4, 2, 1, 2, 4, 0)
  )
  expect_identical(nobs(merge(readRDS(path)$term, objects$term)), 8L)
})

test_that("labels are read by meaning in Turkish", {
  skip_on_cran()
  folder <- withr::local_tempdir()
  arguments <- c("-i", "tr_TR", "-f", "UTF-8", file.path(folder, "tr_TR.UTF-8"))
  skip_if(!nzchar(Sys.which("localedef")) || system2("localedef", arguments) != 0)
  withr::local_envvar(LOCPATH = folder)
  found <- in_locale("tr_TR.UTF-8", function() {
    fit <- unimodal::unimodal_fit(1:2, c("POSITIVE", "NEGATIVE"))
    list(tolower("I"), stats::fitted(fit))
  })
  expect_identical(found, list("\u0131", c(1, 0)))
})

test_that("one label is one class in any encoding, and its case is noticed", {
  latin <- iconv(raised, "UTF-8", "latin1")
  spellings <- c(raised, latin, undeclared(raised), undeclared(latin))
  for (locale in c("C", Sys.getlocale("LC_CTYPE"))) {
    withr::with_locale(c(LC_CTYPE = locale), {
      expect_identical(summary(unimodal_fit(1:5, c("bas", spellings), positive = raised))$tp, 4)
      expect_refusal(unimodal_fit(1:2, c(raised, "\u00e9lev\u00e9"), positive = raised), "labels")
      expect_identical(fold_case("\u0414\u0410 \u03a3\u03c2"), "\u0434\u0430 \u03c3\u03c3")
      expect_identical(
        predict(unimodal_fit(ordered(c("bas", raised), c("bas", raised)), 0:1), spellings),
        rep(1, 4)
      )
    })
  }
})

test_that("large results saved as text open, and edits to them are still caught", {
  withr::local_seed(1)
  for (run in 1:20) {
    curve <- unimodal_regression(scores <- sort(rnorm(2500)), exp(scores), keep_data = FALSE)
    expect_equal(predict(round_trip(curve, ascii = TRUE), 0:1), predict(curve, 0:1))
  }
  edits <- list(
    function(value) replace(value, 9, value[[9]] * (1 + 1e-7)), function(value) -value,
    function(value) 2 * value, rev, function(value) replace(value, 1, NA)
  )
  for (edit in edits) {
    edited <- curve
    edited$blocks$value <- edit(curve$blocks$value)
    expect_refusal(coef(edited), "corrupt")
  }
})

# The fixture is unimodal_fit(c(x, 8), 0:1), saved as text in format 1, for an x near 1
# at which that release could not read it back.
test_that("format 1 opens when saving as text has moved a number across its seal's rounding", {
  fit <- readRDS(test_path("fixtures", "text-format-1.rds"))
  expect_identical(predict(fit, c(0, 9)), c(0, 1))
  fit$cuts[[1]] <- fit$cuts[[1]] * (1 + 1e-9)
  expect_refusal(coef(fit), "corrupt")
})
