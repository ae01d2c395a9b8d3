#include "tracer.hpp"

#include <cmath>
#include <stdexcept>
#include <string>
#include <vector>

namespace kiteopt::detail::python {
namespace {

// docs/python.md has the same figure.
constexpr int most_traced = 10'000'000;

}  // namespace

Tracer::Tracer(int variables) {
  for (int i = 0; i < variables; ++i) graph.variable(i);
  zero_ = graph.constant(0);
  one_ = graph.constant(1);
}

void Tracer::check(NodeId id) const {
  if (id < 0 || id >= graph.size()) throw std::invalid_argument("kiteopt: this is no symbol");
  if (graph.size() > most_traced)
    throw std::invalid_argument("kiteopt: the function takes more than the limit of " +
                                std::to_string(most_traced) + " operations");
}

NodeId Tracer::constant(double value) {
  if (!std::isfinite(value))
    throw std::invalid_argument(
        "kiteopt: the function computes with a NaN or an infinity. Look for one in its data, and "
        "for a region to avoid write a constraint.");
  check(zero_);
  return graph.constant(value, unnamed);
}

NodeId Tracer::apply(Op op, NodeId a, NodeId b, NodeId c) {
  const int arity = traits(op).arity;
  for (const NodeId operand : {a, arity > 1 ? b : a, arity > 2 ? c : a}) check(operand);
  if (op == Op::if_nonpositive) return graph.apply(Op::chi, a, one_, zero_);
  if (op == Op::chi) return choose(a, b, c);
  const NodeId made = graph.apply(op, a, arity > 1 ? b : no_node);
  if ((op == Op::min || op == Op::max) && is_truth(a) && is_truth(b)) joined_truths_.insert(made);
  return made;
}

bool Tracer::is_truth(NodeId id) const {
  check(id);
  const auto is_bit = [this](NodeId each) { return each == zero_ || each == one_; };
  const Node& node = graph[id];
  return is_bit(id) || joined_truths_.contains(id) ||
         (node.op == Op::chi && is_bit(node.b) && is_bit(node.c));
}

NodeId Tracer::choose(NodeId truth, NodeId yes, NodeId no) {
  if (yes == one_ && no == zero_ && is_truth(truth)) return truth;
  const Node node = graph[truth];
  if (node.op == Op::constant) return truth == zero_ ? no : yes;
  if (node.op == Op::chi && node.b == one_ && node.c == zero_)
    return graph.apply(Op::chi, node.a, yes, no);
  if (node.op == Op::chi && node.b == zero_ && node.c == one_)
    return graph.apply(Op::chi, node.a, no, yes);
  return graph.apply(Op::chi, graph.apply(Op::abs, truth), no, yes);
}

NodeId Tracer::operate(Op op, NodeId a, NodeId b, NodeId c) {
  const auto is_comparison = [this](NodeId id) {
    return is_truth(id) && graph[id].op != Op::constant;
  };
  if ((op == Op::add || op == Op::subtract) && is_comparison(a) && is_comparison(b))
    throw std::invalid_argument(
        "kiteopt: to NumPy a sum of two comparisons means 'or'. Write | for that, and to count "
        "them, multiply one by 1.");
  return apply(op, a, b, c);
}

void Tracer::require(NodeId truth) {
  check(truth);
  for (std::vector<NodeId> left{truth}; !left.empty();) {
    const NodeId id = left.back();
    const Node node = graph[id];
    left.pop_back();
    if (id == one_) continue;
    if (id == zero_) {
      conditions.push({Op::if_nonpositive, one_});
    } else if (node.op == Op::min && is_truth(id)) {
      left.insert(left.end(), {node.b, node.a});
    } else if (node.op == Op::chi && node.b == one_ && node.c == zero_) {
      const bool is_equation = graph[node.a].op == Op::abs;
      conditions.push(
          {is_equation ? Op::if_zero : Op::if_nonpositive, is_equation ? graph[node.a].a : node.a});
    } else {
      throw std::invalid_argument(node.op == Op::chi && node.b == zero_ && node.c == one_
                                      ? "kiteopt: a constraint takes <=, >= or ==, as with <, > or "
                                        "!= a minimum need not exist"
                                      : "kiteopt: a constraint is a comparison, such as v[0] + "
                                        "v[1] <= 1, or several of them joined by &");
    }
  }
}

void Tracer::require_integer(NodeId value) {
  check(value);
  conditions.push({Op::if_integer, value});
}

}  // namespace kiteopt::detail::python
