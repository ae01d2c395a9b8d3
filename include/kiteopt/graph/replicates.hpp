// Joins the squares of repeated measurements. For m values yⱼ with the mean ȳ, and any g,
//
//   Σ (yⱼ − g)² = m (ȳ − g)² + Σ (yⱼ − ȳ)².
//
// So g is evaluated once, as it was when the terms shared it, and a table has fewer rows.
#pragma once

#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail {

struct SignedTerm {
  NodeId id = no_node;
  bool negative = false;
};

class Replicates {
 public:
  // The terms are those of one sum, in a graph as it was written.
  constexpr Replicates(Graph& graph, Array<SignedTerm>& terms) : graph_(graph), terms_(terms) {}

  // Returns false, and leaves the terms alone, unless that saves a quarter of the squares.
  constexpr bool join() {
    const Array<Group> groups = find_groups();
    int squares = 0;
    int saved = 0;
    for (const Group& group : groups) {
      squares += group.size;
      saved += is_joined(group) ? group.size - 1 : 0;
    }
    if (saved == 0 || 4 * saved < squares) return false;
    for (const Group& group : groups) {
      if (is_joined(group)) join(group);
    }
    int left = 0;
    for (const SignedTerm term : terms_) {
      if (term.id != no_node) terms_[left++] = term;
    }
    terms_.truncate(left);
    terms_.push({graph_.constant(scatter_, unnamed), false});
    return true;
  }

 private:
  struct Square {
    NodeId measured = no_node;
    NodeId modelled = no_node;
  };

  struct Group {
    int first = 0, last = 0, size = 0;
    bool folded = true;
  };

  // The mean of values that are yet to be computed has a node for each.
  static constexpr bool is_joined(const Group& group) { return group.folded || group.size <= 8; }

  // Nothing unless the term is (y − g)² or (g − y)². An unknown number would count more than once.
  [[nodiscard]] constexpr Square square_at(int k) const {
    const Node& term = graph_[terms_[k].id];
    const bool squared = term.op == Op::sqr || (term.op == Op::pow && graph_[term.b].folded &&
                                                same(graph_[term.b].value, 2.0));
    if (terms_[k].negative || !squared || graph_[term.a].op != Op::subtract) return {};
    const Node& residual = graph_[term.a];
    if (graph_[residual.a].varies == graph_[residual.b].varies) return {};
    const Square square =
        graph_[residual.a].varies ? Square{residual.b, residual.a} : Square{residual.a, residual.b};
    return is_measurement(square.measured) ? square : Square{};
  }

  // A parameter, a narrow number, or a function of one of them.
  [[nodiscard]] constexpr bool is_measurement(NodeId id) const {
    while (!graph_[id].folded && graph_[id].a != no_node && graph_[id].b == no_node)
      id = graph_[id].a;
    const Node& y = graph_[id];
    if (!y.folded) return y.a == no_node;
    const Interval near = Interval(y.value.lower()) * Interval(1 - 0x1p-40, 1 + 0x1p-40);
    return is_bounded(y.value) && near.contains(y.value);
  }

  constexpr Array<Group> find_groups() {
    Array<Group> groups;
    Array<int> places;
    for (int k = 0; k < terms_.size(); ++k) {
      check_limits_at(k);
      const Square square = square_at(k);
      if (square.modelled == no_node) continue;
      if (places.empty()) {
        places = Array<int>(2 * terms_.size() + 1, -1);
        next_ = Array<int>(terms_.size(), -1);
      }
      auto place = static_cast<int>(static_cast<std::uint64_t>(square.modelled) * 2'654'435'761 %
                                    static_cast<std::uint64_t>(places.size()));
      while (places[place] >= 0 &&
             square_at(groups[places[place]].first).modelled != square.modelled)
        place = (place + 1) % places.size();
      if (places[place] < 0) {
        places[place] = groups.size();
        groups.push({k, k});
      }
      Group& group = groups[places[place]];
      if (group.size++ > 0) next_[group.last] = k;
      group.last = k;
      group.folded = group.folded && graph_[square.measured].folded;
    }
    return groups;
  }

  constexpr void join(const Group& group) {
    const NodeId modelled = square_at(group.first).modelled;
    const NodeId count = graph_.constant(group.size);
    const NodeId mean = group.folded ? fold_scatter(group) : write_scatter(group, count);
    for (int k = group.first; k >= 0; k = next_[k]) terms_[k].id = no_node;
    terms_[group.first].id = graph_.apply(
        Op::multiply, count, graph_.apply(Op::sqr, graph_.apply(Op::subtract, mean, modelled)));
  }

  // These two add Σ (yⱼ − ȳ)² to the sum, and return ȳ.
  constexpr NodeId fold_scatter(const Group& group) {
    const auto y = [this](int k) { return graph_[square_at(k).measured].value; };
    Interval shift;
    // Differences from the first are small, and so are the errors of their sum.
    for (int k = next_[group.first]; k >= 0; k = next_[k]) shift = shift + (y(k) - y(group.first));
    const Interval mean = y(group.first) + shift / group.size;
    for (int k = group.first; k >= 0 && group.size > 1; k = next_[k])
      scatter_ = scatter_ + (y(k) - mean) * (y(k) - mean);
    return graph_.constant(mean, unnamed);
  }

  constexpr NodeId write_scatter(const Group& group, NodeId count) {
    NodeId sum = square_at(group.first).measured;
    if (group.size == 1) return sum;
    for (int k = next_[group.first]; k >= 0; k = next_[k])
      sum = graph_.apply(Op::add, sum, square_at(k).measured);
    const NodeId mean = graph_.apply(Op::divide, sum, count);
    for (int k = group.first; k >= 0; k = next_[k])
      terms_.push(
          {graph_.apply(Op::sqr, graph_.apply(Op::subtract, square_at(k).measured, mean)), false});
    return mean;
  }

  Graph& graph_;
  Array<SignedTerm>& terms_;
  // The next term of its group, or −1.
  Array<int> next_;
  Interval scatter_;
};

}  // namespace kiteopt::detail
