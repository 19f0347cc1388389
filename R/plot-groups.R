# The pictures of grouped results and of calibrations of several classes. Each group or class makes
# its own picture, and those are joined as the panels of one.

# A result fitted with `by`. The ROC curves of a few paths are overlaid on one panel instead.
#' @export
picture_of.unimodal_grouped <- function(object, view, y = NULL, groups = NULL, overlay = NULL,
                                        ...) {
  results <- results_of(object)
  chosen <- choose_panels(names(results), groups, "groups")
  shown <- chosen$shown
  titles <- group_titles(grouping_of(object)$keys)[shown]
  y_by_group <- lapply(names(results)[shown], function(name) {
    if (inherits(y, "unimodal_grouped")) y[[name]] else y
  })
  are_paths <- inherits(first_result(object), "unimodal_path")
  if (!is.null(overlay) && check_option(overlay, "overlay", a_flag)) {
    check_class(first_result(object), "unimodal_path", "x", "paths, to be overlaid")
  }
  has_samples <- !is.null(grouping_of(object)$samples)
  if (overlay %||% (are_paths && has_samples && is.null(y) && length(shown) %in% 2:6)) {
    return(roc_picture(results[shown], titles, y_by_group, ...))
  }
  pictures <- Map(function(result, group_y) {
    if (!is.null(result)) picture_of(result, view, y = group_y, in_group = TRUE, ...)
  }, results[shown], y_by_group)
  # A group that could not be fitted gets an empty panel, which borrows another group's axes.
  fitted <- Find(length, pictures) %||% picture_of(first_result(object), view)
  empty_panel <- new_panel(
    list(new_layer("text", Inf, -Inf, text = "not fitted ", hjust = 1, vjust = -0.7)),
    fitted$panels[[1L]]$x, fitted$panels[[1L]]$y
  )
  placeholder <- new_picture(list(empty_panel), aspect = fitted$aspect)
  pictures[lengths(pictures) == 0L] <- list(placeholder)
  join_pictures(pictures, titles, chosen$note)
}

# A calibration of several classes: each class's curve against the rest.
#' @export
picture_of.unimodal_multiclass <- function(object, view, groups = NULL, ...) {
  curves <- check_model(object)$curves
  chosen <- choose_panels(names(curves), groups, "classes")
  pictures <- lapply(curves[chosen$shown], function(curve) {
    picture <- picture_of(curve, view, ...)
    picture$panels[[1L]]$x$label <- "Score of the class"
    picture$panels[[1L]]$y$label <- "Probability, against the rest"
    picture
  })
  join_pictures(pictures, names(pictures), chosen$note)
}

# The panels of several pictures as one, each under its picture's title.
join_pictures <- function(pictures, titles, note = NULL) {
  panels <- unlist(recursive = FALSE, unname(Map(function(picture, title) {
    lapply(picture$panels, function(panel) {
      # Three or more panels are small, so their points are made smaller too.
      for (i in seq_along(panel$layers)[length(pictures) > 2L]) {
        panel$layers[[i]]$cex <- 0.7 * panel$layers[[i]]$cex
      }
      replace(panel, "title", paste(c(title, panel$title), collapse = ": "))
    })
  }, pictures, titles)))
  # Groups are easiest to compare on a common axis, but not if they are, say, markers in different
  # units. So the axis is shared only if every panel's own span would fill at least a third of it.
  for (side in c("x", "y")) {
    spans <- lapply(panels, function(panel) panel[[side]]$span)
    widths <- vapply(spans, function(span) diff(finite_span(span) / 2), 0)
    if (min(widths) >= diff(finite_span(unlist(spans)) / 2) / 3) {
      bounds <- unlist(lapply(panels, function(panel) panel[[side]]$bounds))
      for (i in seq_along(panels)) {
        panels[[i]][[side]][c("span", "bounds")] <- list(unlist(spans), bounds)
      }
    }
  }
  notes <- lapply(pictures, `[[`, "note")
  noted <- lengths(notes) > 0L
  if (length(note) == 0L) {
    note <- if (sum(noted) == 1L) {
      paste0(unlist(notes), ", in ", titles[noted])
    } else if (any(noted)) {
      paste("Some scores are beyond the axis in", toString(titles[noted], width = 60L))
    }
  }
  new_picture(panels, note, aspect = pictures[[1L]]$aspect)
}

# The positions of the `names` that are to be `shown`, and a `note` if the default leaves some out.
# `groups` is the user's choice or NULL, and `nouns` is "groups" or "classes", for messages.
choose_panels <- function(names, groups, nouns) {
  most <- 12L
  if (is.null(groups)) {
    note <- sprintf("The first %d of %s %s", most, format_count(length(names)), nouns)
    return(list(shown = utils::head(seq_along(names), most), note = note[length(names) > most]))
  }
  if (is.factor(groups) || is.logical(groups)) groups <- as.character(groups)
  known <- if (is.numeric(groups)) seq_along(names) else names
  list(shown = match(check_option(groups, "groups", requirement(
    sprintf("the numbers or names of %s, such as %s", nouns, list_values(names, 3L)),
    function(value) is.atomic(value) && length(value) > 0L && all(value %in% known)
  )), known))
}

# A title for the group of each row of `keys`, the grouping columns. A lone number, date or logical
# value would not explain itself, so it follows its column's name, as in "site = 2".
group_titles <- function(keys) {
  needs_name <- length(keys) == 1L && !is.character(keys[[1L]]) && !is.factor(keys[[1L]])
  if (needs_name) sprintf("%s = %s", names(keys), group_names(keys)) else group_names(keys)
}
