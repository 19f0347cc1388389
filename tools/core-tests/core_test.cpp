// Drives the core without R, for the sanitizers, and with failures of memory
// that R cannot stage. The tests of what it computes are in tests/testthat.
// Given a folder, it also writes saved states there for the fuzzer to start on.

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <new>
#include <numeric>
#include <string>

#include "core/batch/batch.h"
#include "core/criteria/censoring.h"
#include "core/criteria/cutpoints.h"
#include "core/criteria/hull.h"
#include "core/criteria/permutation.h"
#include "core/criteria/resample.h"
#include "core/criteria/triage.h"
#include "core/curve/cells.h"
#include "core/curve/curve.h"
#include "core/curve/interpolate.h"
#include "core/curve/smooth.h"
#include "core/online/codec.h"
#include "core/online/queries.h"
#include "core/online/trace.h"
#include "core/scan/distinct.h"
#include "core/scan/sort.h"

using namespace unimodal;

namespace {

// The allocation that counts this down to 0 fails.
std::atomic<std::int64_t> allocations_left{-1};

Random random_bits(1);
constexpr std::array<Shape, 4> kShapes{Shape::kPeak, Shape::kValley,
                                       Shape::kIncreasing, Shape::kDecreasing};

void expect(bool condition, const char* claim) {
  if (condition) return;
  std::printf("Failed: %s\n", claim);
  std::abort();
}

void ignore(std::size_t /*done*/) {}

bool same(const Cuts& a, const Cuts& b) {
  const auto bits = [](const Cuts& cuts) {
    return std::array{to_bits(cuts.below), to_bits(cuts.first),
                      to_bits(cuts.last), to_bits(cuts.above)};
  };
  return bits(a) == bits(b);
}

// Labelled rows with ties, extreme scores and absent rows.
struct Data {
  Data(std::size_t rows, bool fractional) {
    constexpr std::array<double, 6> kOdd{-kInfinity, kInfinity, kLargest,
                                         -0.0,       5e-324,    kNaN};
    for (std::size_t row = 0; row < rows; ++row) {
      const bool odd =
          row > 1 && draw_index(random_bits, 2000) < (rows < 99 ? 200 : 1);
      const auto rank = static_cast<double>(draw_index(random_bits, rows));
      scores.push_back(odd ? kOdd[draw_index(random_bits, kOdd.size())] : rank);
      labels.push_back(
          static_cast<int>(row < 2 ? row : draw_index(random_bits, 2)));
      weights.push_back(static_cast<double>(1 + draw_index(random_bits, 3)) /
                        (fractional ? 7 : 1));
      times.push_back(static_cast<double>(row + draw_index(random_bits, 40)));
    }
  }

  Samples view(std::size_t begin, std::size_t end) const {
    return {end - begin,
            {scores.data() + begin},
            {nullptr, labels.data() + begin},
            {weights.data() + begin},
            {},
            1.0};
  }
  Samples view() const { return view(0, scores.size()); }
  Chunk chunk(const Fitter& fitter, std::size_t begin, std::size_t end) const {
    return {view(begin, end),
            {fitter.options().timed ? times.data() + begin : nullptr}};
  }

