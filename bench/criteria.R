# The path, groups and the bootstrap: speed beside other tools.

source("bench/common.R")
set.seed(1)

x <- rnorm(1e6)
y <- rbinom(1e6, 1, plogis(2 * x))
few <- list(x = x[1:1e4], y = y[1:1e4])
sites <- data.frame(x = x[1:1e5], y = y[1:1e5], site = rep(1:1000, 100))
times <- race(
  groups = unimodal_cutpoints(y ~ x, sites, by = site, shape = "increasing"),
  cutpointr_groups = cutpointr_fit(sites$x, sites$y, subgroup = sites$site),
  path = unimodal_path(x, y), cutpointr = cutpointr_fit(x, y),
  ours = confint(youden_fit(few$x, few$y)),
  cutpointr_boot = cutpointr_fit(few$x, few$y, boot_runs = 1000, boot_stratify = TRUE),
  proc_boot = pROC::ci.coords(
    pROC::roc(few$y, few$x, levels = 0:1, direction = "<"), "best",
    ret = "threshold", boot.n = 1000, best.policy = "random", progress = "none"
  ),
  rounds = 3
)
publish("criteria", rbind(
  versus("two-sided path, 1e6 rows", times["path"], "one cutpointr fit", times["cutpointr"]),
  versus("1,000 groups of 100 rows", times["groups"], "cutpointr", times["cutpointr_groups"]),
  versus(
    "1,000 replicates, 1e4 rows", times[["ours"]], c("cutpointr", "pROC"),
    times[c("cutpointr_boot", "proc_boot")]
  )
))
