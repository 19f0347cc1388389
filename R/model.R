# What all batch results share. Each is a plain list of the class "unimodal_model", with a format
# version and a checksum, called its seal; docs/saved-objects.md describes them.

#' A batch result
#' @param class Character: the result's own classes.
#' @param fields List: what was found, such as the cuts or the knots.
#' @param input List: what it was fitted to. The result keeps its `schema`, its `pooling` and,
#'   unless `keep_data` is false, its `samples` and their `fingerprint`.
#' @param audit List: the core's audit of the input, which gives `nobs`.
#' @param options List: those that it was fitted with.
#' @noRd
new_model <- function(class, fields, input, audit, options) {
  keep <- is.null(options$keep_data) || options$keep_data
  model <- c(format = format_version, fields, list(
    nobs = count_rows(input, audit),
    options = options, schema = input$schema, pooling = input$pooling,
    fingerprint = if (keep) audit$fingerprint, seal = NULL, samples = if (keep) input$samples
  ))
  model$seal <- core_seal(model)
  class(model) <- c(class, "unimodal_model")
  model
}

# Report the rows that the core dropped from an input, and return the core's `result`.
report_rows <- function(result, input) {
  report_audit(result$audit, input$na.rm)
  result
}

# A count as an integer, if it fits in one.
as_count <- function(n) if (n <= .Machine$integer.max) as.integer(n) else n

#' @export
nobs.unimodal_model <- function(object, ...) as_count(check_model(object)$nobs)

#' @export
print.unimodal_model <- function(x, ...) {
  writeLines(format(x, ...))
  invisible(x)
}

# The first line that an object prints.
format_title <- function(kind, object) {
  shape <- paste0(object$options$shape, if (isTRUE(object$options$auto)) " (chosen from the data)")
  details <- c(shape, count_of(object$nobs, "sample"))
  sprintf("<unimodal %s: %s>", kind, toString(details))
}

# A summary that prints as its object does, and then as a table.
new_summary <- function(fields, object, table) {
  structure(fields, heading = format(object), table = table, class = "unimodal_summary")
}

#' @export
print.unimodal_summary <- function(x, ...) {
  table <- x[[attr(x, "table")]]
  writeLines(c(attr(x, "heading"), ""))
  print(utils::head(table, 20L), digits = 4L, row.names = FALSE)
  if (nrow(table) > 20L) {
    writeLines(sprintf("... and %s; see as.data.frame()", count_of(nrow(table) - 20L, "more row")))
  }
  invisible(x)
}

format_version <- 4L

#' Refuse an object whose fields are not as the package left them
#' @param object Any R value with the class of a model; or a fitter's fields.
#' @return The object.
#' @noRd
check_model <- function(object) {
  if (!is.list(object)) stop_edited()
  version <- .subset2(object, "format")
  if (is_numbers(version) && version > format_version) stop_newer_format(version)
  if (!core_seal_holds(object)) stop_edited()
  object
}

stop_edited <- function() {
  stop_unimodal(
    "corrupt", "This object has been edited or damaged.",
    i = "Make it again. To change an option, use {.fn update} rather than editing a field."
  )
}

# The methods from here on refuse a generic whose default method would give a wrong answer or an
# obscure error.
stop_no_method <- function(object, generic, advice = "Pass it to {.fn unimodal_fit} first.") {
  stop_unimodal(
    "type", "{.fn {generic}} does not apply to a {.cls {class(object)[[1L]]}}.", i = advice
  )
}

#' @export
coef.unimodal_model <- function(object, ...) stop_no_method(object, "coef")

#' @export
confint.unimodal_model <- function(object, ...) {
  stop_no_method(object, "confint", switch(class(object)[[1L]],
    unimodal_calibration = "For a band around the probabilities, use
      {.code predict(unimodal_smooth(object), scores, interval = \"confidence\")}.",
    unimodal_smooth = "For a band around the probabilities, use
      {.code predict(object, scores, interval = \"confidence\")}.",
    unimodal_path = "For limits on the AUC, use {.code unimodal_assess(unimodal_cutpoints(object))}.
      For those of a cut-off, use {.code confint(unimodal_cutpoints(object))}.",
    unimodal_reliability = "For the band in which a calibrated model's diagram would lie, use
      {.fn plot} or {.code as.data.frame(object, curve = \"band\")}.",
    "For limits on how well it does on new data, use {.fn unimodal_assess}."
  ))
}

#' @export
predict.unimodal_model <- function(object, ...) stop_no_method(object, "predict")

#' @export
fitted.unimodal_model <- function(object, ...) stop_no_method(object, "fitted")

#' @export
residuals.unimodal_model <- function(object, ...) {
  stop_no_method(object, "residuals", "Pass it to {.fn unimodal_smooth} first.")
}

#' @export
residuals.unimodal_online <- function(object, ...) {
  stop_unimodal(
    "type", "A fitter has no residuals, as it pools its samples by score.",
    i = "Compare {.fn predict} with the labels, or use {.fn unimodal_trace}."
  )
}

#' @export
merge.unimodal_model <- function(x, y, ...) {
  stop_no_method(x, "merge", "Only fitters from {.fn unimodal_online} can be merged.")
}

#' @export
update.unimodal_model <- function(object, ...) {
  stop_no_method(object, "update", "Make it again from all the rows.")
}

#' @export
update.unimodal_assessment <- function(object, ...) {
  stop_no_method(
    object, "update", "It keeps no samples. Call {.fn unimodal_assess} or {.fn unimodal_benefit}
    again."
  )
}

#' @export
confint.unimodal_assessment <- function(object, ...) {
  stop_no_method(
    object, "confint", "Its limits are the columns {.field conf.low} and {.field conf.high}. For
    others, make it again with another {.arg level}."
  )
}

#' @export
glance.unimodal_assessment <- function(x, ...) {
  stop_no_method(x, "glance", "Use {.fn tidy} for its numbers, or {.fn summary} for text.")
}

#' @export
update.unimodal_benefit <- update.unimodal_assessment

#' @export
confint.unimodal_benefit <- confint.unimodal_assessment

#' @export
glance.unimodal_benefit <- glance.unimodal_assessment
