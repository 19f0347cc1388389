skip_if_not_installed("ggplot2", "3.4.0")
results <- plottable()

render <- function(object, ...) {
  withr::local_pdf(NULL)
  print(ggplot2::autoplot(object, ...))
}

# The rows that a ggplot's geoms of one class draw.
geom_rows <- function(plot, class) {
  chosen <- vapply(plot$layers, function(layer) inherits(layer$geom, class), NA)
  tables <- ggplot2::ggplot_build(plot)$data[chosen]
  do.call(rbind, lapply(tables, `[`, Reduce(intersect, lapply(tables, names))))
}

test_that("whatever has a plot() has an autoplot(), and ggplot2 is not loaded for it", {
  methods <- getNamespaceInfo("unimodal", "S3methods")
  classes <- function(generic) unlist(methods[methods[, 1] == generic, 2])
  expect_setequal(classes("autoplot"), classes("plot"))
  skip_on_cran()
  expect_identical(elsewhere(function() {
    fit <- unimodal::unimodal_fit(1:2, 0:1)
    c(isNamespaceLoaded("ggplot2"), inherits(ggplot2::autoplot(fit), "ggplot"))
  }), c(FALSE, TRUE))
})

test_that("a ggplot has the picture's data and style", {
  plot <- ggplot2::autoplot(results$curve, colour = c("red", "blue"), lwd = 4, lty = 3, pch = 8)
  shown <- picture(results$curve)
  line <- subset(geom_rows(plot, "GeomPath"), !startsWith(colour, "#000000")) # no diagonal
  expect_equal(as.list(line[c("x", "y")]), layer_called(shown, "fitted")[c("x", "y")])
  expect_equal(
    lapply(line[c("colour", "linetype", "linewidth")], unique),
    list(colour = "#FF0000FF", linetype = "dotted", linewidth = 1.4)
  )
  points <- geom_rows(plot, "GeomPoint")
  expect_equal(as.list(points[c("x", "y")]), layer_called(shown, "observed")[c("x", "y")])
  expect_equal(lapply(points[c("colour", "shape")], unique), list(colour = "#0000FFFF", shape = 8))
})

test_that("labels, limits and logarithms are honoured, and other arguments refused", {
  plot <- ggplot2::autoplot(
    results$fit, main = "Main", sub = "Sub", xlab = "Across", ylab = "Up",
    xlim = c(0.1, 1), log = "x"
  )
  expect_identical(
    unlist(lapply(c("title", "caption", "x", "y"), function(name) plot$labels[[name]])),
    c("Main", "Sub", "Across", "Up")
  )
  expect_identical(plot$coordinates$limits$x, c(0.1, 1))
  expect_equal(geom_rows(plot, "GeomText")$x, log10(unname(coef(results$fit))))
  expect_refusal(ggplot2::autoplot(results$fit, xlims = 0:1), "arguments", "Did you mean `xlim`")
})

# The grobs of a drawn ggplot or of its parts, by the start of their names.
parts_of <- function(table, name) {
  if (inherits(table, "ggplot")) table <- ggplot2::ggplotGrob(table)
  parts <- table$grobs[startsWith(table$layout$name, name)]
  Filter(function(part) !inherits(part, "zeroGrob"), parts)
}

words_of <- function(grob) {
  c(if (inherits(grob, "text")) grob$label, unlist(lapply(c(grob$grobs, grob$children), words_of)))
}

test_that("a layer that is added keeps its own colours and legend", {
  skip_on_cran()
  withr::local_pdf(NULL)
  extra <- data.frame(x = c(0.2, 0.8), y = 0.5, site = c("north", "south"), size = 1:2)
  layer <- ggplot2::geom_point(
    ggplot2::aes(x, y, colour = site, fill = site, shape = site, size = size), extra
  )
  looks <- c("colour", "fill", "shape", "size")
  alone <- ggplot2::layer_data(ggplot2::ggplot() + layer)[looks]
  for (object in results[c("curve", "reliability", "markers")]) {
    plot <- ggplot2::autoplot(object)
    both <- plot + layer
    expect_identical(ggplot2::layer_data(both, length(both$layers))[looks], alone)
    expect_identical(geom_rows(both, "GeomPath")$colour, geom_rows(plot, "GeomPath")$colour)
    entries <- words_of(parts_of(both, "guide-box")[[1]])
    expect_identical(setdiff(c(extra$site, labels_in(picture(object))), entries), character())
    expect_silent(both + ggplot2::scale_colour_grey())
  }
})

