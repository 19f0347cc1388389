# Histograms of a lazy table's scores, counted by the engine. R chooses a grid of cells, the engine
# groups the rows by cell, and each cell that has rows comes back as a bucket. A zone is a run of
# neighbouring buckets, given by their positions, that a later scan reads in more detail.

#' Buckets: the totals of the samples in some ranges of scores
#'
#' Each field has an element for each bucket. The core reads the first four by name, and needs
#' buckets that are in order of score and do not overlap.
#' @param lowest,highest The lowest and highest score that the bucket holds.
#' @param negative,positive The mass (total weight) of each class.
#' @param n_rows The number of rows.
#' @param n_positive The number of rows of the positive class, or `NULL` if it was not counted.
#' @noRd
new_buckets <- function(lowest = double(), highest = double(), negative = double(),
                        positive = double(), n_rows = double(), n_positive = NULL) {
  list(
    lowest = lowest, highest = highest, negative = negative, positive = positive, n_rows = n_rows,
    n_positive = n_positive
  )
}

# Buckets from the columns of a query, put in order. A query that groups by the score itself has
# no column `highest`.
read_buckets <- function(rows) {
  sort_buckets(new_buckets(
    rows$lowest, rows$highest %||% rows$lowest, rows$negative, rows$positive, rows$n_rows,
    rows$n_positive
  ))
}

take_buckets <- function(buckets, which) lapply(buckets, `[`, which)

sort_buckets <- function(buckets) {
  if (isFALSE(is.unsorted(buckets$lowest))) {
    return(buckets)
  }
  take_buckets(buckets, order(buckets$lowest))
}

# Several sets of buckets as one, in order and without `n_positive`.
combine_buckets <- function(...) {
  joined <- function(name) as.double(unlist(lapply(list(...), `[[`, name), use.names = FALSE))
  sort_buckets(new_buckets(
    joined("lowest"), joined("highest"), joined("negative"), joined("positive"), joined("n_rows")
  ))
}

# Merge the neighbours that have the same value of `groups`, which must never decrease.
merge_buckets <- function(buckets, groups) {
  last <- which(c(diff(groups) != 0, length(groups) > 0L))
  first <- c(0L, last)[seq_along(last)] + 1L
  sums <- cbind(buckets$negative, buckets$positive, buckets$n_rows, buckets$n_positive)
  sums <- unname(rowsum(sums, groups, reorder = FALSE))
  new_buckets(
    buckets$lowest[first], cummax(buckets$highest)[last], sums[, 1L], sums[, 2L], sums[, 3L],
    if (!is.null(buckets$n_positive)) sums[, 4L]
  )
}

# Merge sorted buckets whose ranges overlap. A fit then depends only on the scores that were seen,
# and not on how an engine rounds a score into its cell.
merge_overlapping <- function(buckets) {
  highest_before <- c(-Inf, cummax(buckets$highest))[seq_along(buckets$lowest)]
  merge_buckets(buckets, cumsum(buckets$lowest > highest_before))
}

# An upper bound on the number of distinct scores in each bucket.
max_distinct <- function(buckets) replace(buckets$n_rows, buckets$lowest == buckets$highest, 1)

# One bucket for each zone. Arguments named `totals` are of this kind.
zone_totals <- function(buckets, zones) {
  merge_buckets(take_buckets(buckets, unlist(zones)), rep(seq_along(zones), lengths(zones)))
}

# Merge the buckets that lie in the same zone.
merge_by_zone <- function(buckets, totals) {
  merge_buckets(buckets, findInterval(buckets$lowest, totals$lowest))
}

# Put the `finer` buckets of a later scan in place of those in the zones.
replace_zones <- function(buckets, zones, finer) {
  check_unchanged(finer, zone_totals(buckets, zones))
  combine_buckets(take_buckets(buckets, -unlist(zones)), finer)
}

# Stop unless the `buckets` of a later scan add up to the `totals` of an earlier one.
check_unchanged <- function(buckets, totals) {
  found <- merge_by_zone(buckets, totals)
  exact <- c("lowest", "highest", "n_rows")
  # The engine may have added the masses in another order, which changes their rounding.
  close <- function(a, b) all(abs(a - b) <= 2^-30 * pmax(a, b))
  same <- identical(found[exact], totals[exact]) &&
    close(found$negative, totals$negative) && close(found$positive, totals$positive)
  if (!isTRUE(same)) stop_table_changed()
}

stop_table_changed <- function() {
  stop_unimodal(
    "changed", "The table changed while it was being read.",
    i = "Fit to a snapshot, or inside a repeatable-read transaction."
  )
}

