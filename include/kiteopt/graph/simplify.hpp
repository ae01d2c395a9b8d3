// Rewriting that makes a graph smaller or its enclosures tighter. No rule changes a value, and
// none changes the domain: 0 · sqrt(x) stays as it is.
#pragma once

#include <stdexcept>

#include "kiteopt/graph/conditions.hpp"

namespace kiteopt::detail {

inline constexpr int most_exponent = 1 << 30;
inline constexpr Interval exponents{-most_exponent, most_exponent};

// Whether an exponent with this enclosure may be an integer. An empty one is not proved defined.
constexpr bool may_be_integer(Interval value) {
  constexpr double all_whole = 0x1p52;
  if (value.is_empty() || !Interval(-all_whole, all_whole).contains(value)) return true;
  const auto low = static_cast<std::int64_t>(value.lower());
  return low != static_cast<std::int64_t>(value.upper()) || value.contains(low);
}

// Adds simplified nodes to a graph. Signs move outward, where sums absorb them.
class Simplifier {
 public:
  constexpr explicit Simplifier(Graph& target)
      : graph(target), zero(target.constant(0)), one(target.constant(1)) {}

  constexpr NodeId apply(Op op, NodeId a, NodeId b = no_node, NodeId c = no_node) {
    switch (op) {
      case Op::negate: return negate(a);
      case Op::add: return add(a, b);
      case Op::subtract: return add(a, negate(b));
      case Op::multiply: return multiply(a, b);
      case Op::divide: return divide(a, b);
      case Op::sqr: return power(a, 2);
      case Op::pow: return pow(a, b);
      case Op::sqrt: return graph[a].op == Op::sqr ? apply(Op::abs, graph[a].a) : store(op, a);
      case Op::abs: return graph[a].sign != Sign::unknown ? a : store(op, size_of(a));
      default: return store(op, a, b, c);
    }
  }

  constexpr NodeId negate(NodeId a) {
    if (const NodeId constant = graph.negated_constant(a); constant != no_node) return constant;
    const Node node = graph[a];
    return node.op == Op::negate ? node.a : store(Op::negate, a);
  }

  constexpr NodeId add(NodeId a, NodeId b) {
    if (a == zero || b == zero) return a == zero ? b : a;
    if (a == b) return multiply(graph.constant(2), a);
    const bool minus_a = is_negative(a);
    const bool minus_b = is_negative(b);
    const NodeId u = size_of(a);
    const NodeId v = size_of(b);
    if (minus_a == minus_b) return signed_as(minus_a, commute(Op::add, u, v));
    if (u == v) return multiply(zero, u);
    return minus_b ? store(Op::subtract, u, v) : store(Op::subtract, v, u);
  }

  constexpr NodeId multiply(NodeId a, NodeId b) {
    if (a == one || b == one) return a == one ? b : a;
    if ((a == zero && graph[b].total) || (b == zero && graph[a].total)) return zero;
    if (is_negative(a)) return negate(multiply(negate(a), b));
    if (is_negative(b)) return negate(multiply(a, negate(b)));
    if (const NodeId merged = merge(a, b); merged != no_node) return merged;
    // As in 3 * x * x, or p * x * log(x).
    if (const Node left = graph[a]; left.op == Op::multiply) {
      if (const NodeId merged = merge(left.b, b); merged != no_node)
        return multiply(left.a, merged);
      if (const NodeId merged = merge(left.a, b); merged != no_node)
        return multiply(left.b, merged);
    }
    return commute(Op::multiply, a, b);
  }

  constexpr NodeId divide(NodeId a, NodeId b) {
    if (is_negative(a)) return negate(divide(negate(a), b));
    if (is_negative(b)) return negate(divide(a, negate(b)));
    if (graph[b].op == Op::constant) {
      const NodeId inverse = store(Op::divide, one, b);
      if (graph[inverse].op == Op::constant) return multiply(inverse, a);
    }
    return store(Op::divide, a, b);
  }

