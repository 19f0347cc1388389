expect_valid_btree <- function(fitter, scores) {
  tree <- inspect(fitter)
  levels <- tree$levels
  capacity <- c(24, rep(16, 20))[seq_along(levels)]
  least <- replace(capacity / 2, length(levels), if (length(levels) > 1) 2 else 1)
  testthat::expect_equal(c(scores, lengths(levels)), c(vapply(levels, sum, 0), min(scores, 1)))
  testthat::expect_true(all(vapply(levels, min, 0) >= least, vapply(levels, max, 0) <= capacity))
}

test_that("random adds, removals, copies, merges and saves match a naive model", {
  withr::local_seed(1)
  for (size in c(6, 25, 400, 6000)) {
    shape <- sample(all_shapes, 1)
    draw <- function() {
      n <- sample(size, 1)
      data.frame(x = sample(4 * size, n, replace = TRUE), z = sample(-3:3, n, replace = TRUE))
    }
    make <- function(data) unimodal_online(~x, data, z = z, shape = shape)
    model <- draw()
    fitter <- make(model)
    for (step in some_cases(70)) {
      more <- draw()
      switch(sample(c("add", "remove", "cut", "copy", "merge", "save"), 1),
        add = {
          update(fitter, more)
          model <- rbind(model, more)
        },
        merge = {
          fitter <- merge(make(more), fitter)
          model <- rbind(model, more)
        },
        remove = ,
        cut = {
          gone <- if (step %% 2 == 0) runif(nrow(model)) < 0.4 else model$x > more$x[[1]]
          unimodal_remove(fitter, model[gone, ])
          model <- model[!gone, ]
        },
        copy = {
          original <- fitter
          fitter <- unimodal_copy(original)
          update(original, more)
        },
        save = fitter <- round_trip(fitter, version = sample(2:3, 1))
      )
      expect_identical(nobs(fitter), nrow(model))
      expect_valid_btree(fitter, length(unique(model$x)))
      if (nrow(model) > 0) {
        expect_identical(optimum(fitter), optimum(unimodal_fit(~x, model, z = z, shape = shape)))
      }
    }
  }
})

test_that("removal is all or nothing", {
  fitter <- unimodal_online(c(1, 2, 2, 3), c(0, 1, 1, 0))
  before <- state_of(fitter)
  expect_refusal(unimodal_remove(fitter, c(1, 9), c(0, 0)), "absent", "Row 2")
  expect_refusal(unimodal_remove(fitter, 1, 1), "absent")
  expect_refusal(unimodal_remove(fitter, c(2, 2, 2), c(1, 1, 1)), "absent", "Row 3")
  expect_refusal(unimodal_remove(fitter, 1, 0, weights = 0.5), "absent")
  expect_refusal(unimodal_remove(fitter, 2, 1, weights = 2), "absent")
  expect_identical(state_of(fitter), before)
  expect_refusal(unimodal_remove(unimodal_online(), 1, 1), "absent")
  expect_refusal(
    unimodal_remove(unimodal_online(1:2, c("a", "b"), positive = "a"), 2, "c"), "absent"
  )
})

test_that("fractional and huge losses can all be taken back", {
  withr::local_seed(2)
  x <- sample(3, 500, replace = TRUE)
  z <- rnorm(500)
  fitter <- unimodal_online(x, z = z)
  order <- sample(500)
  unimodal_remove(fitter, x[order], z = z[order])
  expect_identical(optimum(fitter), list(coef = no_interval, loss = 0))

  huge <- unimodal_online(c(1, 1), z = c(-1e18, -1))
  both <- round_trip(merge(unimodal_online(c(1, 1), z = c(-2, -1e30)), huge))
  unimodal_remove(both, c(1, 1), z = c(-1e30, -1e18))
  expect_identical(unimodal_loss(both), -3)
})

test_that("merge() leaves its arguments alone, on either engine", {
  for (engine in c("btree", "levels")) {
    a <- unimodal_online(1:40, 1:40 > 30, engine = engine)
    b <- unimodal_online(35:70, 35:70 < 50, engine = engine)
    both <- update(merge(a, b), 71, FALSE)
    expect_identical(coef(both), ends(30.5, 49.5))
    expect_identical(c(nobs(a), nobs(b), nobs(both)), c(40L, 36L, 77L))
    expect_identical(coef(merge(unimodal_online(engine = engine), a)), coef(a))
  }
})

