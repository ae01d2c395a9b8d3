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

Tracer::Tracer(const Box& box) {
  for (std::size_t i = 0; i < box.size(); ++i) graph.variable(static_cast<int>(i));
  zero_ = graph.constant(0);
  one_ = graph.constant(1);
  // The solver refuses a side that is empty.
  for (std::size_t i = 0; i < box.size(); ++i) {
    const Interval side(box[i].lower.lower(), box[i].upper.upper());
    if (side.lower() <= side.upper()) branches_.facts.assume_range(static_cast<NodeId>(i), side);
  }
}

Tracer::~Tracer() {
  while (!paths_.empty()) paths_.pop_back();
}

void Tracer::check(NodeId id) const {
  if (id < 0 || id >= graph.size()) throw std::invalid_argument("kiteopt: this is no symbol");
  if (graph.size() > most_traced) refuse_size();
}

void Tracer::check_array_size(double entries) {
  if (entries > most_traced) refuse_size();
}

void Tracer::check_finite(NodeId id) const {
  if (infinities_.is_spoilt(id))
    throw std::invalid_argument(
        "kiteopt: the function computes with a NaN or an infinity. Look for one in its data, and "
        "for a region to avoid write a constraint.");
}

NodeId Tracer::constant(double value) {
  check(zero_);
  if (value == 0 && std::signbit(value)) infinities_.note_negative_zero();
  return std::isfinite(value) ? graph.constant(value, unnamed) : infinities_.constant(value);
}

NodeId Tracer::apply(Op op, NodeId a, NodeId b, NodeId c) {
  const int arity = op == Op::if_nonpositive ? 1 : traits(op).arity;
  for (const NodeId operand : {a, arity > 1 ? b : a, arity > 2 ? c : a}) check(operand);
  if (op == Op::chi) return choose(a, b, c);
  if (op == Op::splice) {
    const bool is_spoilt =
        infinities_.is_spoilt(a) || infinities_.is_spoilt(b) || infinities_.is_spoilt(c);
    return is_spoilt ? infinities_.not_a_number() : graph.apply(op, a, b, c);
  }
  if (arity == 1) b = no_node;
  if (const NodeId square = square_of_modulus(op, a, b); square != no_node) return square;
  const NodeId made = infinities_.apply(op, a, b);
  if ((op == Op::min || op == Op::max) && is_truth(a) && is_truth(b)) joined_truths_.insert(made);
  return made;
}

NodeId Tracer::square_of_modulus(Op op, NodeId a, NodeId b) {
  if (moduli_.empty() || !moduli_.contains(a) || graph[a].op != Op::hypot) return no_node;
  if (natural_exponent(graph, {.op = op, .a = a, .b = b}) != 2 && (op != Op::multiply || a != b))
    return no_node;
  const Node modulus = graph[a];
  const NodeId first = graph.apply(Op::sqr, modulus.a);
  return graph.apply(Op::add, first, graph.apply(Op::sqr, modulus.b));
}

bool Tracer::is_truth(NodeId id) const {
  check(id);
  const Node& node = graph[id];
  return id == zero_ || id == one_ || infinities_.is_spoilt(id) || joined_truths_.contains(id) ||
         (node.op == Op::chi && is_truth(node.b) && is_truth(node.c));
}

Tracer::Test Tracer::test_of(NodeId truth) {
  const Node node = graph[truth];
  if (node.op == Op::chi && node.b == one_ && node.c == zero_) return {node.a, false};
  if (node.op == Op::chi && node.b == zero_ && node.c == one_) return {node.a, true};
  return {graph.apply(Op::abs, truth), true};
}

// Only a choice by a constant drops a NaN or an infinity, as in np.where(t > 0, a * np.log(t), 0).
NodeId Tracer::choose(NodeId truth, NodeId yes, NodeId no) {
  if (infinities_.is_spoilt(truth)) return infinities_.not_a_number();
  if (yes == one_ && no == zero_ && is_truth(truth)) return truth;
  if (graph[truth].op == Op::constant) return truth == zero_ ? no : yes;
  if (infinities_.is_spoilt(yes) || infinities_.is_spoilt(no)) return infinities_.not_a_number();
  const auto [node, negated] = test_of(truth);
  return graph.apply(Op::chi, node, negated ? no : yes, negated ? yes : no);
}

void Tracer::begin_paths(int limit) { paths_.emplace_back(branches_, limit); }

