# Overconfident probabilities for three classes, with the true ones as an attribute.
three_classes <- function(n) {
  truth <- proportions(matrix(exp(rnorm(3 * n)), n), 1)
  scores <- proportions(truth^3, 1)
  colnames(scores) <- c("a", "b", "c")
  y <- c("a", "b", "c")[1 + rowSums(runif(n) > t(apply(truth, 1, cumsum))[, 1:2])]
  structure(data.frame(scores, y = factor(y)), truth = truth)
}

test_that("each class has a curve against the rest, and rows sum to 1", {
  withr::local_seed(1)
  d <- three_classes(2000)
  d$w <- runif(2000)
  smooth <- unimodal_smooth(y ~ cbind(a, b, c), d, weights = w)
  one <- function(class) fitted(unimodal_smooth(d[[class]], d$y == class, weights = d$w))
  p <- fitted(smooth)
  expect_equal(rowSums(p), rep(1, 2000))
  expect_lt(mean(abs(p - attr(d, "truth"))), mean(abs(as.matrix(d[1:3]) - attr(d, "truth"))) / 3)
  expect_equal(residuals(smooth), diag(3)[d$y, ] - p)
  expect_equal(summary(smooth)$log_loss, weighted.mean(-log(p[cbind(1:2000, d$y)]), d$w))
  expect_identical(predict(smooth, d, type = "class"), factor(levels(d$y)[max.col(p, "first")]))
  expect_named(predict(smooth, d, type = "prob"), c(".pred_a", ".pred_b", ".pred_c"))
  expect_identical(predict(smooth$curves$b, d), one("b"))

  bounded <- fitted(update(smooth, range = c(0.1, 0.7)))
  expect_equal(range(bounded), c(0.1, 0.7))
  expect_equal(rowSums(bounded), rep(1, 2000))
  expect_identical(max.col(bounded, "first"), max.col(p, "first"))
})

test_that("columns are matched to classes by name", {
  withr::local_seed(2)
  d <- three_classes(200)
  p <- fitted(unimodal_smooth(as.matrix(d[1:3]), d$y))
  tidy_style <- setNames(d[c(3, 1, 2, 4)], c(".pred_c", ".pred_a", ".pred_b", ".pred_class"))
  smooth <- unimodal_smooth(tidy_style, d$y)
  expect_identical(predict(smooth, d[4:1]), p)
  expect_identical(predict(smooth, as.matrix(d[1, 3:1])), p[1, , drop = FALSE])
  expect_identical(predict(smooth, as.matrix(d[1:3])[1, ]), p[1, , drop = FALSE])
  expect_identical(dim(predict(smooth, d[0, ])), c(0L, 3L))
  expect_identical(fitted(unimodal_smooth(d[1:3], as.character(d$y))), p)
  expect_identical(predict(unimodal_smooth(y ~ cbind(c, b, a), d), as.matrix(d[1:3])), p)
  renamed <- setNames(d, c("p1", "p2", "p3", "y"))
  expect_identical(predict(unimodal_smooth(y ~ cbind(a = p1, c = p3, b = p2), renamed), renamed), p)
  mlr3_style <- setNames(d[c(4, 1:3)], c("response", "prob.a", "prob.b", "prob.c"))
  expect_identical(predict(unimodal_smooth(mlr3_style, d$y), mlr3_style), p)
  expect_equal(fitted(unimodal_smooth(d[3:1], as.character(d$y)))[, 3:1], p, tolerance = 1e-6)
  numbered <- unimodal_smooth(setNames(d[1:3], c("X1", "X2", "X3")), as.integer(d$y))
  expect_identical(predict(numbered, type = "class"), max.col(p))

  expect_refusal(unimodal_smooth(d[1:2], d$y), "classes")
  expect_refusal(unimodal_smooth(cbind(d[1:3], id = 1), d$y), "classes")
  expect_refusal(unimodal_smooth(as.matrix(d[c(1:3, 1)]), d$y), "classes")
  expect_refusal(unimodal_smooth(unname(as.matrix(d[1:3])), d$y), "classes", "no names")
  expect_refusal(unimodal_smooth(transform(d[1:3], b = factor(b)), d$y), "type")
  expect_refusal(unimodal_smooth(d[1:3], d$y[-1]), "length")
  expect_refusal(predict(smooth, d[-2]), "classes")
  expect_refusal(predict(smooth, 0.5), "classes")
})

