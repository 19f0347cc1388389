# Cross-validation of the judges of R/assess-judges.R.

# Split the samples into folds at random, with the classes in proportion. The result is a function
# to call with each fold's number in turn. It gives the places `at` which the rows have copies in
# that fold, and how many `copies`.
assign_folds <- function(rows, folds) {
  classed <- rows$labelled || is.matrix(rows$score)
  stratum <- rows$stratum %||% if (classed) as.integer(rows$y) else integer(length(rows$y))
  # Shuffle within each stratum. Dealing this pile round gives the folds.
  shuffle <- function(strata) {
    pile <- replace(integer(length(strata)), sample.int(length(strata)), seq_along(strata))
    pile[order(strata[pile], method = "radix")]
  }
  deal <- function(strata) {
    pile <- shuffle(strata)
    replace(pile, pile, rep_len(seq_len(folds), length(pile)))
  }
  sparse <- function(copies) list(at = which(copies > 0), copies = copies[copies > 0])
  if (!is.null(rows$cluster)) {
    cluster <- match(rows$cluster, unique(rows$cluster))
    homes <- deal(rowsum(stratum * rows$copies, cluster) / rowsum(rows$copies, cluster))[cluster]
    return(function(fold) sparse(rows$copies * (homes == fold)))
  }
  if (max(rows$copies) == 1) {
    return(deal_round(shuffle(stratum), folds))
  }
  if (sum(rows$copies) <= max(1e6, 4 * length(rows$copies))) {
    owners <- rep(seq_along(stratum), rows$copies)
    homes <- deal(stratum[owners])
    return(function(fold) sparse(tabulate(owners[homes == fold], length(stratum))))
  }
  # Listing millions of copies would take too much memory. So each fold takes a binomial
  # share of those left, and at that size the classes are in proportion by chance.
  left <- rows$copies
  function(fold) {
    dealt <- stats::rbinom(length(left), left, 1 / (folds - fold + 1))
    left <<- left - dealt
    sparse(dealt)
  }
}

# Apart from assign_folds(), so that the function holds on to nothing but the `pile`.
deal_round <- function(pile, folds) {
  force(pile)
  force(folds)
  function(fold) {
    at <- pile[seq.int(fold, length(pile), folds)]
    list(at = at, copies = rep(1, length(at)))
  }
}

# A function that gives an input with only its `rows`, less a fold of them.
fold_remover <- function(input, rows) {
  if (!rows$labelled || !is.null(input$pooling) || max(rows$copies) > 1) {
    return(function(fold) {
      take_copies(input, rows, replace(rows$copies, fold$at, rows$copies[fold$at] - fold$copies))
    })
  }
  # A row with no score is left out of every fit. Blanking one column takes a fraction of the
  # time and memory that slicing them all would.
  if (length(rows$row) < length(input$columns$x)) input <- take_copies(input, rows, rows$copies)
  input <- with_resample(input, attr(rows, "resample"))
  input$na.rm <- TRUE
  function(fold) {
    input$samples$x <- input$columns$x <- replace(input$columns$x, fold$at, NA)
    outcome_of(input$schema)$slice(input)
  }
}

# A function that fits a judge's object again, without a `fold` of the rows.
refitter <- function(judge, rows) {
  object <- judge$object
  if (!judge$refit) {
    return(function(fold) object)
  }
  check_leak(object$schema)
  kind <- if (is.environment(object)) fit_kind() else kind_of(object)
  call <- list(defaults = if (is.environment(object)) formals(unimodal_fit))
  options <- replace(kind_options(kind, call, object), "keep_data", FALSE)
  muffle <- function(condition) rlang::cnd_muffle(condition)
  remover <- if (is.null(judge$source)) fold_remover else source_remover
  without <- remover(judge$source %||% judge$input, rows)
  function(fold) {
    withCallingHandlers(
      kind$fit(without(fold), options),
      unimodal_warning = muffle, unimodal_message = muffle,
      unimodal_error = function(error) {
        stop_unimodal(
          "folds", "Without one fold's samples, the object cannot be fitted again.",
          x = "{cli::ansi_strip(rlang::cnd_header(error))}",
          i = "Use more {.arg folds}, so that each leaves out fewer, or give new samples."
        )
      }
    )
  }
}

