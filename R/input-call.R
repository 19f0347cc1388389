# Captures the arguments of an exported function, and takes the vectors out of its data frame,
# through its formula or through the terms that an earlier formula left in the schema.

# The role of each argument that is not an option.
argument_roles <- c(
  x = "data", y = "data", data = "data", z = "column", weights = "column", time = "column",
  by = "grouping", groups = "grouping", against = "grouping", delay = "grouping"
)

#' Capture the arguments of the calling function
#'
#' An exported function calls this once, and nothing after that looks at its frame.
#' @return A list of:
#' * `x`, `y`, `data`: their values, or `NULL`;
#' * `written`: the expressions for `x` and `y`, which name the variables;
#' * `columns`: a quosure for each argument given that is looked up in the data, such as `weights`;
#' * `groupings`: the same for `by`, `groups`, `against` and `delay`;
#' * `positive`, `na.rm`: their checked values;
#' * `options`: the values of all the other arguments that were given;
#' * `defaults`: the function's formals;
#' * `stated`: the names of all the arguments that were given.
#' @noRd
capture_call <- function() {
  frame <- parent.frame()
  defaults <- formals(sys.function(sys.parent()))
  stated <- names(defaults)[names(defaults) != "..."]
  questions <- lapply(stated, function(name) call("missing", name))
  stated <- stated[!eval(as.call(c(c, questions)), frame)]
  role <- argument_roles[stated]
  role[is.na(role)] <- "option"
  quosures <- function(names) {
    found <- list()
    for (name in names) found[[name]] <- eval(as.call(list(rlang::enquo, as.name(name))), frame)
    found
  }
  for (name in stated[stated %in% covariate_roles]) force_role(name, frame)
  data <- frame$data
  written <- list(x = substitute(x, frame), y = substitute(y, frame))
  x <- if (any(stated == "x")) argument_value(frame$x, written$x, data, written)
  # Vectors with `data` are refused later. `y` may then name a column, so it must
  # not be evaluated.
  y <- if (is.null(data) || is.null(x) || is.call(x) || is.list(x)) {
    argument_value(frame$y, written$y, if (is.data.frame(x)) x else data, list())
  }
  list(
    x = x, y = y, data = data, written = written,
    columns = quosures(stated[role == "column"]), groupings = quosures(stated[role == "grouping"]),
    positive = check_positive(frame$positive),
    na.rm = any(stated == "na.rm") && check_option(frame$na.rm, "na.rm"),
    options = mget(stated[role == "option"], frame),
    defaults = defaults, stated = stated
  )
}

#' The value of `x` or `y`, with advice if it was written as a column of the data
#' @param value The argument, not yet evaluated.
#' @param expr Its expression.
#' @param data Any R value: the call's data frame, if it has one.
#' @noRd
argument_value <- function(value, expr, data, written) {
  if (is.null(data) || rlang::is_call(expr, "~")) {
    return(value)
  }
  withCallingHandlers(value, error = function(error) {
    if (any(variables_in(expr) %in% colnames(data))) stop_needs_formula(written, data)
  })
}

stop_needs_formula <- function(written, data) {
  column <- function(expr, default) {
    if (rlang::is_string(expr)) expr <- as.name(expr)
    if (rlang::is_call(expr, "$")) expr <- as.name(expr[[3L]])
    if (any(variables_in(expr) %in% colnames(data))) expr else default
  }
  score <- column(written$x, quote(score))
  if (rlang::is_call(score, c("+", "-", "*", "/", "^"))) score <- call("I", score)
  stop_unimodal(
    "arguments", "Columns of the data are picked by a formula.",
    i = "Write {.code {deparse1(call('~', column(written$y, quote(y)), score))}} in place of
         {.arg x} and {.arg y}."
  )
}

# Was a call given any of the data arguments?
gives_data <- function(call) any(argument_roles[call$stated] %in% c("data", "column"))

#' The options of a call: those stated, else those inherited, else the defaults
#' @param names Character: the options wanted.
#' @param requirements List of requirements, by name, in place of the usual ones.
#' @noRd
read_options <- function(call, names, inherited = NULL, requirements = NULL) {
  options <- list()
  stated <- call$stated
  for (name in names) {
    if (any(stated == name)) {
      required <- requirements[[name]] %||% option_requirements[[name]]
      value <- check_option(call$options[[name]], name, required)
    } else {
      value <- inherited[[name]]
      if (is.null(value)) value <- call$defaults[[name]]
      if (is.language(value)) value <- eval(value, baseenv())
    }
    options[[name]] <- value
  }
  options
}

