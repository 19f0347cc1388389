# Another R process can load only an installed package. After load_all(), the installed one is
# missing or is other code, so any test that starts R must use one of these two functions.

# Runs a function in a new R process that has not loaded the package.
elsewhere <- function(fn, ...) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("callr")
  callr::r(fn, list(...), libpath = child_libraries())
}

# Until the test ends, the R processes that it starts load the code under test.
local_child_libraries <- function(env = parent.frame()) {
  libraries <- paste(child_libraries(), collapse = .Platform$path.sep)
  withr::local_envvar(R_LIBS = libraries, .local_envir = env)
}

# The libraries for another process, of which the first holds the code under test. Sources are
# installed once for each load_all(), because that reads this file again.
child_libraries <- local({
  first <- NULL
  function() {
    if (is.null(first)) {
      path <- getNamespaceInfo("unimodal", "path")
      first <<- if (loaded_from_sources()) install_loaded_sources(path) else dirname(path)
    }
    unique(c(first, .libPaths()))
  }
})

loaded_from_sources <- function() {
  isNamespaceLoaded("pkgload") && pkgload::is_dev_package("unimodal")
}

# Installs the R code into a temporary library, and returns that. Nothing is compiled: the shared
# library is a copy of the one that this process has loaded.
install_loaded_sources <- function(path) {
  sources <- withr::local_tempdir()
  file.copy(file.path(path, c("DESCRIPTION", "NAMESPACE", "R")), sources, recursive = TRUE)
  library <- tempfile("library")
  dir.create(library)
  log <- withr::local_tempfile()
  flags <- c("--no-docs", "--no-byte-compile", "--no-test-load")
  status <- tools::Rcmd(
    c("INSTALL", flags, "-l", shQuote(library), shQuote(sources)),
    stdout = log, stderr = log
  )
  if (status != 0) stop(paste(readLines(log), collapse = "\n"))
  libs <- file.path(library, "unimodal", "libs", .Platform$r_arch)
  dir.create(libs, recursive = TRUE)
  compiled <- getNamespaceInfo("unimodal", "DLLs")[[1]][["path"]]
  stopifnot(file.copy(compiled, file.path(libs, paste0("unimodal", .Platform$dynlib.ext))))
  library
}
