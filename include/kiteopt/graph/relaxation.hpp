// A linear bound of f on a box, as nodes of the graph: f(x) ≥ R + Σ Gᵢ xᵢ, for some numbers in the
// intervals R and Gᵢ.
//
// Each operation z(a, b) is written as α a + β b + ρ, with α and β fixed on the box. Putting these
// into each other from the root down gives each node a weight, as reverse mode does. G are the
// weights of the variables, and R is the sum of a lower bound of each weight · ρ over the ranges of
// its a and b. Any α and β are valid. They are chosen so that R is high.
//
// It holds where f is continuous, as each operation is then so on the ranges of its operands.
#pragma once

#include "kiteopt/graph/rules.hpp"

namespace kiteopt::detail {

// Whether f sums logarithms or kinks over rows, as a likelihood or a sum of absolute values does.
constexpr bool is_a_loss(const Graph& graph, NodeId root) {
  const Array<bool> used = used_by(graph, root);
  for (NodeId id = 0; id <= root; ++id) {
    const Node& node = graph[id];
    const bool telling = (node.op >= Op::log1p && node.op <= Op::log10) || node.op == Op::log ||
                         node.op == Op::xlogx || node.op == Op::abs || node.op == Op::max ||
                         node.op == Op::min;
    if (used[id] && telling && node.varies && node.loop != 0) return true;
  }
  return false;
}

class Relaxation {
 public:
  // The graph is simplified.
  constexpr Relaxation(Simplifier& build, NodeId root)
      : build_(build), graph_(build.graph), weights_(root + 1, {}), of_inverse_(root + 1, {}) {
    give(root, build.one);
    for (NodeId id = root; id >= 0; --id) {
      loop_ = graph_[id].loop;
      if (const NodeId weight = close(of_inverse_[id]); weight != build.zero)
        pass_curve(inverse(id), &Node::b, weight);
      if (const NodeId weight = close(weights_[id]); weight != build.zero) pass_down(id, weight);
    }
  }

  constexpr NodeId rest() { return close(rest_); }
  constexpr NodeId slope(int variable) {
    const NodeId id = graph_.variable(variable);
    return id < weights_.size() ? close(weights_[id]) : build_.zero;
  }

 private:
  // What a node outside a loop gets from its rows is summed over them in the end.
  struct Shares {
    NodeId direct = no_node;
    NodeId in_rows = no_node;
    int loop = 0;
  };

  constexpr NodeId plus(NodeId sum, NodeId more) {
    return sum == no_node ? more : build_.add(sum, more);
  }
  constexpr NodeId minus(NodeId a, NodeId b) { return build_.add(a, build_.negate(b)); }
  constexpr NodeId times(NodeId a, NodeId b) { return build_.multiply(a, b); }
  constexpr NodeId middle(NodeId id) { return graph_.apply(Op::middle, id); }
  constexpr NodeId inverse(NodeId id) { return graph_.apply(Op::divide, build_.one, id); }
  constexpr NodeId hull(NodeId a, NodeId b) { return graph_.apply(Op::hull, a, b); }
  [[nodiscard]] constexpr bool varies(NodeId id) const {
    return id != no_node && graph_[id].varies;
  }

  constexpr NodeId close(Shares& shares) {
    if (shares.in_rows != no_node)
      shares = {.direct = plus(shares.direct, build_.total(shares.in_rows, shares.loop))};
    return shares.direct == no_node ? build_.zero : shares.direct;
  }

  constexpr void add(Shares& shares, int own_loop, NodeId share) {
    if (own_loop == loop_) {
      shares.direct = plus(shares.direct, share);
      return;
    }
    if (shares.loop != loop_) close(shares);
    shares.in_rows = plus(shares.in_rows, share);
    shares.loop = loop_;
  }

  constexpr void keep(NodeId weight, NodeId rest) { add(rest_, 0, times(weight, rest)); }
  constexpr void give(NodeId to, NodeId share) {
    if (!varies(to)) return keep(share, to);
    add(weights_[to], graph_[to].loop, share);
  }

  constexpr void pass_down(NodeId id, NodeId weight) {
    const Node node = graph_[id];
    switch (node.op) {
      case Op::variable: return;
      case Op::total: loop_ = static_cast<int>(node.number); return give(node.a, weight);
      case Op::negate: return give(node.a, build_.negate(weight));
      case Op::add:
      case Op::subtract:
        give(node.a, weight);
        return give(node.b, build_.signed_as(node.op == Op::subtract, weight));
      case Op::multiply: return give(node.b, pass_product(weight, node.a, node.b));
      case Op::divide:
        if (!varies(node.b)) return give(node.a, build_.divide(weight, node.b));
        return add(of_inverse_[node.b], graph_[node.b].loop,
                   pass_product(weight, node.a, inverse(node.b)));
      case Op::sqr: return pass_square(weight, node.a);
      case Op::abs: return pass_kink(id, weight);
      case Op::chi:
      case Op::sign:
      case Op::floor:
      case Op::ceil: return keep(weight, id);
      default:
        return is_convex_or_concave(node) ? pass_curve(id, &Node::a, weight)
                                          : pass_by_mean_value(id, weight);
    }
  }

  // On all of its domain.
  [[nodiscard]] constexpr bool is_convex_or_concave(const Node& node) const {
    return (node.op >= Op::expm1 && node.op <= Op::log10) || node.op == Op::sqrt ||
           node.op == Op::exp || node.op == Op::log || node.op == Op::xlogx ||
           node.op == Op::cosh || (node.op == Op::power && node.number % 2 == 0) ||
           (node.op == Op::pow && !varies(node.b));
  }

