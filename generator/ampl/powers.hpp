// In a .nl file a negative base may have any whole exponent, also one that varies. In a graph only
// a constant exponent allows that.
#pragma once

#include "kiteopt/box.hpp"
#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail::ampl {

// Gives a second branch to each such power whose base is not plainly at least 0 on the box.
void allow_negative_bases(Model& model, const Box& box);

}  // namespace kiteopt::detail::ampl
