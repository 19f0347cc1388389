# PostgreSQL is tested under tools/with-postgres, and MariaDB under tools/with-mariadb. Each says
# where its server runs.

all_engines <- c("sqlite", "postgres", "sharded", "duckdb", "parquet")

postgres_ports <- function() scan(text = Sys.getenv("UNIMODAL_POSTGRES_PORTS"), quiet = TRUE)

# Test files run side by side and name their tables alike, so each process has its own database.
postgres_database <- function() paste0("tests_", Sys.getpid())

connect_postgres <- function(server = 1) {
  connect <- function(database) {
    DBI::dbConnect(
      RPostgres::Postgres(),
      host = "127.0.0.1", port = postgres_ports()[[server]], user = "unimodal",
      dbname = database, timezone_out = "UTC",
      options = "-c client_min_messages=warning -c statement_timeout=300s"
    )
  }
  admin <- connect("postgres")
  withr::defer(DBI::dbDisconnect(admin))
  if (!postgres_database() %in% DBI::dbGetQuery(admin, "SELECT datname FROM pg_database")$datname) {
    DBI::dbExecute(admin, paste("CREATE DATABASE", postgres_database()))
  }
  connect(postgres_database())
}

local_database <- function(engine, env = parent.frame()) {
  testthat::skip_if_not_installed("dbplyr")
  if (engine == "sqlite") {
    testthat::skip_if_not_installed("RSQLite")
    con <- DBI::dbConnect(RSQLite::SQLite())
  } else if (engine %in% c("duckdb", "parquet")) {
    testthat::skip_on_cran()
    # tools/test.R allows this skip in tests whose names start with the engine's.
    testthat::skip_if_not_installed("duckdb")
    con <- DBI::dbConnect(duckdb::duckdb())
  } else if (engine == "mariadb") {
    socket <- Sys.getenv("UNIMODAL_MARIADB_SOCKET")
    testthat::skip_if(socket == "", "MariaDB is not running")
    testthat::skip_if_not_installed("RMariaDB")
    withr::local_envvar(TZ = "UTC", .local_envir = env)
    con <- DBI::dbConnect(
      RMariaDB::MariaDB(),
      unix.socket = socket, username = "root", dbname = "unimodal", group = NULL
    )
  } else {
    testthat::skip_if(length(postgres_ports()) < 3, "PostgreSQL is not running")
    withr::local_envvar(TZ = "UTC", .local_envir = env)
    con <- connect_postgres()
  }
  withr::defer(if (DBI::dbIsValid(con)) DBI::dbDisconnect(con), env)
  if (engine == "sharded") add_shards(con)
  list(con = con, engine = engine, file = withr::local_tempfile(.local_envir = env))
}

add_shards <- function(con) {
  DBI::dbExecute(con, "CREATE EXTENSION IF NOT EXISTS postgres_fdw")
  DBI::dbExecute(con, "SET enable_partitionwise_aggregate = on")
  for (shard in 1:2) {
    DBI::dbExecute(con, sprintf(
      "CREATE SERVER IF NOT EXISTS shard%d FOREIGN DATA WRAPPER postgres_fdw OPTIONS (
         host '127.0.0.1', port '%d', dbname '%s', fetch_size '10000',
         fdw_tuple_cost '0.2')",
      shard, postgres_ports()[[shard + 1]], postgres_database()
    ))
    DBI::dbExecute(con, sprintf(
      "CREATE USER MAPPING IF NOT EXISTS FOR unimodal SERVER shard%d OPTIONS (user 'unimodal')",
      shard
    ))
  }
}

