# A smooth calibration of several classes. R/smooth-blend.R fits it, and R/smooth-stages.R
# applies it.

# The input of one class against the rest.
class_input <- function(input, k) {
  whole <- input$schema
  samples <- list(x = input$samples$scores[, k], y = input$samples$y == k)
  samples$weights <- input$samples$weights
  label <- whole$classes[[k]]
  if (is.factor(label)) label <- as.character(label)
  schema <- list(
    target = "labels", type = double(), score_name = whole$columns[[k]],
    label_name = paste(whole$label_name, "==", quote_values(label)),
    terms = list(x = class_term(whole, k)), weighting = whole$weighting
  )
  with_resample(code_input(samples, schema, complete = FALSE), input$resample)
}

# Calibrate every class. `fit` makes a smooth curve from an input of labels and options.
fit_classes <- function(input, options, fit) {
  classes <- input$schema$classes
  even <- 1 / length(classes)
  check_option(options$range, "range", requirement(
    sprintf("around 1/%d, so that rows can sum to 1", length(classes)),
    function(range) range[[1L]] < even && even < range[[2L]]
  ))
  audit <- core_audit(input)
  report_audit(audit, input$na.rm)
  rows <- rows_used(input$columns)
  used <- if (all(rows)) input else slice_input(input, which(rows))
  samples <- used$samples
  warn_absent_classes(classes[tabulate(samples$y, length(classes)) == 0L])

  scale <- class_scale(samples$scores)
  if (takes_softmax(scale)) {
    warn_mixed_scales(samples$scores)
    used$samples$scores <- softmax(samples$scores)
    # No one column gives such a score, so a curve must not read one from a table.
    used$schema$columns <- sprintf("softmax(%s)", used$schema$columns)
    used$schema$terms <- NULL
  }
  worth <- effective_size(used)
  used$resample <- worth$reading %||% "copies"
  weights <- as.double(samples$weights %||% rep(1, length(samples$y)))
  # More samples than this would drown the penalties in rounding.
  unit <- max(worth$unit, sum(weights / 1e10))
  split <- unit == 1 && used$resample == "copies"
  mass <- if (split) round(weights) else pmax(weights / unit, 1e-12)
  truth <- list(y = samples$y, mass = mass)
  folds <- held_out_masses(used$samples$scores, truth, as.character(classes), split)
  each <- list(shape = options$shape, range = c(0, 1), resample = used$resample, keep_data = FALSE)
  blend <- fit_blend(used$samples$scores, truth, folds, function(held) {
    if (any(held > 0)) used$samples$weights <- if (split) mass - held else weights * (held == 0)
    curves <- lapply(seq_along(classes), function(k) fit(class_input(used, k), each))
    rlang::set_names(curves, as.character(classes))
  })

  chosen <- unique(vapply(blend$curves, function(curve) curve$options$shape, ""))
  options <- choose_shape(options, list(shape = if (length(chosen) == 1L) chosen else "auto"))
  fields <- c(blend, scale = scale)
  fitted <- class_probabilities(c(fields, list(options = options)), samples$scores)
  fields$errors <- vapply(class_losses(fitted, samples), stats::weighted.mean, 0, truth$mass)
  class <- c("unimodal_multiclass", "unimodal_smooth", "unimodal_calibration", "unimodal_curve")
  new_model(class, fields, input, audit, options)
}

# One stray value makes logits of probabilities, and so does update() with the other kind.
warn_mixed_scales <- function(logits) {
  rows <- logits[which(abs(rowSums(logits) - 1) < 1e-3), , drop = FALSE]
  count <- sum(rowSums(rows < 0) == 0)
  if (count >= max(5, nrow(logits) / 20)) {
    warn_unimodal(
      "probabilities", "The scores were taken as logits, but {count_of(count, 'row')} of them
       look like probabilities.",
      i = "They run from {min(logits)} to {max(logits)}. Give every row in the same form."
    )
  }
}

warn_absent_classes <- function(absent) {
  if (length(absent) > 0L) {
    warn_unimodal(
      "absent_class", "No row is of {cli::qty(length(absent))}the class{?es}
       {list_values(as.character(absent), 10L)}.",
      i = "Such a class can get far too low a probability, whatever its score."
    )
  }
}

# Each row's `brier` score and `log_loss`, from a matrix of probabilities and the classes `y`.
class_losses <- function(fitted, samples) {
  chance <- fitted[cbind(seq_along(samples$y), samples$y)]
  brier <- (1 - chance)^2
  for (j in seq_len(ncol(fitted))) brier <- brier + (fitted[, j] * (samples$y != j))^2
  list(brier = brier, log_loss = -log(chance))
}

# The scores of each class in new data.
new_class_scores <- function(newdata, schema) {
  # One row of a matrix has lost its dimensions.
  if (is.numeric(newdata) && !is.null(names(newdata))) newdata <- t(newdata)
  names <- if (is.matrix(newdata)) colnames(newdata) else names(newdata)
  by_formula <- !is.null(schema$terms) && is_table(newdata, schema) &&
    (all(schema$terms$x$columns %in% names) || anyNA(find_class_columns(names, schema$classes)))
  if (by_formula) newdata <- table_scores(as_table(newdata), schema)
  class_matrix(newdata, schema$classes, "newdata")
}

