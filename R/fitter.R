# A fitter is an environment, laid out in docs/saved-objects.md. The core holds
# the samples and the options that shape the tree; R holds the rest.

online_options <- c("class_weight", "shape", "range", "boundary", "window", "half_life", "engine")

# options: list of a fitter's options.
forgets <- function(options) options$window < Inf || options$half_life < Inf

#' @inheritParams forgets
#' @param schema List.
#' @param handle What the core returned for a fitter, or `NULL` for a new one.
#' @noRd
new_fitter <- function(options, schema, handle = NULL) {
  # With the namespace as its parent, reading a saved fitter loads the package.
  fitter <- new.env(parent = topenv())
  fitter$format <- format_version
  fitter$handle <- handle %||% core_fitter_new(options)
  fitter$range <- options$range
  fitter$boundary <- options$boundary
  set_schema(fitter, schema)
  class(fitter) <- c("unimodal_online", "unimodal_rectangle")
  fitter
}

# fitter: a fitter.
sealed_fields <- function(fitter) {
  mget(c("format", "range", "boundary", "schema", "seal"), fitter, ifnotfound = list(NULL))
}

# Set a fitter's schema, and tell the quick `update()` what it may take.
# fitter: a fitter with a live handle; schema: list.
set_schema <- function(fitter, schema) {
  fitter$schema <- schema
  fitter$seal <- core_seal(sealed_fields(fitter))
  coding <- schema$coding
  known <- if (is.object(schema$type)) {
    NULL
  } else if (identical(schema$target, "losses")) {
    double()
  } else if (!is.null(coding)) {
    c(coding$negative[1L], if (coding$seen) coding$positive else NA)
  }
  core_expect_labels(fitter$handle, known)
}

# Check a fitter, and read its optimum as `optimum_of()` describes it.
# fitter: any R value with the class of a fitter.
fitter_status <- function(fitter) {
  check_model(if (is.environment(fitter)) sealed_fields(fitter))
  fitter$handle <- core_fitter_revive(fitter$handle)
  status <- core_fitter_status(fitter$handle)
  status <- c(status, mget(c("range", "boundary", "schema"), fitter))
  c(status, list(options = status[online_options]))
}

# Check a whole chunk, and only then let the fitter learn its coding.
# fitter: a checked fitter; input: list, the chunk.
admit_chunk <- function(fitter, input) {
  check_class_weight(fitter_status(fitter)$class_weight, input$schema)
  audit <- core_fitter_check(fitter$handle, input)
  report_audit(audit, input$na.rm, empty = TRUE)
  if (audit$used > 0) set_schema(fitter, input$schema)
}

# Arguments as for admit_chunk().
feed <- function(fitter, input) {
  admit_chunk(fitter, input)
  report <- progress_reporter("Adding samples", length(input$samples$x))
  core_fitter_add(fitter$handle, input, report)
  fitter
}

# Check that an argument is a fitter, and read its status.
# fitter: any R value; arg: string, its name in messages.
check_fitter <- function(fitter, arg = "fitter") {
  check_class(fitter, "unimodal_online", arg, "a fitter from `unimodal_online()`")
  fitter_status(fitter)
}

# A fitter's samples, as an input with one row for each score and class. fitter: a fitter.
fitter_input <- function(fitter) {
  status <- fitter_status(fitter)
  rows <- core_fitter_rows(fitter$handle)
  pooled_input(rows, status$nobs, status$schema, status$options$half_life < Inf)
}

# The mass of each class before, inside and after a fitter's interval. fitter: a fitter.
fitter_solution <- function(fitter) {
  cuts <- fitter_status(fitter)$cuts
  core_measure(fitter_input(fitter), cuts$first, cuts$last, 1)$solution
}
