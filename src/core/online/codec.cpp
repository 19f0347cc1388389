#include "core/online/codec.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace unimodal {
namespace {

constexpr std::uint32_t kMagic = 0x4D494E55;  // "UNIM"
constexpr std::size_t kChecksumBytes = 4;
constexpr std::size_t kEntryBytes = 32;
constexpr std::size_t kSampleBytes = 16;
// Far enough from overflow that a state can always be added to and merged.
constexpr double kMostSlack = 0x1p1000;
constexpr std::uint64_t kMostSeen = std::uint64_t{1} << 62;

void require(bool condition) {
  if (!condition) throw Error("corrupt");
}

// Both ends go byte by byte, the lowest first, whatever the machine's order.
struct Writer {
  Bytes bytes;

  void integer(std::uint64_t value, std::size_t width = 8) {
    for (std::size_t i = 0; i < width; ++i) {
      bytes.push_back(static_cast<std::uint8_t>(value >> (8 * i)));
    }
  }
  void real(double value) { integer(to_bits(value)); }
};

struct Reader {
  const std::uint8_t* next;
  std::size_t left;

  std::uint64_t integer(std::size_t width = 8) {
    require(width <= left);
    left -= width;
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < width; ++i) {
      value |= std::uint64_t{*next++} << (8 * i);
    }
    return value;
  }
  double real() { return from_bits(integer()); }
  double finite() {
    const double value = real();
    require(std::isfinite(value));
    return value;
  }
  double score() {
    const double value = real();
    require(!std::isnan(value) && to_bits(value) != to_bits(-0.0));
    return value;
  }
  // The length of a list whose items take at least `item_bytes` each.
  std::size_t length(std::size_t item_bytes) {
    const std::uint64_t count = integer();
    require(count <= left / item_bytes);
    return static_cast<std::size_t>(count);
  }
};

Layout read_layout(Reader& reader) {
  Layout layout;
  layout.entries.resize(reader.length(kEntryBytes));
  const Entry* previous = nullptr;
  for (Entry& entry : layout.entries) {
    entry.score = reader.score();
    for (std::size_t side = 0; side < 2; ++side) {
      const double mass = entry.pool.masses[side] = reader.finite();
      entry.pool.counts[side] = static_cast<std::uint32_t>(reader.integer(4));
      require(!std::signbit(mass) &&
              (mass == 0 || entry.pool.counts[side] > 0));
    }
    require(!entry.pool.empty());
    require(previous == nullptr || previous->score < entry.score);
    previous = &entry;
  }
  layout.grouping.resize(reader.integer(1));
  for (std::vector<std::uint8_t>& level : layout.grouping) {
    level.resize(reader.length(1));
    for (std::uint8_t& size : level) {
      size = static_cast<std::uint8_t>(reader.integer(1));
    }
  }
  return layout;
}

std::size_t index_of(const std::vector<Entry>& entries, double score) {
  const auto found = std::lower_bound(
      entries.begin(), entries.end(), score,
      [](const Entry& entry, double value) { return entry.score < value; });
  require(found != entries.end() && found->score == score);
  return static_cast<std::size_t>(found - entries.begin());
}

Ledger read_ledger(Reader& reader, const std::vector<Entry>& entries) {
  constexpr std::size_t kSumBytes = 17;
  Ledger ledger;
  ledger.slack = reader.finite();
  require(ledger.slack >= 0 && ledger.slack <= kMostSlack);
  for (std::size_t left = reader.length(kSumBytes); left > 0; --left) {
    const double score = reader.score();
    const std::size_t side = reader.integer(1);
    ExactSum sum{std::vector<double>(reader.length(8))};
    double magnitude = 0;
    for (double& part : sum.parts)
      magnitude += std::abs(part = reader.finite());
    const Pool& pool = entries[index_of(entries, score)].pool;
    require(side < 2 && pool.counts[side] > 0);
    require(std::max(sum.value(), 0.0) == pool.masses[side]);
    // Parts far larger than their sum add no precision and could overflow, so
    // such a sum is dropped in favour of the mass in its pool.
    if (magnitude / 4 > pool.masses[side] + ledger.slack) continue;
    ledger.sums[{score, side}] = std::move(sum);
  }
  return ledger;
}

