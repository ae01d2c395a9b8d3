// An absolute gap of 1e-8 says nothing of an objective whose values are all far smaller, such as a
// sum of squares in SI units. No proof rests on this: it only sets the gap that is aimed at.
#pragma once

#include "coordinator/run.hpp"

namespace kiteopt::detail::coordinator {

// The usual size of |f| in the search box if that is small, and otherwise 1. It is found from
// sample points, since an enclosure of the range is often far too wide.
double objective_scale(Run& run);

}  // namespace kiteopt::detail::coordinator
