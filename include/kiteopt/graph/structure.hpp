// Finds which variables meet in which terms. docs/structure.md says what is made of it.
#pragma once

#include <cstdint>

#include "kiteopt/graph/degrees.hpp"
#include "kiteopt/graph/elimination.hpp"
#include "kiteopt/graph/kind.hpp"
#include "kiteopt/graph/shapes.hpp"
#include "kiteopt/graph/sums.hpp"

namespace kiteopt::detail {

inline constexpr int most_compiled_shapes = 3;

struct Structure {
  // Separable: f = outer(Σ parts), where no two parts share a variable, and `outer` is defined on
  // an interval and rises strictly there. It is the last piece.
  // Tree: f = Σ bags. The variables of a bag, but for its first, are all in its parent, which comes
  // later. The first is in no later bag.
  Array<Piece> pieces;
  Array<int> parents;
  Array<Model> shapes;
};

class Analysis {
 public:
  // It adds nodes to the graph, which has to be simplified.
  constexpr explicit Analysis(Model& model)
      : build_(model.graph),
        root_(model.root),
        inner_(model.root),
        variables_(model.variables),
        sum_(flatten(build_, root_)),
        elimination_(variables_) {
    // Constraints tie the parts together, so no structured method may act.
    if (is_condition(model.graph[root_].op)) return;
    while (sum_.summands.size() == 1 && peel()) sum_ = flatten(build_, inner_);
    if (sum_.summands.size() < 2 && variables_ < fewest_in_quadratic) return;
    find_scopes();
    const int used = number_parts();
    if (parts_ > 1) {
      kind_ = Kind::separable;
    } else if (sum_.summands.size() > 1 && find_bags(used)) {
      kind_ = Kind::tree;
    } else if (is_large_quadratic(build_.graph, inner_, used)) {
      kind_ = Kind::quadratic;
    }
    // With an outer function or an unused variable, the rest is one part.
    if (kind_ != Kind::none && (inner_ != root_ || used < variables_)) kind_ = Kind::separable;
  }

  [[nodiscard]] constexpr Kind kind() const { return kind_; }
  [[nodiscard]] constexpr bool has_outer_function() const { return inner_ != root_; }

  constexpr Structure structure() {
    // In a constant expression, GCC 12 destroys the result of a `?:` too early.
    Structure found;
    if (kind_ == Kind::tree) {
      found = as_tree();
    } else {
      found = as_parts();
    }
    found.shapes = share_shapes(build_.graph, found.pieces);
    return found;
  }

 private:
  // 1 or −1 for a node that does not vary and has that sign, and else 0.
  constexpr int sign_of(NodeId id) {
    const NodeId size = build_.size_of(id);
    if (build_.graph[id].varies || build_.graph[size].sign != Sign::positive) return 0;
    return size == id ? 1 : -1;
  }

  // 1 or −1 if the node rises or falls strictly with its one varying operand, over a domain that is
  // an interval, and else 0.
  constexpr int direction_of(const Node& node) {
    const auto is_nonnegative = [&](NodeId id) { return build_.graph[id].sign != Sign::unknown; };
    switch (node.op) {
      case Op::exp:
      case Op::log:
      case Op::expm1:
      case Op::log1p:
      case Op::log2:
      case Op::log10:
      case Op::cbrt:
      case Op::erf:
      case Op::sqrt:
      case Op::asin:
      case Op::atan:
      case Op::sinh:
      case Op::tanh:
      case Op::asinh:
      case Op::acosh:
      case Op::atanh: return 1;
      case Op::acos:
      case Op::erfc:
      case Op::erfcx: return -1;
      case Op::sqr:
      case Op::cosh: return is_nonnegative(node.a) ? 1 : 0;
      case Op::power: return node.number % 2 == 1 || is_nonnegative(node.a) ? 1 : 0;
      case Op::pow: return sign_of(node.b);
      case Op::pow_by_constant: return is_nonnegative(node.a) ? sign_of(node.b) : 0;
      case Op::divide: return is_nonnegative(node.b) ? -sign_of(node.a) : 0;
      default: return 0;
    }
  }

  constexpr bool peel() {
    const Node node = build_.graph[sum_.summands[0].node];
    const int direction = sign_of(sum_.summands[0].weight) * direction_of(node);
    if (direction == 0) return false;
    falling_ = falling_ != (direction < 0);
    inner_ = node.op == Op::divide ? node.b : node.a;
    return true;
  }

