#include "ampl/powers.hpp"

#include <vector>

#include "kiteopt/graph/operations.hpp"

namespace kiteopt::detail::ampl {
namespace {

bool is_nonnegative(const Node& node, const std::vector<char>& known, const Box& box) {
  switch (node.op) {
    case Op::constant: return node.value.lower() >= 0;
    case Op::variable: return box[node.number].lower.lower() >= 0;
    case Op::pow: return known[node.a] != 0;
    case Op::add:
    case Op::multiply:
    case Op::divide: return known[node.a] != 0 && known[node.b] != 0;
    default: return traits(node.op).nonnegative;
  }
}

// For x < 0 it is (−1)ʸ (−x)ʸ, plus a root that is 0 for a whole y and else undefined.
NodeId signed_power(Graph& graph, NodeId x, NodeId y) {
  const auto minus = [&](NodeId a, NodeId b) { return graph.apply(Op::subtract, a, b); };
  const NodeId half = graph.apply(Op::multiply, graph.constant(0.5), y);
  const NodeId odd = minus(half, graph.apply(Op::floor, half));
  const NodeId sign = minus(graph.constant(1), graph.apply(Op::multiply, graph.constant(4), odd));
  const NodeId size = graph.apply(Op::negate, x);
  const NodeId value = graph.apply(Op::multiply, sign, graph.apply(Op::pow, size, y));
  const NodeId zero = graph.apply(Op::sqrt, minus(graph.apply(Op::floor, y), y));
  return graph.apply(Op::chi, size, graph.apply(Op::pow, x, y), graph.apply(Op::add, value, zero));
}

}  // namespace

void allow_negative_bases(Model& model, const Box& box) {
  Graph& graph = model.graph;
  std::vector<char> nonnegative(model.root + 1);
  std::vector<NodeId> images(model.root + 1);
  for (NodeId id = 0; id <= model.root; ++id) {
    Node node = graph[id];
    nonnegative[id] = is_nonnegative(node, nonnegative, box) ? 1 : 0;
    const bool branches = node.op == Op::pow && graph[node.b].varies && nonnegative[node.a] == 0;
    bool changed = false;
    for (NodeId* const operand : {&node.a, &node.b, &node.c}) {
      if (*operand == no_node || images[*operand] == *operand) continue;
      *operand = images[*operand];
      changed = true;
    }
    images[id] = changed ? graph.apply(node.op, node.a, node.b, node.c) : id;
    if (branches) images[id] = signed_power(graph, node.a, node.b);
  }
  model.root = images[model.root];
}

}  // namespace kiteopt::detail::ampl
