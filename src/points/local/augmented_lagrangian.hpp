// A local search under constraints, by an augmented Lagrangian with projected Newton steps (Conn,
// Gould and Toint 1991). It needs no independent constraints, and keeps the bounds exactly. It
// proves nothing, and leaves integer constraints to its caller.
//
// Of the local searches, only this one lowers the objective along active constraints.
#pragma once

#include <span>
#include <vector>

#include "points/functions.hpp"

namespace kiteopt::detail::points {

// The bounds are finite.
std::vector<double> descend(Functions& functions, std::vector<double> start,
                            std::span<const Interval> bounds);

}  // namespace kiteopt::detail::points
