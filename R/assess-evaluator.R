# A judge says how one subject of an assessment is predicted and measured. It is the subject, as
# R/assess-read.R describes it, with:
#   scores   one for each of the rows
#   predict  function(object, scores)
#   rank     function(object, cases), giving each case's placement; or NULL, for no AUC
#   measure  function(cases, level), giving a named list of the other estimates
#   pools    TRUE if that needs nothing of a case but its label and its prediction, and the
#            predictions are a few multiples of 0.5
#   steady   TRUE if the placements are the same whatever the object is fitted to
#   auc_note what the reader must know of the AUC
#
# Its cases are the list that sample_rows() gives, with its own `score`, its `prediction`, perhaps
# its `placement`, and the `cluster` of each if there are any. Held-out cases also have the `round`
# of the repeats, and the `fold`, which is counted through all the rounds. The cases of two judges
# are `paired`: they are of the same samples, in the same order.

# The judges of some subjects, for unimodal_assess().
metric_judges <- function(subjects, options) {
  lapply(subjects, function(subject) {
    object <- subject$object
    rule <- !is.null(object) && !inherits(object, "unimodal_curve")
    if (!rule) check_no_prevalence(options$prevalence)
    measures <- outcome_of(subject$input$schema)$measures[if (rule) "rule" else "curve"]
    if (is.null(object) && !measures %in% "probabilities") stop_nothing_shared()
    c(subject, switch(measures,
      decisions = rule_judge(subject, subjects[[1L]]$object, options$prevalence),
      probabilities = if (is.null(object)) scores_judge(subject) else calibration_judge(subject),
      hazards = outcome_judge(subject, hazard_metrics, options$prevalence),
      losses = outcome_judge(subject, loss_metrics, options$prevalence),
      errors = list(predict = curve_predictions, measure = regression_metrics)
    ))
  })
}

stop_nothing_shared <- function() {
  stop_unimodal("against", "{.arg object} and {.arg against} have no metric in common.")
}

