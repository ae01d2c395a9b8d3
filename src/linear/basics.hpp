// What the files of this folder share. All of them need upward rounding.
#pragma once

#include <algorithm>
#include <vector>

#include "kiteopt/graph/operations.hpp"
#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail::constraints {

using Range = Intervals<double>;

// Holds all values that a constraint allows. For an integer one that is the whole line.
inline Range allowed_range(Op kind, const EqualityTolerance& tolerance) {
  if (kind == Op::if_zero) return plus_or_minus(tolerance.range.upper());
  return {infinity, kind == Op::if_nonpositive ? 0 : infinity};
}

// Whether the constraint is proved to hold for every value in the range.
inline bool holds_for(Op kind, const EqualityTolerance& tolerance, Range value) {
  if (kind == Op::if_integer) return width(value) == 0 && ceiling(value.upper) == value.upper;
  const Range allowed = allowed_range(kind, tolerance.range.lower());
  return value.negated_lower <= allowed.negated_lower && value.upper <= allowed.upper;
}

// A finite number for a range, for the steps that prove nothing.
inline double estimate(Range range) {
  constexpr double vast = 1e150;
  if (magnitude(range) < vast) return midpoint(range);
  return holds_zero(range) ? 0
                           : std::min(2 * mignitude(range) + 1, vast) * (range.upper < 0 ? -1 : 1);
}

// Row after row.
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

}  // namespace kiteopt::detail::constraints
