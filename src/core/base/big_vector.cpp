#include "core/base/big_vector.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

#include <cstdint>

namespace unimodal {

// Sanitizers check only the ordinary heap, so their builds define
// UNIMODAL_PORTABLE and do not use mmap().
#if defined(MADV_HUGEPAGE) && !defined(UNIMODAL_PORTABLE)

namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20;

bool big(std::size_t bytes) { return bytes >= kHugePage / 2; }

std::size_t round_up(std::size_t bytes) {
  return (bytes + kHugePage - 1) / kHugePage * kHugePage;
}

}  // namespace

void* allocate_big(std::size_t bytes) {
  if (!big(bytes)) return ::operator new(bytes);
  // Map a page too many, and give back what lies outside the aligned part.
  const std::size_t size = round_up(bytes);
  void* mapped = mmap(nullptr, size + kHugePage, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  const auto address = reinterpret_cast<std::uintptr_t>(mapped);
  const std::size_t lead = round_up(address) - address;
  char* start = static_cast<char*>(mapped) + lead;
  if (lead > 0) munmap(mapped, lead);
  munmap(start + size, kHugePage - lead);
  madvise(start, size, MADV_HUGEPAGE);  // only advice, so it may fail
  return start;
}

void free_big(void* memory, std::size_t bytes) noexcept {
  if (big(bytes)) {
    munmap(memory, round_up(bytes));
  } else {
    ::operator delete(memory);
  }
}

void ask_for_huge_pages(void* memory, std::size_t bytes) noexcept {
  const auto address = reinterpret_cast<std::uintptr_t>(memory);
  const std::size_t lead = round_up(address) - address;
  if (bytes < lead + kHugePage) return;
  madvise(static_cast<char*>(memory) + lead,
          (bytes - lead) / kHugePage * kHugePage, MADV_HUGEPAGE);
}

#else

void ask_for_huge_pages(void* /*memory*/, std::size_t /*bytes*/) noexcept {}

void* allocate_big(std::size_t bytes) { return ::operator new(bytes); }

void free_big(void* memory, std::size_t /*bytes*/) noexcept {
  ::operator delete(memory);
}

#endif

}  // namespace unimodal
