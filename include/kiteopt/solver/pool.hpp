// Boxes that wait, in order of priority.
//
// A heap of all open boxes would miss the caches at every level. So only the most urgent ones are
// in a heap, and the others follow it in no order, until it is empty and they are sifted again.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "kiteopt/interval.hpp"
#include "kiteopt/interval/lanes.hpp"
#include "kiteopt/interval/recycling.hpp"

namespace kiteopt::detail {

inline constexpr int no_variable = -1;

// The variables to branch on in a box, and then in its parts.
struct BranchingVariables {
  int first = no_variable;
  int second = no_variable;
};

// A stored box. Its sides follow it in memory, and then any bounds of f on its faces.
struct alignas(Interval) StoredBox {
  double lower_bound = 0;
  BranchingVariables branching;
  // Whether the box is worth examining as it is, without branching.
  bool examine_whole = true;
  // Names the basis and the cuts with which its linear program is to begin, or is 0. It is a hint,
  // and any value is valid.
  std::uint32_t warm_start = 0;
  StoredBox* next_free = nullptr;

  Interval* sides() { return reinterpret_cast<Interval*>(this + 1); }
  [[nodiscard]] const Interval* sides() const {
    return reinterpret_cast<const Interval*>(this + 1);
  }
};

enum class Order : std::uint8_t { lowest_first, widest_first, newest_first };

class Pool {
 public:
  struct Entry {
    double key;
    std::uint64_t age;
    StoredBox* record;
  };

  // A record has `length` intervals, of which the first `variables` are its sides.
  Pool(int variables, int length) : variables_(variables), length_(length) {}

  [[nodiscard]] int variables() const { return variables_; }
  [[nodiscard]] int length() const { return length_; }

  StoredBox* allocate() {
    if (free_ == nullptr) grow();
    StoredBox* const record = free_;
    free_ = record->next_free;
    return record;
  }

  StoredBox* copy(const StoredBox& original) {
    StoredBox* const record = allocate();
    *record = original;
    std::copy_n(original.sides(), length_, record->sides());
    return record;
  }

  void release(StoredBox* record) {
    record->next_free = free_;
    free_ = record;
  }

  void push(StoredBox* record) {
    const Entry entry{key_of(*record), ++pushes_, record};
    open_.push(entry);
    // The newest box goes before all others with its key.
    if (!(entry.key > horizon_)) add_to_heap(entry);
  }

  // A new box, of which nothing is known but this bound.
  void push(double lower_bound, std::span<const Interval> sides, std::uint32_t warm_start = 0);

  StoredBox* pop();

  // Sets a box aside until `reopen`.
  void park(StoredBox* record) { parked_.push_back(record); }
  void reopen();

  // The cut-off test: drops the boxes on which f is above this value.
  void cut_off(double cutoff);
  void clear();
  // The same at once, but their records are not used again.
  void forget() {
    open_.truncate(0);
    parked_.clear();
    rebuild_heap();
  }

  void reorder(Order order);
  [[nodiscard]] Order order() const { return order_; }

  // The most urgent one comes first.
  [[nodiscard]] std::span<const Entry> open() const { return {open_.begin(), open_.end()}; }
  [[nodiscard]] const Vector<StoredBox*>& parked() const { return parked_; }

  // The least lower bound of all boxes, open and parked.
  [[nodiscard]] double lower_bound() const;

  [[nodiscard]] std::size_t record_bytes() const {
    return sizeof(StoredBox) + static_cast<std::size_t>(length_) * sizeof(Interval);
  }

  // The memory that it holds, and the part of that which no new box can use.
  [[nodiscard]] std::size_t bytes() const { return allocated_ * (record_bytes() + sizeof(Entry)); }
  [[nodiscard]] std::size_t bytes_in_use() const {
    return (open().size() + parked_.size()) * (record_bytes() + sizeof(Entry));
  }

 private:
  // Among equal keys the newest box goes first: a tie is then followed to its end.
  // A function would reach the heap algorithms as a pointer, and be called through it.
  static constexpr auto after = [](const Entry& a, const Entry& b) {
    return a.key == b.key ? a.age < b.age : a.key > b.key;
  };

  [[nodiscard]] double key_of(const StoredBox& record) const {
    return order_ == Order::lowest_first ? record.lower_bound : other_key(record);
  }

  [[nodiscard]] double other_key(const StoredBox& record) const;
  void grow();
  // The entry is the last one.
  void add_to_heap(const Entry& entry);
  void rebuild_heap();

  int variables_;
  int length_;
  Order order_ = Order::lowest_first;
  std::uint64_t pushes_ = 0;
  // The first `heap_size_` entries are the heap. Each of them goes before all later ones, whose
  // keys are at least `horizon_`. It is empty only if there are no open boxes.
  GrowingList<Entry> open_;
  int heap_size_ = 0;
  double horizon_ = infinity;
  Vector<StoredBox*> parked_;
  StoredBox* free_ = nullptr;
  std::size_t allocated_ = 0;
  Vector<Block> blocks_;
};

}  // namespace kiteopt::detail
