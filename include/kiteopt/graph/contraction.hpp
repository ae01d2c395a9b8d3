// Forward-backward contraction (HC4, Benhamou and others), as nodes of the graph.
#pragma once

#include "kiteopt/graph/levels.hpp"

namespace kiteopt::detail {

// The node with the cheapest operation that the signs of its operands allow.
constexpr Node cheapest_form(const Graph& graph, Node node) {
  if (node.role != Role::value) return node;
  if (node.op == Op::divide && graph[node.b].sign != Sign::unknown) {
    node.op = Op::divide_by_nonnegative;
  } else if (node.op == Op::multiply) {
    if (graph[node.a].sign == Sign::unknown) node = {.op = node.op, .a = node.b, .b = node.a};
    const Node& factor = graph[node.a];
    if ((factor.folded || factor.op == Op::cell) && factor.sign == Sign::positive &&
        is_bounded(factor.value)) {
      node.op = factor.op == Op::constant && is_point(factor.value) ? Op::scale_exactly : Op::scale;
    } else if (factor.sign != Sign::unknown) {
      node.op = Op::multiply_nonnegative;
    }
  }
  return node;
}

// Narrows the variables to the points where some nodes are defined and lie in their targets.
// Nothing is learnt from the branches of chi, which need not be taken.
//
// Each row of a total is held against the total of the others. A node that all rows share is
// narrowed by each row apart, and then keeps what they have in common.
class Contraction {
 public:
  constexpr explicit Contraction(Graph& graph)
      : graph_(graph),
        narrowed_(graph.size(), no_node),
        in_rows_(graph.size(), no_node),
        times_(graph.size(), 0) {}

  constexpr void require(NodeId id, NodeId target) {
    const NodeId both = graph_.apply(Op::intersect, current(id), target);
    if (graph_[id].varies) narrowed_[id] = both;
    check(both);
  }

  // The domain narrows too, but only that of the nodes up to `objective`.
  constexpr void run(NodeId objective) {
    for (NodeId id = narrowed_.size() - 1; id >= 0; --id) {
      if (narrowed_[id] == no_node) continue;
      join_rows(id);
      if (graph_[id].op == Op::variable) continue;
      // Only where two paths meet can a narrowing come out empty without its cause being so.
      if (times_[id] > 1) check(narrowed_[id]);
      const bool news = narrowed_[id] != id || (id <= objective && graph_.needs_check(graph_[id]));
      const Node node = cheapest_form(graph_, graph_[id]);
      if (node.op == Op::total) {
        pass_to_rows(id, node.a, news);
        continue;
      }
      const Traits& rules = traits(node.op);
      pass(node, id, node.a, Role::narrow_first, news && rules.narrows_first);
      if (rules.arity == 2)
        pass(node, id, node.b, Role::narrow_second, news && rules.narrows_second);
    }
  }

  [[nodiscard]] constexpr NodeId current(NodeId id) const {
    return id >= narrowed_.size() || narrowed_[id] == no_node ? id : narrowed_[id];
  }

  // `nowhere` if no point is left, else `smooth`.
  [[nodiscard]] constexpr NodeId level() const { return level_; }

 private:
  constexpr void check(NodeId id) {
    level_ = meet(graph_, level_, in_all_rows(graph_, graph_.apply(Op::inhabited, id)));
  }

  constexpr void pass(const Node& node, NodeId id, NodeId operand, Role role, bool narrows) {
    if (!graph_[operand].varies) return;
    narrowed_[operand] = current(operand);
    if (!narrows) return;
    const int loop = graph_[id].loop;
    const bool shared = loop != graph_[operand].loop;
    if (shared && in_rows_[operand] != no_node && graph_[in_rows_[operand]].loop != loop)
      join_rows(operand);
    // A unary rule also gets its result as it was, to see whether there is any news.
    const NodeId unary_extra = traits(node.op).costly ? id : no_node;
    const NodeId made =
        graph_.intern({.op = node.op,
                       .role = role,
                       .a = narrowed_[id],
                       .b = seen_from(loop, node.a),
                       .c = node.b == no_node ? unary_extra : seen_from(loop, node.b),
                       .number = node.number});
    (shared ? in_rows_ : narrowed_)[operand] = made;
    ++times_[operand];
  }

  // A row that saw what other rows have learnt would need a pass of its own.
  [[nodiscard]] constexpr NodeId seen_from(int loop, NodeId id) const {
    if (graph_[id].loop == loop) return current(id);
    return in_rows_[id] != no_node && graph_[in_rows_[id]].loop == loop ? in_rows_[id] : id;
  }

  constexpr void pass_to_rows(NodeId total, NodeId term, bool news) {
    narrowed_[term] = current(term);
    if (!news) return;
    narrowed_[term] = graph_.intern({.op = Op::add,
                                     .role = Role::narrow_first,
                                     .a = narrowed_[total],
                                     .b = narrowed_[term],
                                     .c = graph_.apply(Op::rest, total, term)});
    ++times_[term];
  }

  constexpr void join_rows(NodeId id) {
    if (in_rows_[id] == no_node) return;
    const NodeId common = in_all_rows(graph_, in_rows_[id]);
    narrowed_[id] =
        narrowed_[id] == id ? common : graph_.apply(Op::intersect, narrowed_[id], common);
    in_rows_[id] = no_node;
    ++times_[id];
  }

  Graph& graph_;
  Array<NodeId> narrowed_;
  // Of a node that the rows of a loop share: what one row has left of it.
  Array<NodeId> in_rows_;
  Array<int> times_;
  NodeId level_ = no_node;
};

}  // namespace kiteopt::detail
