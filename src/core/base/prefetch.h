#ifndef UNIMODAL_CORE_BASE_PREFETCH_H_
#define UNIMODAL_CORE_BASE_PREFETCH_H_

#include <cstddef>

namespace unimodal {

constexpr std::size_t kCacheLine = 64;

// Asks for memory that will be read soon.
inline void prefetch_line(const void* address) {
  __builtin_prefetch(address);
  // GCC drops calls to a function that only prefetches, unless it has a side
  // effect such as this.
  __asm__ volatile("");
}

}  // namespace unimodal

#endif  // UNIMODAL_CORE_BASE_PREFETCH_H_
