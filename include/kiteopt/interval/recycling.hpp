// Memory that one solve leaves to the next.
//
// What a search allocates comes from here. Within a Solver, a block that is freed goes to that
// solver's Recycler, and is handed out again for the next request of its size. Elsewhere blocks
// come from the heap and go back to it. They are the same blocks, so any thread may free any of
// them.
#pragma once

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

namespace kiteopt::detail {

// To use a larger block takes far longer than to allocate it.
inline constexpr std::size_t largest_recycled = std::size_t{1} << 22U;

void* take_block(std::size_t bytes);
void give_block(void* block, std::size_t bytes) noexcept;

template <class T>
struct RecyclingAllocator {
  static_assert(alignof(T) <= alignof(std::max_align_t));
  using value_type = T;

  RecyclingAllocator() = default;
  template <class U>
  RecyclingAllocator(const RecyclingAllocator<U>& /*other*/) {}

  // NOLINTBEGIN(bugprone-sizeof-expression): T may be a pointer
  T* allocate(std::size_t count) { return static_cast<T*>(take_block(count * sizeof(T))); }
  void deallocate(T* items, std::size_t count) { give_block(items, count * sizeof(T)); }
  // NOLINTEND(bugprone-sizeof-expression)
  bool operator==(const RecyclingAllocator&) const = default;
};

template <class T>
using Vector = std::vector<T, RecyclingAllocator<T>>;

// A base for classes whose objects are made with `new`, whatever their alignment.
struct Recycled {
  static void* operator new(std::size_t bytes) { return take_block(bytes); }
  static void* operator new(std::size_t bytes, std::align_val_t alignment);
  static void operator delete(void* object, std::size_t bytes) { give_block(object, bytes); }
  static void operator delete(void* object, std::size_t bytes, std::align_val_t alignment);
};

// Uninitialized bytes.
class Block {
 public:
  Block() = default;
  explicit Block(std::size_t bytes)
      : first_(static_cast<std::byte*>(take_block(bytes))), bytes_(bytes) {}
  Block(Block&& other) noexcept : first_(other.first_), bytes_(other.bytes_) {
    other.first_ = nullptr;
  }
  Block& operator=(Block other) noexcept {
    std::swap(first_, other.first_);
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  ~Block();

  [[nodiscard]] std::byte* data() const { return first_; }

 private:
  std::byte* first_ = nullptr;
  std::size_t bytes_ = 0;
};

// Returns a block of at least `bytes` with the contents of the given one, which may be null. A
// large one grows in place. With 0 bytes it frees the block.
void* resize_block(void* block, std::size_t bytes_before, std::size_t bytes);

// Plain items, of which there may be gigabytes: a vector's copy would take a quarter more memory
// than the limit allows.
template <class T>
class GrowingList {
 public:
  GrowingList() = default;
  GrowingList(GrowingList&& other) noexcept { swap(other); }
  GrowingList& operator=(GrowingList other) noexcept {
    swap(other);
    return *this;
  }
  ~GrowingList() { resize_block(items_, bytes_of(room_), 0); }

  void push(const T& item) {
    if (size_ == room_) {
      const int room = room_ + (bytes_of(room_) < largest_recycled / 4 ? room_ + 64 : room_ / 16);
      items_ = static_cast<T*>(resize_block(items_, bytes_of(room_), bytes_of(room)));
      room_ = room;
    }
    items_[size_++] = item;
  }
  T pop() { return items_[--size_]; }
  void truncate(int size) { size_ = size; }

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  T& operator[](int i) const { return items_[i]; }
  [[nodiscard]] T& back() const { return items_[size_ - 1]; }
  [[nodiscard]] T* begin() const { return items_; }
  [[nodiscard]] T* end() const { return items_ + size_; }

 private:
  static std::size_t bytes_of(int items) { return sizeof(T) * static_cast<std::size_t>(items); }
  void swap(GrowingList& other) noexcept {
    std::swap(items_, other.items_);
    std::swap(size_, other.size_);
    std::swap(room_, other.room_);
  }

  T* items_ = nullptr;
  int size_ = 0;
  int room_ = 0;
};

}  // namespace kiteopt::detail
