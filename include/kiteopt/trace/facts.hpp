// What the comparisons on a path have shown so far. A later comparison that they decide opens no
// new path, since the other outcome occurs at no point.
#pragma once

#include "kiteopt/trace/domains.hpp"
#include "kiteopt/trace/threshold.hpp"

namespace kiteopt::detail {

// The range of an operation, in the kernels' arithmetic. Empty unless it is defined throughout.
Interval range_if_defined(Op op, Interval a, Interval b);

class Facts {
 public:
  constexpr explicit Facts(Graph& graph) : domains(graph), graph_(graph) {}

  // To forget is to return to an earlier count.
  [[nodiscard]] constexpr int count() const { return facts_.size(); }
  constexpr void forget_down_to(int count) {
    while (facts_.size() > count) {
      const Fact last = facts_.pop();
      latest_[last.threshold.core] = last.earlier;
    }
  }

  // That the condition is at most 0, or that it is not.
  constexpr void assume(NodeId condition, bool holds) {
    add({condition}, holds);
    add(threshold_of(graph_, condition), holds);
  }

  // It holds for every path.
  constexpr void assume_range(NodeId id, Interval range) {
    if (directed::is_finite(range.upper())) add({id, range.upper(), false}, true);
    if (directed::is_finite(range.lower())) add({id, range.lower(), true}, true);
  }

  struct Verdict {
    // Whether the condition is at most 0, wherever the facts hold and it is defined.
    Answer answer;
    // Whether it is defined wherever the facts hold.
    bool is_defined;
  };

  constexpr Verdict judge(NodeId condition) {
    const Threshold asked = threshold_of(graph_, condition);
    budget_ = most_visits;
    const Enclosure core = enclose(asked.core);
    Answer found = recall({condition});
    if (found == Answer::unknown) found = recall(asked);
    for (const bool lower : {false, true}) {
      const double end = lower ? core.range.lower() : core.range.upper();
      if (found == Answer::unknown && directed::is_finite(end))
        found = follows({asked.core, end, lower}, true, asked);
    }
    if (found == Answer::unknown) found = by_transitivity(graph_[condition]);
    return {found, core.is_defined};
  }

  Domains domains;

 private:
  // It bounds the time for one comparison, and the depth of the recursion.
  static constexpr int most_visits = 200;

  struct Fact {
    Threshold threshold;
    bool holds = false;
    // The fact before it that has this core, or −1.
    int earlier = -1;

    [[nodiscard]] constexpr bool bounds_above() const { return threshold.reversed != holds; }
  };

  struct Enclosure {
    Interval range = Interval::entire();
    bool is_defined = false;
  };

  [[nodiscard]] constexpr int latest(NodeId id) const {
    return id < latest_.size() ? latest_[id] : -1;
  }

  constexpr void add(const Threshold& threshold, bool holds) {
    while (latest_.size() <= threshold.core) latest_.push(-1);
    const Fact fact{threshold, holds, latest_[threshold.core]};
    latest_[threshold.core] = facts_.size();
    facts_.push(fact);
    const Node core = graph_[threshold.core];
    if (core.op != Op::abs || !fact.bounds_above()) return;
    // |u| ≤ k puts u between −k and k. With k = 0 that is an equation, which fixes the core of u.
    const Threshold inner = threshold_of(graph_, core.a);
    for (const bool lower : {false, true}) {
      add({core.a, lower ? -threshold.level : threshold.level, lower == holds}, holds);
      if (same(threshold.level, 0)) add({inner.core, inner.level, lower}, true);
    }
  }

  [[nodiscard]] constexpr Answer recall(const Threshold& asked) const {
    for (int k = latest(asked.core); k >= 0; k = facts_[k].earlier) {
      const Answer found = follows(facts_[k].threshold, facts_[k].holds, asked);
      if (found != Answer::unknown) return found;
    }
    return Answer::unknown;
  }

  // The natural interval extension, with each node narrowed by its facts.
  constexpr Enclosure enclose(NodeId id) {
    const Node node = graph_[id];
    if (node.folded) return {node.value, true};
    Enclosure found;
    if (node.a != no_node && !node.ends_loop() && --budget_ > 0) found = enclose_operation(node);
    found.is_defined = found.is_defined || domains.of(id) == no_node;
    double lower = found.range.lower();
    double upper = found.range.upper();
    if (domains.is_nonnegative(id)) lower = directed::larger(lower, 0);
    for (int k = latest(id); k >= 0; k = facts_[k].earlier) {
      const Interval level = facts_[k].threshold.level;
      if (!facts_[k].bounds_above()) lower = directed::larger(lower, level.lower());
      if (facts_[k].bounds_above() && is_below(level.upper(), upper)) upper = level.upper();
    }
    // Facts that leave nothing belong to a path that no point takes.
    if (!is_below(upper, lower)) found.range = {lower, upper};
    return found;
  }

  constexpr Enclosure enclose_operation(const Node& node) {
    if (node.c != no_node || is_condition(node.op)) return {};
    const Enclosure first = enclose(node.a);
    const Enclosure second = node.b == no_node ? first : enclose(node.b);
    const Interval range = range_of(node, first.range, second.range);
    if (range.is_empty()) return {};
    return {range, first.is_defined && second.is_defined};
  }

  // Empty if it may be undefined, or is not known.
  [[nodiscard]] constexpr Interval range_of(const Node& node, Interval a, Interval b) const {
    const auto greatest = [](Interval u, Interval v) {
      return Interval(directed::larger(u.lower(), v.lower()),
                      directed::larger(u.upper(), v.upper()));
    };
    const Interval size = greatest(greatest(a, -a), 0);
    if (natural_exponent(graph_, node) == 2) return size * size;
    switch (node.op) {
      case Op::negate: return -a;
      case Op::add: return a + b;
      case Op::subtract: return node.a == node.b ? 0 : a - b;
      case Op::multiply: return node.a == node.b ? size * size : a * b;
      case Op::divide: return b.contains(0.0) ? Interval::empty() : a / b;
      case Op::abs: return size;
      case Op::max: return greatest(a, b);
      case Op::min: return -greatest(-a, -b);
      case Op::sin:
      case Op::cos:
        if (__builtin_is_constant_evaluated()) return {-1, 1};
        [[fallthrough]];
      default:
        return __builtin_is_constant_evaluated() ? Interval::empty()
                                                 : range_if_defined(node.op, a, b);
    }
  }

  // For a difference a − b, from comparisons such as a ≤ c and c < b.
  constexpr Answer by_transitivity(const Node& difference) {
    if (difference.op != Op::subtract) return Answer::unknown;
    budget_ = most_visits;
    if (has_chain(difference.a, difference.b, false)) return Answer::yes;
    return has_chain(difference.b, difference.a, true) ? Answer::no : Answer::unknown;
  }

  constexpr bool has_chain(NodeId from, NodeId to, bool needs_strict_link) {
    for (const Fact& fact : facts_) {
      const Node& link = graph_[fact.threshold.core];
      if (link.op != Op::subtract || !same(fact.threshold.level, 0)) continue;
      if ((fact.bounds_above() ? link.a : link.b) != from || --budget_ < 0) continue;
      const NodeId next = fact.bounds_above() ? link.b : link.a;
      const bool still_needs = needs_strict_link && fact.holds;
      if ((next == to && !still_needs) || has_chain(next, to, still_needs)) return true;
    }
    return false;
  }

  Graph& graph_;
  Array<Fact> facts_;
  // For each node, the last fact that has it as its core.
  Array<int> latest_;
  int budget_ = 0;
};

}  // namespace kiteopt::detail
