# Draws the README's picture.

library(unimodal)
fit <- unimodal_fit(Species ~ Petal.Length, iris, positive = "versicolor")

png("man/figures/README-idea.png", width = 1500, height = 520, res = 130)
par(mfrow = c(1, 2), mar = c(4.2, 4.2, 4.2, 1))
plot(fit, main = "The best cut-offs")
plot(unimodal_smooth(fit), main = "The probability")
invisible(dev.off())
