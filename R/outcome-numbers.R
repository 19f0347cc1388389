# The two outcomes that are one number a row: "losses", which are the raw losses `z` of a cut-off,
# and "responses", which are the `y` of a regression.

define_outcome(
  "losses", "raw losses `z`",
  taken_by = c("fit", "online"), argument = "z",
  recognises = function(vectors, allowed) !is.null(vectors$z), priority = 2,
  read = function(vectors, samples, schema) {
    samples$z <- read_numbers(vectors, "z", schema, logical = FALSE)
    list(samples = samples, schema = schema)
  },
  pooled = function(rows) list(z = rows$mass * (1 - 2 * rows$side)),
  spread_may_vary = TRUE, evaluators = list(rule = loss_evaluator),
  hints = list(class_weight = "Put the costs into {.arg z} itself.")
)

define_outcome(
  "responses", "responses `y`",
  taken_by = "regression",
  recognises = function(vectors, allowed) any(allowed == "responses"), priority = 3,
  read = function(vectors, samples, schema) {
    samples$y <- read_numbers(vectors, "y", schema)
    list(samples = samples, schema = schema)
  },
  convert_from = list(labels = function(input) {
    input$samples[c("y", "is_positive")] <- list(observed_outcomes(input), NULL)
    input$schema[c("target", "coding", "positive")] <- list("responses", NULL, NULL)
    code_input(Filter(Negate(is.null), input$samples), input$schema, TRUE, input$pooling)
  }),
  evaluators = list(curve = regression_evaluator)
)
