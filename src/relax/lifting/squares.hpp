// Products that add up to a convex or a concave quadratic, rewritten as squares. Tangents then find
// that sum exactly, where the envelopes of the products leave a gap until every side is cut.
#pragma once

#include "relax/lifting/quantities.hpp"

namespace kiteopt::detail::relax {

// The form keeps its value at every point. It is left as it is if it might need more than the
// budget of squares, from which each form that is examined takes its share.
void regroup_as_squares(model::LinearForm& form, Quantities& quantities, int& budget);

}  // namespace kiteopt::detail::relax
