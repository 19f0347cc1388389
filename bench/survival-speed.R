# The log-rank search against a sort, and the permutation test against maxstat's.

source("bench/common.R")
library(survival)
set.seed(1)

cohort <- function(n, log_hazard = function(x) 0 * x) {
  x <- rnorm(n)
  death <- rexp(n, exp(log_hazard(x)))
  exit <- rexp(n, 0.5)
  data.frame(x = x, time = pmin(death, exit), status = death <= exit)
}
two_cuts <- function(data, shape = "valley") {
  unimodal_cutpoints(Surv(time, status) ~ x, data, shape = shape)
}

small <- cohort(5000)
valley <- two_cuts(small)
chosen <- two_cuts(small, "auto")
times <- race(
  rounds = 3, valley = unimodal_test(valley), auto = unimodal_test(chosen),
  maxstat = maxstat::maxstat.test(
    Surv(time, status) ~ x, small, smethod = "LogRank", pmethod = "condMC", B = 9999
  )
)
rows <- list(versus(
  paste("9,999 shuffles of 5,000 rows,", c("two cuts", "`\"auto\"`")), times[1:2],
  "maxstat's `\"condMC\"`, one cut", times[[3]]
))

hazards <- list(noise = function(x) 0 * x, `a U` = function(x) x^2 / 4, `a trend` = identity)
for (n in c(1e5, 1e6, 4e6)) {
  for (name in if (n == 1e6) names(hazards) else "noise") {
    data <- cohort(n, hazards[[name]])
    times <- race(two_cuts(data), order(data$x), rounds = 5)
    work <- sprintf("Two cuts on %s rows, %s", format(n, big.mark = ",", scientific = FALSE), name)
    rows <- c(rows, list(versus(work, times[[1]], "`order(x)`", times[[2]])))
  }
}

data <- transform(cohort(1e5, identity), age = rnorm(1e5), stage = factor(sample(4, 1e5, TRUE)))
times <- race(
  unimodal_cutpoints(Surv(time, status) ~ x, data, adjust = ~ age + stage),
  coxph(Surv(time, status) ~ age + stage, data)
)
work <- "`adjust = ~ age + stage` on 100,000 rows"
rows <- c(rows, list(versus(work, times[[1]], "`coxph()` of those", times[[2]])))
publish("survival-speed", do.call(rbind, rows))
