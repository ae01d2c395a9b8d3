// Products that add up to a convex or a concave quadratic, rewritten as squares. Tangents then find
// that sum exactly, where the envelopes of the products leave a gap until every side is cut.
#pragma once

#include "lifting/quantities.hpp"

namespace kiteopt::detail::constraints {

// The form keeps its value at every point. It is left as it is if it might need more than the
// budget of squares, from which each form that is examined takes its share.
void regroup_as_squares(LinearForm& form, Quantities& quantities, int& budget);

}  // namespace kiteopt::detail::constraints
