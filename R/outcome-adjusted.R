# What differs for labels when they are adjusted for covariates. The labels are fitted to the
# covariates alone, by logistic regression. Each sample's loss is then its fitted less its observed
# label, which does not depend on the score, so the search is that of the log-rank statistic. The
# statistic is the score test for adding the rule to the regression, but for its variance.

logistic_losses <- function(input) {
  input <- outcome_of(input$schema)$freeze_weights(input)
  columns <- input$columns
  rows <- which(rows_used(columns))
  y <- as.double(is_positive(columns))[rows]
  if (min(y) == max(y)) {
    stop_one_class(if (y[[1L]] == 0) "positive" else "negative", input$schema$coding)
  }
  weights <- as.double(columns$weights[rows] %||% rep(1, length(rows)))
  design <- new_design(input$schema$adjust, input$samples$covariates, rows, cox = FALSE)
  losses <- fit_logistic_model(design, y, weights)$fitted.values - y
  if (!is.null(columns$cohort)) {
    # The weights for censoring go into the losses, so that `min_share` is of the whole cohort.
    losses <- losses * weights / columns$cohort[rows]
    input$columns$weights <- columns$cohort
  }
  input$columns["cohort"] <- list(NULL)
  as_residuals(input, replace(0 * as.double(is_positive(columns)), rows, losses))
}

# The result is that of any cutpoints from labels, and also holds the `logrank` statistic.
fit_adjusted_labels <- function(input, options, cutpoints) {
  audit <- core_audit(input)
  report_audit(audit, input$na.rm)
  input$na.rm <- TRUE
  found <- search_residuals(count_samples(logistic_losses(input)), options, standardised = TRUE)
  cuts <- cuts_of(found$solution)
  masses <- core_measure(input, cuts$first, cuts$last, 1)$solution[c("negative", "positive")]
  solution <- replace(found$solution, names(masses), masses)
  new_fit(solution, input, audit, found$options, "unimodal_cutpoints")
}

refuse_adjusted_curve <- function(candidate, options, first) stop_adjust_needs_rule()

adjusted_labels <- list(
  criteria = "logrank", as_losses = logistic_losses, fit_rule = fit_adjusted_labels,
  bootstrap = bootstrap_residuals,
  evaluators = list(
    rule = adjusted_rule_evaluator, curve = refuse_adjusted_curve, scores = refuse_adjusted_curve
  )
)

# The losses that as_residuals() makes. No call gives them, and no result holds them.
define_outcome(
  "residuals", "residuals",
  taken_by = character(), recognises = function(vectors, allowed) FALSE, priority = 1, read = NULL,
  losses_sum_to_zero = TRUE
)
