# Every way of giving data ends in an input: a list of class "unimodal_input".
#   samples   the user's vectors, as an object keeps them: x, those of the outcome
#             (see outcomes.R), and any weights
#   columns   the samples as the core reads them
#   pooling   NULL, unless a fitter or a database has pooled the rows; see worth.R
#   resample  what the user has said that a weight means, or NULL; see worth.R
#   time      each row's time, if the call gave one
#   schema    what it takes to read more data in the same way: target (the name of
#             the outcome), score_name, label_name, type, units (the types of other
#             columns that have some), terms, positive, coding and weighting. Each
#             is NULL until it is known.
#   na.rm     whether rows with a missing value go without a warning, as they do
#             once they have been reported

#' Check the vectors, and code the outcome
#' @param vectors List of `x`, `y`, `z`, `weights`, `time` and `schema`. An outcome's reader
#'   adds the `samples`; and, if it makes several of a row, the `rows` that they come from.
#' @param targets Character: the names of the outcomes that are allowed.
#' @param complete Flag: is this all the data there will be?
#' @noRd
new_input <- function(vectors, targets, complete, na.rm) {
  wide <- has_classes(vectors$x, targets)
  x <- if (wide) double(NROW(vectors$x)) else as_column(vectors$x, "x")
  if (!is.numeric(x) && !is.ordered(x)) check_not_swapped(x, vectors$y)
  schema <- vectors$schema
  if (is.null(schema$type)) {
    schema$type <- score_type(x)
    schema$units <- measure_types(vectors)
  }
  vectors$samples <- list(x = as_scores(x, schema$type, "x"))
  schema$target <- find_outcome(vectors, targets)
  if (!wide) vectors$x <- x
  vectors$schema <- schema
  if (!is.null(vectors$weights)) {
    vectors$samples$weights <- read_measures(vectors, "weights")
    vectors$schema$weighting <- weighting_of(vectors$weights, schema$weighting)
  }
  vectors <- outcome_of(schema)$read(vectors)
  input <- code_input(vectors$samples, vectors$schema, complete, na.rm = na.rm)
  if (!is.null(vectors$time)) {
    time <- as_column(vectors$time, "time")
    time <- check_length(if (length(time) == 1L) rep(time, length(x)) else time, length(x), "time")
    input$time <- if (is.null(vectors$rows)) time else time[vectors$rows]
  }
  input
}

# An input of samples that have been read already.
code_input <- function(samples, schema, complete, pooling = NULL, na.rm = TRUE) {
  coded <- outcome_of(schema)$code(samples, schema, complete)
  columns <- list(
    x = samples$x, target = coded$target, weights = coded$weights %||% samples$weights,
    counts = pooling$counts %||% samples$trials, positive = coded$positive
  )
  input <- list(
    samples = samples, pooling = pooling, columns = columns, schema = coded$schema, na.rm = na.rm
  )
  class(input) <- "unimodal_input"
  input
}

# Some rows of an input, whose labels keep the coding of the whole.
slice_input <- function(input, rows) {
  vectors <- names(input$columns) != "positive"
  input$columns[vectors] <- lapply(input$columns[vectors], `[`, rows)
  input$samples <- lapply(input$samples, take_rows, rows)
  input$time <- input$time[rows]
  if (!is.null(input$pooling)) {
    input$pooling$counts <- input$columns$counts
    input$pooling$nobs <- sum(input$columns$counts)
    input$pooling$sizes <- NULL
  }
  outcome_of(input$schema)$slice(input)
}

# The samples of two inputs, one after the other. The schema of `new` extends that of
# `old`, and `audit` is the core's of `new`.
combine_inputs <- function(old, new, audit) {
  samples <- c(
    stack_samples(old, new, "x"), outcome_of(new$schema)$combine(old, new),
    stack_samples(old, new, c("weights", "trials"), 1), stack_samples(old, new, "added", FALSE)
  )
  pooling <- old$pooling
  if (!is.null(pooling)) {
    pooling$counts <- c(pooling$counts, new$columns$counts %||% rep(1, length(new$samples$x)))
    pooling$nobs <- pooling$nobs + count_rows(new, audit)
    pooling$sizes <- combined_sizes(old, new)
  }
  code_input(samples, new$schema, complete = FALSE, pooling)
}

