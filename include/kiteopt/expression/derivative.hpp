// The derivative of an expression, as an expression.
#pragma once

#include "kiteopt/expression/table.hpp"
#include "kiteopt/graph/derivatives.hpp"

namespace kiteopt::detail {

// The simplifier and the rules of differentiation make operations that no objective has. Some of
// them have no derivative of their own, so they are written in those that users have.
constexpr NodeId in_written_operations(Graph& graph, const Node& node) {
  const auto sign = [&] { return graph.apply(Op::sign, node.a); };
  switch (node.op) {
    case Op::power: return graph.apply(Op::pow, node.a, graph.constant(node.number));
    case Op::pow_by_constant: return graph.apply(Op::pow, node.a, node.b);
    case Op::xlogx: return graph.apply(Op::multiply, node.a, graph.apply(Op::log, node.a));
    case Op::hypot_slope:
      return graph.apply(Op::divide, node.a, graph.apply(Op::hypot, node.a, node.b));
    case Op::abs_slope: return sign();
    case Op::ramp_slope: {
      const NodeId twice = graph.apply(Op::add, sign(), graph.constant(1));
      return graph.apply(Op::multiply, twice, graph.constant(0.5));
    }
    case Op::digamma: throw std::invalid_argument("kiteopt: derivative does not take lgamma");
    default: return graph.intern(node);
  }
}

// The last node is the derivative. It has the domain of f, and its counts of variables and
// parameters.
constexpr Array<Node> derivative_nodes(const Model& written, int variable) {
  if (variable < 0) throw std::invalid_argument("kiteopt: x[i] and p[i] count from 0");
  Model model = simplify(written);
  Graph& graph = model.graph;
  const Constrained parts = take_apart(graph, model.root);
  Simplifier build(graph);
  NodeId root = build.zero;
  if (variable < model.variables)
    root = Derivatives(build, parts.objective, model.variables).gradient()[variable];
  const auto mention = [&](NodeId id) {
    root = graph.apply(Op::add, root, graph.apply(Op::multiply, build.zero, id));
  };
  if (!graph[parts.objective].total) mention(parts.objective);
  if (model.variables > 0) mention(graph.variable(model.variables - 1));
  if (model.parameters > 0) mention(graph.parameter(model.parameters - 1));
  if (model.data_columns > 0) {
    const NodeId cell = graph.cell(data_loop, model.data_columns - 1, Interval::entire());
    mention(graph.over_rows(Op::total, cell, data_loop));
  }
  Array<NodeId> roots(1, chain_of(graph, root, parts.conditions));
  Graph plain;
  Array<NodeId> image;
  for (Node node : nodes_below(graph, roots)) {
    for (NodeId* const operand : {&node.a, &node.b, &node.c}) {
      if (*operand != no_node) *operand = image[*operand];
    }
    image.push(in_written_operations(plain, node));
  }
  roots[0] = image.back();
  Array<Node> nodes = nodes_below(plain, roots);
  forget_local_names(nodes);
  return nodes;
}

template <class Function>
struct Derivative : Symbolic {
  Function function;
  int variable;

  template <class Builder>
  constexpr auto lower_into(Builder& builder) const {
    return lower_nodes(builder, derivative_nodes(to_model(function), variable)).pop();
  }
};

template <class Function>
inline constexpr bool calls_users_code<Derivative<Function>> = true;

}  // namespace kiteopt::detail
