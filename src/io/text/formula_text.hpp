// A node of a graph as a formula, for people.
#pragma once

#include <span>
#include <string>

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail::io {

// A leaf past the end of its list is x[i], p[i] or row[i].
struct LeafNames {
  std::span<const std::string> variables;
  std::span<const std::string> parameters{};
  std::span<const std::string> columns{};
};

// The graph is as it was written. A text that would be longer than `most` ends in "...".
std::string formula_text(const Graph& graph, NodeId root, const LeafNames& names,
                         std::size_t most = 320);

}  // namespace kiteopt::detail::io