  std::vector<double> scores;
  std::vector<int> labels;
  std::vector<double> weights;
  std::vector<double> times;  // a little out of order
};

std::vector<FitterOptions> fitter_options(Shape shape) {
  return {{shape},
          {shape, Engine::kLevels},
          {shape, Engine::kBTree, 1, 70},
          {shape, Engine::kBTree, 1, kInfinity, 0.5},
          {shape, Engine::kBTree, 1, 70, kInfinity, true},
          {shape, Engine::kBTree, 1, kInfinity, 0.5, true}};
}

Fitter empty_fitter(const FitterOptions& options) {
  FitterState state;
  state.options = options;
  return Fitter(state);
}

Fitter reopened(const Fitter& fitter) {
  const Bytes bytes = encode(fitter.state());
  return Fitter(decode(bytes.data(), bytes.size()));
}

void test_batch(const Data& data, Shape shape) {
  const Samples samples = data.view();
  const Execution execution{2};
  const auto cuts = [&](Method method) {
    return fit_batch(samples, shape, 1, method, execution).solution.cuts;
  };
  const Cuts linear = cuts(Method::kLinear);
  expect(same(cuts(Method::kAuto), linear) && same(cuts(Method::kTree), linear),
         "the fast solvers agree");
  if (samples.rows < 400) {
    expect(same(cuts(Method::kBrute), linear) &&
               same(cuts(Method::kIterative), linear),
           "the slow solvers agree");
  }
  expect(first_three_labels(samples, execution).size() == 2,
         "there are two labels");

  const Curve curve =
      calibrate(samples, {shape, CurveLoss::kLog, 0.1, 0.9}, execution);
  const Polyline line{curve.centre.data(), curve.value.data(),
                      curve.value.size()};
  expect(line(1) >= 0.1 && line(kLargest) <= 0.9, "a curve stays in range");
  Samples responses = samples;
  responses.positive.reset();
  expect(regress(responses, shape, execution).squared_error <= 0.25 + 1e-9,
         "a curve beats a constant");

  const SmoothCurve smoothed =
      smooth(cells_of(samples, 1, execution).tallies, {shape});
  for (const double value : smoothed.value)
    expect(value > 0 && value < 1, "a smooth curve is never certain");
}

void test_criteria(const Data& data, Shape shape) {
  const Samples samples = data.view();
  const Execution execution{2};
  Audit audit;
  const Tallies tallies = tally_samples(samples, execution, audit);
  const Goal f1{shape, Criterion::kF1, 1};
  expect(same(fit_goal(samples, f1, execution).solution.cuts,
              cuts_of(tallies, f1.solve(tallies, [] {}))),
         "buckets and a sort give the same F score");
  for (const Triage& triage : {triage_by_costs(tallies, shape, 2, 0.3),
                               triage_by_floors(tallies, shape, 0.9, 0.9)}) {
    const auto called = [&](const Span& span) {
      return solution_of(tallies, span).confusion(shape).high.total();
    };
    expect(called(triage.strict) <= called(triage.lenient),
           "no more is ruled in than is not ruled out");
  }

  const Population population(samples, [] {});
  for (std::uint8_t criterion = 0; criterion < 7; ++criterion) {
    const Goal goal{shape, static_cast<Criterion>(criterion), 0.75};
    expect(bootstrap(population, goal, 2, 1, execution, ignore).size() == 2,
           "each replicate has cuts");
  }
  if (samples.rows < 99) return;
  expect(cross_validate(population, {{shape}}, {}, 3, 1, ignore).size() == 3,
         "each fold has a result");
}

void test_fitter(const Data& data, const FitterOptions& options) {
  const std::size_t rows = data.scores.size();
  Fitter fitter = empty_fitter(options);
  fitter.add(data.chunk(fitter, 0, rows / 2), ignore);
  Fitter resumed = reopened(fitter);
  std::vector<double> column(rows);
  double* out = column.data();
  const Chunk rest = data.chunk(fitter, rows / 2, rows);
  expect(!fitter.check(rest, 1e4, [] {}).gap, "the times have no long gap");
  trace(resumed, rest, {options.shape}, {0, 1}, {out, out, out, out, out, out},
        ignore);
  Fitter delayed = reopened(fitter);
  std::vector<int> turns(rows + 5);
  std::iota(turns.begin(), turns.end(), 0);
  trace(delayed, rest, {options.shape}, {0, 1}, {out, out, out, out, out, out},
        ignore, {{nullptr, turns.data()}, {nullptr, turns.data() + 5}, true});
  expect(encode(delayed.state()) == encode(resumed.state()),
         "labels that are five rows late leave the same fitter");
  fitter.add(rest, ignore);
  expect(encode(fitter.state()) == encode(resumed.state()),
         "a saved fitter resumes exactly");
  expect(same(solution_of(fitter).cuts, fitter.cuts()) &&
             cells_of(fitter).size() <= rows &&
             effective_size_of(fitter).rows <= static_cast<double>(rows) + 1e-6,
         "a fitter's queries describe its own samples");
  if (options.forgets()) return;

  const auto batch = [&](const Samples& samples) {
    return fit_batch(samples, options.shape, 1, Method::kLinear, {})
        .solution.cuts;
  };
  Fitter doubled(merge_states(fitter.state(), resumed.state()));
  expect(same(doubled.cuts(), batch(data.view())),
         "a merged fitter equals the batch fit");
  if (options.engine == Engine::kLevels) return;
  fitter.remove({data.view(1, rows)}, [] {});
  expect(same(fitter.cuts(), batch(data.view(0, 1))), "removal undoes adding");
}

// Noise in pairs of tied scores, whose losses add up to 0.
PermutationData noise_data(std::size_t rows) {
  PermutationData data;
  const double share = 1 / static_cast<double>(rows);
  double total = 0;
  for (std::uint32_t row = 0; row < rows; ++row) {
    const double loss =
        row + 1 < rows ? draw_uniform(random_bits) - 0.5 : -total;
    total += loss;
    data.tally_index.push_back(row / 2);
    data.outcomes.push_back({loss, share});
  }
  return data;
}

void test_shuffles(std::size_t rows, Shape shape) {
  const PermutationData data = noise_data(rows);
  for (const TestStatistic& statistic :
       {TestStatistic{{}, {shape}, 0.0}, TestStatistic{{}, {shape}, {}},
        TestStatistic{{shape, Criterion::kMcc}, {shape}, {}}}) {
    expect(permutation_statistics(data, statistic, 3, 1, {1}, ignore) ==
               permutation_statistics(data, statistic, 3, 1, {2}, ignore),
           "threads change no shuffle");
  }
  Subjects subjects;
  for (const std::uint32_t time : data.tally_index)
    subjects.push_back(
        {static_cast<double>(time), 1, subjects.size() % 3 == 0});
  const auto sum = [](const BigVector<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0);
  };
  expect(std::abs(sum(logrank_losses(subjects))) < 1e-6,
         "as many events are expected as observed");
  expect(std::abs(sum(censoring_weights(subjects, subjects.back().time - 0.5)) -
                  static_cast<double>(rows)) < 1e-6,
         "a horizon loses no weight");
  if (rows > 3000) return;

