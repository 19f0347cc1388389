# Turns labels into the core's two classes under a coding; see label-coding.R.

# labels: any R value.
as_labels <- function(labels) {
  labels <- as_column(labels, "y")
  if (is.factor(labels) || is.character(labels)) {
    return(labels)
  }
  if (!is.numeric(labels) && !is.logical(labels)) {
    stop_unimodal(
      "type", "{.arg y} must be logical, numeric, text or a factor, not
       {.obj_type_friendly {labels}}.",
      i = if (inherits(labels, c("Date", "POSIXct"))) swap_hint
    )
  }
  if (is.object(labels)) as.double(labels) else labels
}

#' The labels that occur, as a plain vector; a factor's in level order
#'
#' A row with a missing score or no weight is absent, whatever its label.
#' @param samples List of `x`, `y` (from `as_labels()`) and `weights`.
#' @noRd
distinct_labels <- function(samples) {
  labels <- samples$y
  values <- if (!is.character(labels)) {
    columns <- list(x = samples$x, target = labels, weights = samples$weights)
    core_first_labels(list(columns = columns), thread_count())
  }
  if (is.null(values) || length(values) > 2L) {
    values <- as.vector(unclass(labels))
    if (anyNA(samples$x) || !is.null(samples$weights)) {
      values <- values[which(!is.na(as.vector(samples$x)) & as.vector(samples$weights %||% 1) != 0)]
    }
    values <- unique(values)
  }
  if (is.factor(labels)) {
    drop_blank(levels(labels)[seq_len(nlevels(labels)) %in% values])
  } else if (is.character(labels)) {
    drop_blank(values)
  } else {
    as.vector(values[!is.na(values)], typeof(labels))
  }
}

#' Read labels under a coding, making the coding if there is none yet
#' @inheritParams distinct_labels
#' @param coding List or `NULL`.
#' @param positive One label, or `NULL`.
#' @param complete Flag: are these all the labels there will be?
#' @return A list of the `coding`, a `target` column, and the value that is
#'   `positive` in it.
#' @noRd
code_labels <- function(samples, coding, positive, complete) {
  labels <- samples$y
  values <- distinct_labels(samples)
  keys <- label_keys(values)
  if (length(values) > 0L) {
    coding <- coding %||% new_coding(labels, values, keys, positive, complete)
    coding <- admit_labels(coding, values, keys, labels)
  }
  positives <- values[keys %in% coding$key]
  if (!is.character(values)) {
    # NaN equals nothing, so without a positive label every row is negative.
    return(list(coding = coding, target = labels, positive = as.double(c(positives, NaN)[[1L]])))
  }

  texts <- if (is.factor(labels)) levels(labels) else unique(as.vector(labels))
  sides <- ifelse(texts %in% drop_blank(texts), texts %in% positives, NA)
  if (is.factor(labels) && !anyNA(sides) && sum(sides) == 1L) {
    return(list(coding = coding, target = labels, positive = as.double(which(sides))))
  }
  codes <- if (is.factor(labels)) unclass(labels) else match(labels, texts)
  list(coding = coding, target = sides[codes], positive = 1)
}

# Classes as the user's own labels. is_positive: logical vector; coding: list or `NULL`.
restore_labels <- function(is_positive, coding) {
  if (is.null(coding)) {
    stop_unimodal(
      "no_labels", "{.code type = \"class\"} needs an object that has seen labels."
    )
  }
  labels <- class_labels(coding)
  if (!is.null(coding$levels)) {
    levels <- if (all(labels %in% coding$levels)) coding$levels else labels
    labels <- factor(labels, levels, ordered = coding$ordered)
  }
  labels[is_positive + 1L]
}

# The coding in words. schema: list, how an object reads data.
format_coding <- function(schema) {
  coding <- schema$coding
  if (is.null(coding)) {
    return(NULL)
  }
  others <- if (length(coding$negative) > 0L) {
    paste(", against", list_values(coding$negative, most_negatives - 1L))
  }
  paste0(
    "Positive class: ", quote_values(coding$positive), " in ", schema$label_name,
    if (!coding$seen) " (not seen)", others
  )
}

# columns: list, the columns of an input of labels.
is_positive <- function(columns) {
  target <- as.vector(unclass(columns$target))
  replace(target %in% columns$positive, is.na(target), NA)
}
