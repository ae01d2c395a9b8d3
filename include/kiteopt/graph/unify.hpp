// Makes one term out of many of one shape. In row j of its table it is term j, operation for
// operation, so it has the same value and the same domain.
#pragma once

#include "kiteopt/graph/likeness.hpp"
#include "kiteopt/graph/simplify.hpp"

namespace kiteopt::detail {

// All sums of one length share a table, and so what their terms have in common.
class Unifier {
 public:
  constexpr Unifier() = default;
  constexpr Unifier(Graph& graph, int loop, int rows) : graph_(&graph), loop_(loop), rows_(rows) {}

  // no_node if the terms cannot be rolled. The nodes that all of them share go into `shared`.
  constexpr NodeId unify(const Array<NodeId>& terms, Array<NodeId>& shared) {
    bool equal = true;
    for (const NodeId id : terms) equal = equal && id == terms[0];
    if (equal) {
      if (terms[0] != no_node) shared.push(terms[0]);
      return terms[0];
    }
    for (const Known& known : known_) {
      if (is_same_list(known.terms, terms)) return known.node;
    }
    if (known_.size() >= most_nodes) return no_node;
    check_limits_at(rows_ >= checked_length ? checked_length - 1 : 0);
    const NodeId made =
        fits_in_a_cell((*graph_)[terms[0]]) ? column(terms) : operation(terms, shared);
    known_.push({terms, made});
    return made;
  }

  [[nodiscard]] constexpr int loop() const { return loop_; }
  [[nodiscard]] constexpr TableShape shape() const { return {rows_, entries_.size() / rows_}; }
  [[nodiscard]] constexpr const Array<TableEntry>& entries() const { return entries_; }

 private:
  static constexpr int most_nodes = 2000;

  struct Known {
    Array<NodeId> terms;
    NodeId node = no_node;
  };

  static constexpr bool is_same_list(const Array<NodeId>& a, const Array<NodeId>& b) {
    for (int j = 0; j < a.size(); ++j) {
      if (a[j] != b[j]) return false;
    }
    return true;
  }

  constexpr NodeId column(const Array<NodeId>& terms) {
    Interval range = Interval::empty();
    for (const NodeId id : terms) {
      const Node& node = (*graph_)[id];
      if (!fits_in_a_cell(node)) return no_node;
      const Interval own = node.folded ? node.value : Interval::entire();
      range = {-directed::larger(-range.lower(), -own.lower()),
               directed::larger(range.upper(), own.upper())};
    }
    const NodeId cell = graph_->cell(loop_, shape().columns, range);
    for (const NodeId id : terms) {
      const Node& node = (*graph_)[id];
      entries_.push({node.value.lower(), node.value.upper(),
                     node.folded ? -1 : static_cast<int>(node.number)});
    }
    return cell;
  }

  constexpr NodeId operation(const Array<NodeId>& terms, Array<NodeId>& shared) {
    Node made = (*graph_)[terms[0]];
    if (made.a == no_node || made.op == Op::total || is_condition(made.op)) return no_node;
    for (const NodeId id : terms) {
      const Node& node = (*graph_)[id];
      if (node.op != made.op || node.number != made.number) return no_node;
    }
    if (made.op == Op::pow && !choose_power(terms, made.op)) return no_node;
    for (NodeId Node::* const operand : {&Node::a, &Node::b, &Node::c}) {
      if (made.*operand == no_node) break;
      Array<NodeId> operands(rows_, no_node);
      for (int j = 0; j < rows_; ++j) operands[j] = (*graph_)[terms[j]].*operand;
      made.*operand = unify(operands, shared);
      if (made.*operand == no_node) return no_node;
    }
    return graph_->intern(
        {.op = made.op, .a = made.a, .b = made.b, .c = made.c, .number = made.number});
  }

  // A cell is no constant to `simplify_power`, so a column of constant exponents needs the
  // operation that tells integers apart in each row. What that function might refuse is left to it.
  constexpr bool choose_power(const Array<NodeId>& powers, Op& op) const {
    const Graph& graph = *graph_;
    const Node& first = graph[powers[0]];
    int equal = 0;
    int constant = 0;
    int plain = 0;
    int small = 0;
    for (const NodeId id : powers) {
      const Node& exponent = graph[graph[id].b];
      equal += graph[id].b == first.b ? 1 : 0;
      if (!exponent.is_constant()) continue;
      ++constant;
      if (!exponent.folded || !exponents.contains(exponent.value)) continue;
      plain += is_point(exponent.value) || !may_be_integer(exponent.value) ? 1 : 0;
      small += is_small_exponent(exponent) ? 1 : 0;
      if (may_be_integer(exponent.value)) op = Op::pow_by_constant;
    }
    if (equal == rows_) op = Op::pow;
    return constant == 0 || (plain == rows_ && (equal == rows_ || small < rows_ || !first.varies));
  }

  Graph* graph_ = nullptr;
  int loop_ = 0;
  int rows_ = 0;
  Array<Known> known_;
  Array<TableEntry> entries_;
};

}  // namespace kiteopt::detail
