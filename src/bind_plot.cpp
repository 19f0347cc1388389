#include <vector>

#include "bridge.h"
#include "core/scan/histogram.h"

using namespace unimodal;

// [[Rcpp::export(rng = false)]]
SEXP core_histogram(SEXP input, SEXP breaks, int threads) {
  return guarded(input, [&] {
    const double* first = as_reals(breaks, length_of(breaks));
    const std::vector<Bin> bins =
        histogram(as_samples(input), {first, first + length_of(breaks)},
                  as_execution(threads));
    return record({{"count", column_of(bins, &Bin::count)},
                   {"weight", column_of(bins, &Bin::weight)},
                   {"moment", column_of(bins, &Bin::moment)},
                   {"cost", column_of(bins, &Bin::cost)},
                   {"gain", column_of(bins, &Bin::gain)}});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_sketch(SEXP input, int most) {
  return guarded(input, [&] {
    require(most > 0);
    const auto [negative, positive] = sketch_classes(
        as_samples(input), static_cast<std::size_t>(most), poll_interrupt);
    const auto convert = [](const Sketch& sketch) {
      return record(
          {{"x", column_of(sketch.picked, &WeightedScore::score)},
           {"weights", column_of(sketch.picked, &WeightedScore::weight)},
           {"extremes", reals({sketch.least, sketch.greatest})}});
    };
    return record(
        {{"negative", convert(negative)}, {"positive", convert(positive)}});
  });
}
