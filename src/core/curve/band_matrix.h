#ifndef UNIMODAL_CORE_CURVE_BAND_MATRIX_H_
#define UNIMODAL_CORE_CURVE_BAND_MATRIX_H_

#include <array>
#include <cmath>
#include <cstddef>

namespace unimodal {

// A symmetric matrix with five diagonals: bands[k][i] is the element (i, i +
// k), and is 0 where that lies outside the matrix.
template <std::size_t Size>
using BandMatrix = std::array<std::array<double, Size>, 3>;

// L D L' of a positive definite BandMatrix. Every operation is O(Size).
template <std::size_t Size>
class BandFactors {
 public:
  using Vector = std::array<double, Size>;

  explicit BandFactors(BandMatrix<Size> bands) {
    for (std::size_t i = 0; i < Size; ++i) {
      reciprocal_[i] = 1 / bands[0][i];
      near_[i] = bands[1][i] * reciprocal_[i];
      far_[i] = bands[2][i] * reciprocal_[i];
      if (i + 1 < Size) {
        bands[0][i + 1] -= near_[i] * bands[1][i];
        bands[1][i + 1] -= near_[i] * bands[2][i];
      }
      if (i + 2 < Size) bands[0][i + 2] -= far_[i] * bands[2][i];
    }
  }

  Vector solve(Vector values) const {
    for (std::size_t i = 0; i + 1 < Size; ++i) {
      values[i + 1] -= near_[i] * values[i];
      if (i + 2 < Size) values[i + 2] -= far_[i] * values[i];
    }
    double next = 0;
    double second = 0;
    for (std::size_t i = Size; i-- > 0;) {
      values[i] =
          values[i] * reciprocal_[i] - far_[i] * second - near_[i] * next;
      second = next;
      next = values[i];
    }
    return values;
  }

  double log_determinant() const {
    // Logarithms are slow, and a product of a few pivots cannot overflow.
    constexpr std::size_t kPivotsAtOnce = 11;
    double sum = 0;
    double product = 1;
    for (std::size_t i = 1; i <= Size; ++i) {
      product *= reciprocal_[i - 1];
      if (i % kPivotsAtOnce != 0 && i != Size) continue;
      sum -= std::log(product);
      product = 1;
    }
    return sum;
  }

  // The five central diagonals of the inverse, which need none of its others.
  BandMatrix<Size> inverse() const {
    BandMatrix<Size> bands{};
    const auto at = [&](std::size_t band, std::size_t i) {
      return i < Size ? bands[band][i] : 0;
    };
    for (std::size_t i = Size; i-- > 0;) {
      bands[2][i] = -near_[i] * at(1, i + 1) - far_[i] * at(0, i + 2);
      bands[1][i] = -near_[i] * at(0, i + 1) - far_[i] * at(1, i + 1);
      bands[0][i] =
          reciprocal_[i] - near_[i] * bands[1][i] - far_[i] * bands[2][i];
    }
    return bands;
  }

 private:
  Vector reciprocal_{};  // of D
  Vector near_{};        // the first diagonal of L below its unit diagonal
  Vector far_{};         // the second
};

}  // namespace unimodal

#endif  // UNIMODAL_CORE_CURVE_BAND_MATRIX_H_
