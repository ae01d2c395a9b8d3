// Products that add up to a convex or a concave quadratic, rewritten as squares. Tangents converge
// to that sum, whereas McCormick envelopes leave a gap until every variable is branched on.
#pragma once

#include "relax/lifting/auxiliaries.hpp"

namespace kiteopt::detail::relax {

// The form keeps its value at every point. It is left as it is if it might need more than the
// budget of squares, which each form that is examined reduces. With `takes_diagonal` as much as
// possible goes into squares of single unknowns.
void regroup_as_squares(model::LinearForm& form, Auxiliaries& auxiliaries, int& budget,
                        bool takes_diagonal);

}  // namespace kiteopt::detail::relax
