// The pruning of the batch solver, for buckets that a database has filled.

#include <vector>

#include "bridge.h"
#include "core/model/prune.h"

using namespace unimodal;

namespace {

// A list that starts with lowest, highest, negative and positive.
Buckets as_buckets(SEXP columns) {
  require(TYPEOF(columns) == VECSXP && length_of(columns) >= 4);
  const std::size_t size = length_of(VECTOR_ELT(columns, 0));
  const auto column = [&](R_xlen_t i) {
    return as_reals(VECTOR_ELT(columns, i), size);
  };
  const std::array values{column(0), column(1), column(2), column(3)};
  Buckets buckets(size);
  for (std::size_t i = 0; i < size; ++i) {
    buckets[i] = {values[0][i], values[1][i], {values[2][i], values[3][i]}};
  }
  return buckets;
}

// Shape, class weight, and the total negative and positive mass.
Objective as_objective(SEXP numbers) {
  const double* at = as_reals(numbers, 4);
  return Objective::weighted(as_shape(at[0]), at[1], {at[2], at[3]});
}

}  // namespace

// The first and last bucket of each zone, counted from 1; and the solution,
// which is the optimum if there is no zone.
// [[Rcpp::export(rng = false)]]
SEXP core_prune(SEXP columns, SEXP objective, int most_zones) {
  return guarded([&] {
    require(most_zones > 0);
    const Buckets buckets = as_buckets(columns);
    std::vector<double> first;
    std::vector<double> last;
    for (const Span& zone :
         find_zones(buckets, as_objective(objective), most_zones)) {
      first.push_back(static_cast<double>(zone.begin + 1));
      last.push_back(static_cast<double>(zone.end));
    }
    return record(
        {{"first", reals(first)},
         {"last", reals(last)},
         {"solution", to_r({solve_runs(buckets, as_objective(objective))})}});
  });
}

// [[Rcpp::export(rng = false)]]
SEXP core_edges_to_keep(SEXP columns, SEXP objective) {
  return guarded([&] {
    const auto edges =
        edges_to_keep(as_buckets(columns), as_objective(objective));
    return reals(std::vector<double>(edges.begin(), edges.end()));
  });
}
