# Reads a lazy table for fitting. open_source() translates the formula and makes the first scan,
# called the survey. pool_source() then fetches the totals of every distinct score, for the
# functions that need them all.

#' A source: a lazy table that is ready to be fitted
#'
#' The last four fields come from the survey, and are `NULL` until it has been made.
#' @param dialect The dialect, which holds the connection; see new_dialect().
#' @param from SQL for a subquery with the columns of sql_source_columns() and the shard keys.
#' @param shard_keys Character: the columns of `from` by which the table is sharded, if any.
#' @param schema The schema, as for an input in memory.
#' @param is_valid Character: the SQL conditions, if any, that a row must meet to be a sample,
#'   apart from having a score.
#' @param is_positive SQL: the condition that a sample is of the positive class.
#' @param survey List: the number of rows `used` and `missing`, and the total `negative` and
#'   `positive` mass. The core reads it by name.
#' @param buckets The survey's histogram, with `n_positive`; see new_buckets().
#' @noRd
new_source <- function(dialect, from, shard_keys, schema, is_valid = NULL, is_positive = NULL,
                       survey = NULL, buckets = NULL) {
  structure(mget(names(formals())), class = "unimodal_source")
}

# The surveyed source of a formula and a lazy table. `targets` and `complete` are as for
# read_input().
open_source <- function(formula, table, call, schema, targets, complete) {
  need_package("dbplyr", "read a lazy table")
  if (!any(targets %in% outcomes_for("online"))) {
    stop_unimodal(
      "database", "A regression cannot be fitted to a lazy table.",
      i = "Use {.fn dplyr::collect} first."
    )
  }
  columns <- colnames(table)
  template <- list2DF(rlang::rep_named(columns, list(logical())))
  schema <- unread_schema(formula, call, schema, template)
  terms <- schema$terms
  for (term in Filter(function(term) rlang::is_call(term$expr, "cbind"), terms)) {
    stop_unimodal(
      "database", "{.code {rlang::as_label(term$expr)}} cannot be read from a lazy table.",
      i = "Use {.fn dplyr::collect} first, or give one column on each side of the formula."
    )
  }
  for (term in terms) check_columns(term$columns, columns, "data")
  schema$target <- find_outcome(terms, targets)
  schema$type <- double()
  mention_groups(table)

  dialect <- dialect_of(dbplyr::remote_con(table))
  from <- sql_table(table)
  # Any term may read a boolean, unless the engine has none. Other types matter only to comparisons.
  typed <- if (is.null(dialect$type_tests)) terms else Filter(compares_values, terms)
  types <- column_types(unique(unlist(lapply(typed, `[[`, "columns"))), from, dialect)
  logical <- names(types)[types == "logical"]
  if (any(terms$x$columns %in% logical)) schema$logical <- intersect(terms$x$columns, logical)
  term_sql <- vapply(names(terms), function(name) {
    sql_term(terms[[name]], dialect, types, number = name != "y")
  }, "")
  first_rows <- read_first_rows(term_sql, from, dialect)

  keys <- if (dialect$sharded) dplyr::group_vars(table)
  keys <- rlang::set_names(sql_name(keys, dialect), sprintf("g%d", seq_along(keys)))
  rows <- sql_select(c(sql_source_columns(term_sql, first_rows, dialect), keys), from, dialect)
  computed <- vapply(terms, function(term) is.call(term$expr), NA)
  if (is.null(dbplyr::remote_name(table)) || any(computed)) {
    rows <- sprintf(dialect$computed_once, rows)
  }
  source <- new_source(dialect, sprintf("(%s) unimodal_rows", rows), names(keys), schema)
  source <- survey_source(source, first_rows, complete)
  report_audit(source$survey, call$na.rm, empty = !complete)
  source
}

max_first_rows <- 4096

# This double needs all 17 digits, so fetching it shows whether a connection rounds.
rounding_probe <- 0.1 + 0.2

# The terms' values in the table's first rows, which show their types and place the survey's grid.
read_first_rows <- function(term_sql, from, dialect) {
  columns <- c(term_sql, probe = sql_number(rounding_probe, dialect))
  # A driver warns if it finds text among numbers. The survey reports that more clearly.
  rows <- suppressWarnings(
    run_query(dialect$con, sql_select(columns, from, dialect, limit = max_first_rows))
  )
  check_first_row(utils::head(rows, 1L))
  rows[names(term_sql)]
}

