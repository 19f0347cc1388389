# Works out which label is positive, remembers that as a coding, and reads later labels by it.
# Labels are compared by their keys, which ignore letter case and surrounding spaces.

# The pairs of labels that are read by their meaning.
negative_words <- c("0", "-1", "false", "no", "neg", "negative")
positive_words <- c("1", "1", "true", "yes", "pos", "positive")

# A coding remembers this many negative labels.
most_negatives <- 5L

# An error that lists the values of a column reads only this many rows.
most_listed <- 1e4

label_keys <- function(values) {
  if (is.character(values)) {
    fold_case(trim_text(values))
  } else {
    sprintf("%.17g", values + 0)
  }
}

# A coding with its keys made afresh. Saved format 1 made them in the locale of the day.
refresh_keys <- function(coding) {
  if (is.character(coding$positive)) {
    coding$key <- label_keys(coding$positive)
    if (!all(coding$allowed %in% negative_words)) coding$allowed <- label_keys(coding$partner)
  }
  coding
}

# The numbers of the pairs of words that hold all these keys.
pairs_holding <- function(keys) {
  holds <- TRUE
  for (key in keys[seq_len(min(length(keys), 50L))]) {
    holds <- holds & (negative_words == key | positive_words == key)
  }
  if (all(keys %in% c(negative_words[holds], positive_words[holds]))) which(holds)
}

# A label for a key, spelt as the user's labels or levels spell it.
spell_key <- function(key, known) {
  if (!is.character(known)) {
    return(as.vector(as.double(key), typeof(known)))
  }
  c(known[label_keys(known) == key], key)[[1L]]
}

#' The coding of the first labels
#' @param labels Vector, from `as_labels()`.
#' @param values,keys The labels that occur, and their keys.
#' @param positive The label that the user named, or `NULL`.
#' @param complete Flag: are these all the labels there will be?
#' @return A list of:
#' * `positive`, `key`: the positive label as the user spells it, and its key;
#' * `seen`: whether it has occurred yet;
#' * `negative`: the first few negative labels that have occurred;
#' * `partner`: what to call the negative class until one occurs, if that is known;
#' * `allowed`: the keys that a negative label may have, or `NULL` for any;
#' * `levels`, `ordered`: those of the factor, if the labels were one.
#' @noRd
new_coding <- function(labels, values, keys, positive, complete, arg) {
  levels <- if (is.factor(labels)) drop_blank(levels(labels))
  # Two levels are the two classes, even if only one of them occurs.
  if (length(levels) == 2L) {
    keys <- label_keys(values <- levels)
  }
  known <- c(values, levels)
  pairs <- pairs_holding(keys)
  coding <- if (!is.null(positive)) {
    named_coding(positive, known, keys, complete, arg)
  } else if (length(pairs) > 0L) {
    list(
      positive = spell_key(positive_words[[pairs[[1L]]]], known),
      partner = spell_key(negative_words[[pairs[[1L]]]], known),
      allowed = negative_words[pairs]
    )
  } else if (is.factor(labels) && length(unique(keys)) == 2L) {
    second <- values[keys != keys[[1L]]][[1L]]
    inform_unimodal(
      "positive", "Taking the second level, {quote_values(second)}, as the
       positive class. Set {.arg positive} to choose."
    )
    list(positive = second, partner = values[[1L]], allowed = keys[[1L]])
  } else {
    stop_unreadable_labels(values, length(labels), arg)
  }
  list(
    positive = coding$positive, key = label_keys(coding$positive), seen = FALSE,
    negative = values[0L], partner = coding$partner, allowed = coding$allowed,
    levels = levels, ordered = is.ordered(labels)
  )
}

stop_unreadable_labels <- function(values, rows, arg) {
  stop_unimodal(
    "labels", "The positive class of {.arg {arg}} cannot be told from its values.",
    x = "It has {if (rows > most_listed) 'at least ' else ''}{count_of(length(values), 'value')}:
         {list_values(values)}.",
    if (looks_like_scores(values, min(rows, most_listed))) {
      c(
        i = swap_hint, i = "For a numeric response, use {.fn unimodal_regression}.",
        i = if (all(values >= 0 & values <= 1)) {
          "For shares of successes, give the counts: {.code cbind(successes, failures)}."
        }
      )
    } else {
      c(i = "Name it with {.arg positive}. Any other value is then negative.")
    }
  )
}

looks_like_scores <- function(values, rows = Inf) {
  is.numeric(values) && length(values) > 2L &&
    (any(values != round(values)) || length(values) > max(0.9 * rows, 15))
}

check_positive <- function(positive) {
  if (is.null(positive)) {
    return(NULL)
  }
  value <- as_column(positive, "positive")
  if (is.factor(value)) value <- as.character(value)
  check_option(value, "positive", requirement("one label", function(value) {
    is.atomic(value) && length(value) == 1L && !is.na(value) && !is.raw(value) &&
      !is.complex(value)
  }))
}

