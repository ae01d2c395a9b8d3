#include "relax/asymptotics/number.hpp"

#include <array>

#include "core/interpreter.hpp"
#include "kiteopt/graph/exact_value.hpp"

namespace kiteopt::detail::relax::asymptotics {
namespace {

// Unknown unless the angle is a multiple of π/2.
Exact exact_sine(Exact angle, int more_quarters) {
  if (!angle.is_zero() && (angle.pi_power != 1 || angle.denominator > 2)) return {};
  constexpr std::array values{0, 1, 0, -1};
  const std::int64_t quarters = angle.numerator % 4 * (2 / angle.denominator) + more_quarters + 8;
  return {values.at(static_cast<std::size_t>(quarters % 4)), 1};
}

Exact exact_result(Op op, Exact a, Exact b, int exponent) {
  switch (op) {
    case Op::divide: return a.is_zero() ? a : a / b;
    case Op::abs: return a.numerator < 0 ? -a : a;
    case Op::sin: return exact_sine(a, 0);
    case Op::cos: return exact_sine(a, 1);
    case Op::tan: return exact_sine(a, 0) / exact_sine(a, 1);
    case Op::power: {
      const Exact half = exponent < 2 ? Exact{1, 1} : exact_result(op, a, b, exponent / 2);
      return exponent % 2 == 0 ? half * half : half * half * a;
    }
    default: return exact_arithmetic(op, a, b);
  }
}

Value value_of_chi(const Value& condition, const Value& first, const Value& second) {
  const Range a = condition.number.range;
  if (a.upper <= 0) return first;
  if (a.lower() > 0 || first.is_undefined()) return second;
  if (second.is_undefined()) return first;
  return {Number::of(hull(first.number.range, second.number.range)), regularity::defined};
}

}  // namespace

Number Number::of(Range range) {
  return {range, range.lower() == range.upper ? Exact::of(range.upper) : Exact()};
}

Number Number::of(Exact exact, Range range) {
  if (!exact.is_known()) return of(range);
  return {range.lower() == range.upper ? range : broadcast<double>(exact.enclosure()), exact};
}

Number operator-(const Number& a) { return {-a.range, -a.exact}; }

Number operator+(const Number& a, const Number& b) {
  return Number::of(a.exact + b.exact, a.range + b.range);
}

Number operator*(const Number& a, const Number& b) {
  return Number::of(a.exact * b.exact, a.range * b.range);
}

Value value_of(Op op, const Number& a, const Number& b, int exponent) {
  std::array<Range, 4> slots{a.range, b.range, Range{}, operations::as_level(regularity::smooth)};
  const std::array steps{Instruction{op, Role::value, 2, 0, 1, 0, exponent},
                         Instruction{op, Role::regularity, 3, 0, 1, 0, exponent}};
  interpret(steps.data(), steps.data() + (traits(op).has_regularity ? 2 : 1), slots.data());
  const bool at_pole = op == Op::tan && exact_sine(a.exact, 1).is_zero();
  return {Number::of(exact_result(op, a.exact, b.exact, exponent), slots[2]),
          at_pole ? regularity::nowhere : slots[3].upper};
}

Value value_of(const Node& node, std::span<const Value> values) {
  const auto operand = [&](NodeId id) -> const Value& {
    return values[static_cast<std::size_t>(id == no_node ? node.a : id)];
  };
  const Value& a = operand(node.a);
  const Value& b = operand(node.b);
  if (a.is_undefined()) return a;
  if (is_choice(node.op)) return value_of_chi(a, b, operand(node.c));
  return b.is_undefined() ? b
                          : value_of(node.op, a.number, b.number, static_cast<int>(node.number));
}

std::vector<Value> constant_values(const Model& model, std::span<const Interval> parameters) {
  std::vector<Value> values;
  values.reserve(static_cast<std::size_t>(model.root) + 1);
  for (NodeId id = 0; id <= model.root; ++id) {
    const Node& node = model.graph[id];
    if (node.varies) {
      values.push_back({Number::of(entire<double>())});
    } else if (node.op == Op::parameter) {
      values.push_back({Number::of(broadcast<double>(parameters[node.number]))});
    } else if (node.op == Op::constant) {
      values.push_back(
          {Number::of(Exact::of(named(node.value, node.number)), broadcast<double>(node.value))});
    } else {
      values.push_back(value_of(node, values));
    }
  }
  return values;
}

}  // namespace kiteopt::detail::relax::asymptotics