# A score such as `ave(y, k)` carries other rows' outcomes into each row, and an object keeps too
# little to compute it again in each fold.
check_leak <- function(schema) {
  term <- schema$terms$x
  if (is_reusable(term)) {
    return(invisible())
  }
  variables <- function(text) try_value(all.vars(str2lang(text)))
  read <- intersect(variables(term$expr), variables(schema$label_name))
  if (length(read) > 0L) {
    warn_unimodal(
      "leak", "The score, {.code {term$expr}}, reads the outcome, {.field {read}}.",
      x = "It was computed once from all the rows, so the held-out figures are too good.",
      i = "Compute it from some rows, and assess it on others."
    )
  }
}

# The number of folds, which by default is at most the number of things to deal.
count_folds <- function(rows, options) {
  things <- if (is.null(rows$cluster)) sum(rows$copies) else length(unique(rows$cluster))
  if (rows$labelled && min(class_counts(rows)) < 2) stop_core_error("too_few_in_class")
  if (things < 2 || options$folds_stated && options$folds > things) {
    stop_unimodal(
      "option", "{.arg folds} must be at least 2, and at most the number of
       {if (is.null(rows$cluster)) 'samples' else 'groups'}, {format_count(things)}."
    )
  }
  min(options$folds, things)
}

# The number of samples in the negative class, and in the positive one.
class_counts <- function(rows) {
  positives <- drop(crossprod(rows$copies, rows$y))
  c(sum(rows$copies) - positives, positives)
}

# The table of measure_cases(), with every sample predicted by fits that have not seen it.
cross_validate <- function(judges, rows, folds, options) {
  free_copies(rows)
  own <- measure_own(judges, rows, options$level)
  free_copies(rows)
  # The AUC of a steady judge has nothing to hold out, unless it is paired with one that has.
  placed <- !all(judges_are(judges, "steady"))
  for (i in which(placed & judges_are(judges, "steady"))) {
    judges[[i]]$placement <- judge_rows(judges[i], rows)[[1L]]$placement
  }
  judged <- judge_folds(judges, rows, folds, options$repeats, placed)
  table <- widen_for_refit(
    measure_cases(judges, judged$held_out, options$level, own$inflation),
    measure_cases(judges, judged$all, options$level), own$table
  )
  Map(c, table, lapply(own$table, `[`, !own$table$metric %in% table$metric))
}

# The `table` of the objects on the samples that chose them, and the `inflation` of standard errors
# when those are held out. A sample helps to fit the rule that judges another, and the other its
# own, so their errors are alike. On noise that doubles the variance. The excess fades as the fit
# becomes stable, which is taken to begin where its predictions go with the labels by three
# standard errors.
measure_own <- function(judges, rows, level) {
  judged <- judge_rows(judges, rows)
  excess <- vapply(pool_cases(judges, judged)[judges_are(judges, "refit")], function(cases) {
    if (!rows$labelled) {
      return(0)
    }
    centred <- function(values) values - mean_of(values, cases)$mean
    link <- mean_of(centred(cases$prediction) * centred(cases$y), cases)
    min(1, 9 * link$variance / link$mean^2, na.rm = TRUE)
  }, 0)
  list(table = measure_cases(judges, judged, level), inflation = sqrt(1 + max(excess)))
}

