# The objects in fixtures/format-<n>.rds. Each file was written once, by
# saveRDS(fixture_objects(), ...) in the release that brought in that format,
# and is never rewritten. So these recipes may be added to but never changed.

fixture_rows <- function(rows) {
  dose <- (rows * 37) %% 101 / 8
  good <- abs(dose - 6) < 2.5 + (rows %% 7 - 3) / 2
  data <- data.frame(
    dose = dose, outcome = ifelse(good, "yes", "no"), w = 1 + rows %% 3 / 10,
    day = as.Date("2025-01-01") + rows %/% 4 - rows %% 5
  )
  data$life <- censored(1 + rows %% 13 + 6 * !good, rows %% 4 > 0)
  data$fate <- structure(
    censored(data$life[, "time"], pmin(rows %% 4, 2)), type = "mright", states = c("a", "b")
  )
  data
}

fixture_objects <- function() {
  testthat::skip_if_not_installed("survival")
  data <- fixture_rows(1:300)
  as_formula <- function(text) stats::as.formula(text, env = globalenv())
  formula <- as_formula("outcome ~ sqrt(dose)")
  counts <- as_formula("cbind(outcome == 'yes', 2) ~ dose")
  shares <- as_formula("outcome ~ cbind(no = abs(dose - 6) / 7, yes = 1 - abs(dose - 6) / 7)")
  logits <- as_formula("outcome ~ cbind(no = abs(dose - 6) / 7, yes = 0.3)")
  timed <- as_formula("life ~ dose")
  online <- function(...) unimodal_online(formula, data, weights = !!quote(w), ...)
  list(
    fit = unimodal_fit(formula, data, class_weight = "balanced"),
    calibration = unimodal_calibrate(formula, data, loss = "log", range = c(0.1, 0.9)),
    regression = unimodal_regression(stats::update(formula, w ~ .), data),
    cutpoints = unimodal_cutpoints(formula, data, min_sensitivity = 0.9),
    path = unimodal_path(formula, data),
    reliability = unimodal_reliability(data$dose / 13, data$outcome),
    pooled = unimodal_fit(online()),
    plain = online(class_weight = 2, range = c(-1, 1), boundary = "observed"),
    window = online(window = 250),
    decay = online(half_life = 3),
    timed_window = online(time = !!quote(day), window = as.difftime(30, units = "days")),
    timed_decay = online(time = !!quote(day), half_life = as.difftime(12, units = "hours")),
    levels = online(engine = "levels", shape = "valley"),
    smooth = unimodal_smooth(formula, data),
    classes = suppressWarnings(
      unimodal_smooth(as_formula("outcome ~ cbind(no = abs(dose - 6), yes = w)"), data),
      classes = "unimodal_warning_probabilities"
    ),
    triage = unimodal_triage(formula, data, min_sensitivity = 0.9, min_specificity = 0.9),
    promise = unimodal_cutpoints(formula, data, min_sensitivity = 0.9, confidence = 0.9),
    given = unimodal_cutpoints(formula, data, at = c(2, 3)),
    grouped = unimodal_cutpoints(formula, data, by = !!quote(w), shape = "auto"),
    counts = unimodal_online(counts, data, window = 50),
    thawed = unimodal_online(online(half_life = 30), half_life = Inf),
    survey = unimodal_smooth(formula, data, weights = !!quote(round(100 * w)), resample = "rows"),
    capped = unimodal_cutpoints(formula, data, max_share = 0.2),
    survival = unimodal_cutpoints(as_formula("life ~ dose"), data, min_share = 0.2),
    hazard = unimodal_fit(as_formula("life ~ dose"), data),
    horizon = unimodal_smooth(as_formula("life ~ dose"), data, horizon = 9),
    blend = unimodal_smooth(shares, data),
    diagrams = unimodal_reliability(shares, data),
    logits = unimodal_smooth(logits, data, scale = "logit"),
    capped_cohort = unimodal_cutpoints(timed, data, horizon = 9, max_share = 0.2),
    cohort_triage = unimodal_triage(timed, data, horizon = 9, undecided_cost = 0.3),
    adjusted = unimodal_cutpoints(timed, data, adjust = as_formula("~ log(w) + day")),
    adjusted_labels = unimodal_cutpoints(formula, data, adjust = as_formula("~ factor(w)")),
    modelled = unimodal_smooth(timed, data, horizon = 9, censoring = as_formula("~ dose + w")),
    competing = unimodal_smooth(as_formula("fate ~ dose"), data, horizon = 9, positive = "b")
  )
}
