// The sizes of a fit's columns. In a specialized solver they are constants, so that the loops over
// them unroll and their sums stay in registers.
#pragma once

#include <type_traits>
#include <utility>

#include "kiteopt/graph/tape.hpp"
#include "kiteopt/interval/lanes.hpp"

namespace kiteopt::detail {

// The unknowns of the bound are numbered as the columns, and then as the slopes.
template <class C>
struct FitShape {
  static constexpr int column_capacity = most_fitted + 1;
  static constexpr int slope_capacity = most_slopes;
  static constexpr int variable_capacity = most_fitted;

  explicit FitShape(const Layout& layout) : linear(layout.linear) {}

  const LinearUnknowns& linear;
  int columns = linear.columns;
  int slopes = linear.slopes;
  int unknowns = columns + slopes;
};

template <class C>
  requires requires { C::fixed_layout; }
struct FitShape<C> {
  static constexpr LinearUnknowns linear = C::fixed_layout.linear;
  static constexpr int column_capacity = linear.columns;
  static constexpr int slope_capacity = linear.slopes + 1;
  static constexpr int variable_capacity = C::fixed_layout.variables;

  explicit FitShape(const Layout& /*layout*/) {}

  static constexpr std::integral_constant<int, linear.columns> columns{};
  static constexpr std::integral_constant<int, linear.slopes> slopes{};
  static constexpr std::integral_constant<int, linear.columns + linear.slopes> unknowns{};
};

// Calls visit(k) for each k below the count.
template <class Visit>
KITEOPT_INLINE void for_each_index(int count, Visit visit) {
  for (int k = 0; k < count; ++k) visit(k);
}

template <int count, class Visit>
KITEOPT_INLINE void for_each_index(std::integral_constant<int, count> /*count*/, Visit visit) {
  _Pragma("GCC unroll 16") for (int k = 0; k < count; ++k) visit(k);
}

// The same for each k below `end`, which is at most the count.
template <class Count, class Visit>
KITEOPT_INLINE void for_each_below(Count /*count*/, int end, Visit visit) {
  if constexpr (std::is_integral_v<Count>) {
    for (int k = 0; k < end; ++k) visit(k);
  } else {
    _Pragma("GCC unroll 16") for (int k = 0; k < end; ++k) visit(k);
  }
}

}  // namespace kiteopt::detail