# The values of a call's `z`, `weights` and the like, where there is no data to look in.
column_values <- function(call) {
  values <- list()
  for (name in names(call$columns)) values[[name]] <- rlang::eval_tidy(call$columns[[name]])
  values
}

# The data of a call whose first argument is a formula.
formula_data <- function(call) {
  if (!is.null(call$y) && !is.null(call$data)) {
    stop_unimodal("arguments", "With a formula, give the data once.")
  }
  call$data %||% call$y
}

# Is this a table of named columns, rather than a column of scores?
is_table <- function(x, schema) {
  if (is.matrix(x)) {
    !all(is.na(match_text(schema$terms$x$columns, colnames(x))))
  } else {
    is.list(x) && !inherits(x, "POSIXlt")
  }
}

as_table <- function(data) {
  if (is.matrix(data) && !is.null(colnames(data))) {
    return(as.data.frame(data))
  }
  if (inherits(data, "tbl_lazy")) {
    stop_unimodal(
      "database", "A lazy table can only be the {.arg data} of a new fit.",
      i = "To predict inside a database, use {.fn augment} or {.fn unimodal_sql}. To add a
           table to a fitter, {.fn merge} it with a fitter of that table."
    )
  }
  if (!is.list(data) || is.object(data) && !is.data.frame(data)) {
    stop_unimodal(
      "type", "{.arg data} must be a data frame, not {type_words(data)}."
    )
  }
  data
}

mention_groups <- function(data) {
  if (inherits(data, c("grouped_df", "tbl_lazy")) && length(dplyr::group_vars(data)) > 0L) {
    inform_unimodal(
      "groups", "The groups of {.arg data} are ignored: all rows are used together.",
      i = groups_hint
    )
  }
}

groups_hint <- "For one fit for each group, name the grouping column in {.arg by}."

score_expression <- function(formula, data) {
  score <- formula[[length(formula)]]
  if (is.symbol(score) && !identical(score, quote(.))) {
    return(score)
  }
  terms <- try_value(stats::terms(formula, data = data))
  variables <- as.list(attr(terms, "variables"))[-seq_len(length(formula) - 1L)]
  if (length(attr(terms, "term.labels")) != 1L || length(variables) != 1L ||
        rlang::is_call(score, c("+", "-", "*", "^", "|", "||"))) {
    stop_unimodal(
      "formula", "The formula must have exactly one score on its right.",
      x = "It has {.code {rlang::as_label(score)}}.",
      i = if (!rlang::is_call(score, c("|", "||"))) {
        "Wrap arithmetic in {.fn I}, as in {.code y ~ I(a / b)}."
      },
      i = if (rlang::is_call(score, "+") || identical(score, quote(.))) {
        "To find the cut-off of each of several markers, use {.fn unimodal_screen}."
      },
      i = groups_hint,
      i = if (!rlang::is_call(score, c("|", "||"))) {
        "For the probabilities of several classes, give {.code y ~ cbind(a, b, c)} to
         {.fn unimodal_smooth}."
      }
    )
  }
  variables[[1L]]
}

# A part of a call is an expression that has not been evaluated, with its environment.
unevaluated_part <- function(expr, env) list(expr = resolve_names(expr, env), env = env)

# The `z`, `weights` and the like that a call was given, unevaluated.
argument_parts <- function(call) {
  lapply(call$columns, function(quosure) {
    env <- rlang::quo_get_env(quosure)
    unevaluated_part(rlang::quo_squash(quosure), if (identical(env, emptyenv())) baseenv() else env)
  })
}

# The expressions for `x`, `y`, `z` and `weights` in a call with a formula.
formula_parts <- function(formula, data, call) {
  env <- environment(formula) %||% globalenv()
  parts <- list(x = unevaluated_part(score_expression(formula, data), env))
  if (length(formula) == 3L) parts$y <- unevaluated_part(formula[[2L]], env)
  is_null <- function(part) {
    name <- if (is.symbol(part$expr)) as.character(part$expr) else ""
    is.null(part$expr) ||
      nzchar(name) && !name %in% names(data) && is.null(get0(name, part$env, ifnotfound = NA))
  }
  c(parts, Filter(Negate(is_null), argument_parts(call)))
}

formula_schema <- function(schema, parts, terms) {
  schema$score_name <- variable_name(parts$x$expr, "score")
  schema$label_name <- variable_name(parts$y$expr, "y")
  schema$terms <- terms
  schema
}

