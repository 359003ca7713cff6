#include "control/base/zeroed.h"

#include <sys/mman.h>

#include <cstdlib>
#include <new>

namespace lightpath {
namespace {

// From this size on the pages come from the kernel. calloc would reuse pages, and write to all.
constexpr size_t kMappedBytes = size_t{128} << 10;

}  // namespace

void* AllocateZeroed(size_t bytes) {
  void* memory = bytes < kMappedBytes ? std::calloc(bytes, 1)
                                      : mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                                             MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == nullptr || memory == MAP_FAILED) throw std::bad_alloc();
  // A huge page would make the first write take 2 MB.
  if (bytes >= kMappedBytes) madvise(memory, bytes, MADV_NOHUGEPAGE);
  return memory;
}

void FreeZeroed(void* memory, size_t bytes) {
  if (bytes < kMappedBytes) {
    std::free(memory);
  } else {
    munmap(memory, bytes);
  }
}

}  // namespace lightpath
