// Moves the best point into a box of the minimizers.
#pragma once

#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail::coordinator {

// Near a minimizer f is flat, and rounding decides which point has the least upper bound. So that
// point often lies outside the narrowed boxes. This takes a point inside one where that is no
// worse, up to rounding. `all_digits` asks for Newton steps in any case.
void polish_best_point(Worker& worker, const SearchInput& input, bool all_digits, Result& result);

}  // namespace kiteopt::detail::coordinator