# The vectors of a call with a formula, and its `schema`, which gains a term for each.
formula_vectors <- function(formula, data, call, schema) {
  if (!is.null(data)) data <- as_table(data)
  mention_groups(data)
  parts <- formula_parts(formula, data, call)
  vectors <- lapply(parts, function(part) eval_input(part$expr, data, part$env))
  terms <- Map(function(name, part, value) {
    # Weights or losses that are not columns of the data cannot be found in later data.
    if (name %in% c("x", "y") || any(variables_in(part$expr) %in% names(data))) {
      train_term(part$expr, value, part$env, data)
    } else {
      unreusable_term(part$expr)
    }
  }, names(parts), parts, vectors)
  schema <- formula_schema(schema, parts, terms[!vapply(vectors, is.null, NA)])
  c(vectors, list(schema = note_logical(schema, vectors$x, data)))
}

#' The schema of a formula whose data is not at hand
#' @param template Data frame with the columns, if they are known; or `NULL`.
#' @noRd
unread_schema <- function(formula, call, schema, template = NULL) {
  parts <- formula_parts(formula, template, call)
  formula_schema(schema, parts, lapply(parts, function(part) {
    is_data <- function(name) name %in% names(template) || !exists(name, part$env)
    new_term(part$expr, part$env, Filter(is_data, variables_in(part$expr)), "untrained")
  }))
}

# The vectors of a further data frame, by the schema's terms, unless the call gives them itself.
term_vectors <- function(data, call, schema) {
  mention_groups(data)
  vectors <- lapply(argument_parts(call), function(part) eval_input(part$expr, data, part$env))
  vectors$y <- call$y
  for (name in setdiff(names(schema$terms), names(vectors))) {
    term <- schema$terms[[name]]
    if (name == "weights" && !is_reusable(term)) {
      warn_unimodal(
        "weights", "These rows get a weight of 1: the earlier weights,
         {.code {term$expr}}, cannot be found in new data.",
        i = "Give {.arg weights} again, or {.code weights = NULL}."
      )
      next
    }
    if (name == "weights" && anyNA(match_text(term$columns, names(data)))) {
      stop_unimodal(
        "columns", "The earlier rows had {.code weights = {deparse1(term$expr)}}, which this
         data lacks.",
        i = "Add that column, or give these rows a weight of 1 with {.code weights = NULL}."
      )
    }
    if (term$state == "untrained") {
      term <- train_on_data(term, data)
      schema$terms[[name]] <- term
    }
    vectors[[name]] <- eval_term(term, data, "data")
  }
  c(vectors, list(schema = note_logical(schema, vectors$x, data)))
}

# An untrained term, trained on this data.
train_on_data <- function(term, data) {
  term$columns <- union(term$columns, intersect(variables_in(term$expr), names(data)))
  train_term(term$expr, eval_term(term, data, "data"), term_env(term), data)
}

# The scores of a data frame.
table_scores <- function(data, schema) {
  term <- score_term(schema)
  if (term$state == "untrained") term <- train_on_data(term, data)
  eval_term(term, data, "newdata")
}

# The scores in `newdata`, as bare numbers.
read_new_scores <- function(newdata, schema) {
  in_table <- is_table(newdata, schema)
  if (in_table) newdata <- table_scores(as_table(newdata), schema)
  arg <- if (in_table) schema$score_name %||% "score" else "newdata"
  scores <- as_column(newdata, arg)
  as.double(as_scores(scores, schema$type %||% score_type(scores), arg))
}

# Note in the schema which of the score's columns are logical in the first data. SQL is later
# written without seeing the table, and a strict engine refuses arithmetic on a boolean.
note_logical <- function(schema, scores, data = NULL) {
  if (!is.null(schema$type) || is.null(data) && !is.logical(scores)) {
    return(schema)
  }
  term <- score_term(schema)
  is_flag <- function(name) {
    values <- if (is.symbol(term$expr)) scores else .subset2(data, name)
    is.logical(values) && !all(is.na(values))
  }
  for (name in term$columns) if (is_flag(name)) schema$logical <- c(schema$logical, name)
  schema
}

# The arguments that are formulas of covariates, which R/input-covariates.R reads.
covariate_roles <- c("adjust", "censoring")

# Evaluate the argument `adjust` or `censoring`, whichever `role` names, in the `frame` of the
# user's call. If R cannot, as with `adjust = age`, the error says that a formula is needed.
force_role <- function(role, frame) {
  tryCatch(frame[[role]], error = function(error) {
    check_option(eval(call("substitute", as.name(role)), frame), role)
  })
}
