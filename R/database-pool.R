# Pools a source by score, and checks any scan of it against its survey.

most_pooled_scores <- 1e6

# The aggregates that make a bucket. source: list, a source.
bucket_aggregates <- function(source) {
  c(
    lowest = "MIN(x)", highest = "MAX(x)",
    negative = sprintf("SUM(%s)", source$sides[["negative"]]),
    positive = sprintf("SUM(%s)", source$sides[["positive"]]), n_rows = "COUNT(*)"
  )
}

# a, b: numeric vectors, sums that may have been added in other orders.
same_sums <- function(a, b) isTRUE(all(abs(a - b) <= 2^-30 * pmax(a, b)))

# Stop unless these buckets hold the rows that the survey found.
# buckets: list; others as for bucket_aggregates().
check_unchanged <- function(buckets, source) {
  survey <- source$survey
  masses <- c(sum(buckets$negative), sum(buckets$positive))
  same <- same_sums(masses, c(survey$negative, survey$positive))
  if (!same || sum(buckets$n_rows) != survey$used) stop_table_changed()
}

stop_table_changed <- function() {
  stop_unimodal(
    "changed", "The table changed while it was being read.",
    i = "Fit to a snapshot, or inside a repeatable-read transaction."
  )
}

# An input of the table's samples, pooled by score in the engine.
# Arguments as for bucket_aggregates().
pool_source <- function(source) {
  aggregates <- c(
    bucket_aggregates(source), n_positive = sql_over_rows("SUM", 1, source$sides[["is_positive"]])
  )
  query <- sql_totals(source, aggregates, "x", source$used, most_pooled_scores)
  found <- as_doubles(run_query(source$con, query))
  if (length(found$lowest) > most_pooled_scores) {
    score <- source$schema$terms$x$expr
    if (rlang::is_call(score, c("round", "I"))) score <- score[[2L]]
    stop_unimodal(
      "limit",
      "A lazy table can have at most {format_count(most_pooled_scores)} distinct scores here.",
      i = "Round the score in the formula, as in
           {.code y ~ round({deparse1(score, backtick = TRUE)}, 3)}.",
      i = "{.fn unimodal_fit} has no such limit."
    )
  }
  check_unchanged(found, source)
  rows <- list(
    score = rep(found$lowest, each = 2L), side = rep(c(0, 1), length(found$lowest)),
    mass = c(rbind(found$negative, found$positive)),
    count = c(rbind(found$n_rows - found$n_positive, found$n_positive))
  )
  pooled_input(lapply(rows, `[`, rows$count > 0), source$survey$used, source$schema)
}
