# Buckets are a list of columns, in order of score: the `lowest` and `highest`
# score, the `negative` and `positive` mass, and `n_rows`. No two overlap. A zone
# is a run of them, given by their positions.

bucket_columns <- c("lowest", "highest", "negative", "positive", "n_rows")

take_buckets <- function(buckets, which) lapply(buckets, `[`, which)

combine_buckets <- function(...) {
  all <- lapply(rlang::set_names(bucket_columns), function(name) {
    as.double(unlist(lapply(list(...), `[[`, name), use.names = FALSE))
  })
  if (is.unsorted(all$lowest)) take_buckets(all, order(all$lowest)) else all
}

# Merge neighbours that have the same value of `groups`, which never decreases.
merge_buckets <- function(buckets, groups) {
  last <- which(c(diff(groups) != 0, length(groups) > 0L))
  sums <- buckets[!names(buckets) %in% c("lowest", "highest")]
  totals <- unname(rowsum(do.call(cbind, sums), groups, reorder = FALSE))
  sums[] <- lapply(seq_along(sums), function(i) totals[, i])
  first <- c(0L, last)[seq_along(last)] + 1L
  c(list(lowest = buckets$lowest[first], highest = cummax(buckets$highest)[last]), sums)
}

# Buckets from the rows of a histogram, in any order. Those that overlap are merged, so
# a fit rests on the scores that were seen, not on how an engine rounds a cell.
as_buckets <- function(rows) {
  rows <- take_buckets(rows, order(rows$lowest))
  reached <- c(-Inf, cummax(rows$highest))[seq_along(rows$lowest)]
  merge_buckets(rows, cumsum(rows$lowest > reached))
}

# SQL for the sums of a bucket.
sql_sums <- function(source) {
  c(
    negative = sprintf("SUM(CASE WHEN %s THEN 0 ELSE mass END)", source$is_positive),
    positive = sprintf("SUM(CASE WHEN %s THEN mass ELSE 0 END)", source$is_positive),
    n_rows = "COUNT(*)"
  )
}

# One bucket for each zone. These are called `totals` below.
zone_totals <- function(buckets, zones) {
  members <- take_buckets(buckets[bucket_columns], unlist(zones))
  merge_buckets(members, rep(seq_along(zones), lengths(zones)))
}

# The condition on the samples in some zones.
sql_in_zones <- function(totals, source) {
  sql_all(c(sql_within(totals$lowest, totals$highest, source$dialect), source$sound))
}

# Scan some zones again, and put finer buckets in their place.
refine_zones <- function(source, buckets, zones, cells) {
  totals <- zone_totals(buckets, zones)
  query <- sql_totals(
    source, c(lowest = "MIN(x)", highest = "MAX(x)", sql_sums(source)), "cell",
    sql_in_zones(totals, source),
    sql_cells(plan_from_buckets(buckets, zones, cells), source$dialect)$sql
  )
  replace_zones(buckets, zones, as_buckets(as_doubles(run_query(source$dialect$con, query))))
}

replace_zones <- function(buckets, zones, finer) {
  check_unchanged(finer, zone_totals(buckets, zones))
  combine_buckets(take_buckets(buckets, -unlist(zones)), finer)
}

merge_by_zone <- function(buckets, totals) {
  merge_buckets(buckets[bucket_columns], findInterval(buckets$lowest, totals$lowest))
}

