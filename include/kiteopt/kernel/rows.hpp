// The rows that one run of a tape goes through.
#pragma once

#include "kiteopt/graph/tape.hpp"
#include "kiteopt/interval/affine.hpp"

namespace kiteopt::detail {

using TableCell = Intervals<double>;

// Of one loop.
template <class T>
struct Rows {
  int count;
  // The cells, and the slots of the frame, of one row after another.
  int width, kept;
  const TableCell* cells;
  T* frames;
};

// As a slot holds it: on all lanes, and on plain ones by its middle.
template <class T>
KITEOPT_INLINE T as_slot(Interval c) {
  if constexpr (LaneType<T>) {
    return broadcast<T>(c.lower() == c.upper() ? c.lower() : 0.5 * c.lower() + 0.5 * c.upper());
  } else {
    return broadcast<decltype(T::upper)>(c);
  }
}

template <class T>
KITEOPT_INLINE T as_slot(const TableCell& cell) {
  if constexpr (LaneType<T>) {
    return broadcast<T>(midpoint(cell));
  } else {
    using V = decltype(T::upper);
    return {broadcast<V>(cell.negated_lower), broadcast<V>(cell.upper)};
  }
}

// `c` is an Interval or a TableCell. Of an affine form without symbols, only the range is read.
template <class T, class Constant>
KITEOPT_INLINE void set_constant(T& slot, const Constant& c) {
  if constexpr (is_affine<T>) {
    slot.range = as_slot<decltype(slot.range)>(c);
  } else {
    slot = as_slot<T>(c);
  }
}

}  // namespace kiteopt::detail
