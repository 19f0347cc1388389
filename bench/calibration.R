# How well each method's probabilities hold on new rows, over many real tasks.

source("bench/common.R")
source("bench/calibration-tasks.R")
source("bench/calibration-peers.R")
set.seed(1)

ours <- list(
  `unimodal_calibrate()` = function(x, y, new) predict(unimodal_calibrate(x, y), new),
  `unimodal_smooth()` = function(x, y, new) predict(unimodal_smooth(x, y), new)
)
by_method <- function(methods, tasks) simplify2array(in_parallel(methods, held_out_losses, tasks))
change <- function(ratios) sprintf("%+.1f%%", 100 * (exp(mean(log(ratios))) - 1))

# `ratios` is an array by loss, size, task and method.
row_of <- function(name, ratios, loss, size = TRUE, tasks = TRUE) {
  cells <- apply(ratios[loss, size, tasks, , drop = FALSE], 4, change)
  data.frame(Tasks = name, Loss = loss, as.list(cells), check.names = FALSE)
}

classified <- classifier_tasks()
tasks <- with_draws(c(classified, marker_tasks()))
losses <- by_method(c(peers, ours), tasks)
best_peer <- apply(losses[, , , names(peers)], 1:3, min)
excess <- losses / c(best_peer)
is_classifier <- names(tasks) %in% names(classified)
kinds <- dimnames(losses)[[1]]
publish("held-out", do.call(rbind, c(
  lapply(kinds, row_of, name = paste("All", length(tasks)), ratios = excess),
  Map(
    row_of, paste0("Classifiers, ", sizes, " rows"), list(excess), rep(kinds, each = 3),
    seq_along(sizes), list(is_classifier)
  ),
  lapply(kinds, row_of, name = "Markers", ratios = excess, size = TRUE, tasks = !is_classifier)
)))

own <- excess["log loss", , , "unimodal_smooth()"]
cat(sprintf("Ahead of every peer in %d of %d.\n\n", sum(own < 1), length(own)))
worst <- arrayInd(order(-own)[1:5], dim(own))
publish("held-out-worst", data.frame(
  Task = names(tasks)[worst[, 2]], Rows = sizes[worst[, 1]],
  `Best peer` = names(peers)[apply(losses["log loss", , , names(peers)], 1:2, which.min)[worst]],
  `Its log loss` = signif(best_peer["log loss", , ][worst], 3),
  Excess = vapply(own[worst], change, ""), check.names = FALSE
))

tasks <- with_draws(multiclass_tasks())
losses <- by_method(c(multiclass_peers, ours[2]), tasks)
relative <- losses[, , , names(multiclass_peers)] / c(losses[, , , names(ours)[2]])
publish("held-out-classes", do.call(rbind, c(
  lapply(kinds, row_of, name = paste("All", length(tasks)), ratios = relative),
  Map(row_of, paste(sizes, "rows"), list(relative), "log loss", seq_along(sizes))
)))
