# The bucket-pruning solver, on a source. The survey's buckets settle all but a
# few zones, and only those are read again. See docs/sql.md.

solver_tuning <- list(
  zones = 4L,
  exact_rows = 5e5, # zones with no more rows than this are read score by score
  cells = 2^17, # in a histogram of larger zones
  stalls = 2L, # such histograms that may fail to halve the open rows
  page = 5e5 # scores that one query may return
)

solve_source <- function(source, options, tuning = solver_tuning) {
  prune <- function(buckets) core_prune(source, buckets, options, tuning$zones)
  buckets <- source$buckets
  open_before <- Inf
  stalls <- 0L
  repeat {
    pruned <- prune(buckets)
    zones <- Map(seq, pruned$first, pruned$last)
    if (length(zones) == 0L) {
      return(pruned$solution)
    }
    open <- sum(most_scores(buckets)[unlist(zones)])
    stalls <- stalls + (open > open_before / 2)
    if (open <= tuning$exact_rows || stalls >= tuning$stalls) {
      return(prune(stream_zones(source, buckets, zones, options, tuning$page))$solution)
    }
    open_before <- open
    buckets <- refine_zones(source, buckets, zones, tuning$cells)
  }
}

# Read the scores of the zones in order, and keep only the edges of buckets at which
# the optimum may end. Memory is bounded however many scores there are, so this is also
# the last resort for data on which so many intervals tie that nothing can be pruned.
stream_zones <- function(source, buckets, zones, options, page) {
  totals <- zone_totals(buckets, zones)
  open <- take_buckets(buckets, unlist(zones))
  ahead <- take_buckets(buckets, -unlist(zones))
  behind <- seen <- combine_buckets()
  last <- NULL
  while (length(open$lowest) > 0L) {
    # A page ends where the buckets say that it will be full, so that it groups few rows.
    end <- open$highest[[max(sum(cumsum(most_scores(open)) <= page), 1L)]]
    scores <- query_page(source, totals, last, end, page)
    last <- if (length(scores$lowest) < page) end else max(scores$lowest)
    open <- take_buckets(open, open$highest > last)
    if (length(scores$lowest) == 0L) stop_table_changed()
    seen <- combine_buckets(seen, merge_by_zone(scores, totals))
    passed <- ahead$lowest < last
    known <- combine_buckets(behind, take_buckets(ahead, passed), scores)
    edges <- sort(core_edges_to_keep(source, known, options))
    behind <- merge_buckets(known, findInterval(seq_along(known$lowest) - 1, edges))
    ahead <- take_buckets(ahead, !passed)
  }
  check_unchanged(seen, totals)
  combine_buckets(behind, ahead)
}

# A bucket for each of the zones' first scores above `last`, up to `end`. Each page is a query
# of its own, as several drivers cannot fetch one result in parts.
query_page <- function(source, totals, last, end, page) {
  where <- sql_all(c(
    sql_in_zones(totals, source), paste("x <=", sql_number(end, source$dialect)),
    if (!is.null(last)) paste("x >", sql_number(last, source$dialect))
  ))
  columns <- c(lowest = "x", sql_sums(source))
  query <- sql_totals(source, columns, "x", where, most = page, order = "lowest")
  scores <- as_doubles(run_query(source$dialect$con, query))
  scores <- take_buckets(scores, order(scores$lowest))
  c(scores, list(highest = scores$lowest))
}

# The cells of a smooth curve, from a source. The survey's buckets serve as they
# are, except for the coarse ones, which one more scan splits.

smooth_tuning <- list(
  exact_scores = 2^17, # with no more than this, each score is a cell, as in memory
  cells = 2^15,
  zones = 8L
)

#' @export
pooled_cells.unimodal_source <- function(data) {
  buckets <- data$buckets
  if (sum(most_scores(buckets)) <= smooth_tuning$exact_scores) {
    return(pool_source(data))
  }
  zones <- coarse_zones(buckets, smooth_tuning$zones)
  totals <- zone_totals(buckets, zones)
  cell <- sprintf(
    "CASE WHEN %s THEN %s END", sql_within(totals$lowest, totals$highest, data$dialect),
    sql_cells(plan_from_buckets(buckets, zones, smooth_tuning$cells), data$dialect)$sql
  )
  # The sums need every sample. Those outside the zones share the cell NULL.
  sums <- sql_weight_sums(data)
  where <- if (is.null(sums)) sql_in_zones(totals, data) else data$used
  columns <- c(place = "cell", lowest = "MIN(x)", highest = "MAX(x)", sql_sums(data), sums)
  found <- as_doubles(run_query(data$dialect$con, sql_totals(data, columns, "cell", where, cell)))
  finer <- as_buckets(take_buckets(found[bucket_columns], !is.na(found$place)))
  cells <- replace_zones(buckets, zones, finer)
  cells_input(cells, data$survey$used, data$schema, source_sizes(data, found))
}

#' The runs of buckets that are too coarse on some axis of a smooth curve
#' @param most Integer: the nearest runs are joined until there are this many.
#' @return A list of at least one zone.
#' @noRd
coarse_zones <- function(buckets, most) {
  lowest <- buckets$lowest
  highest <- buckets$highest
  mass <- buckets$negative + buckets$positive
  below <- cumsum(mass) - mass
  above <- rev(cumsum(rev(mass))) - mass
  central <- diff(lowest[findInterval(c(0.05, 0.95) * sum(mass), below)])
  log_odds <- function(scores) stats::qlogis(pmin(pmax(scores, 1e-12), 1 - 1e-12))
  probabilities <- lowest[[1L]] >= 0 && max(highest) <= 1
  coarse <- mass > pmin(below, above, sum(mass) / 32) / 16 | highest - lowest > central / 256 |
    probabilities & log_odds(highest) - log_odds(lowest) > 0.1
  load <- most_scores(buckets)
  coarse <- sort(union(which(coarse & load > 2), which.max(load)))
  gaps <- diff(coarse)
  cuts <- gaps > 1L & rank(-gaps, ties.method = "first") < most
  unname(lapply(split(coarse, cumsum(c(0L, cuts))), function(run) min(run):max(run)))
}
