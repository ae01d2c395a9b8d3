// Proves identities between nodes in exact arithmetic, such as that the two branches of Huber's
// loss are equal at |r| = δ.
//
// The nodes start as the unknowns of a polynomial. The newest is replaced by what it equals, again
// and again, so that common parts cancel before they are opened. Each replacement holds at all
// points that are considered: those where the nodes are defined and the assumed equations hold.
#pragma once

#include "kiteopt/trace/domains.hpp"
#include "kiteopt/trace/polynomial.hpp"
#include "kiteopt/trace/threshold.hpp"

namespace kiteopt::detail {

class Identities {
 public:
  // It adds nodes to the graph, and takes them away again at its end.
  constexpr explicit Identities(Graph& graph) : graph_(graph), size_(graph.size()) {}
  Identities(const Identities&) = delete;
  Identities& operator=(const Identities&) = delete;
  constexpr ~Identities() { graph_.truncate(size_); }

  // Assumes that the node is 0, and solves that equation for the parts of the node. Where it meets
  // |u| or u², it takes u to have the given sign, and returns true: the other sign is a second
  // case.
  constexpr bool assume_zero(NodeId id, bool negative) {
    bool has_two_cases = false;
    NodeId value = graph_.constant(0);
    for (int depth = 0; depth < 8 && !graph_[id].folded; ++depth) {
      equations_.push({id, value});
      const Node node = graph_[id];
      if (node.op == Op::abs || is_square(node)) {
        if (has_two_cases) break;
        has_two_cases = true;
        if (node.op != Op::abs) value = graph_.apply(Op::sqrt, value);
        if (negative) value = graph_.apply(Op::negate, value);
        id = node.a;
      } else if (node.op == Op::negate || node.op == Op::sqrt) {
        value = graph_.apply(node.op == Op::sqrt ? Op::sqr : Op::negate, value);
        id = node.a;
      } else if (!solve_arithmetic(node, id, value)) {
        break;
      }
    }
    return has_two_cases;
  }

  // An enclosure of a number k with a = k · b, or the whole line if none is found.
  constexpr Interval ratio(NodeId a, NodeId b) {
    Polynomial top = Polynomial::of(1, a);
    Polynomial bottom = Polynomial::of(1, b);
    for (Array<NodeId> closed; !top.lost && !bottom.lost && --steps_ > 0;) {
      if (const Interval k = proportion(top, bottom); is_bounded(k)) return k;
      const NodeId newest = newest_in(bottom, closed, newest_in(top, closed, no_node));
      if (newest == no_node) return value_of(top) / value_of(bottom);
      Polynomial value;
      if (!open(newest, value)) {
        closed.push(newest);
        continue;
      }
      // A divisor is not 0, so both may be multiplied by it.
      if (const int least = least_exponent(bottom, newest, least_exponent(top, newest, 0));
          least < 0) {
        top = top.times(Polynomial::of(1, newest, -least));
        bottom = bottom.times(Polynomial::of(1, newest, -least));
      }
      top = top.with(newest, value);
      bottom = bottom.with(newest, value);
    }
    return Interval::entire();
  }

  // An enclosure of the node's value, if that is constant.
  constexpr Interval value_of(NodeId id) {
    return graph_[id].folded ? graph_[id].value : ratio(id, no_node);
  }

 private:
  struct Equation {
    NodeId node = no_node;
    NodeId value = no_node;
  };

  [[nodiscard]] constexpr bool is_square(const Node& node) const {
    return natural_exponent(graph_, node) == 2 || (node.op == Op::multiply && node.a == node.b);
  }

  // Solves node = value for its newer operand, or for the one that is no constant.
  constexpr bool solve_arithmetic(const Node& node, NodeId& id, NodeId& value) {
    if (node.op > Op::divide) return false;
    const bool first = graph_[node.b].folded || (!graph_[node.a].folded && node.a > node.b);
    const NodeId other = first ? node.b : node.a;
    const bool is_factor = graph_[other].folded && !graph_[other].value.contains(0.0);
    if (node.op == Op::add) {
      value = graph_.apply(Op::subtract, value, other);
    } else if (node.op == Op::subtract && same_as_zero(value)) {
      value = other;
    } else if (node.op == Op::subtract) {
      value = graph_.apply(first ? Op::add : Op::subtract, other, value);
    } else if (is_factor && (first || node.op == Op::multiply)) {
      value = graph_.apply(node.op == Op::multiply ? Op::divide : Op::multiply, value, other);
    } else {
      return false;
    }
    id = first ? node.a : node.b;
    return true;
  }