#' An input with one row for each score and class
#' @param rows List of `score`, `side` (1 if positive), `mass` and `count`.
#' @param nobs Number: the user's rows that were pooled into them.
#' @param sizes,decayed What the source knows of those rows; see worth.R.
#' @noRd
pooled_input <- function(rows, nobs, schema, sizes, decayed = FALSE) {
  # Pools of equal samples lose nothing, so they are worth just what their samples were.
  # Continuous scores also tie by chance, too seldom to matter.
  even <- sum(rows$count) <= 1.01 * length(rows$count) ||
    kish_size(rows$mass, rows$count) <= sizes[["rows"]] * (1 + 1e-9)
  pooling <- list(counts = rows$count, nobs = nobs, decayed = decayed, even = even, sizes = sizes)
  samples <- c(list(x = rows$score), outcome_of(schema)$pooled(rows))
  code_input(samples, schema, complete = TRUE, pooling)
}

# How many of the user's rows an input uses. `audit` is the core's.
count_rows <- function(input, audit) {
  input$pooling$nobs %||% (audit$used - sum(is_second_of_row(input)))
}

check_not_swapped <- function(x, y) {
  # The first rows are enough to tell scores from labels.
  distinct <- function(values) length(unique(utils::head(values, most_listed)))
  if ((is.character(x) || is.factor(x)) && is.numeric(y) && !is_counts(y) &&
        distinct(unclass(y)) > max(2L, distinct(x))) {
    stop_unimodal(
      "type", "{.arg x} must be numeric, not {type_words(x)}.",
      x = "It has {list_values(unique(as.character(utils::head(x, most_listed))))}.", i = swap_hint
    )
  }
}

# A smooth curve needs only the mass of each class in some hundreds of cells of
# scores. So a fitter or a database need not hand over its samples.

# The input of a smooth fit to an input, a fitter or the source of a lazy table: an exact
# one, or one from `cells_input()`.
cells_of <- function(data, resample = data$resample) {
  with_resample(if (inherits(data, "unimodal_input")) data else pooled_cells(data), resample)
}

pooled_cells <- function(data) UseMethod("pooled_cells")

#' An input that stands in for samples of which only cells are known
#' @param cells List with an element of each vector for each cell: its `lowest`
#'   and `highest` observed score, its `negative` and `positive` weight, and
#'   optionally its `centre`, the weighted mean score.
#' @param nobs,sizes,decayed What the source knows of the samples; see worth.R.
#' @noRd
cells_input <- function(cells, nobs, schema, sizes, decayed = FALSE) {
  weight <- cells$negative + cells$positive
  unit <- sum(weight) / max(sizes[["rows"]], 1)
  centre <- cells$centre %||% (cells$lowest / 2 + cells$highest / 2)
  centre <- pmin(pmax(centre, cells$lowest, na.rm = TRUE), cells$highest)
  # Each end is a sample's own score. The other samples go to the centre.
  end <- ifelse(cells$lowest < cells$highest & weight > 0, pmin(unit / weight, 0.5), 0)
  share <- c(end, 1 - 2 * end, end)
  rows <- list(
    score = rep(c(cells$lowest, centre, cells$highest), 2L),
    side = rep(c(0, 1), each = length(share)),
    mass = c(share * cells$negative, share * cells$positive), count = rep(1, 2L * length(share))
  )
  input <- pooled_input(lapply(rows, `[`, rows$mass > 0), nobs, schema, sizes, decayed)
  input$pooling$coarse <- TRUE
  input
}

# Words for what the core refuses, through guarded() in src/bridge.h, and for the rows it drops.