# Stop unless a later scan has found in each zone what an earlier one did.
check_unchanged <- function(buckets, totals) {
  found <- merge_by_zone(buckets, totals)
  exact <- c("lowest", "highest", "n_rows")
  # Masses may have been added in another order.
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

# Where a histogram's cells lie. A plan is a data frame of pieces, in order. Each
# has cells of one `width` from its `start`, and no score above its `end`.
#
# An engine's time goes on what it evaluates for every row, so a plan has as few
# pieces as it can. A poor plan costs scans, but never changes a fit.

# Pieces between finite scores, each with about so many `cells` of even width.
even_pieces <- function(start, end, cells) {
  wide <- is.infinite(end - start)
  cells <- pmax(rep_len(cells, length(start)), 4)
  # A piece too wide for a double is cut at 0.
  pieces <- list(start = c(start, 0 * start[wide]), end = c(replace(end, wide, 0), end[wide]))
  pieces$width <- pmax((pieces$end - pieces$start) / c(cells, cells[wide]), 2^-1074)
  list2DF(lapply(pieces, `[`, order(pieces$start)))
}

# The first plan, which spans all but the wildest scores of a sample.
plan_from_sample <- function(scores, cells) {
  runs <- rle(sort(scores[is.finite(scores)]))
  scores <- if (length(runs$values) > 0L) runs$values else 0
  wild <- length(scores) %/% 512L
  # Halves the sample until no eighth of a part is far denser than that part.
  starts_in <- function(first, last) {
    eighths <- diff(scores[round(seq(first, last, length.out = 9L))] / 16)
    if (last - first < max(16, length(scores) / 48) || min(eighths) >= sum(eighths) / 64) {
      return(first)
    }
    middle <- (first + last) %/% 2L
    c(starts_in(first, middle), starts_in(middle, last))
  }
  edges <- scores[c(starts_in(1L + wild, length(scores) - wild), length(scores) - wild)]
  # A much repeated score among continuous ones, often 0, would swamp its neighbours' cell.
  ties <- runs$values[runs$lengths > sum(runs$lengths) / 16 & length(scores) > 256L]
  above <- pmin(ties + pmax(abs(ties) * 2^-52, 2^-1000), .Machine$double.xmax)
  edges <- sort(c(edges, setdiff(c(ties, above), edges)))
  share <- diff(findInterval(edges, scores, left.open = TRUE)) / length(scores)
  even_pieces(edges[-length(edges)], edges[-1L], cells * share)
}

# Coarse pieces on both sides of a plan, as the first rows of a sorted or drifting
# table show only a part of its scores.
margins_of <- function(plan, cells) {
  ends <- range(plan$start, plan$end)
  reach <- pmin(pmax(ends + c(-8, 8) * diff(ends), -.Machine$double.xmax), .Machine$double.xmax)
  even_pieces(c(reach[[1L]], ends[[2L]]), c(ends[[1L]], reach[[2L]]), cells)
}

# A finer plan for some zones of finite scores, with cells in proportion to their rows.
plan_from_buckets <- function(buckets, zones, cells) {
  load <- most_scores(buckets)
  share <- load / sum(load[unlist(zones)])
  # Nothing is known of how scores lie in the outermost buckets, or in a crowded one.
  finite <- which(is.finite(buckets$lowest))
  unknown <- load > 1 & (share > 1 / 8 | seq_along(load) %in% range(finite))
  runs <- unlist(recursive = FALSE, lapply(zones, function(zone) {
    apart <- unknown[zone] | c(FALSE, unknown[zone][-length(zone)])
    split(zone, cumsum(apart) + as.integer(16 * (cumsum(share[zone]) - share[zone])))
  }))
  do.call(rbind, lapply(unname(runs), function(run) {
    pieces <- if (unknown[[run[[1L]]]]) ladder_pieces else scaled_pieces
    own <- cells * max(sum(share[run]), 1 / 64)
    pieces(buckets$lowest[[run[[1L]]]], buckets$highest[[max(run)]], own)
  }))
}

# Powers of two across all doubles, closer together where most scores are.
magnitudes <- 2^sort(union(seq(-64, 64, 4), seq(-1072, 1016, 8)))

# Even pieces, or one for each magnitude if the scores have one sign and span many.
scaled_pieces <- function(start, end, cells) {
  ends <- sort(abs(c(start, end)))
  wide <- sign(start) == sign(end) && ends[[2L]] > 256 * ends[[1L]]
  pieces_between(start, if (wide) sign(start) * magnitudes, end, cells)
}

# Pieces for scores that may crowd at either end, or at 0, on any scale.
ladder_pieces <- function(start, end, cells) {
  near <- function(score) magnitudes[magnitudes > abs(score) * 2^-44 & magnitudes < end - start]
  steps <- magnitudes[abs(log2(magnitudes)) <= 64]
  rungs <- c(start + near(start), end - near(end), if (start < 0 && end > 0) c(-steps, 0, steps))
  pieces_between(start, rungs, end, cells)
}

# Even pieces from `start` to `end`, cut at those `rungs` that lie between.
pieces_between <- function(start, rungs, end, cells) {
  edges <- c(start, sort(unique(rungs[rungs > start & rungs < end])), end)
  share <- diff(edges / 2) / (end / 2 - start / 2)
  # However narrow a piece is, it may hold many of the scores.
  least <- 1 / min(length(share), 128)
  even_pieces(edges[-length(edges)], edges[-1L], cells * pmax(share, least, na.rm = TRUE))
}

# The most distinct scores that each bucket can hold.
most_scores <- function(buckets) replace(buckets$n_rows, buckets$lowest == buckets$highest, 1)

# The `sql` for the number of the cell that holds the score `x`, which must lie in the
# plan; and a `bound` that every such number is below.
sql_cells <- function(plan, dialect) {
  # PostgreSQL calls it an error if a quotient underflows, as a tiny offset's could.
  origin <- plan$start - (plan$width > 1)
  bounds <- cumsum(floor((plan$end - origin) / plan$width) + 1)
  cells <- sprintf(dialect$floor, sprintf(
    "(x - %s) / %s", sql_number(origin, dialect), sql_number(plan$width, dialect)
  ))
  cells[-1L] <- sprintf("%.0f + %s", bounds[-length(bounds)], cells[-1L])
  pieces <- list(start = plan$start, open = logical(nrow(plan)))
  list(sql = sql_pieces("x", pieces, cells, dialect), bound = max(bounds))
}

# The condition that the score `x` is in one of these closed, finite ranges.
sql_within <- function(lowest, highest, dialect) {
  number <- function(values) sql_number(values, dialect)
  sprintf("(%s)", paste("x >=", number(lowest), "AND x <=", number(highest), collapse = " OR "))
}
