// Cancels the divisor of a quotient of exponentials that is 0 / 0 along a line, such as
//
//   (e^(−a t) − e^(−b t)) / (b − a)   and   (1 − e^(−k t)) / k.
//
// No box that meets the line has a bound as they are written. The numerator is the divisor times a
// divided difference, which is smooth. The line itself stays outside the domain.
#pragma once

#include "kiteopt/graph/simplify.hpp"

namespace kiteopt::detail {

// A quick look for a divisor that varies, and for a difference of exponentials.
constexpr bool may_have_divided_difference(const Graph& graph) {
  const auto has_exponential = [&](const Node& node) {
    return node.op == Op::exp || (node.op == Op::multiply &&
                                  (graph[node.a].op == Op::exp || graph[node.b].op == Op::exp));
  };
  bool divides = false;
  bool subtracts = false;
  for (NodeId id = 0; id < graph.size(); ++id) {
    const Node& node = graph[id];
    divides = divides || (node.op == Op::divide && graph[node.b].varies);
    subtracts = subtracts || node.op == Op::expm1;
    if (node.op != Op::subtract) continue;
    const bool first = has_exponential(graph[node.a]);
    const bool second = has_exponential(graph[node.b]);
    subtracts = subtracts || (first && (second || graph[node.b].folded)) ||
                (second && graph[node.a].folded);
  }
  return divides && subtracts;
}

class DividedDifferences {
 public:
  constexpr explicit DividedDifferences(Simplifier& build) : build_(build), graph_(build.graph) {}

  // For a product or a quotient. no_node if none of its divisors cancels.
  constexpr NodeId cancel(NodeId product) {
    Array<NodeId> factors;
    Array<NodeId> divisors;
    collect(product, factors, &divisors, deepest);
    for (NodeId& divisor : divisors) {
      for (NodeId& factor : factors) {
        const NodeId quotient = graph_[divisor].varies ? divide(factor, divisor) : no_node;
        if (quotient == no_node) continue;
        factor = graph_.apply(Op::unless_zero, quotient, divisor);
        divisor = build_.one;
        const NodeId rest = product_of(divisors);
        return rest == build_.one ? product_of(factors) : build_.divide(product_of(factors), rest);
      }
    }
    return no_node;
  }

 private:
  static constexpr int deepest = 5;

  // A quotient within a divisor stays whole, and so keeps its domain.
  constexpr void collect(NodeId id, Array<NodeId>& factors, Array<NodeId>* divisors, int depth) {
    const Node node = graph_[id];
    if (depth > 0 && node.op == Op::negate) {
      factors.push(build_.negate(build_.one));
      collect(node.a, factors, divisors, depth - 1);
    } else if (depth > 0 && node.op == Op::multiply) {
      collect(node.a, factors, divisors, depth - 1);
      collect(node.b, factors, divisors, depth - 1);
    } else if (depth > 0 && node.op == Op::divide && divisors != nullptr) {
      collect(node.a, factors, divisors, depth - 1);
      collect(node.b, *divisors, nullptr, depth - 1);
    } else {
      factors.push(id);
    }
  }

  constexpr NodeId product_of(const Array<NodeId>& factors) {
    NodeId product = build_.one;
    for (const NodeId factor : factors) product = build_.multiply(product, factor);
    return product;
  }

  constexpr NodeId divide(NodeId numerator, NodeId divisor) {
    const Node top = graph_[numerator];
    const Node bottom = graph_[divisor];
    if (top.op == Op::expm1)
      return times(graph_.apply(Op::exp_slope, top.a, build_.zero),
                   cofactor(top.a, divisor, deepest));
    if (top.op != Op::subtract || bottom.op != Op::subtract) return no_node;
    p_ = bottom.a;
    q_ = bottom.b;
    has_exponential_ = false;
    const NodeId quotient = slope(top.a, top.b, deepest);
    return has_exponential_ ? quotient : no_node;
  }

  // These three pass no_node on.
  constexpr NodeId apply(Op op, NodeId a, NodeId b) {
    return a == no_node || b == no_node ? no_node : build_.apply(op, a, b);
  }
  constexpr NodeId times(NodeId a, NodeId b) { return apply(Op::multiply, a, b); }
  constexpr NodeId minus(NodeId a) { return apply(Op::subtract, build_.zero, a); }

  // u / factor, if u is a product that has it.
  constexpr NodeId cofactor(NodeId u, NodeId factor, int depth) {
    const Node node = graph_[u];
    if (u == factor) return build_.one;
    if (depth == 0) return no_node;
    if (node.op == Op::negate) return minus(cofactor(node.a, factor, depth - 1));
    if (node.op != Op::multiply && node.op != Op::divide) return no_node;
    const NodeId first = apply(node.op, cofactor(node.a, factor, depth - 1), node.b);
    return first != no_node || node.op == Op::divide
               ? first
               : times(node.a, cofactor(node.b, factor, depth - 1));
  }

  // (u − v) / (p − q), if v is u with p and q in each other's places, here or there. With p and q,
  // it is defined where u and v are.
  constexpr NodeId slope(NodeId u, NodeId v, int depth) {
    if (u == v) return build_.multiply(build_.zero, u);
    if (u == p_ && v == q_) return build_.one;
    if (u == q_ && v == p_) return minus(build_.one);
    const Node x = graph_[u];
    const Node y = graph_[v];
    if (depth-- == 0 || x.op != y.op) return no_node;
    switch (x.op) {
      case Op::negate: return minus(slope(x.a, y.a, depth));
      case Op::add:
      case Op::subtract: return apply(x.op, slope(x.a, y.a, depth), slope(x.b, y.b, depth));
      case Op::multiply: {
        const NodeId in_order = slope_of_product(x.a, x.b, y.a, y.b, depth);
        return in_order != no_node ? in_order : slope_of_product(x.a, x.b, y.b, y.a, depth);
      }
      case Op::divide:
        if (x.b == y.b) return apply(Op::divide, slope(x.a, y.a, depth), x.b);
        return apply(Op::divide, slope_of_product(x.a, y.b, y.a, x.b, depth), times(x.b, y.b));
      case Op::exp:
        has_exponential_ = true;
        return times(slope(x.a, y.a, depth), graph_.apply(Op::exp_slope, x.a, y.a));
      default: return no_node;
    }
  }

  // a b − c d = (a − c) b + c (b − d).
  constexpr NodeId slope_of_product(NodeId a, NodeId b, NodeId c, NodeId d, int depth) {
    if (a == c) return times(c, slope(b, d, depth));
    const NodeId first = times(slope(a, c, depth), b);
    return b == d || first == no_node ? first : apply(Op::add, first, times(c, slope(b, d, depth)));
  }

  Simplifier& build_;
  Graph& graph_;
  // The divisor at hand is p − q.
  NodeId p_ = no_node;
  NodeId q_ = no_node;
  bool has_exponential_ = false;
};

}  // namespace kiteopt::detail
