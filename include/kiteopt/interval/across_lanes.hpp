// What treats the lanes of a vector as a list: counting them, visiting them, and finding the best.
#pragma once

#include <bit>
#include <cstddef>

#include "kiteopt/interval/lanes.hpp"

namespace kiteopt::detail {

// The lanes where a mask holds, for a range-for.
class EachLane {
 public:
  template <class M>
  explicit EachLane(M mask) : set_(lane_set(mask)) {}
  [[nodiscard]] EachLane begin() const { return *this; }
  [[nodiscard]] static std::nullptr_t end() { return nullptr; }
  bool operator!=(std::nullptr_t) const { return set_ != 0; }
  void operator++() { set_ &= set_ - 1; }
  int operator*() const { return std::countr_zero(set_); }

 private:
  unsigned set_;
};

template <class M>
KITEOPT_INLINE unsigned count(M mask) {
  return static_cast<unsigned>(std::popcount(lane_set(mask)));
}

// 0, 1, 2, ...
template <LaneType V>
KITEOPT_INLINE V lane_numbers() {
  V numbers{};
  KITEOPT_UNROLL for (int k = 0; k < width_of<V>; ++k) set_lane(numbers, k, k);
  return numbers;
}

template <LaneType V>
KITEOPT_INLINE Mask<V> only_lane(int k) {
  return lane_numbers<V>() == static_cast<double>(k);
}

// Combines the lanes in pairs, and then the results.
template <LaneType V, class Combine>
KITEOPT_INLINE double reduce_lanes(V v, Combine combine) {
  if constexpr (width_of<V> == 1) {
    return v;
  } else if constexpr (width_of<V> == 2) {
    return combine(v[0], v[1]);
  } else if constexpr (width_of<V> == 4) {
    return reduce_lanes(combine(Lanes<2>{v[0], v[1]}, Lanes<2>{v[2], v[3]}), combine);
  } else {
    return reduce_lanes(combine(Lanes<4>{v[0], v[1], v[2], v[3]}, Lanes<4>{v[4], v[5], v[6], v[7]}),
                        combine);
  }
}

// No lane may be NaN.
template <LaneType V>
KITEOPT_INLINE double greatest_lane(V v) {
  return reduce_lanes(v, [](auto a, auto b) KITEOPT_INLINE_LAMBDA { return larger(a, b); });
}

template <LaneType V>
KITEOPT_INLINE double least_lane(V v) {
  return -greatest_lane(-v);
}

template <LaneType V>
KITEOPT_INLINE double sum_of_lanes(V v) {
  return reduce_lanes(v, [](auto a, auto b) KITEOPT_INLINE_LAMBDA { return a + b; });
}

}  // namespace kiteopt::detail
