# The batch fit, against sorting, reading, and other tools.

source("bench/common.R")
load_baselines()
set.seed(1)

# The best one can do with vectorised base R, for scores without ties.
base_r_fit <- function(x, y) {
  rank <- order(x)
  sums <- c(0, cumsum(1 - 2 * y[rank]))
  end <- which.min(sums - cummax(sums))
  start <- end + 1 - which.max(sums[end:1])
  c(lower = x[rank[start]], upper = x[rank[end - 1]])
}
proc_fit <- function(x, y) {
  pROC::coords(pROC::roc(y, x, levels = 0:1, direction = "<"), "best")
}

n <- 1e7
normal <- peaked(n)
x <- normal$x
y <- normal$y
piled <- plogis(8 * x)
piled_y <- rbinom(n, 1, piled)
noise <- rbinom(n, 1, 0.5)
weights <- runif(n)
flags <- y == 1
labels <- factor(y, labels = c("no", "yes"))
text <- as.character(labels)
losses <- weights * (1 - 2 * y)
stopifnot(identical(base_r_fit(x, y), coef(unimodal_fit(x, y, boundary = "observed"))))

times <- race(
  order = order(x), order_piled = order(piled), read = read_once(x, y),
  normal = unimodal_fit(x, y), piled = unimodal_fit(piled, piled_y),
  noise = unimodal_fit(x, noise), weights = unimodal_fit(x, y, weights = weights),
  logical = unimodal_fit(x, flags), factor = unimodal_fit(x, labels),
  losses = unimodal_fit(x, z = losses), base_r = base_r_fit(x, y),
  text = unimodal_fit(x, text), f1 = unimodal_cutpoints(x, y, criterion = "f1"),
  swapped = try(unimodal_fit(text, x), silent = TRUE),
  single = withr::with_options(list(unimodal.threads = 1), unimodal_fit(x, y)),
  rounds = 11
)
variants <- c("weights", "logical", "factor", "text", "losses")
publish("batch", rbind(
  versus("normal scores", times["normal"], "`order(x)`", times["order"]),
  versus("normal scores", times["normal"], "one read of x and y", times["read"]),
  versus("normal scores", times["normal"], "vectorised base R", times["base_r"]),
  versus("normal scores, one thread", times["single"], "`order(x)`", times["order"]),
  versus("piled near 0 and 1", times["piled"], "`order(x)`", times["order_piled"]),
  versus("no signal", times["noise"], "`order(x)`", times["order"]),
  versus(
    c("with weights", "logical labels", "factor labels", "text labels", "raw `z`"),
    times[variants], "normal scores", times["normal"]
  ),
  versus("cutpoints by F1", times["f1"], "`order(x)`", times["order"]),
  versus("refusing swapped arguments", times["swapped"], "`order(x)`", times["order"])
))

publish("rivals", do.call(rbind, lapply(c(100, 1e6), function(rows) {
  x <- x[seq_len(rows)]
  y <- rbinom(rows, 1, plogis(x))
  small <- rows == 100
  repeats <- if (small) 200 else 1
  frame <- data.frame(x, y)
  times <- race(
    vectors = for (i in seq_len(repeats)) youden_fit(x, y),
    formula = for (i in seq_len(repeats)) youden_fit(y ~ x, frame),
    pROC = for (i in seq_len(repeats)) proc_fit(x, y),
    cutpointr = for (i in seq_len(repeats)) cutpointr_fit(x, y),
    rounds = if (small) 15 else 5
  ) / repeats
  ways <- c(vectors = "vectors", formula = "formula")
  way <- rep(if (small) names(ways) else "vectors", each = 2)
  rivals <- c("pROC", "cutpointr")
  versus(
    paste(if (small) "100 rows," else "1e6 rows,", ways[way]), unname(times[way]),
    rivals, times[rep_len(rivals, length(way))]
  )
})))
