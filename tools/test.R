# Installs the package and what its core tests need, then runs the tests. Tests of other suggested
# packages run if those are installed.
#
#   Rscript tools/test.R                  every test file
#   Rscript tools/test.R smooth ^online   the files whose names, after "test-", match a pattern
#
# A test fails if it warns, and the run fails if a test prints anything.
#
# UNIMODAL_THOROUGH=true runs the exhaustive searches and simulations at their full size.
# UNIMODAL_SKIPS=fail allows no test to be skipped but DuckDB's, as it takes an hour to compile;
# and pool's with an old dbplyr, as .ci/current runs it with a new one.

source("tools/setup.R")
needed <- c("testthat", "withr", "callr", "lpSolve", "MASS", "pROC", "survival")
install_checkout(declared("Suggests")[needed])
Sys.setenv(NOT_CRAN = "true", TESTTHAT_PARALLEL = "false")

# The work of one process: it runs each of the test files that no other process has taken yet.
# testthat's own parallel mode is not used, because it discards what the tests print.
run_files <- function(topics, folder) {
  # One row for a test. Its `details` are what went wrong, or else why it was skipped.
  describe <- function(test) {
    of_kind <- function(kinds) {
      Filter(function(result) inherits(result, paste0("expectation_", kinds)), test$results)
    }
    problems <- vapply(of_kind(c("failure", "error", "warning")), function(problem) {
      sprintf("Line %d: %s", c(problem$srcref, NA)[[1]], format(problem))
    }, "")
    skips <- sub("^Reason: ", "", vapply(of_kind("skip"), conditionMessage, ""))
    status <- if (length(problems) > 0) "failed" else if (length(skips) > 0) "skipped" else "passed"
    details <- paste(if (status == "failed") problems else skips, collapse = "\n")
    name <- if (is.na(test$test)) "code outside any test" else test$test
    data.frame(file = test$file, test = name, status = status, details = details)
  }
  for (topic in topics) {
    # Only one process can succeed in making a directory.
    if (!dir.create(file.path(folder, topic), showWarnings = FALSE)) next
    cat("\n#file ", topic, "\n", sep = "")
    # The random numbers must not depend on which files this process happened to run before.
    set.seed(1)
    tests <- testthat::test_dir(
      "tests/testthat",
      filter = utils::glob2rx(topic), package = "unimodal", load_package = "installed",
      reporter = "silent", stop_on_failure = FALSE
    )
    saveRDS(do.call(rbind, lapply(tests, describe)), file.path(folder, topic, "results.rds"))
  }
}

# The lines of a process's output, each with the test file that printed it.
stray_lines <- function(log) {
  lines <- readLines(log, warn = FALSE)
  marks <- startsWith(lines, "#file ")
  files <- c("At startup", sub("#file (.*)", "test-\\1.R", lines[marks]))[cumsum(marks) + 1]
  paste0(files, ": ", lines)[!marks & nzchar(lines)]
}

topics <- sub("^test-(.*)[.]R$", "\\1", list.files("tests/testthat", "^test-.*[.]R$"))
topics <- grep(paste(commandArgs(trailingOnly = TRUE), collapse = "|"), topics, value = TRUE)
if (length(topics) == 0) stop("No test file matches.", call. = FALSE)

folder <- tempfile()
dir.create(folder)
logs <- file.path(folder, c("first.log", "second.log"))
workers <- lapply(logs, function(log) {
  callr::r_bg(run_files, list(topics, folder), stdout = log, stderr = "2>&1", supervise = TRUE)
})
for (worker in workers) worker$wait()

stray <- unlist(lapply(logs, stray_lines))
if (length(stray) > 0) writeLines(c("Tests must print nothing, but these did:", stray, ""))

saved <- file.path(folder, topics, "results.rds")
results <- do.call(rbind, Map(function(topic, path) {
  if (file.exists(path)) {
    return(readRDS(path))
  }
  data.frame(
    file = sprintf("test-%s.R", topic), test = "the whole file", status = "failed",
    details = "R stopped before this file was finished."
  )
}, topics, saved))
failed <- results[results$status == "failed", ]
skipped <- results[results$status == "skipped", ]
writeLines(sprintf("Failed in %s: %s\n%s\n", failed$file, failed$test, failed$details))
reasons <- table(skipped$details)
writeLines(sprintf("Skipped %d: %s", reasons, names(reasons)))
cat(sprintf(
  "%d passed, %d failed, %d skipped\n", sum(results$status == "passed"), nrow(failed), nrow(skipped)
))

excused <- !has_package("duckdb", "0.0") & grepl("^(duckdb|parquet) ", skipped$test) |
  !has_package("dbplyr", "2.4.0") & startsWith(skipped$test, "pooled connections ") |
  !has_package("ggplot2", "4.0.0") & grepl(" ink", skipped$test)
unexcused <- !all(excused) && Sys.getenv("UNIMODAL_SKIPS") == "fail"
if (nrow(failed) > 0 || length(stray) > 0 || unexcused) quit(status = 1)
