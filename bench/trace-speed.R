# What a delay adds to the time of a replay.

source("bench/common.R")
set.seed(1)

days <- function(count) as.difftime(count, units = "days")
data <- peaked(1e6)
clock <- .POSIXct(seq_len(1e6) * 8.64, "UTC") # 1e4 samples a day
own <- days(runif(1e6, 0, 28))
memories <- list(
  "no forgetting" = list(), "`window = 1000`" = list(window = 1000),
  "a window of 7 days" = list(window = days(7)), "a half-life of 7 days" = list(half_life = days(7))
)

publish("trace-speed", do.call(rbind, Map(function(name, memory) {
  replay <- function(delay) {
    unimodal_trace(do.call(unimodal_online, memory), data$x, data$y, time = clock, delay = delay)
  }
  times <- race(replay(NULL), replay(1.4e5), replay(days(14)), replay(own), rounds = 5)
  ratios <- as.list(as.character(signif(times[-1] / times[[1]], 2)))
  names(ratios) <- c("Ratio, 1.4e5 rows late", "14 days late", "each row's own delay")
  data.frame(Fitter = name, `No delay` = format_seconds(times[[1]]), ratios, check.names = FALSE)
}, names(memories), memories)))
