#include "core/recycler.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <cstring>
#include <memory>

#include "kiteopt/kernel/buffer.hpp"

namespace kiteopt::detail {
namespace {

// There are four sizes between two powers of two, from 64 bytes on.
struct SizeClass {
  explicit SizeClass(std::size_t wanted) {
    const std::size_t last = wanted < 64 ? 63 : wanted - 1;
    const auto shift = static_cast<std::size_t>(std::bit_width(last)) - 3;
    index = 4 * shift + (last >> shift) - 19;
    bytes = ((last >> shift) + 1) << shift;
  }

  std::size_t index;
  std::size_t bytes;
};

void* next_of(void* block) {
  void* next = nullptr;
  std::memcpy(static_cast<void*>(&next), block, sizeof next);
  return next;
}

}  // namespace

Recycler::~Recycler() {
  for (void* block : blocks) {
    while (block != nullptr) ::operator delete(std::exchange(block, next_of(block)));
  }
}

void* take_block(std::size_t bytes) {
  if (bytes > largest_recycled) return ::operator new(bytes);
  const SizeClass size(bytes);
  if (Recycler* const recycler = Recycler::current) {
    ++recycler->lent[size.index];
    void*& first = recycler->blocks[size.index];
    if (first != nullptr) return std::exchange(first, next_of(first));
  }
  return ::operator new(size.bytes);
}

void give_block(void* block, std::size_t bytes) noexcept {
  Recycler* const recycler = Recycler::current;
  if (recycler == nullptr || bytes > largest_recycled) return ::operator delete(block);
  const std::size_t index = SizeClass(bytes).index;
  if (recycler->lent[index] == 0) return ::operator delete(block);
  --recycler->lent[index];
  void*& first = recycler->blocks[index];
  std::memcpy(block, static_cast<const void*>(&first), sizeof first);
  first = block;
}

void* resize_block(void* block, std::size_t bytes_before, std::size_t bytes) {
  // Smaller ones leave few spare blocks behind as they double.
  constexpr std::size_t largest_copied = largest_recycled / 4;
  const bool was_large = bytes_before > largest_copied;
  void* resized = nullptr;
  if (bytes > largest_copied) {
    resized = std::realloc(was_large ? block : nullptr, bytes);
    if (resized == nullptr) throw std::bad_alloc();
    if (was_large) return resized;
  } else if (bytes > 0) {
    resized = take_block(bytes);
  }
  if (block == nullptr) return resized;
  if (bytes > 0) std::memcpy(resized, block, std::min(bytes_before, bytes));
  was_large ? std::free(block) : give_block(block, bytes_before);
  return resized;
}

Block::~Block() {
  if (first_ != nullptr) give_block(first_, bytes_);
}

void* allocate_items(Block& block, int count, std::size_t size, std::size_t alignment) {
  if (count <= 0) return nullptr;
  const std::size_t bytes = static_cast<std::size_t>(count) * size;
  std::size_t room = bytes + alignment - 1;
  block = Block(room);
  void* first = block.data();
  return std::align(alignment, bytes, first, room);
}

// The address of the block stands before the object.
void* Recycled::operator new(std::size_t bytes, std::align_val_t alignment) {
  std::size_t room = bytes + static_cast<std::size_t>(alignment);
  void* const block = take_block(room + sizeof block);
  void* object = static_cast<void**>(block) + 1;
  std::align(static_cast<std::size_t>(alignment), bytes, object, room);
  static_cast<void**>(object)[-1] = block;
  return object;
}

void Recycled::operator delete(void* object, std::size_t bytes, std::align_val_t alignment) {
  give_block(static_cast<void**>(object)[-1],
             bytes + static_cast<std::size_t>(alignment) + sizeof object);
}

}  // namespace kiteopt::detail