# The coding in which the user names the positive class.
named_coding <- function(positive, known, keys, complete, arg) {
  if (is.character(known) && is.numeric(positive)) {
    positive <- c(known[suppressWarnings(as.double(known)) %in% positive], positive)[[1L]]
  }
  label <- suppressWarnings(as.vector(positive, typeof(known)))
  if (is.na(label) || (is.numeric(positive) && label != positive)) label <- positive
  key <- label_keys(label)
  pair <- pairs_holding(c(keys, key))[1L]
  words <- c(negative_words[pair], positive_words[pair])
  expected <- !is.null(pair) && !is.na(pair) || key %in% label_keys(known)
  comparable <- is.character(label) == is.character(known)
  if (!comparable || (complete && !expected)) {
    stop_unimodal(
      "labels", "{.arg positive} must be one of the classes of {.arg {arg}}.",
      x = "It is {quote_values(positive)}, and {.arg {arg}} has
           {list_values(unique(known))}.",
      i = if (looks_like_scores(known)) swap_hint
    )
  }
  if (!expected && length(keys) > 1L) {
    warn_unimodal(
      "positive", "{.arg positive} is {quote_values(positive)}, but the labels
       so far are {list_values(unique(known))}. All count as negative."
    )
  }
  others <- setdiff(c(label_keys(known), words), c(key, NA))
  list(positive = label, partner = if (length(others) == 1L) spell_key(others, known))
}

# Check labels against a coding, and note those seen for the first time.
update_coding <- function(coding, values, keys, labels, arg = "y") {
  is_positive <- keys == coding$key
  same_type <- is.character(values) == is.character(coding$positive)
  allowed <- if (is.null(coding$allowed)) {
    rep(same_type, length(keys))
  } else {
    # The label 1 may be paired with 0 or with -1. The first of them to occur decides which.
    first_seen <- keys[keys %in% coding$allowed][1L]
    if (!is.na(first_seen)) coding$allowed <- first_seen
    is_positive | keys %in% coding$allowed
  }
  if (!all(allowed)) {
    stop_unimodal(
      "labels", "{.arg {arg}} has a label that does not fit the earlier ones.",
      x = "Row {match(values[!allowed][[1L]], labels)} is
           {quote_values(values[!allowed][[1L]])}, and the classes are
           {list_values(class_labels(coding))}.",
      i = if (same_type) "For one class against any others, start with {.arg positive}."
    )
  }
  if (!same_type) {
    values <- vapply(keys, spell_key, coding$positive, class_labels(coding), USE.NAMES = FALSE)
  }
  if (any(is_positive)) {
    if (is.character(values)) check_spelling(coding, values[is_positive])
    if (!coding$seen) coding$positive <- values[is_positive][[1L]]
    coding$seen <- TRUE
  }
  new <- !is_positive & !duplicated(keys)
  if (length(coding$negative) > 0L) new <- new & !keys %in% label_keys(coding$negative)
  negative <- c(coding$negative, values[new])
  coding$negative <- negative[seq_len(min(length(negative), most_negatives))]
  coding
}

# Refuse two spellings of the positive label, such as "spam" and "Spam", which could be two classes.
# The words that are read by their meaning may be in any letter case.
check_spelling <- function(coding, spellings) {
  if (coding$key %in% c(negative_words, positive_words)) {
    return(invisible())
  }
  spellings <- unique(trim_text(c(coding$positive, spellings)))
  if (length(spellings) > 1L) {
    stop_unimodal(
      "labels", "The positive class is spelt in more than one way:
       {list_values(spellings)}.",
      i = "Make them agree, for instance with {.fn tolower}, or rename one."
    )
  }
}

#' The coding of a fitter fed the labels of two others
#' @param a,b Lists or `NULL`.
#' @return The coding, or `FALSE` if they disagree.
#' @noRd
merge_codings <- function(a, b) {
  if (is.null(a) || is.null(b)) {
    return(a %||% b)
  }
  a <- refresh_keys(a)
  if (a$key != refresh_keys(b)$key) {
    return(FALSE)
  }
  if (is.null(b$allowed)) a["allowed"] <- list(NULL)
  values <- c(b$positive[b$seen], b$negative)
  tryCatch(
    update_coding(a, values, label_keys(values), values),
    unimodal_error = function(error) FALSE
  )
}

# The negative and the positive label, as plain values.
class_labels <- function(coding) {
  negative <- coding$negative
  if (length(negative) == 0L) negative <- coding$partner
  if (length(negative) == 1L) {
    c(negative, coding$positive)
  } else {
    c(paste("not", coding$positive), as.character(coding$positive))
  }
}

as_labels <- function(labels, arg = "y") {
  labels <- as_column(labels, arg)
  if (is.factor(labels) || is.character(labels)) {
    return(labels)
  }
  if (!is.numeric(labels) && !is.logical(labels)) {
    stop_unimodal(
      "type", "{.arg {arg}} must be logical, numeric, text or a factor, not
       {.obj_type_friendly {labels}}.",
      i = if (inherits(labels, c("Date", "POSIXct"))) swap_hint
    )
  }
  if (is.object(labels)) as.double(labels) else labels
}