  [[nodiscard]] constexpr bool same_as_zero(NodeId id) const {
    return graph_[id].folded && same(graph_[id].value, 0);
  }

  static constexpr NodeId newest_in(const Polynomial& sum, const Array<NodeId>& closed,
                                    NodeId newest) {
    for (const Monomial& term : sum.terms) {
      for (int k = 0; k < term.size; ++k) {
        bool is_newer = term.factors[k].node > newest;
        for (const NodeId id : closed) is_newer = is_newer && id != term.factors[k].node;
        if (is_newer) newest = term.factors[k].node;
      }
    }
    return newest;
  }

  static constexpr int least_exponent(const Polynomial& sum, NodeId id, int least) {
    for (const Monomial& term : sum.terms) {
      if (term.exponent_of(id) < least) least = term.exponent_of(id);
    }
    return least;
  }

  static constexpr Interval proportion(const Polynomial& top, const Polynomial& bottom) {
    if (top.terms.empty()) return 0;
    if (top.terms.size() != bottom.terms.size()) return Interval::entire();
    for (const Monomial& term : bottom.terms) {
      if (!term.is_like(top.terms[0])) continue;
      Polynomial cross;
      cross.add_product(Monomial(term.coefficient), top);
      cross.add_product(Monomial(-top.terms[0].coefficient), bottom);
      if (!cross.lost && cross.terms.empty()) return top.terms[0].coefficient / term.coefficient;
    }
    return Interval::entire();
  }

  [[nodiscard]] constexpr Interval value_of(const Polynomial& sum) const {
    Interval total = 0;
    for (const Monomial& term : sum.terms) {
      Interval product = term.coefficient;
      for (int k = 0; k < term.size; ++k) {
        const auto [id, exponent] = term.factors[k];
        if (!graph_[id].folded) return Interval::entire();
        for (int n = 0; n < exponent; ++n) product = product * graph_[id].value;
        for (int n = 0; n > exponent; --n) product = product / graph_[id].value;
      }
      total = total + product;
    }
    return total;
  }

  // What the node equals. False if nothing else is known of it.
  constexpr bool open(NodeId id, Polynomial& value) {
    const Node node = graph_[id];
    const auto becomes = [&value](Interval coefficient, NodeId other = no_node, int exponent = 1) {
      value = Polynomial::of(coefficient, other, exponent);
      return true;
    };
    for (const Equation& equation : equations_) {
      if (equation.node == id) return becomes(1, equation.value);
    }
    if (const int n = natural_exponent(graph_, node); n > 0 && n <= 8) return becomes(1, node.a, n);
    if (node.op == Op::constant) return open_constant(id, value);
    if (node.a == no_node || node.ends_loop() || is_condition(node.op)) return false;
    if (node.op == Op::negate) return becomes(-1, node.a);
    if (node.op > Op::divide) return open_function(id, value);
    value = Polynomial::of(1, node.a);
    if (node.op == Op::add || node.op == Op::subtract) {
      value.add_product(Monomial(node.op == Op::add ? 1 : -1), Polynomial::of(1, node.b));
    } else {
      value = value.times(Polynomial::of(1, node.b, node.op == Op::divide ? -1 : 1));
    }
    return true;
  }

  // A double with many digits would make products inexact. So its significand stays an unknown, and
  // only its sign and its power of 2 become a coefficient.
  constexpr bool open_constant(NodeId id, Polynomial& value) {
    const Interval number = graph_[id].value;
    if (!is_point(number)) {
      if (!is_below(number.upper(), 0)) return false;
      value = Polynomial::of(-1, graph_.negated_constant(id));
      return true;
    }
    constexpr std::uint64_t fraction = (1ULL << 52U) - 1;
    const auto bits = __builtin_bit_cast(std::uint64_t, number.lower());
    const auto scale = __builtin_bit_cast(double, bits & ~fraction);
    if ((bits & fraction >> 12U) == 0 || directed::rank(scale) == 0) {
      value = Polynomial::of(number);
      return true;
    }
    const NodeId significand = graph_.constant(number / scale, unnamed);
    value = Polynomial::of(scale, significand);
    return significand != id;
  }

