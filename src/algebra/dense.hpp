// A small dense matrix.
#pragma once

#include <vector>

#include "core/solver/ranges.hpp"

namespace kiteopt::detail::algebra {

// In row-major order.
template <class T>
class Dense {
 public:
  Dense(int rows = 0, int columns = 0) { assign(rows, columns); }

  // All entries become 0.
  void assign(int rows, int columns) {
    rows_ = rows;
    columns_ = columns;
    entries_.assign(static_cast<std::size_t>(rows) * static_cast<std::size_t>(columns), T{});
  }

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  T* operator[](int row) { return entries_.data() + std::ptrdiff_t{row} * columns_; }
  const T* operator[](int row) const { return entries_.data() + std::ptrdiff_t{row} * columns_; }

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<T> entries_;
};

}  // namespace kiteopt::detail::algebra
