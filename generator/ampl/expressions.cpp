#include "ampl/expressions.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "ampl/header.hpp"

namespace kiteopt::detail::ampl {
namespace {

// Those that are not one operation of the graph.
enum Opcode : std::uint8_t {
  remainder = 4,
  excess = 6,
  least = 11,
  greatest = 12,
  either = 20,
  both = 21,
  below = 22,
  at_most = 23,
  equal = 24,
  at_least = 28,
  above = 29,
  unequal = 30,
  opposite = 34,
  branch = 35,
  sum = 54,
  quotient = 55,
  piecewise = 64,
};

constexpr auto plain_opcodes = std::to_array<std::pair<int, Op>>(
    {{0, Op::add},    {1, Op::subtract}, {2, Op::multiply}, {3, Op::divide},  {5, Op::pow},
     {13, Op::floor}, {14, Op::ceil},    {15, Op::abs},     {16, Op::negate}, {37, Op::tanh},
     {38, Op::tan},   {39, Op::sqrt},    {40, Op::sinh},    {41, Op::sin},    {42, Op::log10},
     {43, Op::log},   {44, Op::exp},     {45, Op::cosh},    {46, Op::cos},    {47, Op::atanh},
     {48, Op::atan2}, {49, Op::atan},    {50, Op::asinh},   {51, Op::asin},   {52, Op::acosh},
     {53, Op::acos},  {76, Op::pow},     {77, Op::sqr},     {78, Op::pow}});

constexpr auto refused_opcodes = std::to_array<std::pair<int, std::string_view>>(
    {{56, "precision"}, {57, "round"},   {58, "trunc"},    {59, "count"},       {60, "numberof"},
     {61, "numberof"},  {62, "atleast"}, {63, "atmost"},   {65, "symbolic if"}, {66, "exactly"},
     {67, "!atleast"},  {68, "!atmost"}, {69, "!exactly"}, {70, "forall"},      {71, "exists"},
     {72, "==>"},       {73, "<==>"},    {74, "alldiff"},  {75, "!alldiff"},    {79, "logistic"},
     {80, "signpow"}});

template <class Table>
auto entry_of(const Table& table, int opcode) {
  return std::ranges::find(table, opcode, &Table::value_type::first);
}

}  // namespace

Expressions::Expressions(Scanner& in, Graph& graph, int variables, int defined_variables)
    : in_(in),
      graph_(graph),
      variables_(variables + defined_variables, no_node),
      zero_(graph.constant(0)),
      one_(graph.constant(1)) {
  for (int i = 0; i < variables; ++i) variables_[i] = graph.variable(i);
}

NodeId Expressions::apply(Op op, NodeId a, NodeId b, NodeId c) {
  if (graph_.size() >= most_nodes)
    in_.fail("the problem has more than the limit of " + std::to_string(most_nodes) +
             " operations");
  return graph_.apply(op, a, b, c);
}

NodeId Expressions::constant(double value) {
  if (std::isinf(value)) in_.fail("a constant is infinite");
  return graph_.constant(value, unnamed);
}

NodeId Expressions::add(NodeId a, NodeId b) {
  if (a == zero_ || b == zero_) return a == zero_ ? b : a;
  return apply(Op::add, a, b);
}

void Expressions::define(int index, NodeId value) {
  if (variables_[index] != no_node) in_.fail("v" + std::to_string(index) + " is defined already");
  variables_[index] = value;
}

NodeId Expressions::read_variable() {
  const int index = in_.index(std::ssize(variables_), "the number of a variable");
  if (variables_[index] == no_node)
    in_.fail("v" + std::to_string(index) + " is used before its V segment");
  return variables_[index];
}

NodeId Expressions::read_linear(int terms) {
  NodeId total = zero_;
  for (; terms > 0; --terms) {
    const NodeId variable = read_variable();
    const NodeId factor = constant(in_.real());
    in_.end_line();
    if (factor != zero_) total = add(total, apply(Op::multiply, factor, variable));
  }
  return total;
}

NodeId Expressions::read_leaf(char letter) {
  if (letter == 'v') return read_variable();
  if (letter == 'n') return constant(in_.real());
  if (letter == 's' || letter == 'l')
    return constant(static_cast<double>(in_.integer(letter == 's' ? 2 : 4)));
  if (letter == 'f') in_.fail("imported functions are not supported");
  if (letter == 'h') in_.fail("strings are not supported");
  in_.fail("expected an operation, a number or a variable, not " + io::quote({&letter, 1}));
}

Expressions::Pending Expressions::read_operation(std::size_t first) {
  const int opcode = in_.index(256, "an opcode");
  const auto with = [&](int operands) { return Pending{opcode, first, first + operands}; };
  if (const auto* plain = entry_of(plain_opcodes, opcode); plain != plain_opcodes.end())
    return with(traits(plain->second).arity);
  if (opcode == least || opcode == greatest || opcode == sum || opcode == piecewise) {
    in_.end_line();
    const int count = in_.index(most_nodes, "the count of operands");
    if (count == 0 && opcode != sum) in_.fail("this operation needs an operand");
    return with(opcode == piecewise ? 2 * count : count);
  }
  if (opcode == opposite || opcode == branch) return with(opcode == branch ? 3 : 1);
  if (opcode == remainder || opcode == excess || opcode == quotient ||
      (opcode >= either && opcode <= equal) || (opcode >= at_least && opcode <= unequal))
    return with(2);
  const auto* refused = entry_of(refused_opcodes, opcode);
  const std::string code = "o" + std::to_string(opcode);
  in_.fail(
      "the operation " +
      (refused == refused_opcodes.end() ? code : io::quote(refused->second) + " (" + code + ')') +
      " is not supported");
}

NodeId Expressions::read() {
  std::vector<Pending> pending;
  std::vector<Value> values;
  do {
    if (const char letter = in_.letter(); letter == 'o') {
      pending.push_back(read_operation(values.size()));
    } else {
      values.push_back({read_leaf(letter)});
    }
    in_.end_line();
    for (; !pending.empty() && values.size() == pending.back().end; pending.pop_back()) {
      const Pending& last = pending.back();
      const Value result = finish(last.opcode, std::span(values).subspan(last.first));
      values.resize(last.first);
      values.push_back(result);
    }
  } while (!pending.empty());
  return number(values.back());
}

// A number is true unless it is 0. The branch that is not taken need not be defined.
NodeId Expressions::choose(Value condition, NodeId yes, NodeId no) {
  if (!condition.is_truth) condition = compare(unequal, condition.node, zero_);
  return condition.negated ? apply(Op::chi, condition.node, no, yes)
                           : apply(Op::chi, condition.node, yes, no);
}

NodeId Expressions::number(Value value) {
  return value.is_truth ? choose(value, one_, zero_) : value.node;
}

Expressions::Value Expressions::compare(int opcode, NodeId a, NodeId b) {
  if (opcode == below || opcode == at_least) std::swap(a, b);
  NodeId difference = apply(Op::subtract, a, b);
  if (opcode == equal || opcode == unequal) difference = apply(Op::abs, difference);
  return {difference, true, opcode == below || opcode == above || opcode == unequal};
}

Expressions::Value Expressions::finish(int opcode, std::span<const Value> operands) {
  // As a node, a truth is 0 and a falsehood 1.
  const auto falsity = [this](Value value) { return choose(value, zero_, one_); };
  switch (opcode) {
    case branch: {
      const NodeId yes = number(operands[1]);
      return {choose(operands[0], yes, number(operands[2]))};
    }
    case either: return {choose(operands[0], zero_, falsity(operands[1])), true};
    case both: return {choose(operands[0], falsity(operands[1]), one_), true};
    case opposite: return {falsity(operands[0]), true, true};
    default: break;
  }
  std::vector<NodeId> numbers(operands.size());
  std::ranges::transform(operands, numbers.begin(), [this](Value value) { return number(value); });
  if (opcode >= below && opcode <= unequal) return compare(opcode, numbers[0], numbers[1]);
  return {compute(opcode, numbers)};
}

NodeId Expressions::compute(int opcode, std::span<const NodeId> operands) {
  if (const auto* plain = entry_of(plain_opcodes, opcode); plain != plain_opcodes.end())
    return apply(plain->second, operands[0], operands.size() > 1 ? operands[1] : no_node);
  if (opcode == piecewise) return piecewise_linear(operands);
  if (opcode == excess) return apply(Op::max, apply(Op::subtract, operands[0], operands[1]), zero_);
  if (opcode == remainder || opcode == quotient) {
    const NodeId ratio = apply(Op::divide, operands[0], operands[1]);
    const NodeId up = apply(Op::ceil, ratio);
    const NodeId whole = apply(Op::chi, ratio, up, apply(Op::floor, ratio));
    if (opcode == quotient) return whole;
    return apply(Op::subtract, operands[0], apply(Op::multiply, operands[1], whole));
  }
  NodeId result = operands.empty() ? zero_ : operands[0];
  for (std::size_t k = 1; k < operands.size(); ++k) {
    result = opcode == sum ? add(result, operands[k])
                           : apply(opcode == least ? Op::min : Op::max, result, operands[k]);
  }
  return result;
}

// The operands are slopes with breakpoints between them, and then the argument. It is 0 at 0.
NodeId Expressions::piecewise_linear(std::span<const NodeId> operands) {
  const NodeId x = operands.back();
  NodeId result = apply(Op::multiply, operands[0], x);
  for (std::size_t k = 1; k + 1 < operands.size(); k += 2) {
    const NodeId at_zero = apply(Op::max, zero_, operands[k]);
    const NodeId ramp = apply(Op::subtract, apply(Op::max, x, operands[k]), at_zero);
    const NodeId slope_change = apply(Op::subtract, operands[k + 1], operands[k - 1]);
    result = add(result, apply(Op::multiply, slope_change, ramp));
  }
  return result;
}

}  // namespace kiteopt::detail::ampl
