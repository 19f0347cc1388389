# Small tools for vectors, text and records, which know nothing of the rest of the package.

# Some elements of a vector, or some rows of a matrix or data frame.
take_rows <- function(values, rows) {
  if (length(dim(values)) == 2L) values[rows, , drop = FALSE] else values[rows]
}

# Each value, or the nearer edge if it lies beyond one. The two edges may be in either order.
clamp <- function(values, edges) pmin(pmax(values, min(edges)), max(edges))

# Which values are whole numbers apart from a rounding error, as `100 * 0.07` is.
nearly_whole <- function(values) abs(values - round(values)) <= 2^-44 * abs(values)

# The number of each value's bin. There are at most `count` bins, of about equal weight, and tied
# values share one.
equal_bins <- function(values, weights, count) {
  core_bins(list(copies = weights), values, core_order(values, thread_count()), count)
}

# The functions from here on make text compare alike in every locale.
# R's own match() and tolower() do not:
# under LC_ALL=C a string read from a file differs from the same string read from
# a saved object, and in Turkish the small form of "I" is not "i".

# Text as UTF-8. Bytes with no declared encoding are UTF-8 if they can be, else in the locale's
# encoding if they can be, and else Latin-1.
as_utf8 <- function(text) {
  wide <- which(is_beyond_ascii(text))
  if (length(wide) == 0L) {
    return(text)
  }
  bytes <- text[wide]
  read <- iconv(bytes, "UTF-8", "UTF-8")
  latin <- Encoding(bytes) == "latin1"
  read[latin] <- enc2utf8(bytes[latin])
  for (encoding in c("", "latin1")) {
    read[is.na(read)] <- iconv(bytes[is.na(read)], encoding, "UTF-8")
  }
  replace(text, wide, read)
}

is_beyond_ascii <- function(text) grepl("[^\\x01-\\x7f]", text, perl = TRUE, useBytes = TRUE)

# UTF-8, without surrounding spaces of any kind.
trim_text <- function(text) gsub("^[\\h\\v]+|[\\h\\v]+$", "", as_utf8(text), perl = TRUE)

# The Latin, Greek, Cyrillic and Armenian letters beyond ASCII, and the small form
# of each, as code points. Regular expressions know them in every locale.
letter_cases <- local({
  all <- intToUtf8(c(0xC0:0x587, 0x1E00:0x1FFF), multiple = TRUE)
  small <- grep("\\p{Ll}", all, perl = TRUE, value = TRUE)
  cased <- grep("\\p{Lu}|\\p{Ll}", all, perl = TRUE, value = TRUE)
  folded <- vapply(cased, function(letter) {
    utils::tail(c(letter, grep(letter, small, ignore.case = TRUE, perl = TRUE, value = TRUE)), 1L)
  }, "")
  lapply(list(from = cased, to = folded), function(side) {
    utf8ToInt(paste(side[cased != folded], collapse = ""))
  })
})

# Text in small letters.
fold_case <- function(text) {
  text <- chartr("ABCDEFGHIJKLMNOPQRSTUVWXYZ", "abcdefghijklmnopqrstuvwxyz", text)
  wide <- is_beyond_ascii(text)
  if (any(wide)) {
    text[wide] <- chartr(intToUtf8(letter_cases$from), intToUtf8(letter_cases$to), text[wide])
  }
  text
}

# Text as UTF-8, with escapes such as <U+00F6> undone. R writes them into a symbol whose letters the
# locale lacks.
portable_text <- function(text) {
  text <- as_utf8(text)
  escaped <- grep("<U+", text, fixed = TRUE)
  if (length(escaped) > 0L) {
    found <- gregexpr("<U\\+[0-9A-F]{4,8}>", text[escaped], perl = TRUE)
    regmatches(text[escaped], found) <- lapply(regmatches(text[escaped], found), function(codes) {
      intToUtf8(strtoi(gsub("[<U+>]", "", codes), 16L), multiple = TRUE)
    })
  }
  text
}

# As match(), but the same letters match whatever their encoding.
match_text <- function(text, table) {
  at <- match(text, table)
  if (anyNA(at)) at <- match(portable_text(as.character(text)), portable_text(as.character(table)))
  at
}

# A value with all its strings and levels as UTF-8, so that `==` can be trusted.
with_utf8 <- function(value) {
  if (is.character(value)) {
    return(as_utf8(value))
  }
  if (is.factor(value)) levels(value) <- as_utf8(levels(value))
  if (is.call(value) || rlang::is_bare_list(value)) {
    for (i in seq_along(value)) {
      if (is.call(value[[i]]) || rlang::is_vector(value[[i]])) value[[i]] <- with_utf8(value[[i]])
    }
  }
  value
}

drop_blank <- function(text) text[!is.na(text) & nzchar(trim_text(text))]

# A seed for the core's generator, drawn from R's.
draw_seed <- function() sum(floor(stats::runif(2L) * 2^26) * c(2^26, 1))

# A record is a list with fixed fields, made by a constructor that describes them. Reading or
# setting any other field with `$` is an error, where a plain list would silently give `NULL`.
# Setting a field to `NULL` keeps the field. Saved objects and inputs are plain lists instead,
# because the check takes about a microsecond, which matters in a small fit.
new_record <- function(fields) `class<-`(fields, "unimodal_record")

#' @export
`$.unimodal_record` <- function(x, name) {
  .subset2(x, name) %||% check_field(x, name)
}

#' @export
`$<-.unimodal_record` <- function(x, name, value) {
  check_field(x, name)
  x[name] <- list(value)
  x
}

check_field <- function(record, name) {
  if (!any(names(record) == name)) stop("Internal error: a record has no field `", name, "`.")
}
