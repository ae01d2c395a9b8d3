// The block triangular form of a system's Jacobian (Dulmage and Mendelsohn 1958). No proof rests
// on it. A search that finishes one block before it branches in the next takes the sum of their
// times, where one that takes turns among them takes the product.
#pragma once

#include <vector>

#include "kiteopt/graph/tape.hpp"

namespace kiteopt::detail {

// The variables of each block. Its equations have only those, and variables of earlier blocks.
// Empty if there is one block, or if the equations cannot determine all variables.
std::vector<std::vector<int>> triangular_blocks(const FunctionTable& table);

}  // namespace kiteopt::detail
