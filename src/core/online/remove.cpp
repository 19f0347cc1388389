// Fitter::remove() first removes the samples from copies of the pools
// concerned, and changes the tree only if every sample is there. It works in
// order of score, so that each pool is visited once and neighbouring visits
// share their path in the tree.

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "core/online/fitter.h"

namespace unimodal {
namespace {

struct Request {
  Sample sample;
  std::size_t row;
};

BigVector<Request> sorted_requests(const Samples& samples) {
  BigVector<Request> requests;
  requests.reserve(samples.rows);
  for (std::size_t row = 0; row < samples.rows; ++row) {
    if (const std::optional<Sample> sample = samples.at(row)) {
      requests.push_back({*sample, row});
    }
  }
  std::sort(requests.begin(), requests.end(),
            [](const Request& a, const Request& b) {
              return std::tie(a.sample.score, a.row) <
                     std::tie(b.sample.score, b.row);
            });
  return requests;
}

}  // namespace

void Fitter::remove(const Chunk& chunk, const Poll& poll) {
  const Samples& samples = chunk.samples;
  if (options_.forgets() || options_.engine == Engine::kLevels) {
    throw Error("invalid");
  }
  const BigVector<Request> requests = sorted_requests(samples);
  std::vector<Entry> entries;
  entries.reserve(requests.size());
  ExactMasses exact_masses;
  exact_masses.error_bound = exact_masses_.error_bound;
  WeightSums weights = weights_;
  std::uint64_t seen = seen_;
  const Request* absent = nullptr;  // the first by row
  for (std::size_t i = 0; i < requests.size(); ++i) {
    if ((i + 1) % kRowsPerReport == 0) poll();
    const Sample& sample = requests[i].sample;
    if (entries.empty() || entries.back().score != sample.score) {
      const Pool* pool = tree_->find(sample.score);
      entries.push_back({sample.score, pool == nullptr ? Pool() : *pool});
      exact_masses.sums.insert(
          exact_masses_.sums.lower_bound({sample.score, 0}),
          exact_masses_.sums.upper_bound({sample.score, 1}));
    }
    const bool zeros = !samples.positive && sample.side() == 0;
    const bool continues = chunk.continues(requests[i].row);
    if ((seen > 0 || continues) &&
        exact_masses.can_remove(entries.back().pool, sample, zeros)) {
      exact_masses.remove(entries.back().pool, sample);
      weights.remove(std::abs(sample.mass));
      if (!continues) --seen;
    } else if (absent == nullptr || requests[i].row < absent->row) {
      absent = &requests[i];
    }
  }
  if (absent != nullptr) {
    throw Error("absent", static_cast<double>(absent->row) + 1,
                absent->sample.score);
  }

  // Nothing from here on allocates.
  const Refresher refresher(*this);
  for (const auto& [score, pool] : entries) {
    exact_masses_.sums.erase(exact_masses_.sums.lower_bound({score, 0}),
                             exact_masses_.sums.upper_bound({score, 1}));
    tree_->replace(score, pool);
  }
  exact_masses_.sums.merge(exact_masses.sums);
  exact_masses_.error_bound = exact_masses.error_bound;
  weights_ = seen > 0 ? std::move(weights) : WeightSums();
  seen_ = seen;
}

}  // namespace unimodal
