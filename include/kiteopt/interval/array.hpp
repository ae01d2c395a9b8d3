// A growing array for constexpr code. GCC evaluates std::vector several times more slowly, and
// users wait for that in every compile.
//
// At run time plain items grow in place, without a second copy, and a long array checks the limits
// of the solve as it grows.
#pragma once

#include <cstdlib>
#include <new>
#include <type_traits>

#include "kiteopt/interval/limit_check.hpp"

namespace kiteopt::detail {

template <class T>
class Array {
 public:
  constexpr Array() = default;
  constexpr Array(int size, const T& value) : Array() {
    reserve(size);
    for (int i = 0; i < size; ++i) items_[i] = value;
    size_ = size;
  }
  constexpr Array(const Array& other) : Array() {
    reserve(other.size_);
    for (int i = 0; i < other.size_; ++i) items_[i] = other.items_[i];
    size_ = other.size_;
  }
  constexpr Array(Array&& other) noexcept { swap(other); }
  constexpr Array& operator=(Array other) noexcept {
    swap(other);
    return *this;
  }
  constexpr ~Array() {
    if (plain && !__builtin_is_constant_evaluated()) {
      std::free(static_cast<void*>(items_));
    } else {
      delete[] items_;
    }
  }

  constexpr void push(T value) {
    if (size_ == room_)
      reserve(size_ < 4 ? 4 : size_ + (size_ < checked_length ? size_ : size_ / 16));
    items_[size_++] = static_cast<T&&>(value);
  }
  constexpr T pop() { return items_[--size_]; }
  constexpr void truncate(int size) { size_ = size; }

  [[nodiscard]] constexpr int size() const { return size_; }
  [[nodiscard]] constexpr bool empty() const { return size_ == 0; }
  constexpr T& operator[](int i) { return items_[i]; }
  constexpr const T& operator[](int i) const { return items_[i]; }
  constexpr T& back() { return items_[size_ - 1]; }
  constexpr T* begin() { return items_; }
  constexpr T* end() { return items_ + size_; }
  [[nodiscard]] constexpr const T* begin() const { return items_; }
  [[nodiscard]] constexpr const T* end() const { return items_ + size_; }

  // For at least as many items as it has room for.
  constexpr void reserve(int room) {
    if (plain && !__builtin_is_constant_evaluated()) return reallocate(room);
    if (room >= checked_length) {
      room = room < 2 * size_ ? 2 * size_ : room;
      check_limits(sizeof(T) * static_cast<std::size_t>(room));
    }
    T* moved = new T[static_cast<unsigned>(room) + 1];
    for (int i = 0; i < size_; ++i) moved[i] = static_cast<T&&>(items_[i]);
    delete[] items_;
    items_ = moved;
    room_ = room;
  }

 private:
  static constexpr bool plain = std::is_trivially_copyable_v<T>;

  void reallocate(int room) {
    const auto bytes = [](int items) { return sizeof(T) * static_cast<unsigned>(items); };
    void* const moved = std::realloc(static_cast<void*>(items_), bytes(room + 1));
    if (moved == nullptr) throw std::bad_alloc();
    items_ = static_cast<T*>(moved);
    if (room >= checked_length) claim_memory(moved, bytes(room_), bytes(room + 1));
    room_ = room;
  }

  constexpr void swap(Array& other) noexcept {
    T* const items = items_;
    const int size = size_;
    const int room = room_;
    items_ = other.items_;
    size_ = other.size_;
    room_ = other.room_;
    other.items_ = items;
    other.size_ = size;
    other.room_ = room;
  }

  T* items_ = nullptr;
  int size_ = 0;
  int room_ = 0;
};

}  // namespace kiteopt::detail
