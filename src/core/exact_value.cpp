#include "kiteopt/graph/exact_value.hpp"

namespace kiteopt::detail {
namespace {

Exact value_within(const Graph& graph, NodeId id, int& budget) {
  const Node& node = graph[id];
  if (!node.folded || --budget < 0) return {};
  if (node.op == Op::constant) return Exact::of(named(node.value, node.number));
  const Exact a = value_within(graph, node.a, budget);
  return exact_arithmetic(node.op, a, node.b == no_node ? a : value_within(graph, node.b, budget));
}

}  // namespace

Exact exact_arithmetic(Op op, Exact a, Exact b) {
  switch (op) {
    case Op::negate: return -a;
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::sqr: return a * a;
    case Op::divide: return a / b;
    default: return {};
  }
}

Exact exact_value(const Graph& graph, NodeId id) {
  int budget = 100;
  return value_within(graph, id, budget);
}

}  // namespace kiteopt::detail
