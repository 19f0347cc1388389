# Fails if a file in R/ uses a family that docs/architecture.md does not allow it; or if
# the files define a name twice, or use each other's definitions in a cycle.

files <- Sys.glob("R/*.R")
code <- lapply(stats::setNames(files, basename(files)), \(file) as.list(parse(file)))
defined <- lapply(code, function(statements) {
  assignments <- Filter(function(statement) rlang::is_call(statement, "<-"), statements)
  vapply(assignments, function(assignment) as.character(assignment[[2]]), "")
})
twice <- unlist(defined)[duplicated(unlist(defined))]
if (length(twice) > 0) stop("Defined twice: ", toString(twice), call. = FALSE)
used <- lapply(code, function(statements) {
  unlist(lapply(statements, \(statement) codetools::findGlobals(as.function(list(statement)))))
})
needs <- function(user, owner) if (user != owner) intersect(used[[user]], defined[[owner]])
uses <- outer(names(used), names(used), Vectorize(function(a, b) length(needs(a, b)) > 0))
dimnames(uses) <- list(names(used), names(used))

# Each row of the table names a family in its first cell, and those that it may use in its last.
page <- readLines("docs/architecture.md")
table <- page[-seq_len(grep("^[|] Family [|]", page) + 1L)]
cells <- strsplit(table[seq_len(match("", table) - 1L)], "|", fixed = TRUE)
quoted <- function(cell) regmatches(cell, gregexpr("(?<=`)[a-z]+(?=`)", cell, perl = TRUE))[[1L]]
allowed <- lapply(cells, function(row) c(quoted(row[[2L]]), quoted(row[[4L]]), "RcppExports"))
names(allowed) <- vapply(allowed, `[[`, "", 1L)

family_of <- function(file) sub("[-.].*", "", file)
faults <- character()
for (user in setdiff(names(used)[lengths(defined) > 0L], "RcppExports.R")) {
  if (!family_of(user) %in% names(allowed)) faults <- c(faults, paste(user, "is in no family"))
  for (owner in names(which(uses[user, ]))) {
    if (!family_of(owner) %in% allowed[[family_of(user)]]) {
      faults <- c(faults, paste(user, "may not use", owner, "for", toString(needs(user, owner))))
    }
  }
}
writeLines(faults)

# A file that uses none of the others, or that none of them uses, is in no cycle.
repeat {
  inner <- rowSums(uses) > 0 & colSums(uses) > 0
  if (all(inner)) break
  uses <- uses[inner, inner, drop = FALSE]
}
for (user in rownames(uses)) {
  for (owner in colnames(uses)[uses[user, ]]) {
    cat(user, "uses", owner, "for", toString(needs(user, owner)), "\n")
  }
}
if (nrow(uses) > 0) stop("These files are in a cycle.", call. = FALSE)
if (length(faults) > 0) stop("The families of docs/architecture.md do not hold.", call. = FALSE)
