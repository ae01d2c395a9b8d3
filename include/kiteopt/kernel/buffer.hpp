// An array that is allocated once for each solve, and left uninitialized.
#pragma once

#include <cstddef>
#include <memory>
#include <type_traits>

#include "kiteopt/interval/lanes.hpp"
#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail {

// It aligns its items itself: aligned allocations would take a quarter of a small solve.
template <class T>
class Buffer {
  static_assert(std::is_trivially_destructible_v<T>);

 public:
  explicit Buffer(int size) {
    if (size <= 0) return;
    const std::size_t bytes = static_cast<std::size_t>(size) * sizeof(T);
    std::size_t room = bytes + alignof(T) - 1;
    block_.reset(new std::byte[room]);
    void* first = block_.get();
    if (size >= checked_length) claim_memory(first, 0, room);
    items_ = static_cast<T*>(std::align(alignof(T), bytes, first, room));
    std::uninitialized_default_construct_n(items_, size);
  }

  KITEOPT_INLINE T& operator[](int i) { return items_[i]; }
  KITEOPT_INLINE const T& operator[](int i) const { return items_[i]; }
  KITEOPT_INLINE T* data() { return items_; }
  [[nodiscard]] KITEOPT_INLINE const T* data() const { return items_; }

 private:
  std::unique_ptr<std::byte[]> block_;
  T* items_ = nullptr;
};

}  // namespace kiteopt::detail