void Tracer::end_paths() { paths_.pop_back(); }

bool Tracer::decide(NodeId truth) {
  check(truth);
  check_finite(truth);
  if (paths_.empty())
    throw std::invalid_argument("kiteopt: the function has kept a symbol from another call");
  const auto [node, negated] = test_of(truth);
  return branches_.decide(node) != negated;
}

bool Tracer::needs_another_run(Array<NodeId>& outputs) {
  for (NodeId& id : outputs) {
    check(id);
    check_finite(id);
    if (graph[id].op != Op::chi || !has_branched() || !is_truth(id)) continue;
    // `a <= b and b <= c` returns the first comparison on the path where that is false.
    const auto [node, negated] = test_of(id);
    const auto [known, is_defined] = branches_.facts.judge(node);
    if (known != Answer::unknown && is_defined)
      id = (known == Answer::yes) != negated ? one_ : zero_;
  }
  if (paths_.back().needs_another_run(outputs)) return true;
  // A truth has to stay one, with the domain of the term that was added to it.
  const NodeId term = paths_.back().added_term();
  for (NodeId& id : outputs) {
    if (term == no_node || !is_truth(graph[id].a)) continue;
    id = graph.apply(Op::chi, graph.apply(Op::subtract, term, one_), graph[id].a, zero_);
  }
  return false;
}

void Tracer::require_defined(NodeId id) {
  check(id);
  check_finite(id);
  if (!paths_.empty()) paths_.back().require_defined(id);
}

NodeId Tracer::join(NodeId truth, NodeId yes, NodeId no) {
  for (const NodeId operand : {truth, yes, no}) check(operand);
  if (infinities_.is_spoilt(truth)) return infinities_.not_a_number();
  const auto [node, negated] = test_of(truth);
  if (const auto [known, is_defined] = branches_.facts.judge(node);
      known != Answer::unknown && is_defined)
    return (known == Answer::yes) != negated ? yes : no;
  branches_.has_joined = true;
  return choose(truth, yes, no);
}

void Tracer::finish(Array<NodeId>& outputs) {
  for (const NodeId id : outputs) check(id);
  for (const Condition& each : conditions) outputs.push(each.node);
  branches_.finish(outputs);
  for (int k = conditions.size() - 1; k >= 0; --k) conditions[k].node = outputs.pop();
}

Condition Tracer::condition_of(NodeId truth) {
  const Node node = graph[truth];
  if (truth == one_ || truth == zero_)
    return {Op::if_nonpositive, truth == one_ ? graph.constant(-1) : one_};
  if (node.op == Op::chi && node.b == one_ && node.c == zero_) {
    const bool is_equation = graph[node.a].op == Op::abs;
    return {is_equation ? Op::if_zero : Op::if_nonpositive, is_equation ? graph[node.a].a : node.a};
  }
  if (node.op == Op::chi && node.b == zero_ && node.c == one_)
    throw std::invalid_argument(
        "kiteopt: a constraint takes <=, >= or ==, as with <, > or != a minimum need not exist");
  if (node.op != Op::chi || !is_truth(truth))
    throw std::invalid_argument(
        "kiteopt: a constraint is a comparison, such as v[0] + v[1] <= 1, or several of them "
        "joined by &");
  // The function has branched, and each side has a constraint of its own.
  const Condition first = condition_of(node.b);
  const Condition second = condition_of(node.c);
  if (first.kind != second.kind)
    throw std::invalid_argument(
        "kiteopt: a constraint must be an equation on all of its branches, or on none");
  return {first.kind, graph.apply(Op::chi, node.a, first.node, second.node)};
}

void Tracer::require(NodeId truth) {
  check(truth);
  check_finite(truth);
  for (std::vector<NodeId> left{truth}; !left.empty();) {
    const NodeId id = left.back();
    const Node node = graph[id];
    left.pop_back();
    if (id == one_) continue;
    if (node.op == Op::min && is_truth(id)) {
      left.insert(left.end(), {node.b, node.a});
    } else if (node.op == Op::chi && node.b != one_ && node.c == zero_ && is_truth(id)) {
      left.insert(left.end(), {node.b, graph.apply(Op::chi, node.a, one_, zero_)});
    } else {
      conditions.push(condition_of(id));
    }
  }
}

void Tracer::require_integer(NodeId value) {
  check(value);
  conditions.push({Op::if_integer, value});
}

}  // namespace kiteopt::detail::python
