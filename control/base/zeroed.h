// Large tables that start as zeros, and take memory only for the pages that are written.
#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>
#include <vector>

namespace lightpath {

void* AllocateZeroed(size_t bytes);
void FreeZeroed(void* memory, size_t bytes);

template <class T>
struct ZeroedAllocator {
  static_assert(std::is_arithmetic_v<T>);
  using value_type = T;

  ZeroedAllocator() = default;
  template <class U>
  explicit ZeroedAllocator(ZeroedAllocator<U> /*other*/) {}

  T* allocate(size_t count) { return static_cast<T*>(AllocateZeroed(count * sizeof(T))); }
  void deallocate(T* memory, size_t count) { FreeZeroed(memory, count * sizeof(T)); }
  // A new element is left as the allocation made it, since writing it would take its page.
  void construct(T* /*element*/) {}
  void construct(T* element, T value) { *element = value; }

  friend bool operator==(ZeroedAllocator, ZeroedAllocator) = default;
};

// It must never shrink, since the elements that it gained afterwards would keep their old values.
template <class T>
using ZeroedVector = std::vector<T, ZeroedAllocator<T>>;

}  // namespace lightpath