# Stop unless all but the label are numbers, and the connection returns doubles in full.
check_first_row <- function(first) {
  check_not_times(first$x)
  for (name in setdiff(names(first), "y")) as_numbers(first[[name]], name)
  if (any(first$probe != rounding_probe)) {
    stop_unimodal(
      "database", "This connection rounds the doubles that it returns, so no fit would be exact.",
      i = "On PostgreSQL or Redshift, run {.code SET extra_float_digits TO 2}."
    )
  }
}

# SQL for the columns of a source:
#   x, weights, z  the score, and the weight and the loss if there are any, cast to double
#   y              the label. For a loss, it is 1 if the loss is negative and 0 otherwise
#   mass           the weight, times the size of any loss
#   raw_x, ...     the numbers before the cast, if the engine lets any column hold text
sql_source_columns <- function(term_sql, first_rows, dialect) {
  numbers <- term_sql[names(term_sql) != "y"]
  columns <- as.list(rlang::set_names(sprintf(dialect$double, numbers), names(numbers)))
  if (is.null(columns$z)) {
    # Labels of single precision are widened, so that they equal the literals written for them.
    doubles <- rlang::is_bare_double(first_rows$y) && is.null(dialect$type_tests)
    form <- if (is.character(first_rows$y)) dialect$case_sensitive else "%s"
    columns$y <- sprintf(if (doubles) dialect$double else form, term_sql[["y"]])
    columns$mass <- columns$weights %||% sql_number(1, dialect)
  } else {
    columns$y <- sprintf("CASE WHEN %s < 0 THEN 1 ELSE 0 END", columns$z)
    columns$mass <- paste(c(sprintf("ABS(%s)", columns$z), columns$weights), collapse = " * ")
  }
  if (!is.null(dialect$type_tests)) columns[paste0("raw_", names(numbers))] <- numbers
  unlist(columns)
}

survey_tuning <- list(
  cells = 2^14, # the size of the grid for up to four labels; with more, it is smaller
  max_rows = 2^18 # the most rows that the survey may return
)

# The faults in a table that stop a fit, each with the class and the text of its error.
survey_faults <- list(
  text = c("type", "Scores, weights and losses must be numbers, not text."),
  weights = c("weights", "{.arg weights} must be finite and not negative."),
  losses = c("losses", "{.arg z} must be finite."),
  labels = c("labels", "Labels must be all numbers or all text.")
)

# A row that is not a sample is counted in a cell with a negative number, which gives the reason.
reason_code <- function(reason) -match(reason, c(names(survey_faults), "missing", "zero_weight"))

# Complete a source by its first scan. One GROUP BY checks the rows, finds the labels and fills a
# histogram.
survey_source <- function(source, first_rows, complete) {
  dialect <- source$dialect
  schema <- source$schema
  conditions <- row_conditions(setdiff(names(first_rows), "y"), dialect)
  found <- query_survey(source, first_rows, conditions)
  labels <- as_labels(found$label)
  found <- as_doubles(found[names(found) != "label"])
  check_survey(found, labels)

  is_sample <- found$reason >= 0
  is_valid <- conditions$is_valid
  positive <- labels == 1
  if (outcome_of(schema)$labelled) {
    # Each row of the survey stands for `n_rows` samples with one label. The scores do not matter.
    samples <- list(x = found$n_rows, y = labels, weights = found$n_rows * is_sample)
    coded <- code_labels(samples, NULL, schema$positive, complete)
    schema$coding <- coded$coding
    check_score_name(schema)
    positive <- is_positive(coded)
    if (anyNA(positive)) is_valid <- c(is_valid, sql_label_in(labels[!is.na(positive)], dialect))
  }

  mass <- found$total %||% found$n_rows
  cells <- new_buckets(
    found$lowest, found$highest, mass * !positive, mass * positive, found$n_rows,
    found$n_rows * positive
  )
  buckets <- merge_overlapping(sort_buckets(take_buckets(cells, is_sample & !is.na(positive))))
  survey <- list(
    used = sum(buckets$n_rows), negative = sum(buckets$negative), positive = sum(buckets$positive),
    missing = sum(found$n_rows[is.na(positive) | found$reason == reason_code("missing")])
  )
  if (!is.finite(survey$negative + survey$positive)) stop_core_error("overflow")
  new_source(
    dialect, source$from, source$shard_keys, schema, is_valid,
    sql_label_in(labels[which(positive)], dialect), survey, buckets
  )
}

