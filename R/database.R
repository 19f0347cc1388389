# Reads a lazy table. A source, a list of class "unimodal_source", describes it:
#   con      the connection
#   from     SQL for a table of the doubles x and w, the target y, and any
#            grouping columns
#   groups   the names that those columns have there
#   used     the condition on a row that is a sample
#   sides    SQL for a row's `negative` and `positive` mass, and for whether it
#            `is_positive`
#   survey   what one scan found: used, missing, negative, positive, and the
#            finite `extremes` of the scores on each side of 0
#   schema

most_database_labels <- 1000
digits_probe <- 0.1 + 0.2 # needs all 17 digits

# formula: a formula; table: a lazy table; others as for read_more() and read_input().
open_source <- function(formula, table, given, schema, targets, complete) {
  need_package("dbplyr", "read a lazy table")
  if (identical(targets, "responses")) {
    stop_unimodal(
      "database", "A regression cannot be fitted to a lazy table.",
      i = "Use {.fn dplyr::collect} first."
    )
  }
  con <- dbplyr::remote_con(table)
  columns <- colnames(table)
  template <- list2DF(rlang::rep_named(columns, list(logical())))
  schema <- unread_schema(formula, given, schema, template)
  terms <- schema$terms
  for (term in terms) check_columns(term$columns, columns, "data")
  schema$target <- target_of(terms, targets)
  schema$type <- double()

  groups <- dplyr::group_vars(table)
  mention_groups(table)
  source <- list(con = con, groups = sprintf("g%d", seq_along(groups)), schema = schema)
  raw <- c(
    x = sql_term(terms$x, con), y = sql_term(terms$y %||% terms$z, con),
    w = if (is.null(terms$weights)) "1" else sql_term(terms$weights, con)
  )
  base <- sprintf("(%s) unimodal_table", with_database(dbplyr::sql_render(dplyr::ungroup(table))))
  selected <- c(
    typed_columns(raw, base, schema$target, con),
    rlang::set_names(sql_name(groups, con), source$groups)
  )
  # The limit keeps SQLite from computing a column again at each use of it.
  rows <- paste(sql_aggregate(base, selected, NULL), if (is_sqlite(con)) "LIMIT -1 OFFSET 0")
  source$from <- sprintf("(%s) unimodal_rows", rows)
  source <- survey_source(source, complete)
  report_audit(source$survey, given$na.rm, empty = !complete)
  structure(source, class = "unimodal_source")
}

#' The columns of a source, cast to doubles where they are numbers
#' @param raw Character: SQL for `x`, `y` and `w`.
#' @param base String: SQL for the user's table.
#' @param target String.
#' @inheritParams is_sqlite
#' @noRd
typed_columns <- function(raw, base, target, con) {
  numeric <- c(x = "x", y = if (target == "losses") "z", w = "weights")
  probe <- sql_number(digits_probe, con)
  first <- run_query(con, sql_aggregate(base, c(raw, probe = probe), NULL, most = 0))
  names(first) <- tolower(names(first))
  check_first_row(first, numeric)

  cast <- names(numeric)
  if (is_sqlite(con)) {
    # Any column can hold text, which a cast or a driver would turn into 0.
    raw[] <- sprintf("CASE WHEN TYPEOF(%1$s) <> 'text' OR TRIM(%1$s) <> '' THEN %1$s END", raw)
    text <- sprintf("TYPEOF(%s) IN ('text', 'blob')", raw[cast])
    raw[["is_text"]] <- paste(text, collapse = " OR ")
  } else {
    flags <- cast[vapply(first[cast], is.logical, NA)]
    raw[flags] <- sprintf("CASE WHEN %1$s THEN 1 WHEN NOT %1$s THEN 0 END", raw[flags])
    if (rlang::is_bare_double(first$y)) cast <- union(cast, "y")
  }
  replace(raw, cast, sql_double(raw[cast], con))
}

#' @param first Data frame: the first row of the table.
#' @param numeric Character: for each column that must be numeric, its name in
#'   messages.
#' @noRd
check_first_row <- function(first, numeric) {
  check_not_times(first$x)
  for (name in names(numeric)) as_numbers(first[[name]], numeric[[name]])
  if (any(first$probe != digits_probe)) {
    stop_unimodal(
      "database", "This connection rounds the doubles that it returns, so no fit would be exact.",
      i = "On PostgreSQL or Redshift, run {.code SET extra_float_digits TO 2}."
    )
  }
}

