// Tells which terms of a written sum have one shape, and so differ only in their constants.
// No proof rests on it: rolling compares the terms themselves.
#pragma once

#include <cstdint>

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail {

// A power with such an exponent is a few products, which is far cheaper than a power by a cell.
constexpr bool is_small_exponent(const Node& node) {
  return node.folded && Interval(-64, 64).contains(node.value) &&
         same(node.value, static_cast<int>(node.value.lower()));
}

constexpr bool fits_in_a_cell(const Node& node) { return node.folded || node.op == Op::parameter; }

struct Likeness {
  std::uint64_t shape = 0;
  // The same, but it tells small exponents apart.
  std::uint64_t shape_with_exponents = 0;
  int depth = 0;
  bool has_zero = false;
};

constexpr std::uint64_t stirred(std::uint64_t hash, std::uint64_t word) {
  hash = (hash ^ word) * 0x9e37'79b9'7f4a'7c15;
  return hash ^ hash >> 29U;
}

// From that of the operands.
constexpr Likeness likeness_of(const Graph& graph, const Node& node, const Array<Likeness>& known) {
  if (fits_in_a_cell(node)) return {1, 1, 0, node.folded && same(node.value, 0.0)};
  Likeness own;
  own.shape = own.shape_with_exponents =
      stirred(2 + static_cast<std::uint64_t>(node.op), node.number << 8U);
  for (const NodeId id : {node.a, node.b, node.c}) {
    if (id == no_node) break;
    const Likeness& operand = known[id];
    own.shape = stirred(own.shape, operand.shape);
    own.shape_with_exponents = stirred(own.shape_with_exponents, operand.shape_with_exponents);
    if (operand.depth >= own.depth) own.depth = operand.depth + 1;
    own.has_zero = own.has_zero || operand.has_zero;
  }
  if (node.op == Op::pow && is_small_exponent(graph[node.b])) {
    const auto exponent = static_cast<int>(graph[node.b].value.lower());
    own.shape_with_exponents =
        stirred(own.shape_with_exponents, static_cast<std::uint64_t>(exponent) + 100);
    return own;
  }
  // Alone, sqrt(0 · x) is a constant. As a row it would keep the whole sum from being smooth.
  if (node.varies && node.op != Op::divide && traits(node.op).has_regularity &&
      known[node.a].has_zero) {
    own.shape = stirred(own.shape, 1);
    own.shape_with_exponents = stirred(own.shape_with_exponents, 1);
  }
  return own;
}

}  // namespace kiteopt::detail
