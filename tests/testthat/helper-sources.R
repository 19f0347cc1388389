# src/Makevars stops a build whose list of sources is out of date. But load_all() starts a build
# only if a source is newer than the shared library, and a file that was moved or removed is not.
# load_all() does read the test helpers, so this one covers those cases.
if (loaded_from_sources()) {
  local({
    src <- file.path(getNamespaceInfo("unimodal", "path"), "src")
    sources_among <- function(names) names[grepl("[.](cpp|h)$", names) & !grepl("^units/", names)]
    present <- sources_among(list.files(src, recursive = TRUE))
    words <- scan(file.path(src, "Makevars"), "", quote = "", quiet = TRUE)
    listed <- sources_among(words[!startsWith(words, "*")])
    for (file in c(setdiff(present, listed), setdiff(listed, present))) {
      stop("src/", file, " was added or removed. Run: Rscript tools/generate.R", call. = FALSE)
    }
  })
}
