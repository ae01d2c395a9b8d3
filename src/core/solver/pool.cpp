#include "kiteopt/solver/pool.hpp"

#include <algorithm>
#include <array>
#include <new>

#include "kiteopt/interval/lanes.hpp"

namespace kiteopt::detail {
namespace {

// Sifting all entries is paid for by the boxes that are then taken from the heap.
int heap_target(int open) { return 512 + open / 32; }

void prefetch(const void* first, std::size_t bytes) {
  constexpr std::size_t cache_line = 64;
  for (std::size_t k = 0; k < std::min(bytes + cache_line, 8 * cache_line); k += cache_line)
    __builtin_prefetch(static_cast<const char*>(first) + std::min(k, bytes - 1));
}

}  // namespace

void Pool::push(double lower_bound, std::span<const Interval> sides, std::uint32_t warm_start) {
  StoredBox* const record = allocate();
  *record = {.lower_bound = lower_bound, .branching = {}, .warm_start = warm_start};
  std::fill_n(record->sides(), length_, Interval(-infinity, -infinity));
  std::ranges::copy(sides, record->sides());
  if (variables_ > 0) record->branching = {0, variables_ > 1 ? 1 : 0};
  push(record);
}

void Pool::add_to_heap(const Entry& entry) {
  int hole = heap_size_++;
  open_.back() = open_[hole];
  for (; hole > 0 && after(open_[(hole - 1) / 2], entry); hole = (hole - 1) / 2)
    open_[hole] = open_[(hole - 1) / 2];
  open_[hole] = entry;
  if (heap_size_ > 4 * heap_target(open_.size())) rebuild_heap();
}

StoredBox* Pool::pop() {
  Entry* const heap = open_.begin();
  StoredBox* const first = heap[0].record;
  const int size = --heap_size_;
  const Entry last = heap[size];
  heap[size] = open_.pop();
  // The hole sinks to the bottom without a branch to predict, and the last entry rises from there.
  int hole = 0;
  for (int child = 1; child < size; hole = child, child = 2 * child + 1) {
    const Entry& other = heap[std::min(child + 1, size - 1)];
    const Entry& own = heap[child];
    child += static_cast<int>(own.key > other.key) |
             (static_cast<int>(own.key == other.key) & static_cast<int>(own.age < other.age));
    heap[hole] = heap[child];
  }
  for (; hole > 0 && after(heap[(hole - 1) / 2], last); hole = (hole - 1) / 2)
    heap[hole] = heap[(hole - 1) / 2];
  if (size > 0) {
    heap[hole] = last;
  } else {
    rebuild_heap();
  }
  // The next two are among these.
  for (int k = 0; k < std::min(heap_size_, 3); ++k) prefetch(heap[k].record, record_bytes());
  return first;
}

// A sample of the entries gives one that about the right number go before.
void Pool::rebuild_heap() {
  const int target = heap_target(open_.size());
  heap_size_ = open_.size();
  horizon_ = infinity;
  if (open_.size() > 2 * target) {
    constexpr int samples = 512;
    std::array<Entry, samples> sample{};
    for (int k = 0; k < samples; ++k) sample[k] = open_[k * (open_.size() / samples)];
    const auto last = sample.begin() + std::int64_t{samples} * target / open_.size();
    std::nth_element(sample.begin(), last, sample.end(),
                     [](const Entry& a, const Entry& b) { return after(b, a); });
    heap_size_ = 0;
    for (Entry& entry : open_) {
      if (!after(entry, *last)) std::swap(entry, open_[heap_size_++]);
    }
    horizon_ = last->key;
    // Many records come from memory together far more quickly than one by one.
    for (int k = 0; k < heap_size_; ++k) prefetch(open_[k].record, record_bytes());
  }
  std::make_heap(open_.begin(), open_.begin() + heap_size_, after);
}

void Pool::reopen() {
  for (StoredBox* const record : parked_) {
    record->examine_whole = true;
    push(record);
  }
  parked_.clear();
}

void Pool::cut_off(double cutoff) {
  const auto drop = [&](StoredBox* record) {
    const bool above = record->lower_bound > cutoff;
    if (above) release(record);
    return above;
  };
  std::erase_if(parked_, drop);
  const auto dropped = std::ranges::remove_if(open_, drop, &Entry::record);
  if (dropped.empty()) return;
  open_.truncate(open_.size() - static_cast<int>(dropped.size()));
  rebuild_heap();
}

void Pool::clear() {
  for (StoredBox* const record : parked_) release(record);
  for (const Entry& entry : open_) release(entry.record);
  forget();
}

void Pool::reorder(Order order) {
  order_ = order;
  for (Entry& entry : open_) entry.key = key_of(*entry.record);
  rebuild_heap();
}

double Pool::lower_bound() const {
  double least = infinity;
  for (const StoredBox* record : parked_) least = std::min(least, record->lower_bound);
  if (order_ == Order::lowest_first) return open_.empty() ? least : std::min(least, open_[0].key);
  for (const Entry& entry : open_) least = std::min(least, entry.record->lower_bound);
  return least;
}

double Pool::other_key(const StoredBox& record) const {
  double key = 0;
  for (int i = 0; order_ == Order::widest_first && i < variables_; ++i) {
    key = std::min(key, record.sides()[i].lower() - record.sides()[i].upper());
  }
  return key;
}

// Blocks start small, for short runs, and grow ever more slowly, so that a memory limit can be
// kept.
void Pool::grow() {
  constexpr std::size_t first_records = 16;
  constexpr std::size_t most_bytes = 1U << 18U;
  const std::size_t bytes = record_bytes();
  constexpr std::size_t doubled_up_to = 128;
  const std::size_t wanted = std::max(std::min(allocated_, doubled_up_to), allocated_ / 16);
  const std::size_t records = std::min(std::max(wanted, first_records), 1 + most_bytes / bytes);
  blocks_.emplace_back(records * bytes);
  allocated_ += records;
  for (std::size_t k = records; k-- > 0;)
    release(new (blocks_.back().data() + k * bytes) StoredBox);
}

}  // namespace kiteopt::detail