test_that("an incomplete row is dropped for every class, and an absent class is named", {
  withr::local_seed(3)
  d <- three_classes(200)
  gaps <- transform(d, b = replace(b, 1, NA), y = replace(y, 2, NA))
  expect_warning(smooth <- unimodal_smooth(gaps[1:3], gaps$y), "2 rows")
  expect_identical(nobs(smooth), 198L)
  expect_identical(predict(smooth, d), predict(unimodal_smooth(d[-(1:2), 1:3], d$y[-(1:2)]), d))
  expect_identical(which(is.na(fitted(smooth))), c(1L, 201L, 401L))
  two <- d[d$y != "c", ]
  expect_warning(
    smooth <- unimodal_smooth(two[1:3], two$y), 'No row is of the class "c"',
    class = "unimodal_warning_absent_class"
  )
  expect_lt(mean(fitted(smooth)[, "c"]), 0.05)
  expect_warning(unimodal_smooth(d[1:3], d$y, weights = 1 * (d$y != "b")), '"b"')
})

test_that("several classes can be updated, sliced, saved and tabulated", {
  withr::local_seed(4)
  d <- three_classes(200)
  smooth <- unimodal_smooth(y ~ cbind(a, b, c), d)
  first <- unimodal_smooth(y ~ cbind(a, b, c), d[1:120, ])
  rest <- transform(d[-(1:120), ], y = as.character(y))
  expect_identical(fitted(update(first, rest)), fitted(smooth))
  expect_identical(fitted(update(first, rest[3:1], rest$y)), fitted(smooth))
  part <- unimodal:::slice_input(unimodal:::stored_input(smooth), 1:120)
  expect_identical(fitted(unimodal:::fit_smooth(part, first$options)), fitted(first))
  expect_identical(predict(round_trip(update(smooth, keep_data = FALSE)), d), fitted(smooth))
  expect_identical(augment(smooth)$.pred_b, fitted(smooth)[, "b"])
  expect_identical(augment(smooth, d)$.pred_class, predict(smooth, type = "class"))
  expect_identical(subset(tidy(smooth), class == "c")$value, tidy(smooth$curves$c)$value)
  expect_identical(coef(smooth)$upper[2], coef(smooth$curves$b)[["upper"]])
  expect_identical(glance(smooth)$nobs, 200L)
  expect_snapshot(summary(smooth))
})

test_that("several classes are assessed, on new rows and in folds", {
  withr::local_seed(6)
  smooth <- unimodal_smooth(y ~ cbind(a, b, c), three_classes(300))
  new <- three_classes(400)
  table <- unimodal_assess(smooth, new)
  p <- predict(smooth, new)
  truth <- diag(3)[new$y, ]
  losses <- function(p) c(mean(rowSums((p - truth)^2)), -mean(log(rowSums(p * truth))))
  expect_equal(table$estimate[c(1, 2, 5, 6)], c(losses(p), losses(p) - losses(as.matrix(new[1:3]))))
  areas <- sapply(1:3, function(k) {
    mean(sign(outer(p[truth[, k] == 1, k], p[truth[, k] == 0, k], "-")) + 1) / 2
  })
  expect_equal(table$estimate[[4]], mean(areas))
  expect_identical(unimodal_assess(smooth, new[3:1], new$y), table)
  folded <- unimodal_assess(smooth, repeats = 1)
  expect_gt(folded$estimate[[2]], summary(smooth)$log_loss)
  expect_lt(folded$conf.high[[6]], 0)
})

test_that("several classes are calibrated by group", {
  withr::local_seed(7)
  d <- cbind(three_classes(200), site = c("north", "south"))
  sites <- unimodal_smooth(y ~ cbind(a, b, c), d, by = site)
  south <- unimodal_smooth(y ~ cbind(a, b, c), d[d$site == "south", ])
  expect_identical(predict(sites, d)[d$site == "south", ], fitted(south))
  expect_identical(coef(sites)$upper[4:6], coef(south)$upper)
  expect_identical(glance(sites)$log_loss[[2]], glance(south)$log_loss)
  expect_identical(
    unimodal_assess(sites, d)$estimate[7:12],
    unimodal_assess(south, d[d$site == "south", ])$estimate
  )
})

test_that("caret's held-out predictions are calibrated as they come", {
  skip_on_cran()
  withr::local_timezone("UTC") # or else loading caret asks the system for it
  skip_if_not_installed("caret")
  skip_if_not_installed("MASS")
  withr::local_seed(5)
  held_out <- function(formula, data) {
    control <- caret::trainControl("cv", 5, classProbs = TRUE, savePredictions = "final")
    suppressMessages(caret::train(formula, data, method = "lda", trControl = control))
  }
  model <- held_out(Species ~ Sepal.Length + Sepal.Width, iris)
  smooth <- unimodal_smooth(obs ~ cbind(setosa, versicolor, virginica), model$pred)
  labels <- predict(smooth, predict(model, iris, type = "prob"), type = "class")
  expect_identical(levels(labels), levels(iris$Species))
  expect_gt(mean(labels == iris$Species), 0.75)

  model <- held_out(type ~ glu + bmi, MASS::Pima.tr)
  smooth <- unimodal_smooth(obs ~ Yes, model$pred)
  p <- predict(smooth, predict(model, MASS::Pima.te, type = "prob"), type = "prob")
  expect_named(p, c(".pred_No", ".pred_Yes"))
  expect_lt(mean((p$.pred_Yes - (MASS::Pima.te$type == "Yes"))^2), 0.17)
})