# The first scan: check the rows, and read the labels.
# source: list, a source, without its `used`, `sides` and `survey`; others as for read_input().
survey_source <- function(source, complete) {
  sqlite <- is_sqlite(source$con)
  labelled <- source$schema$target == "labels"
  present <- paste(sql_is_number(c("x", "w", if (!labelled) "y")), collapse = " AND ")
  used <- paste(present, "AND w > 0")
  count <- function(condition) sql_over_rows("SUM", 1, condition)
  infinite <- function(x) paste(count(sql_is_number(x)), "-", count(sql_is_finite(x)))
  extreme <- function(fn, side) {
    sql_over_rows(fn, "x", paste(used, "AND", sql_is_finite("x"), "AND x", side))
  }
  sides <- if (!labelled) loss_sides else c(negative = "w", positive = "0")
  found <- run_query(source$con, sql_totals(source, c(
    n_rows = "COUNT(*)", n_present = count(present), n_used = count(used),
    bad_weights = paste(count("w < 0"), "+", infinite("w")),
    bad_losses = if (!labelled) infinite("y"), bad_text = if (sqlite) count("is_text"),
    n_words = if (sqlite) count("TYPEOF(y) = 'text'"), n_labels = count("y IS NOT NULL"),
    negative = sql_over_rows("SUM", sides[["negative"]], used),
    positive = sql_over_rows("SUM", sides[["positive"]], used),
    low_min = extreme("MIN", "< 0"), low_max = extreme("MAX", "< 0"),
    high_min = extreme("MIN", "> 0"), high_max = extreme("MAX", "> 0")
  ), if (labelled) "y", most = most_database_labels))
  if (nrow(found) > most_database_labels) {
    stop_unimodal(
      "limit",
      "A lazy table can have at most {format_count(most_database_labels)} distinct labels.",
      i = swap_hint
    )
  }
  labels <- if (labelled) as_labels(found[[1L]])
  found <- as_doubles(if (labelled) found[-1L] else found)
  check_survey(found)

  source[c("used", "sides")] <- list(used, sides)
  kept <- !is.na(found$n_used)
  if (labelled) {
    groups <- list(x = found$n_used, y = labels, weights = found$n_used)
    coded <- code_labels(groups, NULL, source$schema$positive, complete)
    positive <- is_positive(coded)
    kept <- !is.na(positive)
    found[c("negative", "positive")] <- list(found$negative * !positive, found$negative * positive)
    source$schema$coding <- coded$coding
    source$used <- paste(used, "AND", sql_label_in(labels[kept], source$con))
    source$sides <- label_sides(sql_label_in(labels[which(positive)], source$con))
  }
  all_rows <- sum(found$n_rows)
  found <- lapply(found, `[`, kept)
  source$survey <- list(
    used = sum(found$n_used), missing = all_rows - sum(found$n_present),
    negative = sum(found$negative), positive = sum(found$positive),
    extremes = list(c(found$low_min, found$low_max), c(found$high_min, found$high_max))
  )
  source
}

loss_sides <- c(
  negative = "CASE WHEN y > 0 THEN y * w ELSE 0 END",
  positive = "CASE WHEN y < 0 THEN -y * w ELSE 0 END",
  is_positive = "y < 0"
)

# is_positive: string, a condition in SQL.
label_sides <- function(is_positive) {
  c(
    negative = sprintf("CASE WHEN %s THEN 0 ELSE w END", is_positive),
    positive = sprintf("CASE WHEN %s THEN w ELSE 0 END", is_positive),
    is_positive = is_positive
  )
}

# labels: vector of labels, as the database gave them; con: a connection.
sql_label_in <- function(labels, con) {
  if (length(labels) == 0L) {
    return("1 = 0")
  }
  labels <- unique(as.vector(labels))
  literals <- if (is.double(labels)) {
    sql_number(labels, con)
  } else {
    with_database(dbplyr::escape(labels, parens = FALSE, collapse = NULL, con = con))
  }
  sprintf("y IN (%s)", paste(as.character(literals), collapse = ", "))
}

# found: list, the survey's counts, for each label.
check_survey <- function(found) {
  words <- sum(found$n_words)
  found$bad_labels <- min(words, sum(found$n_labels) - words)
  faults <- list(
    bad_labels = c("labels", "Labels must be all numbers or all text."),
    bad_text = c("type", "Scores, weights and losses must be numbers, not text."),
    bad_weights = c("weights", "{.arg weights} must be finite and not negative."),
    bad_losses = c("losses", "{.arg z} must be finite.")
  )
  for (name in names(faults)) {
    rows <- sum(found[[name]], na.rm = TRUE)
    if (rows > 0) {
      stop_unimodal(
        faults[[name]][[1L]], faults[[name]][[2L]], x = "That fails in {count_of(rows, 'row')}."
      )
    }
  }
  if (is.infinite(sum(found$negative, found$positive, na.rm = TRUE))) stop_refusal("overflow")
}