  constexpr bool open_function(NodeId id, Polynomial& value) {
    const Node node = graph_[id];
    const bool is_extreme = node.op == Op::min || node.op == Op::max;
    const Interval operand =
        value_of(is_extreme ? graph_.apply(Op::subtract, node.a, node.b) : node.a);
    const bool at_most_zero = !is_below(0, operand.upper());
    if ((at_most_zero || is_below(0, operand.lower())) &&
        (is_extreme || is_choice(node.op) || node.op == Op::abs)) {
      if (node.op == Op::abs) value = Polynomial::of(at_most_zero ? -1 : 1, node.a);
      if (is_choice(node.op)) value = Polynomial::of(1, at_most_zero ? node.b : node.c);
      if (is_extreme)
        value = Polynomial::of(1, at_most_zero == (node.op == Op::min) ? node.a : node.b);
      return true;
    }
    if (const Interval exact = exact_value(node.op, operand); is_point(exact)) {
      value = Polynomial::of(1, graph_.constant(exact, unnamed));
      return true;
    }
    // The other branch may have the same function of the equations' other sides.
    const NodeId other = substituted(id, 4);
    value = Polynomial::of(1, other);
    return other != id;
  }

  constexpr NodeId substituted(NodeId id, int depth) {
    if (id == no_node) return id;
    for (const Equation& equation : equations_) {
      if (equation.node == id) return equation.value;
    }
    Node node = graph_[id];
    if (depth == 0 || node.a == no_node || node.ends_loop()) return id;
    node.a = substituted(node.a, depth - 1);
    // Whether an exponent is a constant decides what the power means.
    if (node.op != Op::pow) node.b = substituted(node.b, depth - 1);
    node.c = substituted(node.c, depth - 1);
    return graph_.intern(node);
  }

  // The whole line where the value is not known to be a double.
  static constexpr Interval exact_value(Op op, Interval operand) {
    if (op == Op::sqrt && is_point(operand)) return exact_root(operand.lower());
    if (same(operand, 1) && op == Op::pow) return 1;
    if (same(operand, 1) && (op == Op::log || op == Op::log2 || op == Op::log10)) return 0;
    if (!same(operand, 0)) return Interval::entire();
    for (const Op even : {Op::exp, Op::cos, Op::cosh, Op::erfc}) {
      if (op == even) return 1;
    }
    for (const Op other : {Op::sin, Op::tan, Op::asin, Op::atan, Op::sinh, Op::tanh, Op::asinh,
                           Op::atanh, Op::expm1, Op::log1p, Op::erf, Op::cbrt}) {
      if (op == other) return 0;
    }
    return Interval::entire();
  }

  // Sets the bits of the root from the highest on.
  static constexpr Interval exact_root(double square) {
    std::uint64_t bits = 0;
    for (std::uint64_t bit = 1ULL << 62U; bit >= 1ULL << 26U; bit /= 2) {
      if ((bits | bit) >= directed::infinity_bits) continue;
      const Interval root = __builtin_bit_cast(double, bits | bit);
      if (!is_below(square, (root * root).upper())) bits |= bit;
    }
    const Interval root = __builtin_bit_cast(double, bits);
    return same(root * root, square) ? root : Interval::entire();
  }

  Graph& graph_;
  int size_;
  Array<Equation> equations_;
  // It bounds the time, and the depth of the recursion.
  int steps_ = 100;
};

// Whether u and v are proved equal wherever they are defined and the condition is 0.
constexpr bool branches_meet(Graph& graph, NodeId condition, NodeId u, NodeId v) {
  for (const bool negative : {false, true}) {
    Identities identities(graph);
    const bool has_two_cases = identities.assume_zero(condition, negative);
    if (!same(identities.value_of(graph.apply(Op::subtract, u, v)), 0)) return false;
    if (!has_two_cases) break;
  }
  return true;
}

}  // namespace kiteopt::detail
