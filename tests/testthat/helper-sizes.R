# Exhaustive searches and simulations run at their full size only with UNIMODAL_THOROUGH=true, as
# in CI. Otherwise they make the same checks on fewer cases.
thorough <- function() identical(Sys.getenv("UNIMODAL_THOROUGH"), "true")

# The numbers of some random cases: all of them in a thorough run, and otherwise the first quarter.
some_cases <- function(count) seq_len(if (thorough()) count else ceiling(count / 4))

# All the `cases` in a thorough run, and otherwise one in every `step`, from first to last.
spread_cases <- function(cases, step) {
  if (thorough()) cases else cases[seq(1, length(cases), by = step)]
}

on_cran <- function() !identical(Sys.getenv("NOT_CRAN"), "true")
