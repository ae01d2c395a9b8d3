// An array that is allocated once for each solve, and left uninitialized.
#pragma once

#include <cstddef>
#include <memory>
#include <type_traits>

#include "kiteopt/interval/lanes.hpp"
#include "kiteopt/interval/limit_check.hpp"
#include "kiteopt/interval/recycling.hpp"

namespace kiteopt::detail {

// Gives the block room for the items, and returns the first, or null for none. It aligns them
// itself: aligned allocations would take a quarter of a small solve.
void* allocate_items(Block& block, int count, std::size_t size, std::size_t alignment);

template <class T>
class Buffer {
  static_assert(std::is_trivially_destructible_v<T>);

 public:
  explicit Buffer(int size)
      : items_(static_cast<T*>(allocate_items(block_, size, sizeof(T), alignof(T)))) {
    if (size >= checked_length) claim_memory(items_, 0, sizeof(T) * static_cast<std::size_t>(size));
    std::uninitialized_default_construct_n(items_, size);
  }

  KITEOPT_INLINE T& operator[](int i) { return items_[i]; }
  KITEOPT_INLINE const T& operator[](int i) const { return items_[i]; }
  KITEOPT_INLINE T* data() { return items_; }
  [[nodiscard]] KITEOPT_INLINE const T* data() const { return items_; }

 private:
  Block block_;
  T* items_;
};

}  // namespace kiteopt::detail