# Stores a data frame as the table "scores", and returns it as a lazy table.
store <- function(db, data) {
  con <- db$con
  if (db$engine == "parquet") {
    DBI::dbWriteTable(con, "staged", data, overwrite = TRUE)
    file <- DBI::dbQuoteString(con, db$file)
    DBI::dbExecute(con, sprintf("COPY staged TO %s (FORMAT parquet)", file))
    DBI::dbExecute(con, "DROP TABLE staged")
    DBI::dbExecute(con, sprintf("CREATE OR REPLACE VIEW scores AS FROM read_parquet(%s)", file))
    return(dplyr::tbl(con, "scores"))
  }
  DBI::dbExecute(con, "DROP TABLE IF EXISTS scores")
  if (db$engine != "sharded") {
    DBI::dbWriteTable(con, "scores", data)
    return(dplyr::tbl(con, "scores"))
  }
  data$shard <- rep_len(1:2, nrow(data))
  columns <- toString(paste(DBI::dbQuoteIdentifier(con, names(data)), DBI::dbDataType(con, data)))
  DBI::dbExecute(con, sprintf("CREATE TABLE scores (%s) PARTITION BY LIST (shard)", columns))
  for (shard in 1:2) {
    remote <- connect_postgres(shard + 1)
    DBI::dbWriteTable(remote, "part", data[data$shard == shard, ], overwrite = TRUE)
    DBI::dbDisconnect(remote)
    DBI::dbExecute(con, sprintf(
      "CREATE FOREIGN TABLE part%1$d PARTITION OF scores FOR VALUES IN (%1$d)
       SERVER shard%1$d OPTIONS (table_name 'part')", shard
    ))
  }
  DBI::dbExecute(con, "ANALYZE scores")
  dplyr::group_by(dplyr::tbl(con, "scores"), shard)
}

quietly <- function(code) {
  suppressMessages(code, classes = c("unimodal_message_groups", "unimodal_message_resample"))
}

# Whether a turn is noise is judged on the samples, which a fit in the engine does not keep.
expect_same_fit <- function(table, data, formula, ..., fn = unimodal_fit) {
  summarise <- function(data) {
    found <- summary(quietly(fn(formula, data, ...)))
    heading <- attr(found, "heading")
    structure(found, heading = heading[!grepl("support the turn|^Use shape", heading)])
  }
  testthat::expect_identical(summarise(table), summarise(data))
}

# What an object predicts for the stored table, in order of its column `id`.
predict_in_sql <- function(object, db, ...) {
  query <- paste("SELECT", unimodal_sql(object, db$con, ...), "FROM scores ORDER BY id")
  DBI::dbGetQuery(db$con, query)[[1]]
}

# augment() of the stored table must give what it gives for the same rows in memory.
expect_same_augment <- function(object, table, data, tolerance = 1e-7) {
  scored <- augment(object, newdata = table)
  testthat::expect_s3_class(scored, "tbl_lazy")
  found <- as.data.frame(dplyr::collect(scored))
  found <- found[order(found$id), ]
  wanted <- suppressWarnings(augment(object, newdata = data))
  testthat::expect_named(found, names(wanted))
  for (name in grep("^[.]", names(wanted), value = TRUE)) {
    values <- as.vector(wanted[[name]])
    testthat::expect_identical(is.na(found[[name]]), is.na(values))
    if (is.character(values)) {
      testthat::expect_identical(found[[name]], values)
    } else {
      testthat::expect_lte(max(abs(found[[name]] - values), 0, na.rm = TRUE), tolerance)
    }
  }
}

# Replaces one of the package's own objects until the test ends.
local_internal <- function(name, value, env = parent.frame()) {
  old <- get(name, asNamespace("unimodal"))
  put <- function(value) {
    rlang::env_binding_unlock(asNamespace("unimodal"), name)
    assign(name, value, asNamespace("unimodal"))
    rlang::env_binding_lock(asNamespace("unimodal"), name)
  }
  put(value)
  withr::defer(put(old), env)
  invisible(old)
}

# Makes small tables take as many scans as huge ones do.
local_small_scans <- function(env = parent.frame()) {
  local_internal("max_first_rows", 200, env)
  local_internal("survey_tuning", list(cells = 32, max_rows = 4100), env)
  tuning <- list(zones = 4L, exact_rows = 100, cells = 128, stalls = 2L, page = 70)
  local_internal("solver_tuning", tuning, env)
}

# Records each scan and the rows it returns, calling `before(n)` ahead of the nth.
# The queries that only look at the types or the first rows group nothing.
local_scan_log <- function(before = identity, env = parent.frame()) {
  log <- list2env(list(scans = character(), rows = 0, most_at_once = 0))
  note_query <- function(query) {
    if (grepl("GROUP BY", query)) {
      log$scans <- c(log$scans, query)
      before(length(log$scans))
    }
  }
  note_rows <- function(rows) {
    log$rows <- log$rows + nrow(rows)
    log$most_at_once <- max(log$most_at_once, nrow(rows))
    rows
  }
  run <- local_internal("run_query", function(con, query) {
    note_query(query)
    note_rows(run(con, query))
  }, env)
  log
}