// Every sample in the window must be in the tree, and the reverse.
void check_window(const FitterState& state) {
  const std::vector<Entry>& entries = state.layout.entries;
  const auto size = static_cast<double>(state.window.size());
  if (!state.options.windowed()) {
    require(size == 0);
    return;
  }
  require(size <= state.options.window && state.window.size() <= state.seen);
  std::vector<std::array<std::uint32_t, 2>> counts(entries.size());
  for (const Sample& sample : state.window) {
    ++counts[index_of(entries, sample.score)][sample.side()];
  }
  for (std::size_t i = 0; i < entries.size(); ++i) {
    require(counts[i] == entries[i].pool.counts);
  }
}

}  // namespace

std::uint32_t checksum(const std::uint8_t* bytes, std::size_t size) {
  static const std::array<std::uint32_t, 256> table = [] {
    std::array<std::uint32_t, 256> remainders{};
    for (std::uint32_t byte = 0; byte < remainders.size(); ++byte) {
      std::uint32_t value = byte;
      for (int bit = 0; bit < 8; ++bit) {
        value = (value >> 1) ^ ((value & 1) * 0xEDB88320);
      }
      remainders[byte] = value;
    }
    return remainders;
  }();
  std::uint32_t crc = ~std::uint32_t{0};
  for (std::size_t i = 0; i < size; ++i) {
    crc = table[(crc ^ bytes[i]) & 0xFF] ^ (crc >> 8);
  }
  return ~crc;
}

Bytes encode(const FitterState& state) {
  Writer out;
  // The grouping takes less than one byte for each entry.
  out.bytes.reserve(state.layout.entries.size() * (kEntryBytes + 1) +
                    state.window.size() * kSampleBytes + 256);
  out.integer(kMagic, 4);
  out.integer(kFormatVersion, 4);
  out.integer(static_cast<std::uint8_t>(state.options.shape), 1);
  out.integer(static_cast<std::uint8_t>(state.options.engine), 1);
  out.real(state.options.class_weight);
  out.real(state.options.window);
  out.real(state.options.half_life);
  out.integer(std::min(state.seen, kMostSeen));

  out.integer(state.layout.entries.size());
  for (const Entry& entry : state.layout.entries) {
    out.real(entry.score);
    for (std::size_t side = 0; side < 2; ++side) {
      out.real(entry.pool.masses[side]);
      out.integer(entry.pool.counts[side], 4);
    }
  }
  out.integer(state.layout.grouping.size(), 1);
  for (const std::vector<std::uint8_t>& level : state.layout.grouping) {
    out.integer(level.size());
    out.bytes.insert(out.bytes.end(), level.begin(), level.end());
  }

  out.real(std::min(state.ledger.slack, kMostSlack));
  out.integer(state.ledger.sums.size());
  for (const auto& [key, sum] : state.ledger.sums) {
    out.real(key.first);
    out.integer(key.second, 1);
    out.integer(sum.parts.size());
    for (const double part : sum.parts) out.real(part);
  }

  out.integer(state.window.size());
  for (const Sample& sample : state.window) {
    out.real(sample.score);
    out.real(sample.mass);
  }
  out.integer(checksum(out.bytes.data(), out.bytes.size()), kChecksumBytes);
  return std::move(out.bytes);
}

FitterState decode(const std::uint8_t* bytes, std::size_t size) {
  require(size >= kChecksumBytes);
  Reader in{bytes, size - kChecksumBytes};
  Reader end{bytes + in.left, kChecksumBytes};
  require(end.integer(kChecksumBytes) == checksum(bytes, in.left));
  require(in.integer(4) == kMagic);
  const std::uint64_t version = in.integer(4);
  if (version > kFormatVersion) {
    throw Error("newer_format", static_cast<double>(version));
  }
  require(version == kFormatVersion);

  FitterState state;
  state.options.shape = static_cast<Shape>(in.integer(1));
  state.options.engine = static_cast<Engine>(in.integer(1));
  state.options.class_weight = in.real();
  state.options.window = in.real();
  state.options.half_life = in.real();
  require(state.options.valid());
  state.seen = in.integer();
  require(state.seen <= kMostSeen);
  state.layout = read_layout(in);
  state.ledger = read_ledger(in, state.layout.entries);
  for (std::size_t left = in.length(kSampleBytes); left > 0; --left) {
    const double score = in.score();
    state.window.push_back({score, in.finite()});
  }
  require(in.left == 0);
  require(!state.options.decays() || state.ledger.sums.empty());
  check_window(state);
  return state;
}

}  // namespace unimodal
