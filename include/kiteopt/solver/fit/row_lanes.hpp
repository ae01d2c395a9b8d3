// Arrays with an item for each row of a fit, taken a vector at a time.
#pragma once

#include <cstring>

#include "kiteopt/interval/arithmetic.hpp"

namespace kiteopt::detail::row_lanes {

using V = NativeLanes;
inline constexpr int step = width_of<V>;

KITEOPT_INLINE V load(const double* first) {
  V items;
  std::memcpy(&items, first, sizeof items);
  return items;
}

// Clamps huge numbers and flushes tiny ones, so that products of four are finite and normal.
KITEOPT_INLINE V load_moderate(const double* first) {
  const V items = load(first);
  return absolute(items) < 0x1p-200
             ? V{}
             : larger(smaller(items, broadcast<V>(0x1p200)), broadcast<V>(-0x1p200));
}

KITEOPT_INLINE void store(double* first, V items) { std::memcpy(first, &items, sizeof items); }

// Rounded upward, like all else.
KITEOPT_INLINE double total(V items) {
  double sum = lane(items, 0);
  for (int k = 1; k < step; ++k) sum += lane(items, k);
  return sum;
}

// Arrays are padded with zeros to a multiple of this.
inline constexpr int padding = 2 * step;

inline double dot(const double* a, const double* b, std::ptrdiff_t length) {
  V even{};
  V odd{};
  for (std::ptrdiff_t i = 0; i < length; i += padding) {
    even = multiply_add(load(a + i), load(b + i), even);
    odd = multiply_add(load(a + i + step), load(b + i + step), odd);
  }
  return total(even + odd);
}

}  // namespace kiteopt::detail::row_lanes