#' A query that aggregates the rows of a source (see sql-read.R)
#' @param columns Character: SQL named by its aliases. Each is a key, or a call of SUM, COUNT, MIN
#'   or MAX.
#' @param group_by Character: the keys, which are columns of the source or "cell".
#' @param cell SQL for the column "cell", or `NULL` if there is none.
#' @param where,limit,order_by As for sql_select().
#' @noRd
sql_aggregate <- function(source, columns, group_by, where = NULL, cell = NULL, limit = NULL,
                          order_by = NULL) {
  dialect <- source$dialect
  from <- source$from
  sharded <- length(source$shard_keys) > 0L
  if (!is.null(cell)) {
    kept <- rlang::set_names(c("x", "y", "mass", source$shard_keys))
    rows <- sql_select(c(kept, cell = cell), from, dialect, where)
    if (!sharded) rows <- sprintf(dialect$hash_grouped, rows)
    from <- sprintf("(%s) unimodal_cells", rows)
    where <- NULL
  }
  if (sharded) {
    # PostgreSQL hands an aggregation to its shards only if it groups by their key. So an inner
    # query aggregates within each shard, and the outer one combines the results.
    is_aggregate <- grepl("^(SUM|COUNT|MIN|MAX)[(]", columns)
    inner <- sql_select(
      c(rlang::set_names(group_by), columns[is_aggregate]), from, dialect, where,
      c(group_by, source$shard_keys)
    )
    # This HAVING is always true, but it makes the planner expect few rows from each shard.
    from <- sprintf("(%s HAVING COUNT(*) > 0) unimodal_groups", inner)
    combine <- ifelse(grepl("^(MIN|MAX)", columns), substr(columns, 1L, 3L), "SUM")
    columns[is_aggregate] <- sprintf("%s(%s)", combine, names(columns))[is_aggregate]
    where <- NULL
  }
  sql_select(columns, from, dialect, where, group_by, limit, order_by)
}

# SQL for the masses and the number of rows in a bucket.
sql_bucket_sums <- function(source) {
  c(
    negative = sprintf("SUM(CASE WHEN %s THEN 0 ELSE mass END)", source$is_positive),
    positive = sprintf("SUM(CASE WHEN %s THEN mass ELSE 0 END)", source$is_positive),
    n_rows = "COUNT(*)"
  )
}

# The condition that a row is a sample in one of the zones.
sql_in_zones <- function(totals, source) {
  sql_and(c(sql_in_ranges(totals$lowest, totals$highest, source$dialect), source$is_valid))
}

# The condition that the score `x` is in one of these closed, finite ranges.
sql_in_ranges <- function(lowest, highest, dialect) {
  number <- function(values) sql_number(values, dialect)
  sprintf("(%s)", paste("x >=", number(lowest), "AND x <=", number(highest), collapse = " OR "))
}

#' A grid: where the cells of a histogram lie
#'
#' The engine tests every row to find its segment, so a grid has as few segments as it can. A poor
#' grid makes a fit take more scans, but never changes its result.
#' @param start,end Finite doubles: the ends of each segment.
#' @param cells Numbers: about how many cells each segment is to have.
#' @return A data frame with a row for each segment, in order. A segment is cut into cells of equal
#'   `width` from its `start`, and holds no score above its `end`.
#' @noRd
new_grid <- function(start, end, cells) {
  cells <- pmax(rep_len(cells, length(start)), 4)
  # A segment whose length overflows a double is split at 0.
  wide <- is.infinite(end - start)
  from <- c(start, 0 * start[wide])
  to <- c(replace(end, wide, 0), end[wide])
  width <- pmax((to - from) / c(cells, cells[wide]), 2^-1074)
  list2DF(lapply(list(start = from, end = to, width = width), `[`, order(from)))
}

# SQL for the number, from 0, of the cell that holds the score `x`, which must lie in the grid.
sql_cell <- function(grid, dialect) {
  cells <- sprintf(dialect$floor, sprintf(
    "(x - %s) / %s", sql_number(grid_origins(grid), dialect), sql_number(grid$width, dialect)
  ))
  cells[-1L] <- sprintf("%.0f + %s", cumsum(cell_counts(grid))[-nrow(grid)], cells[-1L])
  sql_piecewise("x", grid$start, logical(nrow(grid)), cells, dialect)
}

