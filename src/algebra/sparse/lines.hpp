// A sparse matrix as a list of its rows or of its columns.
#pragma once

#include <span>
#include <vector>

namespace kiteopt::detail::algebra {

struct SparseEntry {
  int index;
  double value;
};

template <class Item>
class Lines {
 public:
  void clear() {
    items_.clear();
    ends_.assign(1, 0);
  }
  // Adds to the next line.
  void add(const Item& item) { items_.push_back(item); }
  void end_line() { ends_.push_back(total()); }
  void add_line(std::span<const Item> items) {
    items_.insert(items_.end(), items.begin(), items.end());
    end_line();
  }
  void truncate(int lines) {
    items_.resize(ends_[lines]);
    ends_.resize(lines + 1);
  }

  // Makes these many lines from the pairs of a line and an item that `for_each(visit)` visits. It
  // is called twice.
  template <class ForEach>
  void assign(int lines, ForEach for_each) {
    ends_.assign(lines + 2, 0);
    for_each([this](int line, const Item& /*item*/) { ++ends_[line + 2]; });
    for (int k = 2; k < lines + 2; ++k) ends_[k] += ends_[k - 1];
    items_.resize(ends_.back());
    for_each([this](int line, const Item& item) { items_[ends_[line + 1]++] = item; });
    ends_.pop_back();
  }

  [[nodiscard]] int size() const { return static_cast<int>(ends_.size()) - 1; }
  [[nodiscard]] int total() const { return static_cast<int>(items_.size()); }
  // How many items come before those of line k.
  [[nodiscard]] int offset(int k) const { return ends_[k]; }
  std::span<const Item> operator[](int k) const {
    return {items_.data() + ends_[k], items_.data() + ends_[k + 1]};
  }

 private:
  std::vector<Item> items_;
  std::vector<int> ends_{0};
};

using SparseLines = Lines<SparseEntry>;

// The indices of the given entries are below `size`.
inline void transpose(const SparseLines& given, int size, SparseLines& transposed) {
  transposed.assign(size, [&](auto visit) {
    for (int k = 0; k < given.size(); ++k) {
      for (const auto [index, value] : given[k]) visit(index, {k, value});
    }
  });
}

}  // namespace kiteopt::detail::algebra
