// The degree of each node of a simplified graph, as a polynomial in the variables.
#pragma once

#include <cstdint>

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail {

// For a higher degree, and for what is no polynomial.
inline constexpr int beyond_quadratic = 3;

constexpr Array<std::uint8_t> degrees_of(const Graph& graph, NodeId root) {
  Array<std::uint8_t> degrees(root + 1, 0);
  for (NodeId id = 0; id <= root; ++id) {
    const Node& node = graph[id];
    if (!node.varies) continue;
    const int a = node.a == no_node ? 0 : degrees[node.a];
    const int b = node.b == no_node ? 0 : degrees[node.b];
    int degree = beyond_quadratic;
    switch (node.op) {
      case Op::variable: degree = 1; break;
      case Op::negate:
      case Op::add:
      case Op::subtract: degree = a > b ? a : b; break;
      case Op::multiply: degree = a + b; break;
      case Op::sqr: degree = 2 * a; break;
      case Op::divide: degree = b == 0 ? a : degree; break;
      default: break;
    }
    degrees[id] = static_cast<std::uint8_t>(degree < beyond_quadratic ? degree : beyond_quadratic);
  }
  return degrees;
}

// A quadratic of these sizes gets its Hessian as a matrix of numbers (structure/quadratic.cpp).
inline constexpr int fewest_in_quadratic = 16;
inline constexpr int most_in_quadratic = 2500;

constexpr bool is_large_quadratic(const Graph& graph, NodeId root, int variables) {
  return variables >= fewest_in_quadratic && variables <= most_in_quadratic &&
         degrees_of(graph, root)[root] == 2;
}

}  // namespace kiteopt::detail
