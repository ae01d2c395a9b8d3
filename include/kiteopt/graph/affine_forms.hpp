// Writes expressions in the few operations that affine arithmetic has rules for, and finds the
// symbols of each node. A variable's symbol is its index, modulo `most_symbols`.
//
// Any other operation z(a, b) becomes its mean value form z(m, n) + ∂z/∂a (a − m) + ∂z/∂b (b − n),
// with the derivatives enclosed on the ranges of a and b. That holds where z is continuous there.
#pragma once

#include "kiteopt/graph/levels.hpp"
#include "kiteopt/graph/rules.hpp"
#include "kiteopt/interval/affine.hpp"

namespace kiteopt::detail {

// For each node of the graph. They hold for those that AffineForms has written.
constexpr Array<SymbolSet> symbols_of(const Graph& graph) {
  Array<SymbolSet> symbols(graph.size(), 0);
  for (NodeId id = 0; id < graph.size(); ++id) {
    const Node& node = graph[id];
    if (node.op == Op::variable) symbols[id] = 1U << node.number % most_symbols;
    if (node.varies && node.role == Role::value && has_affine_rule(node.op))
      symbols[id] = symbols[node.a] | (node.b == no_node ? 0 : symbols[node.b]);
  }
  return symbols;
}

// Whether none of these nodes depends on two variables with one symbol, as in a banded system.
constexpr bool have_distinct_symbols(const Graph& graph, const Array<NodeId>& nodes) {
  // The first and the last variable of each node.
  Array<int> first(graph.size(), 1 << 30);
  Array<int> last(graph.size(), 0);
  for (NodeId id = 0; id < graph.size(); ++id) {
    const Node& node = graph[id];
    if (node.op == Op::variable) first[id] = last[id] = static_cast<int>(node.number);
    for (const NodeId operand : {node.a, node.b, node.c}) {
      if (operand == no_node) continue;
      if (first[operand] < first[id]) first[id] = first[operand];
      if (last[operand] > last[id]) last[id] = last[operand];
    }
  }
  bool are_distinct = true;
  for (const NodeId id : nodes) are_distinct = are_distinct && last[id] - first[id] < most_symbols;
  return are_distinct;
}

class AffineForms {
 public:
  // Replaces each of the nodes. The graph is simplified, and the nodes have distinct symbols.
  // In a likelihood, the factors of exponentials may be expected to be positive.
  static constexpr void rewrite(Simplifier& build, Array<NodeId>& nodes,
                                bool is_likelihood = false) {
    Array<bool> used(build.graph.size(), false);
    for (const NodeId id : nodes) used[id] = true;
    mark_operands(build.graph, used);
    AffineForms forms(build, is_likelihood);
    for (NodeId id = 0; id < used.size(); ++id)
      forms.image_.push(used[id] ? forms.image_of(id) : no_node);
    for (NodeId& id : nodes) id = forms.image_[id];
  }

 private:
  constexpr AffineForms(Simplifier& build, bool is_likelihood)
      : build_(build), graph_(build.graph), is_likelihood_(is_likelihood) {}

  constexpr NodeId image_of(NodeId id) {
    const Node node = graph_[id];
    if (!node.varies || node.a == no_node) return id;
    const bool takes_logarithm = node.op == Op::log || node.op == Op::log1p || node.op == Op::pow;
    if (takes_logarithm && graph_[node.a].varies && exponentials_in(node.a, 0) > 0)
      return of_exponentials(node);
    const auto image = [&](NodeId operand) {
      return operand == no_node ? operand : image_[operand];
    };
    return write({node.op, node.role, image_[node.a], image(node.b), image(node.c), node.number});
  }

