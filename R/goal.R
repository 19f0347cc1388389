floors <- c("min_sensitivity", "min_specificity")

#' What an object optimises, as the core takes it
#'
#' Youden's index and accuracy are losses, with a class weight.
#' @param options List: the object's.
#' @noRd
goal_of <- function(options) {
  floor <- intersect(floors, names(options))
  criterion <- c(floor, setdiff(options$criterion, c("youden", "accuracy")), "loss")[[1L]]
  list(
    shape = options$shape, criterion = criterion, class_weight = options$class_weight,
    floor = unlist(options[floor])
  )
}
