# Reads a lazy table. A source, a list of class "unimodal_source", describes it:
#   dialect      with the connection; see sql-dialect.R
#   from         SQL for a table of the score x, the label y (for a loss, whether it
#                is a gain), their mass, and what the conditions below need
#   groups       the names there of the columns that key its shards
#   sound        the conditions, if any, for a row with a score to be a sample
#   used         the whole condition on a row that is a sample
#   is_positive  the condition on a sample of the positive class
#   survey       what the first scan found: the rows `used` and `missing`, and the
#                `negative` and `positive` mass
#   buckets      that scan's histogram, with each bucket's `n_positive` rows
#   schema

most_first_rows <- 4096
digits_probe <- 0.1 + 0.2 # needs all 17 digits

open_source <- function(formula, table, call, schema, targets, complete) {
  need_package("dbplyr", "read a lazy table")
  if (identical(targets, "responses")) {
    stop_unimodal(
      "database", "A regression cannot be fitted to a lazy table.",
      i = "Use {.fn dplyr::collect} first."
    )
  }
  columns <- colnames(table)
  template <- list2DF(rlang::rep_named(columns, list(logical())))
  schema <- unread_schema(formula, call, schema, template)
  terms <- schema$terms
  check_single_columns(terms)
  for (term in terms) check_columns(term$columns, columns, "data")
  schema$target <- find_outcome(terms, targets)
  schema$type <- double()
  mention_groups(table)

  dialect <- dialect_of(dbplyr::remote_con(table))
  base <- sprintf("(%s) unimodal_table", with_database(dbplyr::sql_render(dplyr::ungroup(table))))
  logical <- logical_columns(terms, base, dialect)
  if (any(terms$x$columns %in% logical)) schema$logical <- intersect(terms$x$columns, logical)
  raw <- vapply(names(terms), function(name) {
    sql_term(terms[[name]], dialect, logical, number = name != "y")
  }, "")
  sample <- read_sample(raw, base, dialect)

  keys <- if (dialect$sharded) dplyr::group_vars(table)
  groups <- rlang::set_names(sql_name(keys, dialect), sprintf("g%d", seq_along(keys)))
  rows <- sql_select(c(sql_columns(raw, sample, dialect), groups), base, dialect)
  computed <- vapply(terms, function(term) is.call(term$expr), NA)
  if (is.null(dbplyr::remote_name(table)) || any(computed)) {
    rows <- sprintf(dialect$computed_once, rows)
  }
  source <- list(
    dialect = dialect, from = sprintf("(%s) unimodal_rows", rows), groups = names(groups),
    schema = schema
  )
  source <- survey_source(source, sample, complete)
  report_audit(source$survey, call$na.rm, empty = !complete)
  structure(source, class = "unimodal_source")
}

check_single_columns <- function(terms) {
  for (term in Filter(function(term) rlang::is_call(term$expr, "cbind"), terms)) {
    stop_unimodal(
      "database", "{.code {rlang::as_label(term$expr)}} cannot be read from a lazy table.",
      i = "Use {.fn dplyr::collect} first, or give one column on each side of the formula."
    )
  }
}

# The names of the boolean columns that some terms use.
logical_columns <- function(terms, base, dialect) {
  used <- unique(unlist(lapply(terms, `[[`, "columns")))
  if (!is.null(dialect$untyped) || length(used) == 0L) {
    return(character())
  }
  columns <- rlang::set_names(sql_name(used, dialect), sprintf("c%d", seq_along(used)))
  used[vapply(run_query(dialect$con, sql_select(columns, base, dialect, "1 = 0")), is.logical, NA)]
}

# The table's first rows, which show its types and place the first cells.
read_sample <- function(raw, base, dialect) {
  columns <- c(raw, probe = sql_number(digits_probe, dialect))
  # A driver warns of text among numbers, which the survey reports better.
  sample <- suppressWarnings(
    run_query(dialect$con, sql_select(columns, base, dialect, most = most_first_rows))
  )
  check_first_row(utils::head(sample, 1L))
  sample[names(raw)]
}