test_that("merge() refuses differing options and codings", {
  a <- unimodal_online(1:2, 0:1)
  others <- list(
    unimodal_online(shape = "valley"), unimodal_online(class_weight = 2),
    unimodal_online(range = 1:2), unimodal_online(boundary = "observed"),
    unimodal_online(engine = "levels"), unimodal_online(1, z = 1),
    unimodal_online(1:2, c("no", "yes")), unimodal_online(1:2, c(-1, 1)),
    unimodal_online(positive = 0), unimodal_online(.Date(1:2), 0:1)
  )
  for (other in others) {
    expect_refusal(merge(a, other), "merge")
    expect_refusal(merge(other, a), "merge")
  }
  expect_refusal(merge(a, unimodal_fit(a)), "type")
  scaled <- lapply(
    list(1:16, 17:32), function(rows) unimodal_online(am ~ scale(wt), mtcars[rows, ])
  )
  expect_refusal(merge(scaled[[1]], scaled[[2]]), "merge", "formula")
  plain <- unimodal_online(mpg > 20 ~ wt, mtcars)
  expect_refusal(merge(plain, unimodal_online(mpg < 20 ~ wt, mtcars)), "merge", "formula")
  expect_refusal(merge(plain, unimodal_online(mpg > 20 ~ wt, mtcars, weights = cyl)), "merge")
})

test_that("merge() compares formulas by what they compute", {
  fitter <- function(formula, data = data.frame(x = 1:2, y = 0:1)) unimodal_online(formula, data)
  with_function <- function(h) fitter(y ~ h(x))
  times <- function(k) function(v) k * v
  expect_refusal(merge(with_function(function(v) v + 1), with_function(function(v) -v)), "merge")
  expect_refusal(merge(with_function(times(2)), with_function(times(3))), "merge")
  expect_refusal(merge(with_function(sqrt), with_function(exp)), "merge")
  expect_identical(nobs(merge(with_function(times(2)), round_trip(with_function(times(2))))), 4L)
  again <- function(v, n = 2) if (n == 0) v else again(v + 1, n - 1)
  expect_identical(nobs(merge(with_function(again), round_trip(with_function(again)))), 4L)

  lines <- rep("y ~ sapply(x, function(v) { v })", 2)
  twice <- lapply(parse(text = lines, keep.source = TRUE), eval)
  expect_identical(nobs(merge(fitter(twice[[1]]), fitter(twice[[2]]))), 4L)

  skip_if_not(l10n_info()$`UTF-8`)
  data <- setNames(data.frame(1:2, 1:2, 0:1), c("gr\u00f6\u00dfe", "h\u00f6he", "y"))
  both <- lapply(names(data)[1:2], function(name) fitter(reformulate(name, "y"), data))
  expect_refusal(merge(both[[1]], both[[2]]), "merge")
})

test_that("merging a formula's fitter with one of vectors prints the score it applies", {
  formula <- unimodal_online(am ~ log(hp), mtcars[1:16, ])
  rest <- mtcars[17:32, ]
  vectors <- unimodal_online(log(rest$hp), rest$am)
  whole <- unimodal_online(am ~ log(hp), mtcars)
  for (both in list(merge(formula, vectors), merge(vectors, formula))) {
    expect_identical(format(both), format(whole))
    expect_identical(predict(both, mtcars), predict(whole, mtcars))
  }
  expect_match(format(merge(unimodal_online(am ~ log(hp)), vectors))[2], " log(hp) ", fixed = TRUE)
})

test_that("shards that each saw one class can be merged", {
  both <- merge(unimodal_online(1, "No"), unimodal_online(2, "YES"))
  expect_identical(predict(both, 1:2, type = "class"), c("No", "YES"))
})

test_that("shards fitted on workers merge into the batch fit", {
  skip_on_cran()
  withr::local_seed(3)
  data <- peaked(4000)
  shards <- split(data, 1:4)
  fit_shard <- function(shard) unimodal::unimodal_online(y ~ x, shard)
  environment(fit_shard) <- globalenv()
  expect_batch <- function(fitters) {
    expect_identical(optimum(Reduce(merge, fitters)), optimum(unimodal_fit(y ~ x, data)))
  }

  local_child_libraries()
  cluster <- parallel::makeCluster(2)
  withr::defer(parallel::stopCluster(cluster))
  started <- lapply(shards, function(shard) fit_shard(shard[1:10, ]))
  expect_batch(parallel::clusterMap(cluster, update, started, lapply(shards, tail, -10)))
  expect_batch(parallel::parLapply(cluster, shards, fit_shard))

  if (.Platform$OS.type == "unix") {
    expect_batch(elsewhere(function(...) parallel::mclapply(..., mc.cores = 2), shards, fit_shard))
  }

  skip_if_not_installed("future")
  plan <- future::plan(future::cluster, workers = cluster)
  withr::defer(future::plan(plan))
  expect_batch(future::value(lapply(shards, function(shard) future::future(fit_shard(shard)))))
})
