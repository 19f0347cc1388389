# The tasks of the calibration benchmark. A task is a score and its labels, on
# rows that the classifier behind the score has not seen.

dataset <- function(name, package) {
  as.data.frame(get(data(list = name, package = package, envir = environment())))
}

# Standardised numeric features, and the labels that `label` draws from the column `outcome`.
problem <- function(name, package, outcome, label = identity) {
  data <- na.omit(dataset(name, package))
  features <- model.matrix(~., droplevels(data[setdiff(names(data), outcome)]))[, -1]
  colnames(features) <- paste0("v", seq_len(ncol(features)))
  list(x = scale(features), y = factor(label(data[[outcome]])))
}

# Each is trained on `x` and `y`, and gives a probability for each class of each row of `new`.
classifiers <- list(
  logistic = function(x, y, new) {
    fit <- nnet::multinom(y ~ ., data.frame(x), trace = FALSE, maxit = 200)
    predict(fit, data.frame(new), type = "probs")
  },
  bayes = function(x, y, new) predict(e1071::naiveBayes(x, y), new, type = "raw"),
  forest = function(x, y, new) {
    unclass(predict(randomForest::randomForest(x, y, ntree = 200), new, type = "prob"))
  },
  network = function(x, y, new) {
    fit <- nnet::nnet(y ~ ., data.frame(x), size = 5, decay = 0.01, maxit = 200, trace = FALSE)
    predict(fit, data.frame(new))
  }
)

# These take two classes only. The first gives a margin, which is positive for the second class.
binary_classifiers <- list(
  svm = function(x, y, new) {
    fit <- e1071::svm(x, y, scale = FALSE)
    margin <- attr(predict(fit, new, decision.values = TRUE), "decision.values")
    if (startsWith(colnames(margin), "TRUE")) margin else -margin
  },
  boosting = function(x, y, new) {
    fit <- gbm::gbm.fit(
      x, as.double(y == "TRUE"),
      n.trees = 300, interaction.depth = 3, shrinkage = 0.1, verbose = FALSE
    )
    predict(fit, data.frame(new), n.trees = 300, type = "response")
  }
)

# Trains each classifier on 800 rows of each problem, and scores up to 8,000 others.
score_problems <- function(problems, classifiers) {
  unlist(recursive = FALSE, lapply(problems, function(problem) {
    rows <- sample(nrow(problem$x), min(nrow(problem$x), 8800))
    train <- rows[1:800]
    rest <- rows[-(1:800)]
    x <- problem$x[, apply(problem$x[train, ], 2, sd) > 0]
    lapply(classifiers, function(classifier) {
      list(x = as.matrix(classifier(x[train, ], problem$y[train], x[rest, ])), y = problem$y[rest])
    })
  }))
}

classifier_tasks <- function() {
  problems <- list(
    spam = problem("spam", "kernlab", "type", \(y) y == "spam"),
    satellite = problem("Satellite", "mlbench", "classes", \(y) y == "damp grey soil"),
    letters = problem("LetterRecognition", "mlbench", "lettr", \(y) y %in% LETTERS[1:13]),
    credit = problem("credit_data", "modeldata", "Status", \(y) y == "bad"),
    churn = problem("mlc_churn", "modeldata", "churn", \(y) y == "yes")
  )
  lapply(score_problems(problems, c(classifiers, binary_classifiers)), function(task) {
    list(x = unname(task$x[, ncol(task$x)]), y = as.double(task$y == "TRUE"))
  })
}

marker_tasks <- function() {
  task <- function(x, y) {
    known <- which(!is.na(x))
    rows <- sample(known, min(length(known), 8000))
    list(x = as.double(x[rows]), y = as.double(y[rows]))
  }
  flchain <- survival::flchain
  satellite <- dataset("Satellite", "mlbench")
  shuttle <- dataset("Shuttle", "mlbench")
  diamonds <- ggplot2::diamonds
  list(
    flchain.mgus = task(log(flchain$kappa / flchain$lambda), flchain$mgus),
    flchain.death = task(flchain$creatinine, flchain$death),
    satellite.damp = task(satellite$x.17, satellite$classes == "damp grey soil"),
    satellite.red = task(satellite$x.20, satellite$classes == "red soil"),
    shuttle.high = task(shuttle$V1, shuttle$Class == "High"),
    diamonds.ideal = task(diamonds$depth, diamonds$cut == "Ideal"),
    diamonds.fair = task(diamonds$depth, diamonds$cut == "Fair"),
    diamonds.premium = task(diamonds$table, diamonds$cut == "Premium")
  )
}

# Here `x` has a column for each class.
multiclass_tasks <- function() {
  problems <- list(
    satellite = problem("Satellite", "mlbench", "classes"),
    letters = problem("LetterRecognition", "mlbench", "lettr", \(y) (as.integer(y) - 1) %/% 7),
    dna = problem("DNA", "mlbench", "Class"),
    jobs = problem("hpc_data", "modeldata", "class"),
    diamonds = problem("diamonds", "ggplot2", "cut", as.character)
  )
  score_problems(problems, classifiers)
}

sizes <- c(100, 400, 1600)

# Gives each task its calibration rows: three draws of each size. All other rows are for the test.
with_draws <- function(tasks) {
  lapply(tasks, function(task) {
    draw <- function(size) {
      repeat {
        rows <- sample(length(task$y), size)
        if (length(unique(task$y[rows])) == length(unique(task$y))) return(rows)
      }
    }
    c(task, list(draws = lapply(rep(sizes, each = 3), draw)))
  })
}

# Mean test losses, as an array by loss, size and task. Probabilities stay within [0.001, 0.999].
held_out_losses <- function(method, tasks) {
  one_draw <- function(rows, task) {
    x <- task$x
    y <- task$y[-rows]
    if (is.matrix(x)) {
      p <- method(x[rows, ], task$y[rows], x[-rows, ])
      truth <- diag(nlevels(y))[y, ]
      return(c(-mean(log(pmax(rowSums(p * truth), 0.001))), mean(rowSums((p - truth)^2))))
    }
    p <- pmin(pmax(method(x[rows], task$y[rows], x[-rows]), 0.001), 0.999)
    c(-mean(log(abs(1 - y - p))), mean((p - y)^2))
  }
  template <- matrix(0, 2, 3, dimnames = list(c("log loss", "Brier score"), sizes))
  vapply(tasks, function(task) {
    losses <- vapply(task$draws, one_draw, double(2), task = task)
    t(rowsum(t(losses), lengths(task$draws))) / 3
  }, template)
}
