// Probing (Savelsbergh 1994): each binary variable is set to 0 and to 1, and both are propagated.
// Every kept point has one of the two values, so it lies in the hull of what they leave.
#pragma once

#include <optional>

#include "relax/lifting/cut.hpp"
#include "relax/lifting/propagation.hpp"

namespace kiteopt::detail::relax {

inline bool is_binary(const Lifted& lifted, int k, Range range) {
  return lifted[k].integer && range.lower() == 0 && range.upper == 1;
}

// Narrows a settled problem. Nothing if no point is left. `limits` may be null.
std::optional<Implications> probe(const Lifted& lifted, Propagation& propagation, double most_work,
                                  LimitCheck* limits);

}  // namespace kiteopt::detail::relax
