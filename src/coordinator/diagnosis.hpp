// Tells the user why a search has stalled. No proof rests on it.
#pragma once

#include <vector>

#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail::coordinator {

// Names the obstacle, and adds a note on where in `box` the bound fails, at which operation, and
// what to do. It sets the reason `unbounded` only if f is seen to fall on and on. Needs upward
// rounding.
void diagnose(const PreparedModel& prepared, const SearchInput& input, std::vector<Interval> box,
              Result& result);

}  // namespace kiteopt::detail::coordinator
