# Calibration: its speed, and its held-out accuracy beside other methods.

source("bench/common.R")
set.seed(1)

publish("calibrate", do.call(rbind, lapply(c(1e6, 1e7), function(n) {
  data <- peaked(n)
  times <- race(
    brier = unimodal_calibrate(data$x, data$y),
    log = unimodal_calibrate(data$x, data$y, loss = "log"),
    peer = monotone::unimonotone(as.double(data$y[order(data$x)])),
    rounds = 5
  )
  versus(
    sprintf("1e%d rows, %s", log10(n), c("Brier", "log loss")), times[1:2],
    "`order()`, `unimonotone()`", times[["peer"]], if (n == 1e7) 0.6 else 1
  )
})))

# The shape of each is fixed beforehand, from what the variables mean.
task <- function(shape, x, y) list(shape = shape, data = na.omit(data.frame(x, y = as.double(y))))
pima <- rbind(MASS::Pima.tr, MASS::Pima.te)
flchain <- survival::flchain
tasks <- list(
  `iris: versicolor by petal length` = task(
    "peak", iris$Petal.Length, iris$Species == "versicolor"
  ),
  `quakes: depth > 300 km by longitude` = task("peak", quakes$long, quakes$depth > 300),
  `fgl: float window by aluminium` = task("peak", MASS::fgl$Al, MASS::fgl$type == "WinF"),
  `flchain: MGUS by log ratio` = task("valley", log(flchain$kappa / flchain$lambda), flchain$mgus),
  `flchain: death by log creatinine` = task("valley", log(flchain$creatinine), flchain$death),
  `Pima: diabetes by glucose` = task("increasing", pima$glu, pima$type == "Yes"),
  `aSAH: poor outcome by log S100B` = task(
    "increasing", log(pROC::aSAH$s100b), pROC::aSAH$outcome == "Poor"
  ),
  `biopsy: malignant by thickness` = task(
    "increasing", MASS::biopsy$V1, MASS::biopsy$class == "malignant"
  )
)

bounds <- c(0.001, 0.999)
calibrate <- function(train, shape) unimodal_calibrate(y ~ x, train, shape = shape, range = bounds)
fitters <- list(
  # On monotone tasks it is left free to turn, or it would simply be isotonic.
  Unimodal = function(train, shape) calibrate(train, if (shape == "valley") shape else "peak"),
  Isotonic = function(train, shape) {
    fits <- lapply(c("increasing", "decreasing"), calibrate, train = train)
    fits[[which.min(vapply(fits, function(fit) summary(fit)$brier, 0))]]
  },
  Platt = function(train, shape) glm(y ~ x, binomial, train),
  GAM = function(train, shape) mgcv::gam(y ~ s(x, k = 10), binomial, train, method = "REML")
)

held_out <- function(task) {
  data <- task$data
  rowMeans(dims = 2, replicate(5, {
    fold <- ave(data$y, data$y, FUN = function(class) sample(rep_len(1:5, length(class))))
    vapply(fitters, function(fitter) {
      p <- unsplit(lapply(1:5, function(k) {
        fit <- suppressWarnings(fitter(data[fold != k, ], task$shape))
        as.double(predict(fit, data[fold == k, ], type = "response"))
      }), fold)
      p <- pmin(pmax(p, bounds[1]), bounds[2])
      c(brier = mean((p - data$y)^2), log = -mean(dbinom(data$y, 1, p, log = TRUE)))
    }, double(2))
  }))
}
results <- lapply(tasks, held_out)
for (loss in c("brier", "log")) {
  cells <- t(vapply(results, function(result) {
    best <- result[loss, ] == min(result[loss, ])
    sprintf(ifelse(best, "**%.4f**", "%.4f"), result[loss, ])
  }, character(4)))
  colnames(cells) <- names(fitters)
  publish(paste0("held-out-", loss), data.frame(
    Data = names(tasks), Rows = vapply(tasks, function(task) nrow(task$data), 0L),
    Risk = vapply(tasks, `[[`, "", "shape"), cells
  ))
}
