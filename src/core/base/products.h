// Products whose results are the same on every platform. A compiler may fuse a
// product with the sum that follows it, and one C library's fma() is not fused.

#ifndef UNIMODAL_CORE_BASE_PRODUCTS_H_
#define UNIMODAL_CORE_BASE_PRODUCTS_H_

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace unimodal {

// a * b, rounded before anything is added to it.
inline double rounded_product(double a, double b) {
  const volatile double product = a * b;
  return product;
}

// Whether a * b > c * d, decided exactly. All are finite, and none is negative.
inline bool product_exceeds(double a, double b, double c, double d) {
  if (a * b != c * d) return a * b > c * d;
  if (a == 0 || b == 0 || c == 0 || d == 0) return a != 0 && b != 0;

  // The products may have overflowed or underflowed. Those of the fractions
  // cannot, and lie in [1/4, 1), so a shift beyond 2 decides as 2 does.
  const auto exponent_taken_from = [](double& value) {
    int exponent = 0;
    value = std::frexp(value, &exponent);
    return exponent;
  };
  const int shift = exponent_taken_from(a) + exponent_taken_from(b) -
                    exponent_taken_from(c) - exponent_taken_from(d);
  (shift > 0 ? a : c) *= 1 << std::min(std::abs(shift), 2);
  if (a * b != c * d) return a * b > c * d;

  // As whole numbers the products now differ by less than 2^56, so their lowest
  // 64 bits hold the difference and its sign.
  const auto whole = [](double fraction) {
    return static_cast<std::uint64_t>(fraction * 0x1p53);
  };
  const std::uint64_t excess = whole(a) * whole(b) - whole(c) * whole(d);
  return excess != 0 && excess >> 63 == 0;
}

}  // namespace unimodal

#endif  // UNIMODAL_CORE_BASE_PRODUCTS_H_