check_first_row <- function(first) {
  check_not_times(first$x)
  for (name in setdiff(names(first), "y")) as_numbers(first[[name]], name)
  if (any(first$probe != digits_probe)) {
    stop_unimodal(
      "database", "This connection rounds the doubles that it returns, so no fit would be exact.",
      i = "On PostgreSQL or Redshift, run {.code SET extra_float_digits TO 2}."
    )
  }
}

# The columns of a source. Numbers are cast to double, and also kept as they were.
sql_columns <- function(raw, sample, dialect) {
  numbers <- raw[names(raw) != "y"]
  columns <- as.list(rlang::set_names(sprintf(dialect$double, numbers), names(numbers)))
  if (is.null(columns$z)) {
    doubles <- rlang::is_bare_double(sample$y) && is.null(dialect$untyped)
    columns$y <- sprintf(if (doubles) dialect$double else "%s", raw[["y"]])
    columns$mass <- columns$weights %||% sql_number(1, dialect)
  } else {
    columns$y <- sprintf("CASE WHEN %s < 0 THEN 1 ELSE 0 END", columns$z)
    columns$mass <- paste(c(sprintf("ABS(%s)", columns$z), columns$weights), collapse = " * ")
  }
  if (!is.null(dialect$untyped)) columns[paste0("raw_", names(numbers))] <- numbers
  unlist(columns)
}

# The first scan of a source. One GROUP BY checks the rows, reads the labels and
# fills a histogram: a row that is no sample goes to a cell that says why.

most_database_labels <- 1000

survey_tuning <- list(
  cells = 2^14, # for up to four labels
  most_rows = 2^18 # that it may return
)

survey_faults <- list(
  text = c("type", "Scores, weights and losses must be numbers, not text."),
  weights = c("weights", "{.arg weights} must be finite and not negative."),
  losses = c("losses", "{.arg z} must be finite."),
  labels = c("labels", "Labels must be all numbers or all text.")
)

survey_source <- function(source, sample, complete) {
  conditions <- row_conditions(setdiff(names(sample), "y"), source$dialect)
  found <- query_survey(source, sample, conditions)
  labels <- as_labels(found$label)
  found <- as_doubles(found[names(found) != "label"])
  rows_of <- function(reason) sum(found$n_rows[which(found$reason == reason_code(reason))])
  words <- sum(found$n_rows[which(found$is_word == 1)])
  check_faults(c(
    vapply(c("text", "weights", "losses"), rows_of, 0),
    labels = min(words, sum(found$n_rows[!is.na(labels)]) - words)
  ))

  is_sample <- found$reason >= 0
  source$sound <- conditions$sound
  positive <- labels == 1
  if (outcome_of(source$schema)$labelled) {
    groups <- list(x = found$n_rows, y = labels, weights = found$n_rows * is_sample)
    coded <- code_labels(groups, NULL, source$schema$positive, complete)
    source$schema$coding <- coded$coding
    check_score_name(source$schema)
    positive <- is_positive(coded)
    if (anyNA(positive)) {
      source$sound <- c(source$sound, sql_label_in(labels[!is.na(positive)], source$dialect))
    }
  }
  source$used <- sql_all(c(source$sound, sql_is_number("x")))
  source$is_positive <- sql_label_in(labels[which(positive)], source$dialect)

  mass <- found$total %||% found$n_rows
  buckets <- as_buckets(take_buckets(which = is_sample & !is.na(positive), c(
    found[c("lowest", "highest", "n_rows")],
    list(negative = mass * !positive, positive = mass * positive),
    list(n_positive = found$n_rows * positive)
  )))
  source$buckets <- buckets
  source$survey <- list(
    used = sum(buckets$n_rows), negative = sum(buckets$negative), positive = sum(buckets$positive),
    missing = sum(found$n_rows[is.na(positive) | found$reason == reason_code("missing")])
  )
  if (!is.finite(source$survey$negative + source$survey$positive)) stop_core_error("overflow")
  source
}

