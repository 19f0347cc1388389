# Every metric that an assessment can report: its `label` in plots and tables, the `least` and
# the `most` that it can be, and the `neutral` value that means no skill, no effect or no
# miscalibration, if it has one. An assessment lists its metrics in this order.
metric_table <- local({
  metric <- function(label, least = 0, most = 1, neutral = NA_real_) {
    data.frame(label, least, most, neutral)
  }
  rbind(
    sensitivity = metric("Sensitivity"),
    specificity = metric("Specificity"),
    ppv = metric("PPV"),
    npv = metric("NPV"),
    lr_positive = metric("LR+", most = Inf, neutral = 1),
    lr_negative = metric("LR-", most = Inf, neutral = 1),
    accuracy = metric("Accuracy"),
    youden = metric("Youden's index", least = -1, neutral = 0),
    cost = metric("Cost", most = Inf),
    # Summed over several classes, the squared errors can reach 2.
    brier = metric("Brier score", most = 2),
    log_loss = metric("Log loss", most = Inf),
    ece = metric("Calibration error", neutral = 0),
    auc = metric("AUC", neutral = 0.5),
    undecided = metric("Undecided"),
    flagged = metric("Flagged"),
    brier_change = metric("Change in Brier score", -2, 2, neutral = 0),
    log_loss_change = metric("Change in log loss", -Inf, Inf, neutral = 0),
    slope = metric("Calibration slope", -Inf, Inf, neutral = 1),
    intercept = metric("Calibration intercept", -Inf, Inf, neutral = 0),
    observed_expected = metric("Observed / expected", most = Inf, neutral = 1),
    mse = metric("Mean squared error", most = Inf),
    hazard_ratio = metric("Hazard ratio", most = Inf, neutral = 1),
    mean_loss = metric("Mean loss", -Inf, Inf),
    gain = metric("Gain", -Inf, Inf, neutral = 0),
    net_benefit = metric("Net benefit", least = -Inf, neutral = 0)
  )
})

# The table's row for each of `names`; or, with `difference`, that of one object's metric less
# another's. A name that a user has edited is its own label, and has no bounds.
describe_metrics <- function(names, difference = FALSE) {
  found <- metric_table[match(names, rownames(metric_table)), ]
  unknown <- is.na(found$label)
  found[unknown, c("label", "least", "most")] <- list(names[unknown], -Inf, Inf)
  if (difference) {
    width <- found$most - found$least
    found[c("least", "most", "neutral")] <- list(-width, width, 0 * seq_along(names))
  }
  found
}