  constexpr NodeId power(NodeId a, int n) {
    if (n == 0) return add(multiply(zero, a), one);
    if (n == 1) return a;
    if (is_negative(a)) return signed_as(n % 2 != 0, power(negate(a), n));
    if (n < 0) return power(divide(one, n % 2 == 0 ? apply(Op::abs, a) : a), -n);
    if (n == 2) return store(Op::sqr, a);
    return exact_if_possible(
        graph.intern({.op = Op::power, .a = a, .number = static_cast<std::uint64_t>(n)}));
  }

  // A factor that all rows share moves out of the loop. A table has at least one row.
  constexpr NodeId total(NodeId a, int loop) {
    if (is_negative(a)) return negate(total(negate(a), loop));
    const Node node = graph[a];
    if (node.loop == 0 && a != one) return multiply(total(one, loop), a);
    if (node.op == Op::multiply && graph[node.a].loop == 0)
      return multiply(node.a, total(node.b, loop));
    if (node.op == Op::multiply && graph[node.b].loop == 0)
      return multiply(total(node.a, loop), node.b);
    return graph.over_rows(Op::total, a, loop);
  }

  // Whether the node is written with a minus sign.
  [[nodiscard]] constexpr bool is_negative(NodeId id) const {
    const Node& node = graph[id];
    return node.folded ? directed::rank(node.value.upper()) < 0 : node.op == Op::negate;
  }

  constexpr NodeId size_of(NodeId id) { return is_negative(id) ? negate(id) : id; }
  constexpr NodeId signed_as(bool negative, NodeId id) { return negative ? negate(id) : id; }

  Graph& graph;
  NodeId zero;
  NodeId one;

 private:
  constexpr NodeId pow(NodeId a, NodeId b) {
    if (const Node exponent = graph[b]; exponent.folded && exponents.contains(exponent.value)) {
      const auto whole = static_cast<int>(exponent.value.lower());
      if (same(exponent.value, whole)) return power(a, whole);
      if (same(exponent.value, 0.5)) return apply(Op::sqrt, a);
    }
    // The logarithm is then found once, or else it is shared with the derivatives in each row.
    if ((!graph[a].varies || graph[a].loop != 0) && graph[b].varies &&
        graph[a].sign == Sign::positive) {
      return store(Op::exp, multiply(store(Op::log, a), b));
    }
    return a == b ? store(Op::exp, store(Op::xlogx, a)) : store(Op::pow, a, b);
  }

  // a · b as one operation that knows them to be related, if there is one.
  constexpr NodeId merge(NodeId a, NodeId b) {
    const Node u = graph[a];
    const Node v = graph[b];
    if (!u.varies) return no_node;
    NodeId term = v.op == Op::log ? entropy(a, v.a) : no_node;
    if (term == no_node && u.op == Op::log) term = entropy(b, u.a);
    if (term != no_node) return term;
    const int m = exponent_of(u);
    const int n = exponent_of(v);
    const NodeId base = m == 1 ? a : u.a;
    const bool related = base == (n == 1 ? b : v.a) && m <= most_exponent - n;
    return related ? power(base, m + n) : no_node;
  }

  // u · log w, where u vanishes with w, in a form that stays bounded there.
  constexpr NodeId entropy(NodeId u, NodeId w) {
    const Node factor = graph[u];
    const Node argument = graph[w];
    if (u == w) return store(Op::xlogx, w);
    if (argument.op == Op::multiply && argument.b == u && !graph[argument.a].varies) {
      return divide(store(Op::xlogx, w), argument.a);
    }
    if (argument.op == Op::divide && argument.a == u && !graph[argument.b].varies) {
      return multiply(argument.b, store(Op::xlogx, w));
    }
    if (exponent_of(factor) == 1 || factor.a != w) return no_node;
    const NodeId rest = power(w, exponent_of(factor) - 1);
    return multiply(rest, store(Op::xlogx, w));
  }

  static constexpr int exponent_of(const Node& node) {
    if (node.op == Op::power) return static_cast<int>(node.number);
    return node.op == Op::sqr ? 2 : 1;
  }

  // A factor that does not vary comes first; else the older node does.
  constexpr NodeId commute(Op op, NodeId a, NodeId b) {
    const bool swap = graph[a].varies == graph[b].varies ? b < a : graph[a].varies;
    return swap ? store(op, b, a) : store(op, a, b);
  }

