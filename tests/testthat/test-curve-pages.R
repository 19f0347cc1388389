test_that("a few scores are predicted as they are among many", {
  withr::local_seed(1)
  x <- c(-Inf, rep(1:6000, each = 2) + runif(12000), Inf)
  curve <- unimodal_regression(x, c(0, rep(1:6000, each = 2), 6001), shape = "increasing")
  blocks <- as.data.frame(curve)
  edges <- c(1, 2, 255:258, 512:513, 6001:6002)
  new <- c(blocks$lower[edges], blocks$upper[edges] + 1e-4, blocks$centre[edges], NA, -1, 1e9)
  for (interpolation in c("linear", "step", "centred")) {
    few <- function(scores) predict(curve, scores, interpolation = interpolation)
    expect_identical(vapply(new, few, 0), few(new))
    expect_identical(few(new[c(8, 1, 10, 4)]), few(new)[c(8, 1, 10, 4)])
  }
  finite <- runif(100, 2, 6000)
  line <- approx(c(t(blocks[2:6001, 1:2])), rep(blocks$value[2:6001], each = 2), finite)
  expect_equal(predict(curve, finite), line$y)
})

test_that("a few scores are checked against the blocks that they use, and no others", {
  curve <- unimodal_regression(1:6000, 1:6000)
  edit <- function(...) utils::modifyList(curve, list(...))
  edited <- edit(blocks = list(value = replace(curve$blocks$value, 3000, 0)))
  expect_identical(predict(edited, 10), 10)
  expect_refusal(predict(edited, 3000), "corrupt")
  expect_refusal(predict(edited, 1:100), "corrupt")
  expect_refusal(predict(edit(options = list(interpolation = "step")), 10), "corrupt")
  expect_refusal(predict(edit(blocks = list(lower = 1)), 10), "corrupt")
  expect_refusal(predict(edit(pages = curve$pages[, 1:9]), 5000), "corrupt")
  expect_identical(predict(round_trip(curve, ascii = TRUE), 10.5), 10.5)
})