# The cell for each reason why a row is no sample.
reason_code <- function(reason) -match(reason, c(names(survey_faults), "missing", "weightless"))

#' The conditions that sort a source's rows
#' @param numbers Character: its columns of numbers, which start with "x".
#' @return A list. A row is a sample if it is `sound` and its score is a number.
#'   Otherwise the first of the `reasons` to hold says why not.
#' @noRd
row_conditions <- function(numbers, dialect) {
  raw <- paste0("raw_", numbers)
  untyped <- dialect$untyped
  typed <- if (!is.null(untyped)) sprintf(untyped$is_number, raw)
  weighted <- "weights" %in% numbers
  # A test of NULL is not false, so it cannot simply be negated.
  unless <- function(condition) sprintf("CASE WHEN %s THEN 1 ELSE 0 END = 0", sql_all(condition))
  infinite <- function(x) sql_all(c(sql_is_number(x), unless(sql_is_finite(x))))
  list(
    sound = c(typed, if (weighted) "weights > 0", sql_is_finite(numbers[-1L])),
    reasons = c(
      text = if (!is.null(untyped)) paste(sprintf(untyped$is_text, raw), collapse = " OR "),
      weights = if (weighted) paste("weights < 0 OR", infinite("weights")),
      losses = if ("z" %in% numbers) infinite("z"),
      missing = unless(c(typed, sql_is_number(numbers))),
      weightless = if (weighted) "weights = 0"
    )
  )
}

# The survey's rows: one for each cell and label.
query_survey <- function(source, sample, conditions) {
  untyped <- source$dialect$untyped
  columns <- c(
    reason = "cell", label = sprintf(untyped$unless_blank %||% "%s", "y"),
    is_word = if (!is.null(untyped)) sprintf(untyped$is_text, "y"),
    lowest = "MIN(x)", highest = "MAX(x)", n_rows = "COUNT(*)",
    total = if (any(c("weights", "z") %in% names(sample))) "SUM(mass)"
  )
  scan <- function(scores, cells) {
    cell <- sql_survey_cell(scores, cells, conditions, source$dialect)
    query <- sql_totals(
      source, columns, c("cell", "y"), cell = cell, most = survey_tuning$most_rows + 1
    )
    found <- run_query(source$dialect$con, query)
    count_labels(found$label)
    found
  }
  cells <- survey_tuning$cells / max(count_labels(sample$y) / 4, 1)
  found <- scan(suppressWarnings(as.double(sample$x)), cells)
  # Many labels that the sample did not show can multiply the cells.
  if (nrow(found) > survey_tuning$most_rows) scan(double(), 1) else found
}

# The survey's cell for each row.
# Most rows pass the first test and no other. Beyond the plan and its margins,
# there is one cell on each side and one for each infinity.
sql_survey_cell <- function(scores, cells, conditions, dialect) {
  plan <- plan_from_sample(scores, cells)
  margins <- margins_of(plan, cells / 8)
  within <- function(plan) sql_within(min(plan$start), max(plan$end), dialect)
  inner <- sql_cells(plan, dialect)
  outer <- sql_cells(margins, dialect)
  beyond <- list(start = c(-Inf, -Inf, max(margins$end), Inf), open = c(FALSE, TRUE, TRUE, FALSE))
  reasons <- conditions$reasons
  sprintf(
    "CASE WHEN %s THEN %s %s WHEN %s THEN %.0f + %s ELSE %s END",
    sql_all(c(within(plan), conditions$sound)), inner$sql,
    paste("WHEN", reasons, "THEN", reason_code(names(reasons)), collapse = " "),
    within(margins), inner$bound, outer$sql,
    sql_pieces("x", beyond, sprintf("%.0f", inner$bound + outer$bound + 0:3), dialect)
  )
}

