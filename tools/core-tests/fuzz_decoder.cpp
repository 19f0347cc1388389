// A libFuzzer target: any bytes are either refused, or give a fitter that can
// be used and saved again. The checksum is appended, so that the fuzzer spends
// its time behind that check.

#include <cstdlib>

#include "core/online/codec.h"
#include "core/online/queries.h"
#include "core/online/trace.h"

using namespace unimodal;

namespace {

void exercise(Fitter& fitter) {
  const FitterState state = fitter.state();
  std::vector<double> scores{-1, 0.5, 3};
  for (const Entry& entry : state.layout.entries) scores.push_back(entry.score);
  const std::vector<double> losses(scores.size(), -1.25);
  Samples samples;
  samples.rows = scores.size();
  samples.scores.reals = scores.data();
  samples.targets.reals = losses.data();

  const std::vector<double> times(scores.size(),
                                  std::max(state.clock.now, 0.0) + 9);
  const Chunk chunk{samples, {state.options.timed ? times.data() : nullptr}};
  solution_of(fitter);
  effective_size_of(fitter);
  cells_of(fitter);
  fitter.check(chunk, kInfinity, [] {});
  std::vector<double> column(scores.size());
  double* out = column.data();
  trace(fitter, chunk, {state.options.shape}, {0, 1},
        {out, out, out, out, out, out}, [](std::size_t /*done*/) {});
  if (state.options.forgets()) return;
  Fitter(merge_states(state, fitter.state())).cuts();
  fitter.remove({samples}, [] {});
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data,
                                      std::size_t size) {
  Bytes bytes(data, data + size);
  const std::uint32_t crc = checksum(data, size);
  for (int shift = 0; shift < 32; shift += 8) {
    bytes.push_back(static_cast<std::uint8_t>(crc >> shift));
  }
  std::optional<Fitter> fitter;
  try {
    fitter.emplace(decode(bytes.data(), bytes.size()));
    exercise(*fitter);
  } catch (const Error&) {
    // A refusal is a right answer.
  }
  if (fitter) {
    // Whatever a fitter saves, it must be able to read.
    bytes = encode(fitter->state());
    decode(bytes.data(), bytes.size());
  }
  return 0;
}
