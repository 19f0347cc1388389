# The text of the package's functions, and a checksum of its compiled code.
loaded_code <- function() {
  namespace <- asNamespace("unimodal")
  functions <- Filter(is.function, mget(sort(ls(namespace), method = "radix"), namespace))
  compiled <- getNamespaceInfo(namespace, "DLLs")[[1]][["path"]]
  list(functions = lapply(functions, deparse), compiled = unname(tools::md5sum(compiled)))
}
environment(loaded_code) <- globalenv()

test_that("other R processes run the code under test, whatever is installed", {
  skip_on_cran()
  expected <- loaded_code()
  expect_identical(elsewhere(loaded_code), expected)

  local_child_libraries()
  cluster <- parallel::makeCluster(1)
  withr::defer(parallel::stopCluster(cluster))
  expect_identical(parallel::clusterCall(cluster, loaded_code)[[1]], expected)
})
