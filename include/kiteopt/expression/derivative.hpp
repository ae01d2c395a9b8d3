// The derivative of an expression, as an expression.
#pragma once

#include "kiteopt/expression/table.hpp"
#include "kiteopt/graph/rules.hpp"

namespace kiteopt::detail {

// The simplifier and the rules of differentiation make operations that no objective has. Some of
// them have no derivative of their own, so they are written in those that users have.
constexpr NodeId in_written_operations(Graph& graph, const Node& node) {
  const auto sign = [&] { return graph.apply(Op::sign, node.a); };
  switch (node.op) {
    case Op::power: return graph.apply(Op::pow, node.a, graph.constant(node.number));
    // Its exponent has become a constant, but was not written as one.
    case Op::pow: {
      const NodeId power = graph.intern(node);
      if (!graph[node.b].folded || !may_be_integer(graph[node.b].value)) return power;
      const NodeId root = graph.apply(Op::sqrt, node.a);
      return graph.apply(Op::add, power, graph.apply(Op::multiply, graph.constant(0), root));
    }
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

// Forward mode. A branch that is not taken does not have to be defined.
constexpr NodeId partial_derivative(Simplifier& build, NodeId root, int variable) {
  const Array<bool> used = used_by(build.graph, root);
  Array<NodeId> slopes(root + 1, build.zero);
  for (NodeId id = 0; id <= root; ++id) {
    const Node node = build.graph[id];
    if (!used[id] || !node.varies) continue;
    if (node.op == Op::variable) {
      if (static_cast<int>(node.number) == variable) slopes[id] = build.one;
    } else if (node.op == Op::total) {
      slopes[id] = build.total(slopes[node.a], static_cast<int>(node.number));
    } else if (is_choice(node.op)) {
      slopes[id] = slopes[node.b];
      if (slopes[node.b] != slopes[node.c])
        slopes[id] = build.apply(Op::chi, node.a, slopes[node.b], slopes[node.c]);
    } else {
      const First<Term> local = partials_of<First>(build, id);
      Term sum = local.a * Term(build, slopes[node.a]);
      if (node.b != no_node) sum = sum + local.b * Term(build, slopes[node.b]);
      slopes[id] = sum.to_node(build);
    }
  }
  return slopes[root];
}

// The last node is the derivative. It is defined only where f is, and has f's counts of variables
// and parameters.
constexpr Array<Node> derivative_nodes(const Model& written, int variable) {
  if (variable < 0) throw std::invalid_argument("kiteopt: x[i] and p[i] count from 0");
  Model model = simplify(written);
  Graph& graph = model.graph;
  const Constrained parts = take_apart(graph, model.root);
  Simplifier build(graph);
  NodeId root = partial_derivative(build, parts.objective, variable);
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
