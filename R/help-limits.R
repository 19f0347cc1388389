#' Limits on size
#'
#' Past a limit, a call is refused before the work starts, with an error of
#' class `unimodal_error`.
#'
#' | What | Limit |
#' |---|---|
#' | Rows | Memory. Rows are counted in 64 bits, so long vectors are accepted. |
#' | Sum of the absolute losses | Finite; with a `half_life`, about 1e288 |
#' | `method = "brute"` | 2,000 distinct scores |
#' | `method = "iterative"` | 50,000 distinct scores |
#' | `window` | 2,147,483,647 samples; memory is taken only as it fills |
#' | `times` in [confint()][confint.unimodal_rectangle()] | 10,000,000 |
#' | `folds` in [unimodal_cv()] | 100,000, and the number of samples |
#' | Whole weights, when resampling | 1e15 in each class |
#' | bit64's integers | 2^53 in size |
#' | Distinct labels in a lazy table | 1,000 |
#' | Distinct scores in a lazy table | 1,000,000; none for a fit or a smooth curve |
#'
#' A fitter counts up to 4,294,967,295 samples of one class at one score. It
#' fits more than that correctly, but [unimodal_remove()] can then no longer
#' empty that score.
#'
#' @section Memory:
#' With signal in the labels, [unimodal_fit()] needs a few bytes a row beyond its
#' input. Whatever sorts, such as a calibration or a path, needs up to about 100.
#' A fitter needs at most 80 bytes for each distinct score that it has held at
#' one time, and a window adds 16 for each sample. In a window, tied scores with
#' fractional weights need about 110 more, to keep their sums exact.
#'
#' If the system refuses memory, the result is an R error, and a fitter stays
#' valid. Linux may instead end a process that has been promised more memory
#' than there is; a cap such as `ulimit -v` turns that into the error.
#' @name unimodal-limits
#' @seealso [unimodal-data], [unimodal-method]
#' @examples
#' try(unimodal_fit(1:5000, z = rnorm(5000), method = "brute"))
NULL
