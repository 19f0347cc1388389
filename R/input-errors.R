# The messages for what the core finds wrong with its input, and for the rows that it drops.

#' Signal an error of the core as if from the R function that called the binding
#'
#' `guarded()`, in src/bridge.h, calls this. A call from C++ has no parent frame, so the error could
#' not otherwise name the user's call.
#' @param ... For `stop_core_error()`.
#' @noRd
relay_refusal <- function(...) do.call(stop_core_error, list(...), envir = sys.frame(-1L))

#' @param figure,value Numbers: a row, limit or version, and the value at fault.
#' @param input An input or a source that the error is about, or `NULL`.
#' @noRd
stop_core_error <- function(kind, figure = 0, value = 0, input = NULL) {
  schema <- input$schema
  switch(kind,
    weight = stop_unimodal(
      "weights", "{.arg weights} must be finite and not negative.",
      x = "Row {format_count(figure)} is {value}."
    ),
    loss = stop_unimodal(
      "losses", "{.arg {if (is.null(input)) 'z' else outcome_of(schema)$argument}} must be finite.",
      x = "Row {format_count(figure)} is {value}."
    ),
    overflow = stop_unimodal(
      "overflow", "The losses are too large: their sum would overflow.",
      i = "Divide {.arg z} or {.arg weights} by a constant. The interval stays
           the same."
    ),
    no_positives = stop_one_class("positive", schema$coding),
    no_negatives = stop_one_class("negative", schema$coding),
    too_many_scores = stop_unimodal(
      "limit",
      "This {.arg method} takes at most {format_count(figure)} distinct
       scores.",
      i = "{.code method = \"auto\"} finds the best interval at any size."
    ),
    too_many_copies = stop_unimodal(
      "limit", "Whole weights are resampled as copies, of which a class can have at most 1e15.",
      i = "If they are not counts, set {.code resample = \"rows\"}."
    ),
    too_many_folds = stop_unimodal(
      "option", "{.arg folds} must be at most the number of samples, {format_count(figure)}."
    ),
    too_few_in_class = stop_unimodal(
      "one_class", "Cross-validation needs at least two samples in each class."
    ),
    absent = stop_unimodal(
      "absent", "Row {format_count(figure)} is not in the fitter, so
       nothing was removed.",
      x = "No sample with the score {value} has that label or loss and
           that weight."
    ),
    time = stop_unimodal(
      "time", "{.arg time} must be finite, and within 30 million years of today.",
      x = "Row {format_count(figure)} is {value} seconds from 1970."
    ),
    busy = stop_unimodal(
      "busy", "A fitter cannot be changed in the middle of another change."
    ),
    memory = stop_unimodal(
      "memory", "There is not enough memory.",
      i = "A fitter stays valid, and {.fn nobs} says how much it holds."
    ),
    newer_format = stop_newer_format(figure),
    corrupt = stop_unimodal(
      "corrupt", "The fitter's state is damaged, or is not a fitter's.",
      i = "Restore it from another copy."
    ),
    stop_unimodal(
      "internal", "A check inside the unimodal package has failed.",
      i = "This is a fault in the package, not in your data. Please report it."
    )
  )
}

stop_one_class <- function(side, coding) {
  stop_unimodal(
    "one_class", "Both classes are needed to balance or compare them.",
    x = "No sample is in the {side} class,
         {quote_values(class_labels(coding)[[1L + (side == 'positive')]])}."
  )
}

# An audit is the core's count of the rows that it `used` and of those that were `missing` a value.
# Warn of the missing ones, and stop if none was used, unless the input may be `empty`.
report_audit <- function(audit, na.rm, empty = FALSE) {
  if (audit$used == 0 && !empty) stop_no_samples(audit$missing)
  if (audit$missing > 0 && !na.rm) {
    warn_unimodal(
      "missing", "Dropped {count_of(audit$missing, 'row')} with a missing value.",
      i = "Set {.code na.rm = TRUE} to drop such rows silently."
    )
  }
}

stop_newer_format <- function(version) {
  stop_unimodal(
    "format", "This object was saved in format version {version}, which this
     release cannot read.",
    i = "Upgrade the unimodal package."
  )
}

stop_no_samples <- function(missing = 0) {
  stop_unimodal(
    "empty", "There are no samples.",
    x = if (missing > 0) "Missing values rule out {count_of(missing, 'row')}."
  )
}