  // Variables that meet in a summand end up in one group.
  constexpr void find_scopes() {
    const Graph& graph = build_.graph;
    Array<bool> below(inner_ + 1, false);
    for (const Summand& summand : sum_.summands) below[summand.node] = true;
    mark_operands(graph, below);
    scope_ = Array<Scope>(inner_ + 1, {});
    group_ = Array<int>(variables_, -1);
    for (NodeId id = 0; id <= inner_; ++id) {
      const Node& node = graph[id];
      if (!below[id] || !node.varies) continue;
      Scope& scope = scope_[id];
      if (node.op == Op::variable) {
        scope.add(static_cast<int>(node.number));
        group_[scope[0]] = scope[0];
      }
      for (const NodeId operand : {node.a, node.b, node.c}) {
        if (operand == no_node || scope_[operand].size == 0) continue;
        if (scope.size == 0) scope = scope_[operand];
        scope.add(scope_[operand]);
        const int leader = leader_of(scope[0]);
        group_[leader_of(scope_[operand][0])] = leader;
      }
    }
  }

  constexpr int leader_of(int v) {
    while (group_[v] != v) v = group_[v] = group_[group_[v]];
    return v;
  }

  // Returns how many variables f depends on.
  constexpr int number_parts() {
    part_ = Array<int>(variables_, -1);
    int used = 0;
    for (int v = 0; v < variables_; ++v) {
      if (group_[v] < 0) continue;
      const int leader = leader_of(v);
      if (part_[leader] < 0) part_[leader] = parts_++;
      part_[v] = part_[leader];
      ++used;
    }
    return used;
  }

  // Whether there is a tree whose bags are smaller than the whole.
  constexpr bool find_bags(int used) {
    for (const Summand& summand : sum_.summands) {
      if (scope_[summand.node].overflows()) return false;
    }
    for (int k = 0; k < sum_.summands.size(); ++k) {
      check_limits_at(k);
      elimination_.connect(scope_[sum_.summands[k].node]);
    }
    bags_ = elimination_.run();
    for (const Scope& bag : bags_) {
      if (bag.size >= used) return false;
    }
    return !bags_.empty();
  }

  constexpr void add_to(Piece& piece, NodeId term) { piece.root = build_.add(piece.root, term); }

  constexpr Structure as_tree() {
    Structure tree;
    for (const Scope& bag : bags_) {
      Piece piece{.root = build_.zero, .variables = {}, .arguments = {}};
      for (int k = 0; k < bag.size; ++k) piece.variables.push(bag[k]);
      tree.pieces.push(piece);
      tree.parents.push(elimination_.bag_for(bag, 1));
    }
    for (const auto [weight, node] : sum_.summands) {
      add_to(tree.pieces[elimination_.bag_for(scope_[node])], build_.multiply(weight, node));
    }
    add_to(tree.pieces.back(), sum_.constant);
    return tree;
  }

  constexpr Structure as_parts() {
    Structure parts;
    parts.pieces =
        Array<Piece>(parts_ + 1, {.root = build_.zero, .variables = {}, .arguments = {}});
    for (int v = 0; v < variables_; ++v) {
      check_limits_at(v);
      if (part_[v] >= 0) parts.pieces[part_[v]].variables.push(v);
    }
    for (const auto [weight, node] : sum_.summands) {
      add_to(parts.pieces[part_[scope_[node][0]]],
             build_.signed_as(falling_, build_.multiply(weight, node)));
    }
    // All paths from the root to a variable pass through the inner node, so another can replace it.
    Graph& graph = build_.graph;
    const NodeId total = build_.signed_as(falling_, graph.variable(variables_));
    const NodeId inner = build_.add(sum_.constant, total);
    const Graph before = graph;
    Piece& outer = parts.pieces.back();
    outer.variables.push(variables_);
    outer.root = Copier(before).copy(root_, graph, [&](NodeId id) {
      if (id == inner_) return inner;
      return before[id].varies ? no_node : id;
    });
    return parts;
  }

  Simplifier build_;
  NodeId root_;
  // f is a strictly monotone function of this node.
  NodeId inner_;
  bool falling_ = false;
  int variables_;
  Sum sum_;
  Array<Scope> scope_;
  // A forest over the variables, and −1 for those that f does not depend on.
  Array<int> group_;
  Array<int> part_;
  int parts_ = 0;
  Elimination elimination_;
  Array<Scope> bags_;
  Kind kind_ = Kind::none;
};

// The shapes that a specialized solver compiles: the commonest terms of a tree, or the commonest
// parts that take a search of their own, and are not done with in a few boxes.
constexpr Array<int> shapes_to_compile(const Structure& found, Kind kind) {
  const bool parts = kind == Kind::separable;
  const int pieces = found.pieces.size() - (parts ? 1 : 0);
  Array<int> uses(found.shapes.size(), 0);
  for (int k = 0; k < pieces; ++k) ++uses[found.pieces[k].shape];
  Array<int> chosen;
  for (int shape = 0; shape < uses.size() && chosen.size() < (parts ? 2 : most_compiled_shapes);
       ++shape) {
    if (5 * uses[shape] <= pieces || (!parts && uses[shape] < 2)) continue;
    Model own = found.shapes[shape];
    if (!parts || (own.variables > 1 && own.root < 200 && Analysis(own).kind() == Kind::none))
      chosen.push(shape);
  }
  return chosen;
}

}  // namespace kiteopt::detail
