# Generics whose default methods would give a wrong answer or an obscure error.

# Refuse a generic whose default method would mislead.
# object: a model; generic: string; makers: character, the functions whose results it applies to.
stop_no_method <- function(object, generic, makers = c("unimodal_fit", "unimodal_online")) {
  stop_unimodal(
    "type", "{.fn {generic}} does not apply to a {.cls {class(object)[[1L]]}}.",
    i = "Pass it to {.or {.fn {makers}}} first."
  )
}

#' @export
coef.unimodal_model <- function(object, ...) stop_no_method(object, "coef")

#' @export
confint.unimodal_model <- function(object, ...) stop_no_method(object, "confint")

#' @export
predict.unimodal_model <- function(object, ...) stop_no_method(object, "predict")

#' @export
fitted.unimodal_model <- function(object, ...) stop_no_method(object, "fitted", "unimodal_fit")

#' @export
residuals.unimodal_model <- function(object, ...) {
  stop_no_method(object, "residuals", "unimodal_calibrate")
}

#' @export
residuals.unimodal_online <- function(object, ...) {
  stop_unimodal(
    "type", "A fitter has no residuals, as it pools its samples by score.",
    i = "Compare {.fn predict} with the labels, or use {.fn unimodal_trace}."
  )
}

#' @export
merge.unimodal_model <- function(x, y, ...) stop_no_method(x, "merge", "unimodal_online")
