# CRAN allows two threads at most. That is this package's default, but data.table's is half the
# machine's cores.
withr::local_envvar(R_DATATABLE_NUM_THREADS = "2", .local_envir = teardown_env())

# A progress bar appears after two seconds, so a slow machine would print what a fast one does not.
withr::local_options(cli.progress_show_after = Inf, .local_envir = teardown_env())
