# Installs the package, then does its two main jobs on survival::flchain.

source("tools/setup.R")
install_checkout(declared("Suggests")[c("MASS", "survival")])
library(unimodal)
patients <- survival::flchain

cat("\n== Calibrate a classifier of death, and test it on other patients\n\n")
part <- rep_len(c("train", "calibrate", "test"), nrow(patients))
model <- MASS::qda(death ~ age + kappa + lambda, patients[part == "train", ])
patients$score <- predict(model, patients)$posterior[, "1"]
calibration <- unimodal_smooth(death ~ score, patients[part == "calibrate", ])
print(calibration)

assessment <- unimodal_assess(calibration, patients[part == "test", ])
held_out <- stats::setNames(assessment$estimate, assessment$metric)
after <- held_out[["log_loss"]]
before <- after - held_out[["log_loss_change"]]
cat(sprintf("\nHeld-out log loss: %.3f before, %.3f after\n", before, after))
stopifnot(after < before)

cat("\n== Find the cut-offs for a diagnosis, in batch and as a stream\n\n")
fit <- unimodal_fit(mgus ~ I(kappa / lambda), patients, shape = "valley")
print(fit)

fitter <- unimodal_online(mgus ~ I(kappa / lambda), shape = "valley")
for (chunk in split(patients, seq_len(nrow(patients)) %/% 100)) {
  update(fitter, chunk)
}

cat("\n")
print(rbind(batch = coef(fit), stream = coef(fitter)))
stopifnot(identical(coef(fit), coef(fitter)))