check_no_prevalence <- function(prevalence) {
  if (!is.null(prevalence)) {
    stop_unimodal(
      "arguments", "Here {.arg prevalence} is for a rule, not for probabilities or a curve.",
      i = "To measure them at another prevalence, weight each class by its share there over its
           share here, with {.arg weights} and {.code resample = \"rows\"}.",
      i = "To restate a calibration's probabilities first, use
           {.code predict(object, newdata, prevalence = )}."
    )
  }
}

# Two rules are priced alike, by the class weight of the `first`.
rule_judge <- function(subject, first, prevalence) {
  object <- subject$object
  triage <- inherits(object, "unimodal_triage")
  prices <- prices_of(object)
  if (!is.null(prices) && inherits(first, c("unimodal_rectangle", "unimodal_triage"))) {
    prices$miss <- prices_of(first)$miss %||% prices$miss
  }
  options <- options_of(object)
  list(
    predict = rule_predictions,
    rank = function(object, cases) placements(cases$score, cases, score_direction(object)),
    measure = function(cases, level) rule_metrics(cases, level, prices, prevalence, triage),
    pools = TRUE, steady = !isTRUE(options$auto),
    auc_note = if (options$shape %in% c("peak", "valley")) {
      end <- positive_end(object)
      sprintf("auc is that of %s itself, with %s scores as positive.", subject$name, end)
    }
  )
}

# `metrics` is a function of the cases, the subject and the level.
outcome_judge <- function(subject, metrics, prevalence) {
  if (!is.null(prevalence)) check_outcome(subject$input$schema, "labels")
  measure <- function(cases, level) {
    flagged <- proportion(cases$prediction == 1, cases, NULL, level)
    c(list(flagged = flagged), metrics(cases, subject, level))
  }
  list(predict = rule_predictions, measure = measure, steady = TRUE)
}

calibration_judge <- function(subject) {
  object <- subject$object
  knots <- lapply(object[["curves"]] %||% list(object), function(one) curve_of(one, "linear")$x)
  scale <- object[["scale"]] %||% "probabilities"
  claimed <- if (scale != "probabilities") {
    function(scores) as_class_probabilities(scores, scale)
  } else if (subject$probable && are_probabilities(unlist(knots))) {
    clamp_probabilities
  }
  list(
    predict = curve_predictions, rank = place_predictions,
    measure = function(cases, level) probability_metrics(cases, level, claimed)
  )
}

# Scores that were given are their own predictions.
scores_judge <- function(subject) {
  input <- subject$input
  scale <- if (subject$probable) {
    "probabilities"
  } else if (!is.null(input$samples$scores)) {
    class_scale(take_rows(input$samples$scores, which(rows_used(input$columns))))
  }
  list(
    predict = function(object, scores) {
      if (is.null(scale)) scores else clamp_probabilities(as_class_probabilities(scores, scale))
    },
    rank = place_predictions, steady = TRUE,
    measure = function(cases, level) if (!is.null(scale)) probability_metrics(cases, level),
    auc_note = if (!is.null(scale)) {
      scale_note(scale)
    } else {
      paste(subject$name, "is no probability: it has only an auc, with high scores as positive.")
    }
  )
}

rule_predictions <- function(object, scores) {
  if (inherits(object, "unimodal_triage")) {
    triage_scores(object, scores)
  } else {
    apply_rule(rule_of(optimum_of(object)), scores, c(0, 1))
  }
}

curve_predictions <- function(object, scores) {
  if (is.matrix(scores)) {
    class_probabilities(object, scores)
  } else {
    apply_curve(curve_of(object), scores)
  }
}

place_predictions <- function(object, cases) {
  predictions <- cases$prediction
  if (!is.matrix(predictions)) {
    return(placements(predictions, cases))
  }
  for (k in seq_len(ncol(predictions))) {
    predictions[, k] <- placements(predictions[, k], replace(cases, "y", list(cases$y == k)))
  }
  predictions
}

# The cases of each judge. Unless they are to be `placed`, they are pooled if they can be.
judge_rows <- function(judges, rows, placed = TRUE) {
  judged <- lapply(judges, function(judge) {
    rows$score <- judge$scores
    rows$prediction <- judge$predict(judge$object, judge$scores)
    if (placed && !is.null(judge$rank)) {
      rows$placement <- judge$placement %||% judge$rank(judge$object, rows)
    }
    rows
  })
  if (placed) judged else pool_cases(judges, judged)
}

judges_are <- function(judges, flag) vapply(judges, function(judge) isTRUE(judge[[flag]]), NA)

# Make one case of all those that have the same label, predictions and cluster. It keeps their
# sum of weights and that of their squares, which is all that a mean of such values depends on.
pool_cases <- function(judges, judged) {
  if (!all(judges_are(judges, "pools"))) {
    return(judged)
  }
  first <- judged[[1L]]
  key <- first$y
  count <- 2
  for (cases in judged) {
    key <- key + 2 * count * cases$prediction
    count <- count * (2 * max(cases$prediction, 0) + 1)
  }
  if (!is.null(first$cluster) || count > 1e5) {
    key <- key + count * (first$cluster %||% 0)
    key <- match(key, unique(key)) - 1L
    count <- max(key, 0L) + 1L
  }
  pools <- core_group_means(first, NULL, key, count)
  pools <- lapply(pools, `[`, pools$weight > 0)
  lapply(judged, function(cases) {
    kept <- lapply(cases[intersect(c("y", "prediction", "cluster"), names(cases))], `[`, pools$last)
    c(kept, list(copies = pools$size, each = pools$weight / pools$size))
  })
}

#' Measure one judge's cases, or the difference between two judges'
#' @param inflation How many times too small the standard errors of a rule's metrics and of the AUC
#'   would be if the cases were taken as independent.
#' @return A list of `metric`, `estimate`, `conf.low`, `conf.high`, each estimate's `note` and
#'   `freedom`, and each difference's standard `error`.
#' @noRd
measure_cases <- function(judges, judged, level, inflation = 1) {
  raised <- min(2 * stats::pnorm(inflation * critical_value(level)) - 1, 1 - 1e-15)
  measure <- function(judged, metrics_of, inflated) {
    paired <- length(judged) == 2L
    found <- Map(function(judge, cases) {
      metrics_of(judge, c(cases, paired = paired), if (inflated && inflation > 1) raised else level)
    }, judges, judged)
    if (!paired) {
      return(found[[1L]])
    }
    shared <- intersect(names(found[[1L]]), names(found[[2L]]))
    Map(
      difference_of_estimates, found[[1L]][shared], found[[2L]][shared],
      MoreArgs = list(judged[[1L]], level, if (inflated) inflation else 1)
    )
  }
  estimates <- c(
    measure(
      pool_cases(judges, judged), function(judge, cases, level) judge$measure(cases, level),
      all(judges_are(judges, "pools"))
    ),
    measure(judged, measure_auc, TRUE)
  )
  field <- function(get) vapply(estimates, get, 0, USE.NAMES = FALSE)
  list(
    metric = as.character(names(estimates)), estimate = field(function(one) one$limits[[1L]]),
    conf.low = field(function(one) one$limits[[2L]]),
    conf.high = field(function(one) one$limits[[3L]]),
    note = unname(lapply(estimates, `[[`, "note")), freedom = field(function(one) one$freedom),
    error = field(function(one) one$error %||% NA_real_)
  )
}

measure_auc <- function(judge, cases, level) {
  if (!is.null(cases$placement)) {
    # A class that is absent is still predicted, rightly or not, but has no ROC curve.
    auc <- over_classes(cases, auc_with_limits, level, sort(unique(cases$y)))
    list(auc = replace(auc, "note", list(judge$auc_note)))
  }
}

# The area under an object's `roc_curve()` and its limits, or `NULL` if its samples cannot say.
roc_auc <- function(object, level = 0.95) {
  tryCatch(unimodal_error = function(error) NULL, {
    rows <- suppressMessages(sample_rows(stored_input(object), object$options$resample %||% "auto"))
    rows$placement <- placements(rows$score, rows, score_direction(object))
    auc_with_limits(rows, level)$limits
  })
}
