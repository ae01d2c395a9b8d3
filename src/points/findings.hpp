// What a result says of its constraints. No proof rests on this.
#pragma once

#include <vector>

#include "points/functions.hpp"

namespace kiteopt::detail::points {

// The boxes are those that a stalled search has left. If no point near the lowest could be proved
// feasible, that becomes the reason.
void describe(Functions& functions, const Vector<const StoredBox*>& boxes, Result& result);
// For a search that was given up, as this point would close the gap and is not proved feasible.
void describe_unproved(Functions& functions, std::vector<double> point, Result& result);

}  // namespace kiteopt::detail::points
