// An objective seen as a fit: f = k + Σ r².
#pragma once

#include "kiteopt/graph/derivatives.hpp"
#include "kiteopt/graph/sums.hpp"

namespace kiteopt::detail {

class Residuals {
 public:
  // The graph is simplified.
  constexpr Residuals(Simplifier& build, NodeId root) : build_(build), constant_(build.zero) {
    is_fit_ = collect(root, build.one, 0);
  }

  // Whether f is a sum of weighted squares, with more of them than there are variables.
  [[nodiscard]] constexpr bool is_fit(int variables) const {
    return is_fit_ && (has_loop_ || bases_.size() > variables);
  }

  // For each residual. One in a loop stands for all of its rows.
  [[nodiscard]] constexpr const Array<int>& loops() const { return loops_; }

  [[nodiscard]] constexpr NodeId constant() const { return constant_; }
  constexpr NodeId value(int k) { return weighted(k, bases_[k]); }

  // The gradient of each r, or nothing past the budget. `whole` is of the root.
  constexpr Array<NodeId> jacobian(Derivatives& whole, int variables, std::int64_t budget) {
    Array<NodeId> outputs;
    for (int first = 0, end = 0; first < bases_.size(); first = end) {
      Array<NodeId> some;
      while (end < bases_.size() && owners_[end] == owners_[first]) some.push(bases_[end++]);
      Array<NodeId> rows;
      if (owners_[first] == no_node) {
        rows = whole.jacobian(some, budget);
      } else {
        rows = Derivatives(build_, owners_[first], variables).jacobian(some, budget);
      }
      if (rows.empty()) return {};
      for (int k = 0; k < rows.size(); ++k) outputs.push(weighted(first + k / variables, rows[k]));
    }
    return outputs;
  }

 private:
  // Those in no loop come first.
  constexpr bool collect(NodeId root, NodeId factor, int loop) {
    const Sum sum = flatten(build_, root);
    const NodeId constant = loop == 0 ? sum.constant : build_.total(sum.constant, loop);
    constant_ = build_.add(constant_, build_.multiply(factor, constant));
    Array<Summand> totals;
    for (const Summand& summand : sum.summands) {
      const NodeId weight = build_.multiply(factor, summand.weight);
      const Node node = build_.graph[summand.node];
      if (node.op == Op::total && loop == 0) {
        totals.push({weight, summand.node});
        continue;
      }
      if (node.op != Op::sqr || build_.graph[weight].sign == Sign::unknown || needs_total(node.a))
        return false;
      bases_.push(node.a);
      weights_.push(weight);
      loops_.push(loop);
      owners_.push(loop == 0 ? no_node : root);
    }
    for (const auto [weight, id] : totals) {
      const Node total = build_.graph[id];
      has_loop_ = true;
      if (!collect(total.a, weight, static_cast<int>(total.number))) return false;
    }
    return true;
  }

  // The residuals are evaluated a block of rows at a time, so none may depend on all rows.
  constexpr bool needs_total(NodeId id) {
    for (NodeId next = needs_total_.size(); next <= id; ++next) {
      const Node& node = build_.graph[next];
      const auto does = [&](NodeId operand) { return operand != no_node && needs_total_[operand]; };
      needs_total_.push(node.varies &&
                        (node.op == Op::total || does(node.a) || does(node.b) || does(node.c)));
    }
    return needs_total_[id];
  }

  constexpr NodeId weighted(int k, NodeId id) {
    return weights_[k] == build_.one ? id
                                     : build_.multiply(build_.apply(Op::sqrt, weights_[k]), id);
  }

  Simplifier& build_;
  NodeId constant_;
  Array<NodeId> bases_;
  Array<NodeId> weights_;
  Array<int> loops_;
  // The term of the total that each is in, if it is in one.
  Array<NodeId> owners_;
  Array<bool> needs_total_;
  bool has_loop_ = false;
  bool is_fit_ = false;
};

}  // namespace kiteopt::detail
