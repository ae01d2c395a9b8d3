#include "relax/lifting/curve.hpp"

#include <cmath>

#include "kiteopt/graph/rules.hpp"

namespace kiteopt::detail::relax {

bool may_end_at_zero(Op op) {
  return op == Op::sqrt || op == Op::pow || op == Op::divide || op == Op::log || op == Op::log2 ||
         op == Op::log10 || op == Op::xlogx || op == Op::cbrt;
}

namespace {

std::optional<Line> if_finite(Range slope, double offset) {
  if (magnitude(slope) < 1e100 && std::abs(offset) < 1e100) return Line{slope, offset};
  return std::nullopt;
}

}  // namespace

Curve::Curve(const Auxiliary& auxiliary, Range constant) : op_(auxiliary.op) {
  if (op_ == Op::sqr) return;
  Graph& graph = model_.graph;
  Simplifier build(graph);
  const bool second = op_ == Op::divide;
  const NodeId u = graph.variable(0);
  const NodeId other = auxiliary.b < 0 ? no_node : graph.parameter(0);
  model_.root = graph.intern({.op = op_,
                              .a = second ? other : u,
                              .b = second ? u : other,
                              .number = static_cast<std::uint64_t>(auxiliary.exponent)});
  const First<Term> firsts = partials_of<First>(build, model_.root);
  const Second<Term> seconds = partials_of<Second>(build, model_.root);
  derivative_ = (second ? firsts.b : firsts.a).to_node(build);
  second_derivative_ = (second ? seconds.bb : seconds.aa).to_node(build);
  const Interval parameter = lane(constant, 0);
  values_.emplace(model_, std::span(&parameter, 1),
                  std::max({model_.root, derivative_, second_derivative_}));
}

Curve::Jet Curve::on(Range range) {
  if (!values_) return {sqr(range), scale(2.0, range), exactly(2.0), regularity::smooth};
  const Interval side = lane(range, 0);
  values_->evaluate({&side, 1});
  const auto of = [this](NodeId id) { return broadcast<double>((*values_)[id]); };
  return {of(model_.root), of(derivative_), of(second_derivative_),
          values_->own_level(model_.root)};
}

Range Curve::second_derivative_on(Range range) {
  const Jet jet = on(range);
  const bool regular = jet.level >= regularity::smooth ||
                       (may_end_at_zero(op_) && range.lower() == 0 && range.upper > 1e-100);
  return regular ? jet.second_derivative : entire<double>();
}

// The αBB underestimator of ψ = side · φ (Maranas and Floudas 1994): with α ≥ −ψ″ / 2,
// ψ(u) + α (u − lower) (u − upper) is convex and not above ψ. This is its tangent.
std::optional<Line> Curve::tangent(double side, Range range, Range curvature, double point) {
  const double alpha = 0.5 * std::max(times(side, curvature).negated_lower, 0.0);
  if (!(point >= range.lower() && point <= range.upper && std::abs(point) < 1e100))
    return std::nullopt;
  if (alpha > 0 && !(alpha * width(range) < 1e100)) return std::nullopt;
  const Range at = exactly(point);
  const Jet jet = on(at);
  if (jet.level < regularity::smooth) return std::nullopt;
  Range value = times(side, jet.value);
  Range slope = times(side, jet.derivative);
  if (alpha > 0) {
    const Range left = at - exactly(range.lower());
    const Range right = at - exactly(range.upper);
    value = value + scale(alpha, left * right);
    slope = slope + scale(alpha, left + right);
  }
  return if_finite(slope, (value - slope * at).lower());
}

std::optional<Line> Curve::chord(double side, double whole) {
  if (!(std::abs(whole) < 0x1p50)) return std::nullopt;
  const Jet first = on(exactly(whole));
  const Jet next = on(exactly(whole + 1));
  if (std::min(first.level, next.level) < regularity::defined) return std::nullopt;
  const Range slope = times(side, next.value - first.value);
  return if_finite(slope, (times(side, first.value) - times(whole, slope)).lower());
}

// A concave function minus any line is least at an end, so the slope need not be exact. An end at 0
// is widened to a tiny interval, as φ need not be defined there.
std::optional<Line> Curve::secant(double side, Range range) {
  if (!(magnitude(range) < 1e100)) return std::nullopt;
  const Range first = range.lower() == 0 && may_end_at_zero(op_)
                          ? between(0.0, std::min(1e-200, range.upper))
                          : exactly(range.lower());
  const Range last = exactly(range.upper);
  const Range at_first = times(side, on(first).value);
  const Range at_last = times(side, on(last).value);
  const double slope = (at_last.lower() - at_first.lower()) / width(range);
  if (!(std::abs(slope) < 1e100)) return std::nullopt;
  return if_finite(exactly(slope),
                   hull(at_first - times(slope, first), at_last - times(slope, last)).lower());
}

}  // namespace kiteopt::detail::relax
