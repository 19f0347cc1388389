// Vector instructions, through an extension that GCC and clang share. At R's
// usual -O2, GCC does not find them by itself.
//
// A kernel is written once for any width. Sixteen bytes are the baseline of
// x86-64 and ARM64, and become plain loops elsewhere. Vectors never cross a
// call by value, as the convention for that depends on the instruction set.

#ifndef UNIMODAL_CORE_BASE_LANES_H_
#define UNIMODAL_CORE_BASE_LANES_H_

#include <cstddef>
#include <cstdint>

namespace unimodal {

template <class Element, std::size_t Count>
struct VectorOf {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from an alias.
  typedef Element Type __attribute__((vector_size(sizeof(Element) * Count)));
};

// Vectors of `Count` elements.
template <std::size_t Count>
struct Lanes {
  static constexpr std::size_t kCount = Count;

  using Doubles = typename VectorOf<double, Count>::Type;
  using Words = typename VectorOf<std::uint64_t, Count>::Type;
  using Floats = typename VectorOf<float, Count>::Type;
  using Ints = typename VectorOf<int, Count>::Type;
  using HalfWords = typename VectorOf<std::uint32_t, Count>::Type;

  // A comparison gives all ones in each lane where it holds.
  static bool all(const Words& mask) {
    std::uint64_t bits = ~std::uint64_t{0};
    for (std::size_t lane = 0; lane < Count; ++lane) bits &= mask[lane];
    return bits != 0;
  }
};

// At any address. GCC would split a memcpy() into narrower moves.
template <class Vector>
struct __attribute__((packed, may_alias)) Unaligned {
  Vector value;
};

template <class Vector>
void load(Vector& vector, const void* address) {
  vector = static_cast<const Unaligned<Vector>*>(address)->value;
}

template <class Vector>
void store(void* address, const Vector& vector) {
  static_cast<Unaligned<Vector>*>(address)->value = vector;
}

// Windows is left out: GCC there misaligns wide vectors on the stack.
#if defined(__x86_64__) && !defined(_WIN32) && !defined(UNIMODAL_PORTABLE)
#define UNIMODAL_AVX2

template <class Kernel>
__attribute__((target("avx2"), flatten)) auto with_avx2(const Kernel& kernel) {
  return kernel(Lanes<4>());
}
#endif

// Calls kernel(Lanes<n>()) with the most doubles this processor takes at once.
// The result never depends on n.
template <class Kernel>
__attribute__((flatten)) auto with_lanes(const Kernel& kernel) {
#ifdef UNIMODAL_AVX2
  if (__builtin_cpu_supports("avx2")) return with_avx2(kernel);
#endif
  return kernel(Lanes<2>());
}

}  // namespace unimodal

#endif  // UNIMODAL_CORE_BASE_LANES_H_