#' The values that occur in a column of numbers or codes
#'
#' A row with a missing score or no weight is absent, whatever its label.
#' @param samples List of `x` and `weights`.
#' @param target Numeric or logical vector, or a factor.
#' @param codes Number or `NULL`: the largest code, if they are codes.
#' @param unnamed Flag: is no class named as positive, now or earlier?
#' @noRd
values_in_use <- function(samples, target, codes, unnamed) {
  columns <- list(x = samples$x, target = target, weights = samples$weights)
  values <- core_first_labels(list(columns = columns), thread_count())
  if (length(values) <= 2L) {
    return(values)
  }
  if (anyNA(samples$x) || !is.null(samples$weights)) target <- target[rows_used(columns)]
  if (!is.null(codes)) {
    return(which(tabulate(target, codes) > 0L))
  }
  # Such labels are about to be refused. They may be scores, of which listing all would be slow.
  if (unnamed || any(values != round(values))) target <- c(utils::head(target, most_listed), values)
  values <- unique(as.vector(target))
  values[!is.na(values)]
}

#' Read labels under a coding, making the coding if there is none yet
#' @param samples List of `x`, `y` (from `as_labels()`) and `weights`.
#' @param positive One label, or `NULL`.
#' @param complete Flag: are these all the labels there will be?
#' @param arg String: what to call the labels in a message.
#' @return A list of the `coding`, a `target` column, and the value that is
#'   `positive` in it.
#' @noRd
code_labels <- function(samples, coding, positive, complete, arg = "y") {
  labels <- samples$y
  unnamed <- is.null(coding) && is.null(positive)
  # Text is read once, into codes like a factor's.
  indexed <- if (is.character(labels)) core_index_text(labels)
  target <- if (is.null(indexed)) labels else indexed$codes
  texts <- if (is.object(labels) && is.null(indexed)) levels(labels) else indexed$texts
  values <- values_in_use(samples, target, if (!is.null(texts)) length(texts), unnamed)
  if (is.null(texts)) {
    values <- as.vector(values, typeof(labels))
    if (looks_like_scores(values, length(labels))) {
      stop_unreadable_labels(values, length(labels), arg)
    }
  } else {
    values <- drop_blank(texts[if (is.factor(labels)) sort(values) else values])
  }
  keys <- label_keys(values)
  if (length(values) > 0L) {
    coding <- refresh_keys(coding) %||% new_coding(labels, values, keys, positive, complete, arg)
    coding <- update_coding(coding, values, keys, labels, arg)
  }
  positives <- values[keys %in% coding$key]
  if (!is.null(texts)) {
    sides <- ifelse(texts %in% drop_blank(texts), texts %in% positives, NA)
    if (anyNA(sides) || sum(sides) > 1L) {
      return(list(coding = coding, target = sides[unclass(target)], positive = 1))
    }
    positives <- which(sides)
  }
  # NaN equals nothing, so without a positive label every row is negative.
  list(coding = coding, target = target, positive = as.double(c(positives, NaN)[[1L]]))
}

# What a score is the probability of, if it is named as tidymodels names one: ".pred_yes" gives
# "yes".
tidymodels_column <- function(name) {
  if (any(grepl(".pred_", name, fixed = TRUE))) {
    pattern <- "^(?:(?:stats::)?qlogis\\(|log\\(|scale\\()?`?\\.pred_(.+?)`?\\)?$"
    sub(pattern, "\\1", portable_text(name), perl = TRUE)
  }
}

# Warn if the score is a tidymodels column for the class that was taken as negative.
check_score_name <- function(schema) {
  coding <- schema$coding
  named <- if (!is.null(coding) && is.null(schema$positive)) tidymodels_column(schema$score_name)
  if (is.null(named)) {
    return(invisible())
  }
  other <- class_labels(coding)[[1L]]
  if (label_keys(named) == label_keys(as.character(other))) {
    warn_unimodal(
      "positive", "{.code {schema$score_name}} is for the class {quote_values(other)}, but
       {quote_values(coding$positive)} was taken as positive.",
      i = "Set {.code positive = {quote_values(other)}}, or use the other class's column."
    )
  }
}

# Classes as the user's own labels.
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

# The printed line that says which label is positive.
describe_positive_label <- function(schema) {
  coding <- schema$coding
  others <- if (length(coding$negative) > 0L) {
    paste(", against", list_values(coding$negative, most_negatives - 1L))
  }
  paste0(
    "Positive class: ", quote_values(coding$positive), " in ", schema$label_name,
    if (!coding$seen) " (not seen)", others
  )
}

is_positive <- function(columns) {
  target <- as.vector(unclass(columns$target))
  if (anyNA(columns$positive)) as.logical(0 * target) else target == columns$positive
}

# Are these binomial counts, given as for glm(): `cbind(successes, failures)`?
is_counts <- function(labels) {
  is.matrix(labels) && ncol(labels) == 2L && is.numeric(labels) &&
    all(oldClass(labels) %in% c("AsIs", "table", "xtabs"))
}