  // a b = n a + m b + (a − m)(b − n) − m n. Returns the share of b.
  constexpr NodeId pass_product(NodeId weight, NodeId a, NodeId b) {
    if (!varies(a)) return times(weight, a);
    const NodeId m = middle(a);
    const NodeId n = middle(b);
    give(a, times(weight, n));
    keep(weight, minus(times(minus(a, m), minus(b, n)), times(m, n)));
    return times(weight, m);
  }

  constexpr void pass_square(NodeId weight, NodeId a) {
    const NodeId m = middle(a);
    give(a, times(weight, build_.add(m, m)));
    keep(weight, minus(build_.power(minus(a, m), 2), build_.power(m, 2)));
  }

  constexpr NodeId with_operand(NodeId id, NodeId Node::* operand, NodeId value) {
    Node node = graph_[id];
    node.*operand = value;
    return graph_.intern({.op = node.op, .a = node.a, .b = node.b, .number = node.number});
  }

  // z(point) − slope · point.
  constexpr NodeId rest_at(NodeId id, NodeId Node::* operand, NodeId slope, NodeId point) {
    return minus(with_operand(id, operand, point), times(slope, point));
  }

  struct Chord {
    NodeId low, high, slope;
  };

  constexpr Chord chord_of(NodeId id, NodeId Node::* operand) {
    const NodeId u = graph_[id].*operand;
    const NodeId low = graph_.apply(Op::lower_end, u);
    const NodeId high = graph_.apply(Op::upper_end, u);
    const NodeId rise = minus(with_operand(id, operand, high), with_operand(id, operand, low));
    return {low, high, build_.divide(rise, minus(high, low))};
  }

  constexpr NodeId rest_at_ends(NodeId id, NodeId Node::* operand, NodeId slope, Chord chord) {
    const NodeId first = rest_at(id, operand, slope, chord.low);
    return hull(first, rest_at(id, operand, slope, chord.high));
  }

  // weight · ρ is convex, and so above its tangent, or concave, and so least at an end. Where the
  // graph does not show it to be convex, both are enclosed, and the box chooses the slope.
  constexpr void pass_curve(NodeId id, NodeId Node::* operand, NodeId weight) {
    const NodeId u = graph_[id].*operand;
    const NodeId m = middle(u);
    const First<Term> first = partials_of<First>(build_, with_operand(id, operand, m));
    const Second<Term> second = partials_of<Second>(build_, with_operand(id, operand, m));
    const NodeId tangent = (operand == &Node::a ? first.a : first.b).to_node(build_);
    const NodeId curvature =
        times(weight, (operand == &Node::a ? second.aa : second.bb).to_node(build_));
    if (graph_[curvature].sign != Sign::unknown) {
      give(u, times(weight, tangent));
      return keep(weight, rest_at(id, operand, tangent, m));
    }
    const Chord chord = chord_of(id, operand);
    const NodeId slope = middle(graph_.apply(Op::chi, curvature, chord.slope, tangent));
    const NodeId tilt = times(minus(tangent, slope), minus(u, m));
    const NodeId by_tangent = build_.add(rest_at(id, operand, slope, m), tilt);
    give(u, times(weight, slope));
    keep(weight, hull(rest_at_ends(id, operand, slope, chord), by_tangent));
  }

  // |u| − α u is linear on both sides of its kink, and 0 there.
  constexpr void pass_kink(NodeId id, NodeId weight) {
    const Chord chord = chord_of(id, &Node::a);
    const NodeId slope = middle(chord.slope);
    give(graph_[id].a, times(weight, slope));
    keep(weight, hull(rest_at_ends(id, &Node::a, slope, chord), build_.zero));
  }

  // The derivatives have to hold on all of the operands' enclosures, as their middles need not be
  // values that they take together. So the simplifier must not see how the operands were made.
  constexpr First<Term> partials_on_enclosures(NodeId id) {
    for (NodeId Node::* const operand : {&Node::a, &Node::b}) {
      const NodeId u = graph_[id].*operand;
      if (varies(u)) id = with_operand(id, operand, hull(u, u));
    }
    return partials_of<First>(build_, id);
  }

  constexpr void pass_by_mean_value(NodeId id, NodeId weight) {
    const First<Term> first = partials_on_enclosures(id);
    NodeId at_middle = id;
    NodeId plain = id;
    NodeId centred = no_node;
    for (NodeId Node::* const operand : {&Node::a, &Node::b}) {
      const NodeId u = graph_[id].*operand;
      if (!varies(u)) continue;
      const NodeId derivative = (operand == &Node::a ? first.a : first.b).to_node(build_);
      const NodeId slope = middle(derivative);
      const NodeId m = middle(u);
      at_middle = with_operand(at_middle, operand, m);
      centred = plus(centred, minus(times(minus(derivative, slope), minus(u, m)), times(slope, m)));
      plain = minus(plain, times(slope, u));
      give(u, times(weight, slope));
    }
    keep(weight, graph_.apply(Op::intersect, plus(centred, at_middle), plain));
  }

  Simplifier& build_;
  Graph& graph_;
  Array<Shares> weights_;
  // The weight of 1 / u, at the place of u.
  Array<Shares> of_inverse_;
  Shares rest_;
  // Of the node in hand.
  int loop_ = 0;
};

}  // namespace kiteopt::detail
