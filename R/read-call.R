# An exported function captures its arguments once. Nothing after that looks at
# its frame. The captured call is a list of:
#   x, y, data  the values, or NULL
#   written     the expressions for x and y, which name the variables
#   columns     a quosure for each argument given that is looked up in the data
#   positive, na.rm
#   options     the values of all other arguments that were given
#   defaults    the function's formals
#   stated      the names of all the arguments that were given

column_arguments <- c("z", "weights", "time")
data_arguments <- c("x", "y", "data", column_arguments)

# Capture the arguments of the calling function, as described above.
capture_call <- function() {
  frame <- parent.frame()
  defaults <- formals(sys.function(sys.parent()))
  stated <- character()
  for (name in names(defaults)) {
    if (name != "..." && !eval(call("missing", as.name(name)), frame)) stated <- c(stated, name)
  }
  columns <- list()
  for (name in stated[stated %in% column_arguments]) {
    columns[[name]] <- eval(as.call(list(rlang::enquo, as.name(name))), frame)
  }
  x <- if (any(stated == "x")) frame$x
  data <- frame$data
  # Vectors with `data` are refused later. `y` may then name a column, so it must
  # not be evaluated.
  y <- if (is.null(data) || is.null(x) || is.call(x) || is.list(x)) frame$y
  list(
    x = x, y = y, data = data, written = as.list(substitute(list(x = x, y = y), frame)),
    columns = columns, positive = check_positive(frame$positive),
    na.rm = any(stated == "na.rm") && check_option(frame$na.rm, "na.rm"),
    options = mget(stated[!stated %in% data_arguments], frame), defaults = defaults, stated = stated
  )
}

# Was a call given any of the data arguments? given: list, a captured call.
gives_data <- function(given) any(given$stated %in% data_arguments)

#' The options of a call: those stated, else those inherited, else the defaults
#' @inheritParams gives_data
#' @param names Character: the options wanted.
#' @param inherited List or `NULL`.
#' @param rules List of rules, by name, to use in place of those in `option_rules`.
#' @noRd
read_options <- function(given, names, inherited = NULL, rules = NULL) {
  options <- list()
  for (name in names) {
    options[[name]] <- if (any(given$stated == name)) {
      check_option(given$options[[name]], name, rules[[name]] %||% option_rules[[name]])
    } else {
      inherited[[name]] %||% eval(given$defaults[[name]], baseenv())
    }
  }
  options
}

# The values of a call's `z`, `weights` and the like, where there is no data to look in.
# Arguments as for gives_data().
column_values <- function(given) {
  values <- list()
  for (name in names(given$columns)) values[[name]] <- rlang::eval_tidy(given$columns[[name]])
  values
}