#' The SQL conditions that tell samples from other rows
#' @param numbers Character: the source's columns of numbers, of which the first is "x".
#' @return A list. A row is a sample if its score is a number and all of `is_valid` hold.
#'   Otherwise, the first of the `reasons` to hold says why it is not.
#' @noRd
row_conditions <- function(numbers, dialect) {
  raw <- paste0("raw_", numbers)
  tests <- dialect$type_tests
  not_text <- if (!is.null(tests)) sprintf(tests$is_number, raw)
  weighted <- "weights" %in% numbers
  # NOT of an unknown condition is still unknown, but here it must count as true.
  unless <- function(condition) sprintf("CASE WHEN %s THEN 1 ELSE 0 END = 0", sql_and(condition))
  infinite <- function(x) sql_and(c(sql_is_number(x), unless(sql_is_finite(x))))
  list(
    is_valid = c(not_text, if (weighted) "weights > 0", sql_is_finite(numbers[-1L])),
    reasons = c(
      text = if (!is.null(tests)) paste(sprintf(tests$is_text, raw), collapse = " OR "),
      weights = if (weighted) paste("weights < 0 OR", infinite("weights")),
      losses = if ("z" %in% numbers) infinite("z"),
      missing = unless(c(not_text, sql_is_number(numbers))),
      zero_weight = if (weighted) "weights = 0"
    )
  )
}

# Run the survey. It returns a row for each cell and label.
query_survey <- function(source, first_rows, conditions) {
  tests <- source$dialect$type_tests
  columns <- c(
    reason = "cell", label = sprintf(tests$blank_to_null %||% "%s", "y"),
    is_word = if (!is.null(tests)) sprintf(tests$is_text, "y"),
    lowest = "MIN(x)", highest = "MAX(x)", n_rows = "COUNT(*)",
    total = if (any(c("weights", "z") %in% names(first_rows))) "SUM(mass)"
  )
  scan <- function(scores, cells) {
    cell <- sql_survey_cell(scores, cells, conditions, source$dialect)
    query <- sql_aggregate(
      source, columns, c("cell", "y"), cell = cell, limit = survey_tuning$max_rows + 1
    )
    found <- run_query(source$dialect$con, query)
    check_label_count(found$label)
    found
  }
  check_label_count(first_rows$y)
  cells <- survey_tuning$cells / max(length(unique(first_rows$y)) / 4, 1)
  found <- scan(suppressWarnings(as.double(first_rows$x)), cells)
  # If there are many labels that the first rows did not show, the result can reach its limit and
  # be cut short. The scan is then made again with the smallest grid.
  if (nrow(found) > survey_tuning$max_rows) scan(double(), 1) else found
}

# SQL for each row's cell in the survey. The main grid is tested first, as most rows are in it.
sql_survey_cell <- function(scores, cells, conditions, dialect) {
  grid <- grid_from_scores(scores, cells)
  # The first rows of a sorted or drifting table show only a part of its scores, so the grid gets a
  # wide, coarse margin on each side.
  ends <- range(grid$start, grid$end)
  outer <- pmin(pmax(ends + c(-8, 8) * diff(ends), -.Machine$double.xmax), .Machine$double.xmax)
  margins <- new_grid(c(outer[[1L]], ends[[2L]]), c(ends[[1L]], outer[[2L]]), cells / 8)
  # Four last cells hold -Inf, the scores below the margins, those above them, and Inf.
  last_cells <- sum(cell_counts(grid), cell_counts(margins)) + 0:3
  beyond <- sql_piecewise(
    "x", c(-Inf, -Inf, max(margins$end), Inf), c(FALSE, TRUE, TRUE, FALSE),
    sprintf("%.0f", last_cells), dialect
  )
  in_grid <- function(grid) sql_in_ranges(min(grid$start), max(grid$end), dialect)
  reasons <- conditions$reasons
  sprintf(
    "CASE WHEN %s THEN %s %s WHEN %s THEN %.0f + %s ELSE %s END",
    sql_and(c(in_grid(grid), conditions$is_valid)), sql_cell(grid, dialect),
    paste("WHEN", reasons, "THEN", reason_code(names(reasons)), collapse = " "),
    in_grid(margins), sum(cell_counts(grid)), sql_cell(margins, dialect), beyond
  )
}

max_database_labels <- 1000

check_label_count <- function(labels) {
  if (length(unique(labels)) > max_database_labels) {
    stop_unimodal(
      "limit",
      "A lazy table can have at most {format_count(max_database_labels)} distinct labels.",
      i = swap_hint
    )
  }
}

