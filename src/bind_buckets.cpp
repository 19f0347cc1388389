// The pruning of the batch solver, for buckets that a database has filled.

#include <vector>

#include "bridge.h"
#include "core/model/prune.h"

using namespace unimodal;

namespace {

Buckets as_buckets(SEXP columns) {
  Buckets buckets(length_of(field(columns, "lowest")));
  const auto column = [&](const char* name) {
    return as_reals(field(columns, name), buckets.size());
  };
  const double* lowest = column("lowest");
  const double* highest = column("highest");
  const double* negative = column("negative");
  const double* positive = column("positive");
  for (std::size_t i = 0; i < buckets.size(); ++i) {
    buckets[i] = {lowest[i], highest[i], {negative[i], positive[i]}};
  }
  return buckets;
}

// `source$survey` has the total mass of each class.
Objective as_objective(SEXP source, SEXP options) {
  SEXP survey = field(source, "survey");
  return Objective::weighted(
      shape_in(options), class_weight_in(options),
      {number_in(survey, "negative"), number_in(survey, "positive")});
}

}  // namespace

// The first and last bucket of each zone, counted from 1; and the solution,
// which is the optimum if there is no zone.
// [[Rcpp::export(rng = false)]]
SEXP core_prune(SEXP source, SEXP columns, SEXP options, int most_zones) {
  return guarded(source, [&] {
    require(most_zones > 0);
    const Buckets buckets = as_buckets(columns);
    std::vector<double> first;
    std::vector<double> last;
    for (const Span& zone :
         find_zones(buckets, as_objective(source, options), most_zones)) {
      first.push_back(static_cast<double>(zone.begin + 1));
      last.push_back(static_cast<double>(zone.end));
    }
    return record(
        {{"first", reals(first)},
         {"last", reals(last)},
         {"solution", to_r(std::vector{solve_runs(
                          buckets, as_objective(source, options))})}});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_edges_to_keep(SEXP source, SEXP columns, SEXP options) {
  return guarded(source, [&] {
    const auto edges =
        edges_to_keep(as_buckets(columns), as_objective(source, options));
    return reals(std::vector<double>(edges.begin(), edges.end()));
  });
}