#' Signal a refusal as if from the R function that called the binding
#'
#' A call from C++ has no parent, so the error could not name the user's call.
#' @param ... For `stop_core_error()`.
#' @noRd
relay_refusal <- function(...) do.call(stop_core_error, list(...), envir = sys.frame(-1L))

#' @param figure,value Numbers: a row, limit or version, and the value at fault.
#' @param input An input or a source that the refusal is about, or `NULL`.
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

# Report what the core found in the rows. `empty`: may there be no samples at all?
report_audit <- function(audit, na.rm, empty = FALSE) {
  if (audit$used == 0 && !empty) {
    stop_unimodal(
      "empty", "There are no samples.",
      x = if (audit$missing > 0) {
        "Missing values rule out {count_of(audit$missing, 'row')}."
      }
    )
  }
  if (audit$missing > 0 && !na.rm) {
    warn_unimodal(
      "missing", "Dropped {count_of(audit$missing, 'row')} with a missing value.",
      i = "Set {.code na.rm = TRUE} to drop such rows silently."
    )
  }
}

# Censored times become labels at a `horizon`, which then stays in the schema.

# The same input with this `horizon`, or with none if that is `NULL`.
with_horizon <- function(input, horizon) {
  schema <- input$schema
  if (is.null(schema$time_name)) {
    if (!is.null(horizon)) stop_needless_horizon()
    return(input)
  }
  if (inherits(horizon, "difftime")) {
    horizon <- as.double(horizon, units = schema$time_units %||% stop_unimodal(
      "horizon", "{.arg horizon} is in {units(horizon)}, but the times have no units.",
      i = "Give it as a plain number, in the units of the times."
    ))
  }
  labelled <- !is.null(horizon)
  schema$horizon <- horizon
  schema$target <- if (labelled) "horizon" else "censored"
  schema$label_name <- if (labelled) paste("event by time", format(horizon)) else schema$surv_name
  both <- list(x = 0:1, y = c(FALSE, TRUE))
  schema$coding <- if (labelled) code_labels(both, NULL, NULL, TRUE)$coding
  timed <- code_input(input$samples, schema, complete = TRUE, na.rm = input$na.rm)
  with_resample(timed, input$resample)
}

stop_needless_horizon <- function() {
  stop_unimodal(
    "horizon", "{.arg horizon} goes with censored times, as in {.code Surv(time, status) ~ score}."
  )
}

# How many equal samples tell as much as some `weights`, each shared by so many `copies`.
kish_size <- function(weights, copies = 1) {
  shares <- weights / sum(weights)
  if (sum(weights) > 0) 1 / sum((shares^2 / copies)[shares > 0]) else 0
}

# The `weighting` of a schema that `known` described, once these weights have been read.
weighting_of <- function(weights, known) {
  declared <- if (inherits(weights, "hardhat_frequency_weights")) {
    "copies"
  } else if (inherits(weights, "hardhat_importance_weights")) {
    "rows"
  }
  if (isTRUE(declared != known)) {
    stop_unimodal(
      "weights", "Frequency weights and importance weights cannot be mixed.",
      i = "Give {.arg weights} the class that the earlier ones had."
    )
  }
  declared %||% known
}

# An input with the reading that the user has stated, if any.
with_resample <- function(input, resample) {
  if (any(resample != "auto")) input$resample <- resample
  input
}

# An input's `sizes`, as for its pooling. `sums` are the core's, by class.
sizes_by_reading <- function(input, sums = core_weight_sums(input)) {
  (if (!is.null(input$columns$weights)) input$pooling$sizes) %||%
    c(rows = kish_size(sums$mass, sums$size), copies = if (sums$whole) sum(sums$mass) else NA)
}

combined_sizes <- function(old, new) {
  masses <- vapply(list(old, new), function(input) sum(core_weight_sums(input)$mass), 0)
  apply(cbind(sizes_by_reading(old), sizes_by_reading(new)), 1L, kish_size, weights = masses)
}

stop_newer_format <- function(version) {
  stop_unimodal(
    "format", "This object was saved in format version {version}, which this
     release cannot read.",
    i = "Upgrade the unimodal package."
  )
}