# Each judge's cases `held_out`, and those that come of applying the folds' fits to `all` samples.
# In both, a sample's copies are shared among the repeats, so that it counts once. A fold's cases
# are placed among themselves, as the predictions of different fits cannot be compared.
judge_folds <- function(judges, rows, folds, repeats, placed) {
  refitters <- lapply(judges, refitter, rows)
  report <- progress_reporter("Cross-validating", folds * repeats)
  pooled <- all(judges_are(judges, "pools"))
  columns <- setdiff(names(rows), c("score", "copies", if (pooled) "row"))
  held_out <- all <- list()
  for (round in seq_len(repeats)) {
    dealt <- assign_folds(rows, folds)
    free_copies(rows)
    # Applying every fit to every sample would take `folds` times as long. A second, unrelated
    # split gives each fit a random part of them, which has the same metrics on average.
    met <- assign_folds(rows, folds)
    for (fold in seq_len(folds)) {
      free_copies(rows)
      left_out <- dealt(fold)
      objects <- lapply(refitters, function(refit) refit(left_out))
      done <- length(held_out) + 1L
      judge_part <- function(part) {
        some <- take_samples(rows[columns], part$at)
        some$copies <- part$copies / repeats
        if (!pooled) some[c("round", "fold")] <- lapply(c(round, done), rep, length(part$at))
        judge_rows(Map(judge_of_part, judges, objects, list(part$at)), some, placed)
      }
      held_out[[done]] <- judge_part(left_out)
      all[[done]] <- judge_part(met(fold))
      if (!is.null(report)) report(done)
    }
    dealt <- met <- NULL
  }
  lapply(list(held_out = held_out, all = all), function(parts) {
    lapply(seq_along(judges), function(i) stack_cases(lapply(parts, `[[`, i)))
  })
}

# Each step leaves copies of the columns behind, and R would let a dozen pile up. Collecting only
# the young objects takes about a millisecond, which is worth it for many rows.
free_copies <- function(rows) {
  if (length(rows$y) >= 2e5) gc(verbose = FALSE, full = FALSE)
}

# A judge with a fold's `object`, for the rows `at` some places.
judge_of_part <- function(judge, object, at) {
  judge["object"] <- list(object)
  judge$scores <- take_rows(judge$scores, at)
  judge$placement <- take_rows(judge$placement, at)
  judge
}

stack_cases <- function(parts) {
  cases <- parts[[1L]]
  for (name in setdiff(names(cases), "labelled")) {
    values <- lapply(parts, `[[`, name)
    cases[[name]] <- if (is.matrix(values[[1L]])) do.call(rbind, values) else unlist(values)
  }
  cases
}

# Stretch the limits of the `held_out` table towards the object itself. The folds measure their
# own fits, which can differ from it: a cut-off moves, or another shape is chosen. How much shows
# when the `folds`' fits and its `own` are both measured on all the samples.
widen_for_refit <- function(held_out, folds, own) {
  metric <- held_out$metric
  # A hazard ratio moves on the log scale, unless it is a difference, which has an `error`.
  logged <- metric == "hazard_ratio" & is.na(held_out$error)
  scaled <- function(values, by = log) replace(values, logged, suppressWarnings(by(values[logged])))
  estimates <- function(table) scaled(table$estimate[match(metric, table$metric)])
  shift <- estimates(own) - estimates(folds)
  shift[!is.finite(shift)] <- 0
  held_out$conf.low <- scaled(scaled(held_out$conf.low) + pmin(shift, 0), exp)
  held_out$conf.high <- scaled(scaled(held_out$conf.high) + pmax(shift, 0), exp)
  held_out
}

# A function that gives an object's own input, its `source`, less a fold of some `rows` that are
# measured at another horizon. Samples whose state is not known there are in no fold.
source_remover <- function(source, rows) {
  own <- suppressMessages(sample_rows(source, NULL))
  source <- fix_horizon(with_resample(source, attr(own, "resample")))
  places <- match(rows$row, own$row)
  function(fold) {
    held <- !is.na(places[fold$at])
    at <- places[fold$at][held]
    take_copies(source, own, replace(own$copies, at, own$copies[at] - fold$copies[held]))
  }
}