# The number of distinct labels, unless there are too many.
count_labels <- function(labels) {
  count <- length(unique(labels))
  if (count > most_database_labels) {
    stop_unimodal(
      "limit",
      "A lazy table can have at most {format_count(most_database_labels)} distinct labels.",
      i = swap_hint
    )
  }
  count
}

sql_label_in <- function(labels, dialect) {
  if (length(labels) == 0L) {
    return("1 = 0")
  }
  sprintf("y IN (%s)", toString(sql_literal(unique(as.vector(labels)), dialect)))
}

check_faults <- function(rows) {
  for (name in names(rows)[rows > 0]) {
    stop_unimodal(
      survey_faults[[name]][[1L]], survey_faults[[name]][[2L]],
      x = "That fails in {count_of(rows[[name]], 'row')}."
    )
  }
}

# Pools a source by score, for the functions that need every distinct score.

most_pooled_scores <- 1e6

# An input of the table's samples, pooled by score in the engine.
pool_source <- function(source) {
  found <- source$buckets
  check_pool_size(found, source$schema)
  if (any(found$lowest < found$highest) || !is.null(sql_weight_sums(source))) {
    found <- query_scores(source)
  }
  rows <- list(
    score = rep(found$lowest, each = 2L), side = rep(c(0, 1), length(found$lowest)),
    mass = c(rbind(found$negative, found$positive)),
    count = c(rbind(found$n_rows - found$n_positive, found$n_positive))
  )
  rows <- lapply(rows, `[`, rows$count > 0)
  pooled_input(rows, source$survey$used, source$schema, source_sizes(source, found))
}

# SQL for the sums that tell what the samples are worth; or `NULL` if all have a mass of 1 or 0.
sql_weight_sums <- function(source) {
  total <- source$survey$negative + source$survey$positive
  if (is.null(source$schema$terms$weights %||% source$schema$terms$z) || total == 0) {
    return(NULL)
  }
  number <- function(value) sql_number(value, source$dialect)
  share <- sprintf("(mass / %s)", number(total))
  nearest <- sprintf(source$dialect$floor, paste("mass +", number(0.5)))
  c(
    # Whole but for rounding, as in memory.
    n_fractional = sprintf(
      "SUM(CASE WHEN mass > %s THEN 0 WHEN ABS(mass - %s) * %s > mass THEN 1 ELSE 0 END)",
      number(2^53), nearest, number(2^44)
    ),
    # PostgreSQL calls it an error if a product underflows.
    squares = sprintf(
      "SUM(CASE WHEN mass > %s THEN %2$s * %2$s ELSE 0 END)", number(total * 2^-200), share
    )
  )
}

# The `sizes` of a source's samples (see worth.R), given those `sums` in parts.
source_sizes <- function(source, sums) {
  survey <- source$survey
  c(
    rows = if (is.null(sums$squares)) survey$used else 1 / sum(sums$squares),
    copies = if (sum(sums$n_fractional) == 0) survey$negative + survey$positive else NA
  )
}

# A bucket for each distinct score, with its `n_positive` rows and any sums of weights.
query_scores <- function(source) {
  columns <- c(
    lowest = "x", sql_sums(source), sql_weight_sums(source),
    n_positive = sprintf("SUM(CASE WHEN %s THEN 1 ELSE 0 END)", source$is_positive)
  )
  query <- sql_totals(source, columns, "x", source$used, most = most_pooled_scores + 1)
  found <- as_doubles(run_query(source$dialect$con, query))
  check_pool_size(found, source$schema)
  found <- take_buckets(found, order(found$lowest))
  found$highest <- found$lowest
  check_unchanged(found, zone_totals(source$buckets, list(seq_along(source$buckets$lowest))))
  found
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