  // How many exponentials a sum of products has. Negative if some factor is not expected to be
  // positive.
  [[nodiscard]] constexpr int exponentials_in(NodeId id, int depth) const {
    constexpr int deepest = 6;
    const Node& node = graph_[id];
    if (node.varies && node.op == Op::exp) return 1;
    if (node.varies && depth < deepest &&
        (node.op == Op::add || node.op == Op::multiply || node.op == Op::divide)) {
      const int a = exponentials_in(node.a, depth + 1);
      const int b = exponentials_in(node.b, depth + 1);
      if (a != 0 || b != 0) return a < 0 || b < 0 ? -1 : a + b;
    }
    return node.sign == Sign::positive || (is_likelihood_ && !node.folded && node.op != Op::negate)
               ? 0
               : -1;
  }

  // The logarithm of such a sum is made of the exponents, whose errors are then not magnified by
  // the exponential and again by the logarithm. That needs its other factors not to be negative.
  // Where one is 0, the enclosure of its logarithm reaches −∞, which stands for it.
  constexpr NodeId of_exponentials(const Node& node) {
    Array<NodeId> factors;
    NodeId form = logarithm(node.a, 0, factors);
    NodeId signs = no_node;
    for (const NodeId factor : factors) {
      const Op test = node.role == Role::regularity ? Op::log : Op::sqrt;
      signs =
          meet(graph_, signs, graph_.intern({.op = test, .role = Role::regularity, .a = factor}));
    }
    // With positive factors the node is smooth. Of any others nothing is known.
    if (node.role == Role::regularity)
      return signs == no_node ? level(regularity::smooth)
                              : graph_.apply(Op::max, signs, level(regularity::partial));
    if (node.op == Op::log1p) form = make(Op::log_sum_exp, build_.zero, form);
    if (signs != no_node) form = make(Op::provided, form, signs);
    return node.op == Op::pow ? make(Op::exp, times(image_[node.b], form)) : form;
  }

  // Lists the factors whose signs the graph does not show.
  constexpr NodeId logarithm(NodeId id, int depth, Array<NodeId>& factors) {
    const Node node = graph_[id];
    if (exponentials_in(id, depth) == 0) {
      if (node.sign != Sign::positive) factors.push(image_[id]);
      return id == build_.one ? build_.zero : make(Op::log, image_[id]);
    }
    if (node.op == Op::exp) return image_[node.a];
    const NodeId a = logarithm(node.a, depth + 1, factors);
    const NodeId b = logarithm(node.b, depth + 1, factors);
    return make(
        node.op == Op::add ? Op::log_sum_exp : (node.op == Op::multiply ? Op::add : Op::subtract),
        a, b);
  }

  // The simplifier must not see these nodes: it would put the operations together again.
  constexpr NodeId make(Op op, NodeId a, NodeId b = no_node, NodeId c = no_node) {
    return graph_.apply(op, a, b, c);
  }
  constexpr NodeId times(NodeId a, NodeId b) {
    return a == build_.one ? b : make(Op::multiply, a, b);
  }
  constexpr NodeId level(double regularity) { return graph_.constant(regularity); }

  constexpr NodeId write(const Node& node) {
    const bool is_level = node.role != Role::value || node.op == Op::common ||
                          (node.op >= Op::intersect && node.op <= Op::steady);
    if (is_level) return graph_.intern(node);
    switch (node.op) {
      case Op::divide: return times(node.a, make(Op::divide, build_.one, node.b));
      case Op::direction: return also(write({.op = Op::divide, .a = node.a, .b = node.b}), node);
      case Op::unless_zero: return node.a;
      case Op::power: return power(node.a, node.number);
      // For a base of 0 the enclosure of the logarithm reaches −∞, and so the result's holds 0.
      case Op::pow: return make(Op::exp, times(node.b, make(Op::log, node.a)));
      case Op::expm1: return also(make(Op::subtract, make(Op::exp, node.a), build_.one), node);
      case Op::log1p: return make(Op::log, make(Op::add, build_.one, node.a));
      case Op::log2: return times(inverse_log_of(2), make(Op::log, node.a));
      case Op::log10: return times(inverse_log_of(10), make(Op::log, node.a));
      case Op::parabola: return also(completed_square(node), node);
      case Op::max:
      case Op::min: return also(extreme(node), node);
      case Op::splice:
      case Op::chi: return also(branches(node), node);
      case Op::sign:
      case Op::floor:
      case Op::ceil: return range_only(node);
      default: return has_affine_rule(node.op) ? graph_.intern(node) : mean_value_form(node);
    }
  }

