// Newton's method on the gradient, in plain floating point. It proves nothing.
#pragma once

#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail::coordinator {

// From a point near a minimizer, whose coordinates on a face stay there. Near it f is flat, so its
// value fixes half of the digits, and its gradient nearly all. Empty if the method fails, or has
// too many variables.
std::vector<double> stationary_point(std::vector<double> point, Worker& worker,
                                     const SearchInput& input);

}  // namespace kiteopt::detail::coordinator
