#include "rounded_formula.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "core/interpreter.hpp"
#include "kiteopt/interval/rounding.hpp"

namespace kiteopt::detail::python {
namespace {

// It stands for any double, NaN included. All other enclosures here are bounded.
constexpr Interval anything = Interval::entire();

Interval joined(Interval a, Interval b) {
  return {std::min(a.lower(), b.lower()), std::max(a.upper(), b.upper())};
}

Interval computed(Op op, Role role, Interval a, Interval b) {
  std::array slots{broadcast<double>(a), broadcast<double>(b)};
  const Instruction step{op, role, 0, 0, 1, 1, 0};
  interpret(&step, &step + 1, slots.data());
  return {-slots[0].negated_lower, slots[0].upper};
}

Interval if_defined(Op op, Interval a, Interval b) {
  const bool defined = !traits(op).has_regularity ||
                       computed(op, Role::regularity, a, b).upper() >= regularity::defined;
  return defined ? computed(op, Role::value, a, b) : anything;
}

// As in NumPy, a base of any sign may have a whole exponent.
Interval power_of(Interval base, Interval exponent) {
  const double n = exponent.lower();
  if (!is_point(exponent) || n != std::floor(n)) return if_defined(Op::pow, base, exponent);
  if (n == 0) return 1.0;
  const Interval size = computed(Op::abs, Role::value, base, base);
  const Interval even =
      n == 2 ? computed(Op::sqr, Role::value, size, size) : if_defined(Op::pow, size, exponent);
  if (std::fmod(n, 2) == 0 || base.lower() >= 0) return even;
  return base.upper() <= 0 ? -even : joined(-even, even);
}

// Rounding and underflow may move a number to zero, but not past it.
Interval rounded(Interval exact, const Precision& precision) {
  const auto raised = [&](double end) {
    if (end == 0) return end;
    const double moved = end + std::abs(end) * precision.relative_error + precision.smallest_normal;
    return end < 0 ? std::min(moved, 0.0) : moved;
  };
  if (exact.is_empty() || !is_bounded(exact)) return anything;
  const Interval wide{-raised(-exact.lower()), raised(exact.upper())};
  return std::max(-wide.lower(), wide.upper()) < precision.largest ? wide : anything;
}

bool is_exact(Op op) { return op == Op::negate || (op >= Op::abs && op <= Op::splice); }

}  // namespace

RoundedFormula::RoundedFormula(const Graph& graph, std::vector<NodeId> outputs)
    : outputs_(std::move(outputs)) {
  NodeId top = 0;
  for (const NodeId id : outputs_) {
    if (id < 0 || id >= graph.size()) throw std::invalid_argument("kiteopt: this is no symbol");
    top = std::max(top, id);
  }
  steps_.reserve(top + 1);
  for (NodeId id = 0; id <= top; ++id) {
    check_limits_at(id);
    const Node& node = graph[id];
    Step step{node.op, node.a, node.b == no_node ? node.a : node.b, node.c};
    if (node.op == Op::variable) step.a = static_cast<NodeId>(node.number);
    if (node.op == Op::constant) {
      step.a = constants_.size();
      constants_.push(node.value);
    }
    steps_.push(step);
  }
  values_ = Array<Interval>(top + 1, anything);
}

Interval RoundedFormula::value_of(const Step& step, std::span<const double> point,
                                  const Precision& precision) const {
  if (step.op == Op::variable || step.op == Op::constant) {
    const Interval input = step.op == Op::variable ? point[step.a] : constants_[step.a];
    // Small whole numbers are exact in every type, and must stay so as exponents.
    const bool exact =
        std::abs(input.lower()) <= 2048 && input.lower() == std::floor(input.lower());
    return precision.rounds_inputs && !exact ? rounded(input, precision) : input;
  }
  const Interval a = values_[step.a];
  const Interval b = values_[step.b];
  if (is_choice(step.op)) {
    if (!is_bounded(a)) return anything;
    return a.upper() <= 0 ? b : (a.lower() > 0 ? values_[step.c] : joined(b, values_[step.c]));
  }
  if (!is_bounded(a) || !is_bounded(b)) return anything;
  if (is_exact(step.op)) return computed(step.op, Role::value, a, b);
  // The sign of a zero picks the side of the branch cut.
  if (step.op == Op::atan2 && a.contains(0.0) && b.lower() <= 0) return {-4, 4};
  // NumPy adds up an array in another order, so a term that cancels here may be rounded there.
  if (step.op == Op::add) {
    const Interval left = rounded(a, precision);
    return rounded(computed(Op::add, Role::value, left, rounded(b, precision)), precision);
  }
  Interval exact = step.op == Op::pow ? power_of(a, b) : if_defined(step.op, a, b);
  // Libraries compute log Γ near its zeros as a difference, so its error there is absolute.
  if (step.op == Op::lgamma)
    exact = exact + Interval(-precision.relative_error, precision.relative_error);
  return rounded(exact, precision);
}

std::vector<Interval> RoundedFormula::enclose(std::span<const double> point,
                                              const Precision& precision) {
  with_upward_rounding([&] {
    for (NodeId id = 0; id < steps_.size(); ++id) {
      check_limits_at(id);
      const Step& step = steps_[id];
      if (step.op == Op::variable && std::cmp_greater_equal(step.a, point.size()))
        throw std::invalid_argument("kiteopt: a point has too few coordinates");
      values_[id] = value_of(step, point, precision);
    }
  });
  std::vector<Interval> enclosures;
  enclosures.reserve(outputs_.size());
  for (const NodeId id : outputs_) enclosures.push_back(values_[id]);
  return enclosures;
}

}  // namespace kiteopt::detail::python
