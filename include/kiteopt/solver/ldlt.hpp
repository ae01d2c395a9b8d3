// The factorization A = L D Lᵀ of a symmetric matrix, row by row and without exchanges.
//
// The numbers are floating point or intervals, on any number of lanes. `Rows` is the layout of the
// factors, DenseRows or SkylineMatrix: row(i)[j] is the entry (i, j), for j from first(i) to i. L
// is stored below the diagonal. The diagonal holds D for intervals, and 1 / D for floating point.
//
// For intervals, each Dᵢ must be positive before the next row is factored. L and D then enclose the
// factors of every symmetric matrix in A (Alefeld and Mayer 1993).
#pragma once

#include <algorithm>

#include "kiteopt/interval/arithmetic.hpp"

namespace kiteopt::detail::ldlt {

template <class T>
struct DenseRows {
  T* entries;
  int order;

  static constexpr int first(int /*i*/) { return 0; }
  [[nodiscard]] KITEOPT_INLINE T* row(int i) const { return entries + i * order; }
};

template <class T>
KITEOPT_INLINE T minus_product(T sum, T a, T b) {
  if constexpr (LaneType<T>) {
    return multiply_add(-a, b, sum);
  } else {
    return sum - a * b;
  }
}

// Computes row i of L from the rows above it and from Aᵢⱼ = entry(j), which may read the place that
// Lᵢⱼ is to take. Returns the pivot Dᵢ. The caller puts on the diagonal what its rule makes of
// that.
template <class Rows, class Entry>
KITEOPT_INLINE auto factor_row(Rows& factors, int i, Entry entry) {
  auto* const l = factors.row(i);
  const int first = factors.first(i);
  // The row holds L · D until the second loop divides it.
  for (int j = first; j < i; ++j) {
    auto sum = entry(j);
    const auto* const above = factors.row(j);
    for (int k = std::max(first, factors.first(j)); k < j; ++k)
      sum = minus_product(sum, l[k], above[k]);
    l[j] = sum;
  }
  auto pivot = entry(i);
  for (int j = first; j < i; ++j) {
    const auto product = l[j];
    const auto diagonal = factors.row(j)[j];
    if constexpr (LaneType<decltype(pivot)>) {
      l[j] = product * diagonal;
      pivot = minus_product(pivot, l[j], product);
    } else {
      l[j] = divide_by_positive(product, diagonal);
      pivot = pivot - divide_by_positive(sqr(product), diagonal);
    }
  }
  return pivot;
}

// One row of the forward substitution L y = b. Returns yᵢ, given bᵢ and the yⱼ before it.
template <class Rows, class T>
KITEOPT_INLINE T forward_row(const Rows& factors, int i, T b, const T* y) {
  for (int j = factors.first(i); j < i; ++j) b = minus_product(b, factors.row(i)[j], y[j]);
  return b;
}

// One row of the back substitution with Lᵀ, in place. Takes the finished xᵢ out of the xⱼ before
// it.
template <class Rows, class T>
KITEOPT_INLINE void backward_row(const Rows& factors, int i, T* x) {
  const T finished = x[i];
  for (int j = factors.first(i); j < i; ++j)
    x[j] = minus_product(x[j], factors.row(i)[j], finished);
}

// Overwrites b with A⁻¹b, in floating point. A zero pivot leaves numbers that are not finite.
template <class Rows, LaneType V>
KITEOPT_INLINE void solve(const Rows& factors, int n, V* b) {
  for (int i = 0; i < n; ++i) b[i] = forward_row(factors, i, b[i], b);
  for (int i = 0; i < n; ++i) b[i] *= factors.row(i)[i];
  for (int i = n - 1; i > 0; --i) backward_row(factors, i, b);
}

}  // namespace kiteopt::detail::ldlt