test_that("logits, log probabilities and votes give what their probabilities give", {
  withr::local_seed(8)
  d <- three_classes(200)
  p <- as.matrix(d[1:3])
  expected <- fitted(unimodal_smooth(p, d$y))
  forms <- list(logits = log(p) + rnorm(200, 3), `log probabilities` = log(p), votes = 100 * p)
  for (scale in names(forms)) {
    smooth <- unimodal_smooth(forms[[scale]], d$y)
    expect_match(format(smooth), paste("The scores are", scale), all = FALSE)
    expect_equal(fitted(smooth), expected, tolerance = if (scale == "votes") 0.02 else 1e-5)
  }
  expect_match(format(unimodal_smooth(log(p) + 1000, d$y)), "are logits", all = FALSE)

  logits <- data.frame(forms$logits, y = d$y)
  smooth <- unimodal_smooth(y ~ cbind(a, b, c), logits)
  # New rows are read as the first were, whatever they look like.
  row <- c(a = 0.9, b = 0.5, c = 0)
  expect_equal(predict(smooth, row), predict(smooth, row + 8))
  expect_warning(predict(smooth, p), "fitted to logits", class = "unimodal_warning_probabilities")
  expect_warning(update(smooth, d[1:50, ]), "fitted to logits")
  expect_warning(unimodal_smooth(rbind(p[1:50, ], forms$logits[-(1:50), ]), d$y), "many rows")
  expect_error(predict(smooth$curves$a, logits), "softmax\\(a\\)", class = "unimodal_error")
  extreme <- rbind(c(a = Inf, b = 0, c = -Inf), -Inf, Inf, c(1e308, -1e308, 0))
  expect_equal(rowSums(predict(smooth, extreme)), rep(1, 4))
})

test_that("an object of saved format 2 still divides its curves by their sum", {
  saved <- readRDS(test_path("fixtures", "format-2.rds"))
  old <- Filter(function(object) inherits(object, "unimodal_multiclass"), saved)
  expect_gt(length(old), 0)
  for (object in old) {
    scores <- object$samples$scores
    each <- lapply(seq_along(object$curves), function(k) predict(object$curves[[k]], scores[, k]))
    expect_identical(unname(fitted(object)), do.call(cbind, each) / Reduce(`+`, each))
  }
})

test_that("logits are assessed as their softmax, given or calibrated", {
  withr::local_seed(9)
  d <- three_classes(300)
  p <- as.matrix(d[1:3])
  logits <- log(p) + rnorm(300)
  expect_equal(unimodal_assess(logits, d$y)$estimate, unimodal_assess(p, d$y)$estimate)
  expect_output(print(unimodal_assess(logits, d$y)), "taken through softmax")
  on_new <- function(x) {
    unimodal_assess(unimodal_smooth(x[1:150, ], d$y[1:150]), x[151:300, ], d$y[151:300])$estimate
  }
  expect_equal(on_new(logits), on_new(p), tolerance = 1e-4)
})

test_that("several classes are restated for other shares by Bayes' rule", {
  withr::local_seed(10)
  d <- three_classes(100)
  w <- runif(100)
  smooth <- unimodal_smooth(d[1:3], d$y, weights = w)
  ratios <- c(0.7, 0.2, 0.1) / c(proportions(tapply(w, d$y, sum)))
  expect_equal(
    predict(smooth, d, prevalence = c(c = 0.1, a = 0.7, b = 0.2)),
    proportions(t(t(fitted(smooth)) * ratios), 1)
  )
  expect_refusal(predict(smooth, d, prevalence = 0.1), "option", "sum to 1")
})

test_that("scores that separate all the classes are asked about", {
  withr::local_seed(11)
  d <- three_classes(200)
  asks <- function(scores) any(grepl("training rows", format(unimodal_smooth(scores, d$y))))
  scores <- as.matrix(d[1:3])
  expect_false(asks(scores))
  expect_true(asks(0.3 * scores + 0.7 * diag(3)[d$y, ]))
})
