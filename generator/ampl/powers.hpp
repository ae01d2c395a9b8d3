// In a .nl file, as in C and in NumPy, a negative base may have any whole exponent, and 0⁰ is 1. In
// a graph that is so only for a constant exponent.
#pragma once

#include <vector>

#include "kiteopt/box.hpp"
#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail::ampl {

// Gives those branches to each power that may need them on the box. Returns what becomes of each
// node up to the root.
std::vector<NodeId> complete_powers(Graph& graph, NodeId root, const Box& box);

}  // namespace kiteopt::detail::ampl
