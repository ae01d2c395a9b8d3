// A node of a graph as a formula, for people.
#pragma once

#include <climits>
#include <span>
#include <string>

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail {

// A leaf past the end of its list is x[i], p[i] or row[i].
struct LeafNames {
  std::span<const std::string> variables{};
  std::span<const std::string> parameters{};
  std::span<const std::string> columns{};
  // If given, a parameter is shown by its value.
  std::span<const Interval> parameter_values{};
};

// A text that would be longer than `most` ends in "...", which also stands for each operation that
// is nested deeper than `depth`.
std::string formula_text(const Graph& graph, NodeId root, const LeafNames& names,
                         std::size_t most = 320, int depth = INT_MAX);

}  // namespace kiteopt::detail
