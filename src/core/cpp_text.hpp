// Numbers and nodes as C++.
#pragma once

#include <span>
#include <string>

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail {

const char* enumerator(Op op);
// A literal that reads back as this double. Infinity is `oo`.
std::string literal(double value);
// A number or an Interval with exactly these bounds.
std::string exact_enclosure(Interval value);

// The lines of the array of a NodeTable.
std::string node_rows(std::span<const Node> nodes);

}  // namespace kiteopt::detail