  CumulativeSums sums(1, LossAndWeight());
  for (const LossAndWeight& outcome : data.outcomes)
    sums.push_back(LossAndWeight(sums.back()) += outcome);
  BestSpan best{{}, kInfinity};
  for (std::size_t end = 1; end <= rows; ++end) {
    for (std::size_t begin = 0; begin < end; ++begin) {
      const double share = sums[end].weight - sums[begin].weight;
      if (!Span{begin, end}.allowed(shape, rows) ||
          std::abs(share - 0.5) > 0.4 + 1e-12) {
        continue;
      }
      const double loss = sums[end].loss - sums[begin].loss;
      best.offer({begin, end}, (positive_inside(shape) ? loss : -loss) /
                                   std::sqrt(share * (1 - share)));
    }
  }
  LogrankSearch search(0.1);
  search.index(sums);
  const double most = search.maximum(shape, [] {});
  const Span span = search.locate(shape, most, [] {});
  expect(std::abs(most + best.sum) < 1e-9 && span.begin == best.span.begin &&
             span.end == best.span.end,
         "branch and bound equals exhaustive search");
}

// Runs `work` with its first allocation failing, then its second, and so on
// until it succeeds. Calls `check` after each failure.
template <class Work, class Check>
void fail_each_allocation(const Work& work, const Check& check) {
  for (std::int64_t allowed = 1;; ++allowed) {
    allocations_left = allowed;
    try {
      work();
      allocations_left = -1;
      return;
    } catch (const std::bad_alloc&) {
      allocations_left = -1;
      check();
    }
  }
}

void test_lack_of_memory(const FitterOptions& options) {
  const Data data(400, true);
  Fitter fitter = empty_fitter(options);
  Fitter fed = empty_fitter(options);
  for (std::size_t row = 0; row < data.scores.size(); ++row) {
    fail_each_allocation(
        [&] { fitter.add(data.chunk(fitter, row, row + 1), ignore); },
        [&] {
          expect(reopened(fitter).seen() == fed.seen(),
                 "a fitter out of memory holds a prefix");
        });
    fed.add(data.chunk(fed, row, row + 1), ignore);
    expect(std::abs(fitter.sums().inside - fed.sums().inside) < 1e-9,
           "a fitter recovers from a lack of memory");
  }
  if (options.forgets() || options.engine == Engine::kLevels) return;
  const Bytes before = encode(fitter.state());
  fail_each_allocation([&] { fitter.remove({data.view(0, 300)}, [] {}); },
                       [&] {
                         expect(encode(fitter.state()) == before,
                                "a removal out of memory changes nothing");
                       });
}

void write_seeds(const std::string& folder) {
  int count = 0;
  for (const std::size_t rows : {0, 5, 90}) {
    for (const FitterOptions& options : fitter_options(kShapes[rows % 4])) {
      Data data(rows, true);
      if (rows > 0) data.weights[1] = 1e18;
      Fitter fitter = empty_fitter(options);
      for (int repeat = 0; repeat < 3; ++repeat)
        fitter.add(data.chunk(fitter, 0, rows), ignore);
      const Bytes bytes = encode(fitter.state());
      std::ofstream(folder + "/seed-" + std::to_string(++count),
                    std::ios::binary)
          << std::string(bytes.begin(), bytes.end() - 4);
    }
  }
}

}  // namespace

void* operator new(std::size_t bytes) {
  void* memory = --allocations_left == 0 ? nullptr : std::malloc(bytes);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*bytes*/) noexcept {
  std::free(memory);
}
void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept {
  return std::malloc(bytes);
}

// NOLINTNEXTLINE(bugprone-exception-escape): an exception is a failed test.
int main(int count, char** arguments) {
  for (const Shape shape : kShapes) {
    for (const std::size_t rows : {2, 3, 25, 26, 256, 257, 3000, 9000, 70000}) {
      const Data data(rows, false);
      test_batch(data, shape);
      test_criteria(data, shape);
      test_shuffles(rows, shape);
      for (const FitterOptions& options : fitter_options(shape)) {
        if (rows <= 3000) test_fitter(data, options);
      }
    }
  }
  for (const FitterOptions& options : fitter_options(Shape::kPeak))
    test_lack_of_memory(options);
  const Data data(70000, false);
  fail_each_allocation(
      [&] { fit_batch(data.view(), Shape::kPeak, 1, Method::kAuto, {2}); },
      [] {});
  if (count > 1) write_seeds(arguments[1]);
  std::puts("The core's tests passed.");
}
