#include "claims/definedness.hpp"

#include <cmath>
#include <stdexcept>
#include <string>

#include "claims/clauses.hpp"
#include "kiteopt/solver/generic.hpp"
#include "kiteopt/trace/domains.hpp"

namespace kiteopt::detail::claims {
namespace {

// The domains of docs/functions.md as truths. Here no_node stands for "everywhere".
class DomainRules {
 public:
  explicit DomainRules(Graph& graph) : graph_(graph) {}

  NodeId both(NodeId a, NodeId b) {
    if (a == no_node || a == b) return b;
    return b == no_node ? a : graph_.apply(Op::min, a, b);
  }

  NodeId or_true(NodeId truth) { return truth == no_node ? graph_.constant(1) : truth; }

  // Where the node's own operation is defined, given that its operands are.
  NodeId of(const Node& node) {
    const NodeId a = node.a;
    switch (node.op) {
      case Op::divide: return size(node.b);
      case Op::sqrt: return nonnegative(a);
      case Op::pow: return of_power(a, node.b);
      case Op::log:
      case Op::log2:
      case Op::log10:
      case Op::xlogx: return a;
      case Op::log1p: return graph_.apply(Op::add, a, one());
      case Op::tan: return size(graph_.apply(Op::cos, a));
      case Op::asin:
      case Op::acos: return both(at_most(a, one()), at_most(graph_.constant(-1), a));
      case Op::acosh: return at_most(one(), a);
      case Op::atanh: return both(minus(one(), a), graph_.apply(Op::add, a, one()));
      case Op::atan2: return either(size(a), size(node.b));
      case Op::lgamma: return either(a, minus(a, graph_.apply(Op::floor, a)));
      case Op::cbrt:
      case Op::hypot: return no_node;
      default:
        if (!traits(node.op).has_regularity || (node.op >= Op::abs && node.op <= Op::splice))
          return no_node;
        throw std::invalid_argument(std::string("kiteopt: a claim cannot use ") +
                                    traits(node.op).name);
    }
  }

 private:
  NodeId one() { return graph_.constant(1); }
  NodeId size(NodeId a) { return graph_.apply(Op::abs, a); }
  NodeId minus(NodeId a, NodeId b) { return graph_.apply(Op::subtract, a, b); }
  NodeId either(NodeId a, NodeId b) { return graph_.apply(Op::max, a, b); }
  NodeId at_most(NodeId a, NodeId b) { return truth_of_at_most_zero(graph_, minus(a, b)); }
  NodeId nonnegative(NodeId a) {
    return truth_of_at_most_zero(graph_, graph_.apply(Op::negate, a));
  }

  // As simplify_power decides it. Where that leaves open whether the exponent is an integer, this
  // is the smaller of the two domains.
  NodeId of_power(NodeId base, NodeId exponent) {
    const Interval value =
        graph_[exponent].is_constant() ? enclose_constant(graph_, exponent) : Interval::empty();
    if (!value.is_empty()) {
      if (is_point(value) && std::floor(value.lower()) == value.lower())
        return value.lower() < 0 ? size(base) : no_node;
      if (value.lower() > 0) return nonnegative(base);
      if (value.upper() < 0) return base;
    }
    return both(nonnegative(base), either(base, exponent));
  }

  Graph& graph_;
};

// Moves the operand to a point of the operation's domain wherever `own` is not positive.
void confine(Graph& graph, Node& node, NodeId own) {
  NodeId& operand = node.op == Op::divide ? node.b : node.a;
  operand = graph.apply(Op::chi, own, graph.constant(node.op == Op::atanh ? 0 : 1), operand);
}

// Without `extends` each node is its own image.
Extension follow_domains(Graph& graph, NodeId top, bool extends) {
  const Array<bool> used = used_by(graph, top);
  Domains domains(graph);
  DomainRules rules(graph);
  std::vector<NodeId> images(static_cast<std::size_t>(top) + 1, no_node);
  std::vector<NodeId> defined = images;
  const auto at = [](const std::vector<NodeId>& list, NodeId id) {
    return id == no_node ? id : list[id];
  };
  for (NodeId id = 0; id <= top; ++id) {
    check_limits_at(id);
    images[id] = id;
    const Node written = graph[id];
    if (!used[id] || domains.of(id) == no_node || (extends && written.is_constant())) continue;
    Node node{.op = written.op,
              .a = at(images, written.a),
              .b = at(images, written.b),
              .c = at(images, written.c),
              .number = written.number};
    NodeId own = rules.of(node);
    if (extends && own != no_node && graph[own].is_constant()) own = no_node;
    if (extends && own != no_node) confine(graph, node, own);
    images[id] = graph.intern(node);
    NodeId others = at(defined, written.b);
    // Only the branch that is taken has to be defined.
    if (is_choice(node.op) && (others != no_node || defined[written.c] != no_node))
      others =
          graph.apply(Op::chi, node.a, rules.or_true(others), rules.or_true(defined[written.c]));
    defined[id] = rules.both(rules.both(defined[written.a], others), own);
  }
  return {std::move(images), defined[top]};
}

}  // namespace

NodeId definedness_of(Graph& graph, NodeId top) {
  return DomainRules(graph).or_true(follow_domains(graph, top, false).definedness);
}

Extension extension_of(Graph& graph, NodeId top) { return follow_domains(graph, top, true); }

}  // namespace kiteopt::detail::claims