# Stop if the survey `found` rows with any of the `survey_faults`.
check_survey <- function(found, labels) {
  count_reason <- function(reason) sum(found$n_rows[which(found$reason == reason_code(reason))])
  text_labels <- sum(found$n_rows[which(found$is_word == 1)])
  rows <- c(
    vapply(c("text", "weights", "losses"), count_reason, 0),
    # If the labels mix text and numbers, the rarer type is taken to be at fault.
    labels = min(text_labels, sum(found$n_rows[!is.na(labels)]) - text_labels)
  )
  for (name in names(rows)[rows > 0]) {
    stop_unimodal(
      survey_faults[[name]][[1L]], survey_faults[[name]][[2L]],
      x = "That fails in {count_of(rows[[name]], 'row')}."
    )
  }
}

sql_label_in <- function(labels, dialect) {
  if (length(labels) == 0L) {
    return("1 = 0")
  }
  sprintf("y IN (%s)", toString(sql_literal(unique(as.vector(labels)), dialect)))
}

# The whole condition that a row is a sample.
sql_is_sample <- function(source) sql_and(c(source$is_valid, sql_is_number("x")))

most_pooled_scores <- 1e6

# An input of the table's samples, which the engine has pooled by score.
pool_source <- function(source) {
  buckets <- source$buckets
  check_pool_size(buckets, source$schema)
  weight_sums <- sql_weight_sums(source)
  found <- NULL
  # The survey is enough if each of its buckets has one score, and the samples have no weights.
  if (any(buckets$lowest < buckets$highest) || !is.null(weight_sums)) {
    columns <- c(
      lowest = "x", sql_bucket_sums(source), weight_sums,
      n_positive = sprintf("SUM(CASE WHEN %s THEN 1 ELSE 0 END)", source$is_positive)
    )
    query <- sql_aggregate(
      source, columns, "x", sql_is_sample(source), limit = most_pooled_scores + 1
    )
    found <- as_doubles(run_query(source$dialect$con, query))
    # Sorting fixes the order in which the sums of weights are added, and so their rounding.
    found <- lapply(found, `[`, order(found$lowest))
    buckets <- read_buckets(found)
    check_pool_size(buckets, source$schema)
    check_unchanged(buckets, zone_totals(source$buckets, list(seq_along(source$buckets$lowest))))
  }
  rows <- list(
    score = rep(buckets$lowest, each = 2L), side = rep(c(0, 1), length(buckets$lowest)),
    mass = c(rbind(buckets$negative, buckets$positive)),
    count = c(rbind(buckets$n_rows - buckets$n_positive, buckets$n_positive))
  )
  rows <- lapply(rows, `[`, rows$count > 0)
  pooled_input(rows, source$survey$used, source$schema, source_sizes(source, found))
}

check_pool_size <- function(buckets, schema) {
  if (length(buckets$lowest) > most_pooled_scores) {
    score <- schema$terms$x$expr
    if (rlang::is_call(score, c("round", "I"))) score <- score[[2L]]
    stop_unimodal(
      "limit",
      "A lazy table can have at most {format_count(most_pooled_scores)} distinct scores here.",
      i = "Round the score in the formula, as in
           {.code y ~ round({deparse1(score, backtick = TRUE)}, 3)}.",
      i = "{.fn unimodal_fit} and {.fn unimodal_smooth} have no such limit."
    )
  }
}

# SQL for the sums from which source_sizes() finds the effective sample size. It is `NULL` if
# every sample has a mass of 1, or if all have a mass of 0.
sql_weight_sums <- function(source) {
  total <- source$survey$negative + source$survey$positive
  if (is.null(source$schema$terms$weights %||% source$schema$terms$z) || total == 0) {
    return(NULL)
  }
  number <- function(value) sql_number(value, source$dialect)
  share <- sprintf("(mass / %s)", number(total))
  nearest <- sprintf(source$dialect$floor, paste("mass +", number(0.5)))
  c(
    # The number of masses that are not whole numbers, with the same tolerance as in memory.
    n_fractional = sprintf(
      "SUM(CASE WHEN mass > %s THEN 0 WHEN ABS(mass - %s) * %s > mass THEN 1 ELSE 0 END)",
      number(2^53), nearest, number(2^44)
    ),
    # The sum of the squared shares of the total mass. Tiny shares are left out, because
    # PostgreSQL raises an error if a product underflows.
    squares = sprintf(
      "SUM(CASE WHEN mass > %s THEN %2$s * %2$s ELSE 0 END)", number(total * 2^-200), share
    )
  )
}

# The two sample sizes of a source: `rows` is Kish's effective size, and `copies` is the total mass
# if the masses can be counts. `found` holds the columns of sql_weight_sums(), if there were any.
source_sizes <- function(source, found) {
  survey <- source$survey
  c(
    rows = if (is.null(found$squares)) survey$used else 1 / sum(found$squares),
    copies = if (sum(found$n_fractional) == 0) survey$negative + survey$positive else NA
  )
}
