#include "core/batch/predict.h"

#include "core/base/lanes.h"

namespace unimodal {

void predict_all(const Rule& rule, const double* scores, std::size_t rows,
                 double missing, double* predictions,
                 const Execution& execution) {
  // Lanes are chosen without a branch, which unsorted scores would mispredict.
  using Pair = Lanes<2>::Doubles;
  const auto both = [](double value) { return Pair{value, value}; };
  const Shards shards(rows);
  execution.run(shards.count(), [&](std::size_t shard, const Poll& /*poll*/) {
    const Interval interval = rule.interval;
    const Pair inside = both(rule.inside);
    const Pair outside = both(rule.outside);
    const Pair absent = both(missing);
    const auto predict = [&](const Pair& pair) {
      const Pair known = pair >= -kInfinity ? outside : absent;
      return ((pair >= interval.lower) & (pair <= interval.upper)) ? inside
                                                                   : known;
    };
    const std::size_t end = shards.end(shard);
    std::size_t row = shards.begin(shard);
    for (; row + 2 <= end; row += 2) {
      Pair pair;
      load(pair, scores + row);
      store(predictions + row, predict(pair));
    }
    if (row < end) predictions[row] = predict(both(scores[row]))[0];
  });
}

}  // namespace unimodal
