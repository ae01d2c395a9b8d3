#include "kiteopt/solver/pool.hpp"

#include <algorithm>
#include <new>

#include "kiteopt/interval/lanes.hpp"

namespace kiteopt::detail {

void Pool::push(double lower_bound, std::span<const Interval> sides) {
  StoredBox* const record = allocate();
  *record = {.lower_bound = lower_bound, .branching = {}};
  std::fill_n(record->sides(), length_, Interval(-infinity, -infinity));
  std::ranges::copy(sides, record->sides());
  if (variables_ > 0) record->branching = {0, variables_ > 1 ? 1 : 0};
  push(record);
}

StoredBox* Pool::pop() {
  std::ranges::pop_heap(open_, [](const Entry& a, const Entry& b) { return after(a, b); });
  return open_.pop().record;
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
  std::ranges::make_heap(open_, after);
}

void Pool::clear() {
  for (StoredBox* const record : parked_) release(record);
  for (const Entry& entry : open_) release(entry.record);
  parked_.clear();
  open_.truncate(0);
}

void Pool::reorder(Order order) {
  order_ = order;
  for (Entry& entry : open_) entry.key = key_of(*entry.record);
  std::ranges::make_heap(open_, after);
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
  if (allocated_ == 0) open_.reserve(4 * first_records);
  blocks_.emplace_back(new std::byte[records * bytes]);
  allocated_ += records;
  for (std::size_t k = records; k-- > 0;) release(new (&blocks_.back()[k * bytes]) StoredBox);
}

}  // namespace kiteopt::detail
