#include "tracer.hpp"

#include <cmath>
#include <stdexcept>
#include <string>
#include <vector>

namespace kiteopt::detail::python {
namespace {

// docs/python.md has the same figure.
constexpr int most_traced = 10'000'000;

[[noreturn]] void refuse_size() {
  throw std::invalid_argument("kiteopt: the function takes more than the limit of " +
                              std::to_string(most_traced) + " operations");
}

}  // namespace

Tracer::Tracer(int variables) {
  for (int i = 0; i < variables; ++i) graph.variable(i);
  zero_ = graph.constant(0);
  one_ = graph.constant(1);
}

void Tracer::check(NodeId id) const {
  if (id < 0 || id >= graph.size()) throw std::invalid_argument("kiteopt: this is no symbol");
  if (graph.size() > most_traced) refuse_size();
}

void Tracer::check_array_size(double entries) {
  if (entries > most_traced) refuse_size();
}

void Tracer::check_finite(NodeId id) const {
  if (id == not_finite_)
    throw std::invalid_argument(
        "kiteopt: the function computes with a NaN or an infinity. Look for one in its data, and "
        "for a region to avoid write a constraint.");
}

NodeId Tracer::constant(double value) {
  check(zero_);
  if (std::isfinite(value)) return graph.constant(value, unnamed);
  // An interval without a name equals no other node.
  if (not_finite_ == no_node) not_finite_ = graph.constant(Interval(-1, 1), unnamed);
  return not_finite_;
}

NodeId Tracer::apply(Op op, NodeId a, NodeId b, NodeId c) {
  const int arity = traits(op).arity;
  for (const NodeId operand : {a, arity > 1 ? b : a, arity > 2 ? c : a}) check(operand);
  if (a == not_finite_) return a;
  if (op == Op::if_nonpositive) return graph.apply(Op::chi, a, one_, zero_);
  if (op == Op::chi) return choose(a, b, c);
  if (arity > 1 && b == not_finite_) return b;
  const NodeId made = graph.apply(op, a, arity > 1 ? b : no_node);
  if ((op == Op::min || op == Op::max) && is_truth(a) && is_truth(b)) joined_truths_.insert(made);
  return made;
}

bool Tracer::is_truth(NodeId id) const {
  check(id);
  const auto is_bit = [this](NodeId each) { return each == zero_ || each == one_; };
  const Node& node = graph[id];
  return is_bit(id) || id == not_finite_ || joined_truths_.contains(id) ||
         (node.op == Op::chi && is_bit(node.b) && is_bit(node.c));
}

NodeId Tracer::choose(NodeId truth, NodeId yes, NodeId no) {
  if (yes == one_ && no == zero_ && is_truth(truth)) return truth;
  const Node node = graph[truth];
  if (node.op == Op::constant) return truth == zero_ ? no : yes;
  if (yes == not_finite_ || no == not_finite_) return not_finite_;
  if (node.op == Op::chi && node.b == one_ && node.c == zero_)
    return graph.apply(Op::chi, node.a, yes, no);
  if (node.op == Op::chi && node.b == zero_ && node.c == one_)
    return graph.apply(Op::chi, node.a, no, yes);
  return graph.apply(Op::chi, graph.apply(Op::abs, truth), no, yes);
}

void Tracer::require(NodeId truth) {
  check(truth);
  check_finite(truth);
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