#' @export
curve_of.unimodal_multiclass <- function(object, interpolation = NULL) {
  stop_unimodal(
    "type", "This needs the curve of one class, and the calibration has several.",
    i = "Take one from {.code $curves}. It is that class against the rest, before it is
         blended with the other calibrators."
  )
}

#' @export
predict.unimodal_multiclass <- function(object, newdata, type = "response", ...,
                                        interval = "none", level = 0.95, prevalence = NULL) {
  check_dots(...)
  check_prediction(type, interval, level)
  schema <- check_model(object)$schema
  if (interval == "confidence") curve_of(object)
  scores <- if (missing(newdata)) {
    stored_input(object)$samples$scores
  } else {
    new_class_scores(newdata, schema)
  }
  if (!missing(newdata)) check_class_scale(object, scores)
  fitted <- class_probabilities(object, scores)
  if (!is.null(prevalence)) {
    masses <- vapply(object$curves, function(curve) sum(curve$knots$positive), 0)
    fitted <- restate_shares(fitted, masses, class_shares(prevalence, schema$classes))
  }
  switch(type,
    response = fitted,
    class = schema$classes[max.col(fitted, "first")],
    prob = rlang::set_names(as.data.frame(fitted), paste0(".pred_", schema$classes))
  )
}

# Warn of probabilities in place of logits, or the reverse: either gives plausible nonsense.
check_class_scale <- function(object, scores) {
  scale <- object[["scale"]]
  if (is.null(scale)) {
    knots <- unlist(lapply(object$curves, function(curve) range(curve$knots$score)))
    if (are_probabilities(knots)) scale <- "probabilities"
  }
  differs <- if (identical(scale, "probabilities")) {
    !are_probabilities(scores)
  } else {
    sums <- stats::na.omit(rowSums(scores))
    takes_softmax(scale) && length(sums) > 0L && are_probabilities(scores) &&
      all(abs(sums - 1) < 0.01)
  }
  if (differs) {
    warn_unimodal(
      "probabilities", "The calibration was fitted to {scale}, but the new scores run
       from {min(scores, na.rm = TRUE)} to {max(scores, na.rm = TRUE)}."
    )
  }
}

#' @export
residuals.unimodal_multiclass <- function(object, ...) {
  check_dots(...)
  fitted <- predict(object)
  (col(fitted) == stored_input(object)$samples$y) - fitted
}

# One data frame from the table that `table_of` makes of each class's curve.
stack_classes <- function(object, table_of) {
  tables <- lapply(unname(check_model(object)$curves), table_of)
  cbind(class = rep(object$schema$classes, vapply(tables, nrow, 0L)), do.call(rbind, tables))
}

#' @export
as.data.frame.unimodal_multiclass <- function(x, row.names = NULL, optional = FALSE, ...) {
  stack_classes(x, as.data.frame)
}

#' @export
coef.unimodal_multiclass <- function(object, ...) {
  check_dots(...)
  stack_classes(object, function(curve) list2DF(as.list(coef(curve))))
}

#' @export
format.unimodal_multiclass <- function(x, ...) {
  schema <- check_model(x)$schema
  shares <- sort(blend_of(x)$shares, decreasing = TRUE)
  shares <- shares[shares >= 0.005]
  c(
    format_title("smooth calibration", x),
    sprintf(
      "A probability for each of %d classes of %s: %s", length(schema$classes), schema$label_name,
      list_values(as.character(schema$classes))
    ),
    scale_note(x[["scale"]]),
    if (!is.null(x[["shares"]])) {
      c("A blend of", sprintf("%5.0f%% %s", 100 * shares, share_words[names(shares)]))
    },
    format_errors(x$errors),
    utils::head(unlist(lapply(unname(x$curves), turn_note)), 2L),
    if (separates_all(x$curves)) training_rows_note
  )
}

# Does the score of each class rank its own rows first? One with few rows cannot say.
separates_all <- function(curves) {
  seen <- vapply(curves, function(curve) {
    curve$size * sum(curve$knots$positive) / sum(curve$knots$negative, curve$knots$positive)
  }, 0)
  any(seen >= 10) && all(vapply(curves[seen >= 10], separates_classes, NA))
}

#' @export
summary.unimodal_multiclass <- function(object, ...) {
  check_dots(...)
  classes <- stack_classes(object, function(curve) {
    knots <- curve$knots
    data.frame(
      column = curve$schema$score_name, shape = curve$options$shape,
      share = sum(knots$positive) / sum(knots$negative + knots$positive)
    )
  })
  fields <- list(classes = classes, nobs = nobs(object), size = object$curves[[1L]]$size)
  new_summary(c(fields, as.list(object$errors)), object, "classes")
}
