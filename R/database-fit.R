# The bucket-pruning solver, with each histogram a GROUP BY.
#
# A plan cuts the line into pieces (see sql_pieces()), and each piece into cells
# of its `width` from its `origin`. A width of Inf is one cell, and 0 is a cell
# for each score. Every round covers the whole table, finer in the zones that
# the last round left open. So the round that leaves none open proves the
# optimum by itself, for the table as that one query saw it.

database_tuning <- list(
  cells = 4096, # added in a round, at first
  most_cells = 2^18,
  exact_rows = 50000, # zones with no more rows than this are read score by score
  zones = 4L,
  stalls = 4L, # rounds that may fail to halve the open rows
  chunk = 1e5 # scores fetched at a time when pruning has failed
)

#' @param source List: a source.
#' @param options List of a fit's options.
#' @param tuning List, as above.
#' @return The solution.
#' @noRd
solve_source <- function(source, options, tuning = database_tuning) {
  survey <- source$survey
  prune <- function(buckets) core_prune(source, buckets, options, tuning$zones)
  prune(merge_buckets(NULL)) # refuses a missing class before any more scans

  plan <- data.frame(start = -Inf, open = FALSE, origin = 0, width = Inf)
  ranges <- lapply(Filter(function(x) !all(is.na(x)), survey$extremes), range, na.rm = TRUE)
  open_rows <- survey$used
  settled <- NULL
  stalls <- 0L
  while (stalls < tuning$stalls) {
    cells <- min(tuning$cells * 8^stalls, tuning$most_cells) / length(ranges)
    for (range in ranges) {
      plan <- refine_plan(plan, range, if (open_rows <= tuning$exact_rows) Inf else cells)
    }
    buckets <- query_buckets(source, plan)
    check_settled(buckets, settled)
    zones <- prune(buckets)
    if (length(zones$first) == 0L) {
      return(zones$solution)
    }
    members <- Map(seq, zones$first, zones$last)
    ranges <- unlist(lapply(members, ranges_of, buckets), recursive = FALSE)
    rows <- sum(buckets$n_rows[unlist(members)])
    stalls <- stalls + (rows > open_rows / 2)
    open_rows <- rows
    settled <- lapply(running_totals(buckets), `[`, -unlist(members))
  }
  prune(stream_buckets(source, options, tuning$chunk))$solution
}

# The scores that some buckets span, on each side of 0.
# members: integer vector, consecutive buckets, none of which spans 0; buckets: list.
ranges_of <- function(members, buckets) {
  ends <- c(buckets$lowest[members], buckets$highest[members])
  unname(lapply(split(ends[ends != 0], ends[ends != 0] > 0), range))
}

#' Cut a range of the plan into about this many cells
#' @param plan Data frame.
#' @param range Two finite numbers of the same sign.
#' @param cells Number; `Inf` for a cell for each score.
#' @noRd
refine_plan <- function(plan, range, cells) {
  start <- range[[1L]]
  width <- diff(range) / cells
  octaves <- log2(abs(range))
  if (is.finite(cells) && abs(diff(octaves)) > 4) {
    # Skewed scores need cells that are even in magnitude too.
    start <- c(start, sign(start) * 2^seq(octaves[[1L]], octaves[[2L]], length.out = 17L)[2:16])
    width <- pmin(width, diff(c(start, range[[2L]])) / max(cells / 32, 1))
  }
  width[width < 2^-1074 & is.finite(cells)] <- 2^-1074
  reached <- plan$start <= range[[2L]]
  remainder <- plan[max(which(reached)), ]
  remainder[c("start", "open")] <- list(range[[2L]], TRUE)
  rbind(
    plan[plan$start < range[[1L]], ],
    data.frame(start = start, open = FALSE, origin = start, width = width),
    remainder, plan[!reached, ]
  )
}

# Arguments as for solve_source() and refine_plan().
sql_buckets <- function(source, plan) {
  con <- source$con
  cells <- ifelse(plan$width == 0, "x", "0")
  even <- plan$width > 0 & plan$width < Inf
  offset <- sprintf("(x - %s)", sql_number(plan$origin[even], con))
  width <- sql_number(plan$width[even], con)
  floor <- if (is_sqlite(con)) "CAST(%s / %s AS INTEGER)" else "FLOOR(%s / %s)"
  # PostgreSQL calls it an error if a quotient underflows.
  cells[even] <- sprintf(
    "CASE WHEN %s < %s THEN 0 ELSE %s END", offset, width, sprintf(floor, offset, width)
  )
  columns <- c(
    rlang::set_names(c("x", "y", "w", source$groups)),
    piece = sql_pieces("x", plan, as.character(seq_len(nrow(plan))), con),
    cell = sql_double(sql_pieces("x", plan, cells, con), con)
  )
  from <- sprintf("(%s) unimodal_cells", sql_aggregate(source$from, columns, NULL, source$used))
  sql_totals(source, bucket_aggregates(source), c("piece", "cell"), from = from)
}

# Arguments as for solve_source() and refine_plan().
query_buckets <- function(source, plan) {
  found <- as_doubles(run_query(source$con, sql_buckets(source, plan)))
  check_unchanged(found, source)
  lapply(found[names(bucket_aggregates(source))], `[`, order(found$lowest))
}

#' @param buckets List, in order of `lowest`; or `NULL` for none.
#' @param groups Vector that never decreases, equal for the buckets to merge.
#' @noRd
merge_buckets <- function(buckets, groups = integer()) {
  total <- function(values) as.vector(rowsum(as.double(values), groups))
  list(
    lowest = as.double(buckets$lowest[!duplicated(groups)]),
    highest = as.double(buckets$highest[!duplicated(groups, fromLast = TRUE)]),
    negative = total(buckets$negative), positive = total(buckets$positive),
    n_rows = total(buckets$n_rows)
  )
}

# buckets: list.
running_totals <- function(buckets) {
  c(buckets["highest"], lapply(buckets[c("negative", "positive", "n_rows")], cumsum))
}

# Stop unless the buckets that were not refined have come back the same.
# buckets: list; settled: list or `NULL`: their running totals in the last round.
check_settled <- function(buckets, settled) {
  now <- lapply(running_totals(buckets), `[`, match(settled$highest, buckets$highest))
  if (!same_sums(unlist(now[-1L]), as.double(unlist(settled[-1L])))) stop_table_changed()
}

#' Read every score in order, keeping only the edges that can still matter
#'
#' The last resort, for when so many intervals tie that nothing can be pruned.
#' @inheritParams solve_source
#' @param chunk Number of scores to fetch at a time.
#' @noRd
stream_buckets <- function(source, options, chunk) {
  query <- paste(
    sql_aggregate(source$from, bucket_aggregates(source), "x", source$used), "ORDER BY lowest"
  )
  result <- with_database(DBI::dbSendQuery(source$con, query))
  on.exit(try(DBI::dbClearResult(result), silent = TRUE))
  buckets <- merge_buckets(NULL)
  while (nrow(found <- with_database(DBI::dbFetch(result, chunk))) > 0L) {
    buckets <- Map(c, buckets, as_doubles(found))
    edges <- sort(core_edges_to_keep(source, buckets, options))
    buckets <- merge_buckets(buckets, findInterval(seq_along(buckets$lowest) - 1, edges))
  }
  check_unchanged(buckets, source)
  buckets
}
