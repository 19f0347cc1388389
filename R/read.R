# From a captured call to an input, whichever way the data was given.

#' Read the data arguments of a fitting function
#' @param given List: a captured call.
#' @param targets Character: the kinds of target that the function takes.
#' @param complete Flag: is this all the data there will be?
#' @param unpooled Character: "unimodal_source" or "unimodal_online", to get a lazy
#'   table's source or a fitter as it is, not as an input of its pooled samples.
#' @noRd
read_input <- function(given, targets = "labels", complete = TRUE, unpooled = NULL) {
  if (!any(given$stated == "x") && complete) {
    stop_unimodal("arguments", "{.arg x} is missing: give scores or a formula.")
  }
  x <- given$x
  if (keeps_samples(x)) {
    return(reread_input(given, targets, unpooled))
  }
  if (inherits(x, "unimodal_grouped")) {
    stop_unimodal(
      "groups", "This takes one result, not one for each group.",
      i = "Take one out with {.code [[}, or use {.fn lapply}."
    )
  }
  schema <- list(positive = given$positive)
  piped <- is.list(x) && inherits(given$y, "formula")
  if (!piped && !inherits(x, "formula")) {
    return(new_input(plain_vectors(given, schema), targets, complete, given$na.rm))
  }
  formula <- if (piped) given$y else x
  data <- if (piped) x else formula_data(given)
  if (inherits(data, "tbl_lazy")) {
    source <- open_source(formula, data, given, schema, targets, complete)
    return(if (inherits(source, as.character(unpooled))) source else pool_source(source))
  }
  new_input(formula_vectors(formula, data, given, schema), targets, complete, given$na.rm)
}

# Read further data for an existing object, as vectors or a data frame.
# schema: list, the object's; others as for read_input().
read_more <- function(given, schema, targets = schema$target) {
  data <- given$data
  if (is.null(data %||% given$x)) {
    stop_unimodal(
      "arguments", "Give the new samples as {.arg x} or {.arg data}.",
      i = "Labels, losses and weights go with new samples, not with earlier ones."
    )
  }
  if (is.null(data) && !is.null(schema$terms) && is_table(given$x, schema)) {
    data <- given$x
  } else if (!is.null(data) && !is.null(given$x)) {
    stop_unimodal("arguments", "Give {.arg x} or {.arg data}, not both.")
  }
  vectors <- if (is.null(data) || is.null(schema$terms)) {
    plain_vectors(given, schema)
  } else {
    term_vectors(as_table(data), given, schema)
  }
  new_input(vectors, targets %||% c("labels", "losses"), complete = FALSE, given$na.rm)
}

# Arguments as for read_more().
plain_vectors <- function(given, schema) {
  if (!is.null(given$data)) stop_needs_formula(given$written, given$data)
  if (is.null(schema$score_name)) {
    header <- function(values) if (length(values) == 1L && is.data.frame(values)) names(values)
    schema$score_name <- header(given$x) %||% variable_name(given$written$x, "score")
    schema$label_name <- header(given$y) %||% variable_name(given$written$y, "y")
  }
  c(list(x = given$x, y = given$y, schema = note_logical(schema, given$x)), column_values(given))
}
