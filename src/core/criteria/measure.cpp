#include "core/criteria/measure.h"

#include <algorithm>
#include <cmath>

namespace unimodal {
namespace {

std::size_t checked_index(double index, std::size_t count) {
  if (!(index >= 0 && index < static_cast<double>(count))) {
    throw Error("invalid");
  }
  return static_cast<std::size_t>(static_cast<std::ptrdiff_t>(index));
}

// Copies some rows of a column, or `absent` if it was not given.
void read_rows(const Column& column, std::size_t begin, std::size_t size,
               double absent, RowBuffer::Values& out) {
  if (column.reals != nullptr) {
    std::copy_n(column.reals + begin, size, out.begin());
  } else if (column.given()) {
    for (std::size_t i = 0; i < size; ++i) out[i] = column[begin + i];
  } else if (begin == 0) {
    out.fill(absent);
  }
}

// Calls visit(mean, value, copies, each) for each value that is not missing.
template <class Visit>
void for_each_value(const Cases& cases, const Column& values,
                    const Column& group, std::vector<GroupMean>& means,
                    const Visit& visit) {
  RowBuffer::Values value{};
  RowBuffer::Values number{};
  RowBuffer::Values copies{};
  RowBuffer::Values each{};
  for (std::size_t begin = 0; begin < cases.rows; begin += RowBuffer::kRows) {
    const std::size_t size = std::min(RowBuffer::kRows, cases.rows - begin);
    read_rows(values, begin, size, 1, value);
    read_rows(cases.copies, begin, size, 1, copies);
    read_rows(cases.each, begin, size, 1, each);
    if (!group.given()) {
      // Sums in registers are several times faster than sums in the vector.
      GroupMean only = means.front();
      for (std::size_t i = 0; i < size; ++i) {
        if (!std::isnan(value[i])) visit(only, value[i], copies[i], each[i]);
      }
      means.front() = only;
      continue;
    }
    read_rows(group, begin, size, 0, number);
    for (std::size_t i = 0; i < size; ++i) {
      if (std::isnan(value[i])) continue;
      GroupMean& own = means[checked_index(number[i], means.size())];
      own.last = begin + i + 1;
      visit(own, value[i], copies[i], each[i]);
    }
  }
}

Mass mass_of_case(const Cases& cases, std::size_t row) {
  const double weight = cases.weight(row);
  const double positive = weight * cases.y[row];
  return {weight - positive, positive};
}

Mass mass_of_cases(const Cases& cases) {
  Mass total;
  for (std::size_t row = 0; row < cases.rows; ++row) {
    total += mass_of_case(cases, row);
  }
  return total;
}

// Sets each case's element of `out` to value(row, below, tied): the mass of
// lower values, and of those equal to its own. Cases are met in rising order.
template <class T, class Value>
void sweep_ranks(const Cases& cases, const Ranking& ranking, T* out,
                 const Value& value) {
  constexpr std::size_t kAhead = 32;
  const auto row_at = [&](std::size_t rank) {
    const auto row = static_cast<std::size_t>(ranking.order[rank]) - 1;
    if (row >= cases.rows) throw Error("invalid");
    return row;
  };
  Mass below;
  for (std::size_t begin = 0, end = 0; begin < cases.rows; begin = end) {
    const double score = ranking.values[row_at(begin)];
    Mass tied;
    do {
      const std::size_t soon = row_at(std::min(end + kAhead, cases.rows - 1));
      ranking.values.prefetch(soon);
      cases.y.prefetch(soon);
      cases.copies.prefetch(soon);
      cases.each.prefetch(soon);
      prefetch_line(out + soon);
      tied += mass_of_case(cases, row_at(end));
    } while (++end < cases.rows && ranking.values[row_at(end)] == score);
    for (std::size_t rank = begin; rank < end; ++rank) {
      const std::size_t row = row_at(rank);
      out[row] = value(row, below, tied);
    }
    below += tied;
  }
}

}  // namespace

std::vector<GroupMean> group_means(const Cases& cases, const Column& values,
                                   const Column& group, std::size_t count) {
  std::vector<GroupMean> means(count);
  for_each_value(cases, values, group, means,
                 [](GroupMean& own, double value, double copies, double each) {
                   own.weight += copies * each;
                   own.mean += copies * each * value;
                 });
  for (GroupMean& own : means) own.mean /= own.weight;
  // Shares of the weight are squared, since the weights themselves may
  // overflow.
  for_each_value(cases, values, group, means,
                 [](GroupMean& own, double value, double copies, double each) {
                   const double share = each / own.weight;
                   const double square = copies * share * share;
                   const double gap = value - own.mean;
                   own.size += square;
                   own.variance += square * gap * gap;
                 });
  for (GroupMean& own : means) own.size = own.size > 0 ? 1 / own.size : 0;
  return means;
}

void placement_values(const Cases& cases, const Ranking& ranking,
                      bool high_is_positive, double* placements) {
  const Mass total = mass_of_cases(cases);
  sweep_ranks(cases, ranking, placements,
              [&](std::size_t row, const Mass& below, const Mass& tied) {
                // The classes come in no order, so a branch would often be
                // mispredicted.
                const double y = cases.y[row];
                const auto other = [y](const Mass& mass) {
                  return y * mass.negative + (1 - y) * mass.positive;
                };
                const double lower =
                    (other(below) + other(tied) / 2) / other(total);
                return std::abs(lower - (high_is_positive ? 1 - y : y));
              });
}

void bin_cases(const Cases& cases, const Ranking& ranking, double count,
               int* bins) {
  // A case that starts a bin exactly must not be rounded into the one before.
  constexpr double kSlack = 1e-9;
  const double total = mass_of_cases(cases).total();
  double reached = -1;
  int bin = 0;
  sweep_ranks(
      cases, ranking, bins,
      [&](std::size_t /*row*/, const Mass& below, const Mass& /*tied*/) {
        const double place = std::floor(below.total() / total * count + kSlack);
        if (place != reached) ++bin;
        reached = place;
        return bin;
      });
}

}  // namespace unimodal
