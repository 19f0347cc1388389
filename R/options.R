shapes <- c("peak", "valley", "increasing", "decreasing")

# value: any R value; n: integer, the length required.
is_numbers <- function(value, n = 1L) {
  is.numeric(value) && !is.object(value) && length(value) == n && !anyNA(value)
}

# value: any R value; least, most: numbers.
is_whole <- function(value, least, most) {
  is_numbers(value) && value >= least && value <= most && value == floor(value)
}

# A rule for an option: what it must be, in words and as a test.
# wanted: string; test: function of the value, giving `TRUE` or `FALSE`.
rule <- function(wanted, test) list(wanted = wanted, test = test)

# choices: character vector.
one_of <- function(choices) {
  rule(
    paste("one of", paste0("\"", choices, "\"", collapse = ", ")),
    function(value) {
      is.character(value) && length(value) == 1L && any(value == choices, na.rm = TRUE)
    }
  )
}

# Arguments as for one_of().
some_of <- function(choices) {
  rule(
    sub("^one", "one or more", one_of(choices)$wanted),
    function(value) {
      is.character(value) && length(value) > 0L && all(value %in% choices) && !anyDuplicated(value)
    }
  )
}

# least, most: numbers.
whole_number <- function(least, most) {
  limits <- formatC(c(least, most), format = "d", big.mark = ",")
  rule(
    sprintf("a whole number from %s to %s", limits[[1L]], limits[[2L]]),
    function(value) is_whole(value, least, most)
  )
}

# A rule for one number. wanted: string; test: function of a number, giving a flag.
number_rule <- function(wanted, test) rule(wanted, function(value) is_numbers(value) && test(value))

# The same rule, but allowing `NULL`. strict: list, from `rule()`.
or_null <- function(strict) {
  rule(strict$wanted, function(value) is.null(value) || strict$test(value))
}

share_rule <- or_null(number_rule("a number from 0 to 1", function(value) value >= 0 && value <= 1))

chance_rule <- number_rule("a number between 0 and 1", function(value) value > 0 && value < 1)

auto_shape_rule <- one_of(c(shapes, "auto"))

probability_range_rule <- rule("within 0 and 1", function(value) all(value >= 0 & value <= 1))

flag_rule <- rule("TRUE or FALSE", function(value) {
  is.logical(value) && length(value) == 1L && !is.na(value)
})

# Is this one length of time, finite and above 0? value: any R value.
is_span <- function(value) {
  inherits(value, "difftime") && length(value) == 1L &&
    isTRUE(value > 0 && as.double(value, units = "secs") < Inf)
}

# The rule for each option, by name.
option_rules <- list(
  shape = one_of(shapes),
  boundary = one_of(c("midpoint", "observed", "half_open")),
  method = one_of(c("auto", "linear", "iterative", "brute", "tree")),
  engine = one_of(c("btree", "levels")),
  type = one_of(c("response", "class")),
  keep_data = flag_rule,
  na.rm = flag_rule,
  half_life = rule("a positive number or difftime", function(value) {
    is_numbers(value) && value > 0 || is_span(value)
  }),
  max_gap = rule("Inf or a positive difftime", function(value) {
    is.null(value) || is_whole(value, Inf, Inf) || is_span(value)
  }),
  class_weight = rule("a finite positive number or \"balanced\"", function(value) {
    if (is.character(value)) {
      identical(unname(value), "balanced")
    } else {
      is_numbers(value) && value > 0 && value < Inf
    }
  }),
  range = rule("two finite numbers, the smaller first", function(value) {
    is_numbers(value, 2L) && all(is.finite(value)) && value[[1L]] < value[[2L]]
  }),
  window = rule("Inf, a positive difftime, or a count from 1 to 2,147,483,647", function(value) {
    is_whole(value, Inf, Inf) || is_whole(value, 1, .Machine$integer.max) || is_span(value)
  }),
  loss = one_of(c("brier", "log")),
  interpolation = one_of(c("linear", "step", "centred")),
  criterion = one_of(c("youden", "accuracy", "f1", "mcc", "kappa")),
  min_sensitivity = share_rule,
  min_specificity = share_rule,
  min_precision = share_rule,
  confidence = or_null(chance_rule),
  prevalence = or_null(chance_rule),
  beta = number_rule("a number from 0.01 to 100", function(value) value >= 0.01 && value <= 100),
  undecided_cost = or_null(number_rule("a finite number that is not negative", function(value) {
    value >= 0 && value < Inf
  })),
  # Scores keep their class, and are checked against the data's.
  at = c(as_is = TRUE, or_null(rule("one or two scores, the same for every group", function(value) {
    by_group <- length(value) == 2L && any(grepl("^(?!lower|upper)\\pL", names(value), perl = TRUE))
    is.atomic(value) && length(value) %in% 1:2 && !anyNA(value) && !by_group
  }))),
  repeats = whole_number(1, 1000),
  level = chance_rule,
  parm = rule("\"lower\", \"upper\" or both", function(value) {
    length(value) %in% 1:2 && all(value %in% if (is.numeric(value)) 1:2 else c("lower", "upper"))
  }),
  column = rule("one name", function(value) rlang::is_string(value) && nzchar(value)),
  resample = one_of(c("auto", "rows", "copies")),
  times = whole_number(1, 1e7),
  folds = whole_number(2, 1e5),
  unimodal.threads = whole_number(1, 1024)
)

# Check an option, and return it without attributes, unless it is a difftime.
# value: any R value; name: string, the argument's name; rule: list, from `rule()`.
check_option <- function(value, name, rule = option_rules[[name]]) {
  if (!rule$test(value)) {
    stop_unimodal(
      "option", "{.arg {name}} must be {rule$wanted}, not {describe(value)}."
    )
  }
  as_is <- !is.null(rule$as_is) || is_span(value)
  if (as_is) value else if (is.numeric(value)) as.double(value) else as.vector(value)
}

thread_count <- function() {
  threads <- getOption("unimodal.threads")
  if (is.null(threads)) 2L else check_option(threads, "unimodal.threads")
}
