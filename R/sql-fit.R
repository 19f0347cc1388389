# Fits an interval or a smooth curve to a source (see sql-read.R), without fetching every score.
# Both start from the survey's buckets, and scan again only the zones that need more detail.
# docs/sql.md describes the scans.

solver_tuning <- list(
  zones = 4L, # the most zones that pruning may leave
  exact_rows = 5e5, # zones with no more scores than this are read score by score
  cells = 2^17, # the size of the grid with which larger zones are refined
  stalls = 2L, # how many refinements may fail to halve the scores in the zones
  page = 5e5 # the most scores that one query may return
)

# The optimal interval. The core prunes the buckets that cannot hold one of its ends. The zones
# that remain are refined and pruned again, until they are small enough to read score by score.
solve_source <- function(source, options, tuning = solver_tuning) {
  prune <- function(buckets) core_prune(source, buckets, options, tuning$zones)
  buckets <- source$buckets
  remaining_before <- Inf
  stalls <- 0L
  repeat {
    pruned <- prune(buckets)
    zones <- Map(seq, pruned$first, pruned$last)
    if (length(zones) == 0L) {
      return(pruned$solution)
    }
    remaining <- sum(max_distinct(buckets)[unlist(zones)])
    stalls <- stalls + (remaining > remaining_before / 2)
    if (remaining <= tuning$exact_rows || stalls >= tuning$stalls) {
      return(prune(stream_zones(source, buckets, zones, options, tuning$page))$solution)
    }
    remaining_before <- remaining
    buckets <- refine_zones(source, buckets, zones, tuning$cells)
  }
}

# Scan the zones again with a grid of about so many `cells`, and replace their buckets.
refine_zones <- function(source, buckets, zones, cells) {
  query <- sql_aggregate(
    source, c(lowest = "MIN(x)", highest = "MAX(x)", sql_bucket_sums(source)), "cell",
    where = sql_in_zones(zone_totals(buckets, zones), source),
    cell = sql_cell(grid_from_zones(buckets, zones, cells), source$dialect)
  )
  finer <- read_buckets(as_doubles(run_query(source$dialect$con, query)))
  replace_zones(buckets, zones, merge_overlapping(finer))
}

# Read the zones' scores in order, a page at a time, and give buckets that need no more refining.
#
# After each page, the buckets so far are merged wherever the optimum cannot end between them. So
# memory is bounded however many scores there are, and this also works when so many intervals tie
# that nothing can be pruned.
stream_zones <- function(source, buckets, zones, options, page_size) {
  totals <- zone_totals(buckets, zones)
  unread <- take_buckets(buckets, unlist(zones))
  pruned_ahead <- take_buckets(buckets, -unlist(zones))
  merged <- totals_read <- new_buckets()
  last_read <- NULL
  while (length(unread$lowest) > 0L) {
    # End the page where the buckets say that it will be full, so that the engine groups few rows.
    end <- unread$highest[[max(sum(cumsum(max_distinct(unread)) <= page_size), 1L)]]
    page <- query_page(source, totals, last_read, end, page_size)
    if (length(page$lowest) == 0L) stop_table_changed()
    last_read <- if (length(page$lowest) < page_size) end else max(page$lowest)
    unread <- take_buckets(unread, unread$highest > last_read)
    totals_read <- combine_buckets(totals_read, merge_by_zone(page, totals))

    passed <- pruned_ahead$lowest < last_read
    so_far <- combine_buckets(merged, take_buckets(pruned_ahead, passed), page)
    edges <- sort(core_edges_to_keep(source, so_far, options))
    merged <- merge_buckets(so_far, findInterval(seq_along(so_far$lowest) - 1, edges))
    pruned_ahead <- take_buckets(pruned_ahead, !passed)
  }
  check_unchanged(totals_read, totals)
  combine_buckets(merged, pruned_ahead)
}

# A bucket for each of the zones' lowest scores that are above `after` and at most `end`. Each page
# is a query of its own, because several drivers cannot fetch one result in parts.
query_page <- function(source, totals, after, end, page_size) {
  where <- sql_and(c(
    sql_in_zones(totals, source), paste("x <=", sql_number(end, source$dialect)),
    if (!is.null(after)) paste("x >", sql_number(after, source$dialect))
  ))
  columns <- c(lowest = "x", sql_bucket_sums(source))
  query <- sql_aggregate(source, columns, "x", where, limit = page_size, order_by = "lowest")
  read_buckets(as_doubles(run_query(source$dialect$con, query)))
}

smooth_tuning <- list(
  exact_scores = 2^17, # with no more scores than this, each one is fetched, as in memory
  cells = 2^15, # the size of the grid with which coarse buckets are split
  zones = 8L # the most zones that are split
)

# The input of a smooth curve. The survey's buckets serve as its cells, except for the coarse ones,
# which one more scan splits.
#' @export
pooled_cells.unimodal_source <- function(data) {
  source <- data
  dialect <- source$dialect
  buckets <- source$buckets
  if (sum(max_distinct(buckets)) <= smooth_tuning$exact_scores) {
    return(pool_source(source))
  }
  zones <- coarse_zones(buckets, smooth_tuning$zones)
  totals <- zone_totals(buckets, zones)
  cell <- sql_case(
    sql_in_ranges(totals$lowest, totals$highest, dialect),
    sql_cell(grid_from_zones(buckets, zones, smooth_tuning$cells), dialect)
  )
  # The sums of weights need every sample. Those outside the zones then share the cell NULL.
  weight_sums <- sql_weight_sums(source)
  where <- if (is.null(weight_sums)) sql_in_zones(totals, source) else sql_is_sample(source)
  columns <- c(
    place = "cell", lowest = "MIN(x)", highest = "MAX(x)", sql_bucket_sums(source), weight_sums
  )
  found <- as_doubles(run_query(dialect$con, sql_aggregate(source, columns, "cell", where, cell)))
  finer <- merge_overlapping(read_buckets(lapply(found, `[`, !is.na(found$place))))
  cells <- replace_zones(buckets, zones, finer)
  cells_input(cells, source$survey$used, source$schema, source_sizes(source, found))
}

#' The zones of buckets that are too coarse for a smooth curve
#'
#' A curve may be fitted against the ranks of the scores, the scores themselves or their log odds.
#' A bucket is coarse if it is wide on any of those scales.
#' @param max_zones Integer: the nearest zones are joined until there are no more than this.
#' @return A list of at least one zone.
#' @noRd
coarse_zones <- function(buckets, max_zones) {
  lowest <- buckets$lowest
  highest <- buckets$highest
  mass <- buckets$negative + buckets$positive
  below <- cumsum(mass) - mass
  above <- rev(cumsum(rev(mass))) - mass
  central_range <- diff(lowest[findInterval(c(0.05, 0.95) * sum(mass), below)])
  log_odds <- function(scores) stats::qlogis(pmin(pmax(scores, 1e-12), 1 - 1e-12))
  are_probabilities <- lowest[[1L]] >= 0 && max(highest) <= 1
  is_coarse <- mass > pmin(below, above, sum(mass) / 32) / 16 |
    highest - lowest > central_range / 256 |
    are_probabilities & log_odds(highest) - log_odds(lowest) > 0.1
  n_scores <- max_distinct(buckets)
  coarse <- sort(union(which(is_coarse & n_scores > 2), which.max(n_scores)))
  gaps <- diff(coarse)
  starts_zone <- gaps > 1L & rank(-gaps, ties.method = "first") < max_zones
  unname(lapply(split(coarse, cumsum(c(0L, starts_zone))), function(run) min(run):max(run)))
}
