#include "builder/builder.hpp"

namespace kiteopt::detail {
namespace {

// What is known of the sign of a node, wherever it is defined.
struct Known {
  bool nonnegative = false;
  bool nonzero = false;
};

Known known_of(const Node& node, const std::vector<Known>& earlier, const Box& box) {
  const auto of_range = [](Interval range) {
    return Known{range.lower() >= 0, !range.contains(0.0)};
  };
  const Known a = node.a == no_node ? Known() : earlier[node.a];
  const Known b = node.b == no_node ? Known() : earlier[node.b];
  const bool both = a.nonnegative && b.nonnegative;
  switch (node.op) {
    case Op::constant: return of_range(node.value);
    case Op::variable:
      return of_range({box[node.number].lower.lower(), box[node.number].upper.upper()});
    case Op::pow: return a;
    case Op::exp: return {true, true};
    case Op::negate: return {false, a.nonzero};
    case Op::add: return {both, both && (a.nonzero || b.nonzero)};
    case Op::multiply: return {both, a.nonzero && b.nonzero};
    case Op::divide: return {both, a.nonzero};
    default: return {traits(node.op).nonnegative, false};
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

std::vector<NodeId> assemble(Model& model, NodeId objective, const Array<Condition>& conditions) {
  Graph& graph = model.graph;
  model.variables = graph.variables();
  model.parameters = graph.parameters();
  std::vector<NodeId> unused;
  const auto mention = [&](NodeId leaf) {
    const NodeId whole = chain_of(graph, objective, conditions);
    if (leaf <= whole && used_by(graph, whole)[leaf]) return;
    objective = graph.apply(Op::add, objective, graph.apply(Op::multiply, graph.constant(0), leaf));
    unused.push_back(leaf);
  };
  if (model.variables > 0) mention(graph.variable(model.variables - 1));
  if (model.parameters > 0) mention(graph.parameter(model.parameters - 1));
  model.root = chain_of(graph, objective, conditions);
  return unused;
}

NodeId complete_powers(Graph& graph, NodeId root, const Box& box) {
  std::vector<Known> known(root + 1);
  std::vector<NodeId> images(root + 1);
  const auto image = [&images](NodeId id) { return id == no_node ? id : images[id]; };
  for (NodeId id = 0; id <= root; ++id) {
    const Node node = graph[id];
    known[id] = known_of(node, known, box);
    const NodeId x = image(node.a);
    const NodeId y = image(node.b);
    const bool changed = x != node.a || y != node.b || image(node.c) != node.c;
    images[id] = changed ? graph.apply(node.op, x, y, image(node.c)) : id;
    if (node.op != Op::pow || !graph[y].varies) continue;
    if (!known[node.a].nonnegative) images[id] = signed_power(graph, x, y);
    if (known[node.a].nonzero || known[node.b].nonzero) continue;
    const NodeId size = graph.apply(Op::abs, x);
    const NodeId distance = graph.apply(Op::add, size, graph.apply(Op::abs, y));
    images[id] = graph.apply(Op::chi, distance, graph.constant(1), images[id]);
  }
  return images.back();
}

}  // namespace kiteopt::detail
