#ifndef UNIMODAL_CORE_BASE_BIG_VECTOR_H_
#define UNIMODAL_CORE_BASE_BIG_VECTOR_H_

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

namespace unimodal {

// Memory that, from a megabyte up, Linux is asked to back with huge pages.
// Touching fresh memory a small page at a time can cost more than the work done
// in it, above all in a virtual machine.
void* allocate_big(std::size_t bytes);
void free_big(void* memory, std::size_t bytes) noexcept;
// The same request, for fresh memory from elsewhere that is about to be filled.
void ask_for_huge_pages(void* memory, std::size_t bytes) noexcept;

template <class T>
struct BigAllocator {
  using value_type = T;

  BigAllocator() = default;
  template <class U>
  explicit BigAllocator(const BigAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(allocate_big(count * sizeof(T)));
  }
  void deallocate(T* memory, std::size_t count) noexcept {
    free_big(memory, count * sizeof(T));
  }

  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }

  bool operator==(const BigAllocator& /*other*/) const { return true; }
  bool operator!=(const BigAllocator& /*other*/) const { return false; }
};

// Unlike a std::vector, it leaves new numbers uninitialised.
template <class T>
using BigVector = std::vector<T, BigAllocator<T>>;

}  // namespace unimodal

#endif  // UNIMODAL_CORE_BASE_BIG_VECTOR_H_
