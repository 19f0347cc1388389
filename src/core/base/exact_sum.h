#ifndef UNIMODAL_CORE_BASE_EXACT_SUM_H_
#define UNIMODAL_CORE_BASE_EXACT_SUM_H_

#include <cstddef>
#include <vector>

namespace unimodal {

// What rounding loses in a + b, exactly.
inline double rounding_error(double a, double b) {
  const double sum = a + b;
  const double b_part = sum - a;
  return (a - (sum - b_part)) + (b - b_part);
}

// A sum that loses nothing, stored as doubles whose bits do not overlap, the
// smallest first. The range of a double bounds their number.
struct ExactSum {
  std::vector<double> parts;

  // If memory runs out, the sum is unchanged.
  void add(double value) {
    parts.reserve(parts.size() + 1);
    std::size_t kept = 0;
    for (const double part : parts) {
      const double error = rounding_error(value, part);
      if (error != 0) parts[kept++] = error;
      value += part;
    }
    parts.resize(kept);
    if (value != 0) parts.push_back(value);
  }

  // Exact whenever a double can be.
  double value() const {
    double sum = 0;
    for (std::size_t i = parts.size(); i-- > 0;) sum += parts[i];
    return sum;
  }
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_BASE_EXACT_SUM_H_
