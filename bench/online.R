# The fitter, against ordered maps and an empty method.

source("bench/common.R")
load_baselines()
set.seed(1)

in_chunks <- function(values) split(values, (seq_along(values) - 1L) %/% 1000L)
stream <- function(xs, ys, ...) {
  fitter <- unimodal_online(...)
  for (i in seq_along(xs)) update(fitter, xs[[i]], ys[[i]])
  fitter
}
timed_stream <- function(xs, ys, times) {
  fitter <- unimodal_online(window = as.difftime(10, units = "days"))
  for (i in seq_along(xs)) update(fitter, xs[[i]], ys[[i]], time = times[[i]])
}
one_by_one <- function(object, x, y) {
  for (i in seq_along(x)) update(object, x[[i]], y[[i]])
}

routine <- empty_routine()
registerS3method("update", "empty", compiler::cmpfun(function(object, x, y, ...) {
  .Call(routine, x, y)
}))

data <- peaked(1e6)
xs <- in_chunks(data$x)
ys <- in_chunks(data$y)
more <- peaked(1e5)
full <- stream(xs, ys)
few <- stream(xs[1:10], ys[1:10])
clock <- .POSIXct(seq_len(1e6) * 8.64, "UTC") # 1e4 samples a day
on_time <- in_chunks(clock)
late <- in_chunks(clock - runif(1e6, 0, 86400))
each_of_20 <- function(fn, fitter) I(seconds(for (i in 1:20) fn(fitter)) / 20)
times <- race(
  plain = stream(xs, ys), window = stream(xs, ys, window = 1e5),
  decay = stream(xs, ys, half_life = 100), levels = stream(xs, ys, engine = "levels"),
  map = I(time_std_map(data$x, data$y)), btree = I(time_btree_map(data$x, data$y)),
  timed = timed_stream(xs, ys, on_time), late = timed_stream(xs, ys, late),
  add = update(full, more$x, more$y), remove = unimodal_remove(full, more$x, more$y),
  smooth_full = each_of_20(unimodal_smooth, full), smooth_few = each_of_20(unimodal_smooth, few),
  summary_full = each_of_20(summary, full), summary_few = each_of_20(summary, few),
  single = {
    copy <- unimodal_copy(full)
    I(seconds(one_by_one(copy, more$x, more$y)) / 1e5)
  },
  empty = I(seconds(one_by_one(structure(list(), class = "empty"), more$x, more$y)) / 1e5)
)
publish("online", rbind(
  versus(
    "stream 1e6 scores", times[["plain"]], c("`std::map`", "`absl::btree_map`"),
    times[c("map", "btree")]
  ),
  versus(
    c("with `window = 1e5`", "with `half_life = 100`", "with `engine = \"levels\"`"),
    times[c("window", "decay", "levels")], "the plain stream", times["plain"]
  ),
  versus("one sample, holding 1e6", times["single"], "an empty method", times["empty"]),
  versus("the same window in time", times["timed"], "`window = 1e5`", times["window"]),
  versus("with labels up to a day late", times["late"], "`window = 1e5`", times["window"]),
  versus("removing 1e5, holding 1e6", times["remove"], "adding them", times["add"]),
  versus(
    c("`unimodal_smooth()`, holding 1e6", "`summary()`, holding 1e6"),
    times[c("smooth_full", "summary_full")], "holding 1e4", times[c("smooth_few", "summary_few")]
  )
))

arrivals <- list(
  random = function(n) runif(n),
  sorted = function(n) as.double(seq_len(n)),
  reversed = function(n) as.double(n:1),
  zigzag = function(n) (n:1) * rep_len(c(1, -1), n)
)
sizes <- 10^(4:7)
cost <- t(vapply(arrivals, function(arrival) {
  vapply(sizes, function(n) {
    xs <- in_chunks(arrival(n))
    ys <- in_chunks(rbinom(n, 1, 0.5))
    round(1e9 * race(stream(xs, ys), rounds = 3) / n)
  }, 0)
}, sizes))
colnames(cost) <- sprintf("ns at 1e%d", log10(sizes))

bytes <- function(arrival, repeats) {
  in_new_process(function(arrival, repeats) {
    x <- arrival(1e6)
    y <- rbinom(1e6, 1, 0.5)
    labels <- list(y, 1L - y)
    fitter <- unimodal_online(x[1:2], 0:1)
    peak_bytes(for (i in seq_len(repeats)) update(fitter, x, labels[[i %% 2 + 1]])) / 1e6
  }, arrival, repeats)
}
publish("arrivals", data.frame(
  Arrival = names(arrivals), cost,
  `Bytes a score` = round(vapply(arrivals, bytes, 0, repeats = 1)),
  `With 10 repeats` = round(vapply(arrivals, bytes, 0, repeats = 10)),
  check.names = FALSE
))

endless <- function(...) {
  in_new_process(function(...) {
    fitter <- unimodal_online(...)
    y <- rbinom(1e5, 1, 0.5)
    resident <- vapply(1:1000, function(chunk) {
      update(fitter, runif(1e5), y)
      resident_bytes()
    }, 0)
    stopifnot(is.finite(unimodal_loss(fitter)))
    round(cummax(resident)[c(100, 300, 1000)] / 2^20)
  }, ...)
}
memory <- rbind(endless(window = 1e5), endless(half_life = 100))
colnames(memory) <- paste("MiB by", c("1e7", "3e7", "1e8"))
publish("endless", data.frame(
  Fitter = c("`window = 1e5`", "`half_life = 100`"), memory, check.names = FALSE
))
