// Joins the formulas of two paths into one that equals the first where a condition is at most 0,
// and the second elsewhere.
//
// chi(condition, first, second) would do, but would repeat all that is computed after the branch.
// So the two are walked in step, and g(u) and g(v) become g(chi(condition, u, v)). Each such rule
// keeps the value and the domain. Which of them is applied only decides how good the formula is.
#pragma once

#include "kiteopt/trace/facts.hpp"
#include "kiteopt/trace/identities.hpp"

namespace kiteopt::detail {

class Joiner {
 public:
  constexpr Joiner(Graph& graph, Facts& facts) : graph_(graph), facts_(facts) {}

  // Replaces each of the second nodes by its join with the first. That holds where the facts do.
  constexpr void join(NodeId condition, const Array<NodeId>& first, Array<NodeId>& second) {
    condition_ = condition;
    threshold_ = threshold_of(graph_, condition);
    zero_ = graph_.constant(0);
    for (int k = 0; k < first.size(); ++k) second[k] = join_pair(first[k], second[k]);
    for (const Pair& pair : pairs_) latest_[pair.key()] = -1;
    pairs_.truncate(0);
  }

 private:
  // Where two formulas differ in several places, they stay apart if they share fewer operations
  // than this. One choice between them is then better than several.
  static constexpr int worth_sharing = 12;
  // A choice that jumps moves up through at most so many operations, to where its branches meet.
  static constexpr int most_lifted = 3;
  static constexpr int none = -1;
  static constexpr int several = -2;

  struct Pair {
    NodeId u = no_node;
    NodeId v = no_node;
    // The pair before it with this key.
    int earlier = -1;
    NodeId joined = no_node;
    // The pair below it that has become a choice.
    int choice = none;
    // How many more operations that choice may move up through.
    int lifts_left = 0;
    int shared_operations = 0;

    [[nodiscard]] constexpr NodeId key() const { return u > v ? u : v; }
  };

  // A pair as one operation on pairs of operands.
  struct Match {
    Op op = Op::constant;
    int arity = 0;
    NodeId u[3]{};
    NodeId v[3]{};
  };

  constexpr int pair_of(NodeId u, NodeId v) {
    Pair pair{u, v};
    while (latest_.size() <= pair.key()) latest_.push(-1);
    pair.earlier = latest_[pair.key()];
    for (int k = pair.earlier; k >= 0; k = pairs_[k].earlier) {
      if (pairs_[k].u == u && pairs_[k].v == v) return k;
    }
    pair.joined = serving_both(u, v);
    pairs_.push(pair);
    return latest_[pair.key()] = pairs_.size() - 1;
  }

  // One of the two if it equals the other on that one's side too. Otherwise no_node.
  constexpr NodeId serving_both(NodeId u, NodeId v) {
    if (u == v || on_side(v, true) == u) return v;
    return on_side(u, false) == v ? u : no_node;
  }

  // Without the choices that the condition's outcome decides.
  constexpr NodeId on_side(NodeId id, bool holds) {
    while (graph_[id].op == Op::chi) {
      const Answer known = outcome_of(graph_[id].a, holds);
      if (known == Answer::unknown) break;
      id = known == Answer::yes ? graph_[id].b : graph_[id].c;
    }
    return id;
  }

  // Unknown unless the other condition is also defined on that side, as it is if it has the same
  // core.
  constexpr Answer outcome_of(NodeId other, bool holds) {
    const Answer by_core = follows(threshold_, holds, threshold_of(graph_, other));
    if (by_core != Answer::unknown) return by_core;
    const int count = facts_.count();
    facts_.assume(condition_, holds);
    const auto [known, is_defined] = facts_.judge(other);
    facts_.forget_down_to(count);
    return is_defined ? known : Answer::unknown;
  }

  // Whether the sum has one term more than the other node, as after `if (...) sum += term`.
  constexpr bool has_extra_term(NodeId sum, NodeId other, bool other_is_first) {
    const Node node = graph_[sum];
    if (node.op != Op::add && node.op != Op::subtract) return false;
    return node.a == other || (node.b != zero_ && on_side(node.b, other_is_first) == zero_ &&
                               graph_[other].b != node.b);
  }

  constexpr Match match(NodeId u, NodeId v) {
    const Node a = graph_[u];
    const Node b = graph_[v];
    const Node test = graph_[condition_];
    if (test.op == Op::subtract && ((test.a == u && test.b == v) || (test.a == v && test.b == u)))
      return {};
    if (has_extra_term(u, v, false)) return {a.op, 2, {a.a, a.b}, {v, zero_}};
    if (has_extra_term(v, u, true)) return {b.op, 2, {u, zero_}, {b.a, b.b}};
    // A power means something else once its exponent varies, and a constraint holds on both sides.
    if (a.op != b.op || a.a == no_node || a.ends_loop() || is_condition(a.op) ||
        (a.op == Op::pow && a.b != b.b))
      return {};
    return {a.op, traits(a.op).arity, {a.a, a.b, a.c}, {b.a, b.b, b.c}};
  }

  constexpr NodeId join_pair(NodeId u, NodeId v) {
    const int root = pair_of(u, v);
    for (Array<int> stack(1, root); !stack.empty();) {
      const int k = stack.back();
      if (pairs_[k].joined != no_node) {
        stack.pop();
        continue;
      }
      const Match found = match(pairs_[k].u, pairs_[k].v);
      int operands[3]{};
      for (int i = 0; i < found.arity; ++i) {
        operands[i] = pair_of(found.u[i], found.v[i]);
        if (pairs_[operands[i]].joined == no_node) stack.push(operands[i]);
      }
      if (stack.back() == k) finish(k, found, operands);
    }
    return pairs_[root].joined;
  }

  constexpr void finish(int k, const Match& found, const int* operands) {
    Pair& pair = pairs_[k];
    NodeId joined[3]{no_node, no_node, no_node};
    int shared = 1;
    for (int i = 0; i < found.arity; ++i) {
      const Pair& below = pairs_[operands[i]];
      joined[i] = below.joined;
      if (below.choice == none) continue;
      shared += below.shared_operations;
      pair.lifts_left = below.lifts_left > 0 ? below.lifts_left - 1 : 0;
      pair.choice = pair.choice == none || pair.choice == below.choice ? below.choice : several;
    }
    if (found.arity > 0) pair.shared_operations = shared < worth_sharing ? shared : worth_sharing;
    const bool stays_apart = found.arity == 0 || (pair.choice == several && shared < worth_sharing);
    const bool may_lift = pair.choice >= 0 && pair.lifts_left > 0;
    const bool meets =
        (stays_apart || may_lift) && branches_meet(graph_, condition_, pair.u, pair.v);
    if (!stays_apart && !meets) {
      pair.joined = graph_.apply(found.op, joined[0], joined[1], joined[2]);
      return;
    }
    pair.joined = graph_.apply(Op::chi, condition_, pair.u, pair.v);
    pair.choice = k;
    pair.lifts_left = meets ? 0 : most_lifted + 1;
  }

  Graph& graph_;
  Facts& facts_;
  NodeId condition_ = no_node;
  Threshold threshold_;
  NodeId zero_ = no_node;
  Array<Pair> pairs_;
  // For each key, the last pair that has it.
  Array<int> latest_;
};

}  // namespace kiteopt::detail