# The score from which each segment counts its cells. PostgreSQL raises an error if a quotient
# underflows, as a tiny offset over a large width could. So wide cells are counted from 1 lower.
grid_origins <- function(grid) grid$start - (grid$width > 1)

# The number of cells in each segment.
cell_counts <- function(grid) floor((grid$end - grid_origins(grid)) / grid$width) + 1

# The grid of the first scan, from the scores of the table's first rows. It spans all but their
# outliers, and has more cells where they are denser.
grid_from_scores <- function(scores, cells) {
  runs <- rle(sort(scores[is.finite(scores)]))
  scores <- if (length(runs$values) > 0L) runs$values else 0
  outliers <- length(scores) %/% 512L
  # Halve a range of the sorted scores until it is short, or none of its eighths is far denser
  # than the range as a whole. The result is the position at which each part starts.
  segment_starts <- function(first, last) {
    # Dividing by 16 keeps the differences and their sum from overflowing.
    eighths <- diff(scores[round(seq(first, last, length.out = 9L))] / 16)
    if (last - first < max(16, length(scores) / 48) || min(eighths) >= sum(eighths) / 64) {
      return(first)
    }
    middle <- (first + last) %/% 2L
    c(segment_starts(first, middle), segment_starts(middle, last))
  }
  last <- length(scores) - outliers
  edges <- scores[c(segment_starts(1L + outliers, last), last)]
  # A much repeated score among continuous ones, often 0, gets a segment of its own. Otherwise
  # its rows would make the bucket of its neighbours too large to rule out.
  ties <- runs$values[runs$lengths > sum(runs$lengths) / 16 & length(scores) > 256L]
  just_above <- pmin(ties + pmax(abs(ties) * 2^-52, 2^-1000), .Machine$double.xmax)
  edges <- sort(c(edges, setdiff(c(ties, just_above), edges)))
  share <- diff(findInterval(edges, scores, left.open = TRUE)) / length(scores)
  new_grid(edges[-length(edges)], edges[-1L], cells * share)
}

# A finer grid for some zones of finite scores, with cells in proportion to their distinct scores.
grid_from_zones <- function(buckets, zones, cells) {
  n_scores <- max_distinct(buckets)
  share <- n_scores / sum(n_scores[unlist(zones)])
  # The scores of a crowded bucket, or of the first or last, may be spread very unevenly.
  finite <- which(is.finite(buckets$lowest))
  uneven <- n_scores > 1 & (share > 1 / 8 | seq_along(n_scores) %in% range(finite))
  # Each such bucket is a run by itself. The others form runs of about a sixteenth of the scores.
  runs <- unlist(recursive = FALSE, lapply(zones, function(zone) {
    starts_run <- uneven[zone] | c(FALSE, uneven[zone][-length(zone)])
    split(zone, cumsum(starts_run) + as.integer(16 * (cumsum(share[zone]) - share[zone])))
  }))
  do.call(rbind, lapply(unname(runs), function(run) {
    start <- buckets$lowest[[run[[1L]]]]
    end <- buckets$highest[[max(run)]]
    breaks <- if (uneven[[run[[1L]]]]) multiscale_breaks(start, end) else log_breaks(start, end)
    edges <- c(start, sort(unique(breaks[breaks > start & breaks < end])), end)
    length_share <- diff(edges / 2) / (end / 2 - start / 2)
    # However short a segment is, it may hold many of the scores.
    cell_share <- pmax(length_share, 1 / min(length(length_share), 128), na.rm = TRUE)
    new_grid(edges[-length(edges)], edges[-1L], cells * max(sum(share[run]), 1 / 64) * cell_share)
  }))
}

# Powers of two that span all doubles. They are closer together at the sizes that scores often have.
magnitudes <- 2^sort(union(seq(-64, 64, 4), seq(-1072, 1016, 8)))

# Breaks on a log scale, if a range has one sign and spans many magnitudes. Otherwise none.
log_breaks <- function(start, end) {
  sizes <- sort(abs(c(start, end)))
  wide <- sign(start) == sign(end) && sizes[[2L]] > 256 * sizes[[1L]]
  if (wide) sign(start) * magnitudes else double()
}

# Breaks that close in geometrically on both ends of a range and on 0, since scores may be
# concentrated at any of those, on any scale.
multiscale_breaks <- function(start, end) {
  steps <- function(score) magnitudes[magnitudes > abs(score) * 2^-44 & magnitudes < end - start]
  usual <- magnitudes[abs(log2(magnitudes)) <= 64]
  c(start + steps(start), end - steps(end), if (start < 0 && end > 0) c(-usual, 0, usual))
}