  constexpr NodeId store(Op op, NodeId a, NodeId b = no_node, NodeId c = no_node) {
    return exact_if_possible(graph.apply(op, a, b, c));
  }

  constexpr NodeId exact_if_possible(NodeId id) {
    const Node& node = graph[id];
    return node.folded && is_point(node.value) ? graph.constant(node.value, unnamed) : id;
  }
};

// The one place that decides what a power means. It is an integer power, which allows any base,
// exactly if its exponent is written without variables and parameters, and its value is an integer.
constexpr NodeId simplify_power(Simplifier& build, bool written_as_constant, NodeId base,
                                NodeId exponent) {
  const Node b = build.graph[exponent];
  // One such as y − y or 0 · p + 2 has become a constant by now, which `apply` would act on.
  if (!written_as_constant)
    return b.folded ? build.graph.apply(Op::pow, base, exponent)
                    : build.apply(Op::pow, base, exponent);

  const bool moderate = b.folded && exponents.contains(b.value);
  if (moderate && (is_point(b.value) || !may_be_integer(b.value)))
    return build.apply(Op::pow, base, exponent);
  const Sign sign = build.graph[base].sign;
  if (b.folded && sign == Sign::unknown) {
    throw std::invalid_argument(
        !moderate ? "kiteopt: a constant exponent exceeds 2^30 in size"
                  : "kiteopt: cannot tell whether a constant exponent is an integer, which would "
                    "allow a negative base; write it as an integer, or take abs of the base");
  }
  // The two readings differ only for a base below 0, and for 0^0.
  const bool alike =
      sign == Sign::positive || (sign != Sign::unknown && b.folded && !b.value.contains(0.0));
  return build.graph.apply(alike ? Op::pow : Op::pow_by_constant, base, exponent);
}

// A model that a user wrote, or one that was made from a simplified model, as by substituting a
// variable. The meaning of each power in the latter has been decided already.
enum class Origin : std::uint8_t { written, derived };

// The simplified model, which is always to be minimized. Nodes are visited depth first from the
// root, so the result does not depend on the order in which a front end made them. A constraint
// holds for the whole problem wherever it stands, and moves to the top.
constexpr Model simplify(const Model& source, Origin origin = Origin::written) {
  Model result{.graph = {},
               .variables = source.variables,
               .parameters = source.parameters,
               .data_columns = source.data_columns,
               .tables = source.tables,
               .entries = source.entries};
  Simplifier build(result.graph);
  Array<NodeId> image(source.graph.size(), no_node);
  Array<Condition> conditions;
  Array<NodeId> stack;
  stack.push(source.root);
  const auto image_of = [&](NodeId id) { return id == no_node ? id : image[id]; };
  const auto waits_for = [&](NodeId id) {
    if (id == no_node || image[id] != no_node) return false;
    stack.push(id);
    return true;
  };
  for (int visited = 0; !stack.empty();) {
    const Node& node = source.graph[stack.back()];
    if (waits_for(node.a) || waits_for(node.b) || waits_for(node.c)) continue;
    NodeId& made = image[stack.pop()];
    check_limits_at(++visited);
    if (node.a == no_node) {
      made = result.graph.intern(node);
    } else if (node.op == Op::pow) {
      const bool constant = origin == Origin::written && source.graph[node.b].is_constant();
      made = simplify_power(build, constant, image[node.a], image[node.b]);
    } else if (is_condition(node.op)) {
      if (result.graph[image[node.b]].loop != 0)
        throw std::invalid_argument("kiteopt: a constraint cannot depend on one row of a sum");
      conditions.push({node.op, image[node.b]});
      made = image[node.a];
    } else if (node.op == Op::total) {
      made = build.total(image[node.a], static_cast<int>(node.number));
    } else if (node.op == Op::power) {
      made = build.power(image[node.a], static_cast<int>(node.number));
    } else {
      made = build.apply(node.op, image[node.a], image_of(node.b), image_of(node.c));
    }
  }
  result.root =
      chain_of(result.graph, build.signed_as(source.maximize, image[source.root]), conditions);
  return result;
}

}  // namespace kiteopt::detail