test_that("every legend fits a journal's column", {
  skip_on_cran()
  withr::local_pdf(NULL, width = 3.4, height = 3.4)
  long <- unimodal_fit(Species ~ Petal.Length, iris, positive = "versicolor")
  plots <- c(
    lapply(c(results, list(long)), ggplot2::autoplot),
    list(ggplot2::autoplot(results$markers, legend = c(strrep("long name ", 6), "b")))
  )
  for (box in unlist(lapply(plots, parts_of, "guide-box"), recursive = FALSE)) {
    expect_lt(grid::convertWidth(sum(box$widths), "in", valueOnly = TRUE), 3.2)
  }
})

test_that("a complete theme brings no empty strips to an assessment", {
  skip_on_cran()
  withr::local_pdf(NULL)
  table <- ggplot2::ggplotGrob(ggplot2::autoplot(results$assessment) + ggplot2::theme_bw())
  strips <- table$heights[table$layout$t[startsWith(table$layout$name, "strip")]]
  expect_identical(grid::convertHeight(sum(strips, grid::unit(0, "in")), "in", valueOnly = TRUE), 0)
  names <- vapply(parts_of(table, "axis-l"), words_of, "")
  expect_identical(sub("\n.*", "", names), describe_metrics(results$assessment$metric)$label)
})

# The colours, without their opacity, of the lines, areas, points and text in a drawn ggplot.
colours_drawn <- function(plot) {
  of <- function(grob) {
    c(grob$gp$col, grob$gp$fill, unlist(lapply(c(grob$grobs, grob$children), of)))
  }
  table <- ggplot2::ggplotGrob(plot)
  lapply(c(panel = "panel", legend = "guide-box", table = "table"), function(part) {
    rgba <- col2rgb(unlist(lapply(parts_of(table, part), of)), alpha = TRUE)
    rgb(t(rgba[1:3, rgba[4, ] > 0, drop = FALSE]), maxColorValue = 255)
  })
}

test_that("whatever is black by default takes the theme's ink", {
  skip_on_cran()
  skip_if_not_installed("ggplot2", "4.0.0")
  skip_if_not_installed("survival")
  withr::local_pdf(NULL)
  # The theme's own text is neither black nor the ink, so any ink that is found is the picture's.
  dark <- ggplot2::theme_bw(ink = "white", paper = "navy") +
    ggplot2::theme(geom = ggplot2::element_geom(ink = "yellow"))
  at_risk <- unimodal_cutpoints(survival::Surv(time, status) ~ karno, survival::veteran)
  seven <- unimodal_path(mtcars$mpg[rep(1:32, 7)], rep(mtcars$am, 7), by = rep(1:7, each = 32))
  plots <- c(
    lapply(c(results, at_risk = list(at_risk)), ggplot2::autoplot),
    seven = list(ggplot2::autoplot(seven, overlay = TRUE))
  )
  found <- lapply(plots, function(plot) colours_drawn(plot + dark))
  for (colours in found) expect_false("#000000" %in% unlist(colours))
  for (colours in found[c("benefit", "fit", "path", "reliability", "seven")]) {
    expect_true("#FFFF00" %in% colours$panel && "#FFFF00" %in% colours$legend)
  }
  expect_identical(found$at_risk$table[[1]], "#FFFF00")
  expect_identical(unique(geom_rows(plots$fit + dark, "GeomPolygon")$fill)[[1]], "#FFFF0014")

  chosen <- colours_drawn(ggplot2::autoplot(results$path, col = "black") + dark)
  expect_false("#FFFF00" %in% unlist(chosen))
  old <- ggplot2::theme_set(dark)
  withr::defer(ggplot2::theme_set(old))
  expect_identical(lapply(plots[c("fit", "at_risk")], colours_drawn), found[c("fit", "at_risk")])
})

test_that("dates get a scale of dates", {
  plot <- ggplot2::autoplot(unimodal_fit(as.Date("2020-01-01") + 0:3, c(0, 0, 1, 1)))
  expect_s3_class(ggplot2::layer_scales(plot)$x, "ScaleContinuousDate")
})

test_that("every result renders without complaint", {
  skip_on_cran()
  withr::local_options(lifecycle_verbosity = "error")
  for (object in results) expect_silent(render(object))
  for (object in results[c("fit", "reliability", "trace")]) {
    expect_silent(render(object, log = "xy", legend = FALSE))
  }
  for (x in awkward_axes[c(1, 3, 6)]) expect_silent(render(unimodal_fit(x, c(0, 0, 1))))
  expect_silent(render(unimodal_online()))
  expect_silent(render(unimodal_trace(unimodal_online(), double(), double())))
})
