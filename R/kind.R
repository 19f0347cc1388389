# Every batch result is made along one path: capture the call, read its options
# and its input, then let the result's kind solve and construct.

#' Describe a kind of result
#' @param fit Function of an input and options, giving the result.
#' @param options Character: the names of its options.
#' @param family String: the class from which all options carry over.
#' @param targets,unpooled Character, as for `read_input()`.
#' @param rules List: rules for options, in place of those in `option_rules`.
#' @param settle Function of the options and the names of those that the call
#'   stated. It checks them together, and gives the options to fit with.
#' @noRd
new_kind <- function(fit, options, family, targets = "labels", unpooled = NULL, rules = NULL,
                     settle = function(options, stated) options) {
  list(
    fit = fit, options = options, family = family, targets = targets, unpooled = unpooled,
    rules = rules, settle = settle
  )
}

#' @param kind List, from `new_kind()`.
#' @param given List: a captured call.
#' @param object Any R value: what the options may be inherited from.
#' @noRd
kind_options <- function(kind, given, object) {
  inherited <- inherited_options(object, kind$family)
  kind$settle(read_options(given, kind$options, inherited, kind$rules), given$stated)
}

# Arguments as for kind_options().
make_model <- function(kind, given) {
  options <- kind_options(kind, given, given$x)
  kind$fit(read_input(given, kind$targets, unpooled = kind$unpooled), options)
}

# The kind that made a model. object: a model.
kind_of <- function(object) UseMethod("kind_of")