  // The operation on the ranges of its operands.
  constexpr Node on_ranges(Node node, Op range = Op::range_of) {
    for (NodeId* const operand : {&node.a, &node.b, &node.c}) {
      if (*operand != no_node && graph_[*operand].varies) *operand = make(range, *operand);
    }
    return node;
  }

  // A form that equals the node everywhere, with the node's own range.
  constexpr NodeId also(NodeId form, const Node& node) {
    return make(Op::with_form, form, graph_.intern(on_ranges(node)), level(regularity::smooth));
  }

  // It keeps the symbols of its operand, which are to blame for its width.
  constexpr NodeId range_only(const Node& node) {
    return make(Op::with_form, node.a, graph_.intern(on_ranges(node)), level(regularity::partial));
  }

  constexpr NodeId power(NodeId base, std::uint64_t n) {
    if (n == 1) return base;
    return n % 2 == 0 ? make(Op::sqr, power(base, n / 2)) : times(power(base, n - 1), base);
  }

  constexpr NodeId inverse_log_of(double base) {
    return make(Op::divide, build_.one, make(Op::log, graph_.constant(base)));
  }

  constexpr NodeId completed_square(const Node& node) {
    const NodeId half = times(graph_.constant(0.5), node.b);
    return make(Op::subtract, make(Op::sqr, make(Op::add, node.a, half)), make(Op::sqr, half));
  }

  // (a + b ± |a − b|) / 2.
  constexpr NodeId extreme(const Node& node) {
    const NodeId distance = make(Op::abs, make(Op::subtract, node.a, node.b));
    return times(graph_.constant(0.5), make(node.op == Op::max ? Op::add : Op::subtract,
                                            make(Op::add, node.a, node.b), distance));
  }

  // s b + (1 − s) c, for the step s that is 1 where b is taken, and else 0. With the middle m of s
  // that is m b + (1 − m) c + (s − m)(b − c), whose last term is small where the branches are near.
  constexpr NodeId branches(const Node& node) {
    const NodeId step = range_only({.op = Op::chi, .a = node.a, .b = build_.one, .c = build_.zero});
    const NodeId middle = make(Op::middle, step);
    const NodeId mean =
        make(Op::add, times(middle, node.b), times(make(Op::subtract, build_.one, middle), node.c));
    return make(Op::add, mean,
                times(make(Op::subtract, step, middle), make(Op::subtract, node.b, node.c)));
  }

  constexpr NodeId mean_value_form(const Node& node) {
    Node enclosed = on_ranges(node);
    const NodeId range = graph_.intern(enclosed);
    const First<Term> partials = partials_of<First>(build_, range);
    const Node at_middle = on_ranges(node, Op::middle);
    NodeId form = graph_.intern(at_middle);
    for (NodeId Node::* const operand : {&Node::a, &Node::b}) {
      if (node.*operand == no_node || !graph_[node.*operand].varies) continue;
      const NodeId derivative = (operand == &Node::a ? partials.a : partials.b).to_node(build_);
      form = make(Op::add, form,
                  times(derivative, make(Op::subtract, node.*operand, at_middle.*operand)));
    }
    enclosed.role = Role::regularity;
    return make(
        Op::with_form, form, range,
        traits(node.op).has_regularity ? graph_.intern(enclosed) : level(regularity::smooth));
  }

  Simplifier& build_;
  Graph& graph_;
  bool is_likelihood_;
  Array<NodeId> image_;
};

}  // namespace kiteopt::detail
