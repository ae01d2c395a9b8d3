// What a Traced holds, and its operations.
#pragma once

#include "kiteopt/trace/recording.hpp"

namespace kiteopt::detail {

// A node of a recording; or an expression that has met no variable yet, and so knows no recording;
// or else a plain number, which needs no memory and so can be constexpr.
class TracedValue {
 public:
  constexpr TracedValue() = default;
  constexpr explicit TracedValue(Constant number) : number_(number) {}
  constexpr explicit TracedValue(const SharedNode& expression) : expression_(expression) {}
  constexpr TracedValue(Recording& recording, NodeId id)
      : recording_(&recording), id_(id), recording_number_(recording.number) {}

  template <class T>
  static constexpr TracedValue of(const T& given) {
    if constexpr (std::is_floating_point_v<T>) {
      return TracedValue(Constant(static_cast<double>(given)));
    } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      return TracedValue(Constant(+given));
    } else if constexpr (std::same_as<T, Constant>) {
      return TracedValue(given);
    } else {
      SharingBuilder builder;
      return TracedValue(detail::lower(builder, given));
    }
  }

  // Code has these as the start of a running minimum, or as the value of a region to avoid.
  [[nodiscard]] constexpr bool is_infinite() const {
    return is_number() && (same(number_, infinity) || same(number_, -infinity));
  }
  [[nodiscard]] constexpr bool is_nan() const {
    return is_number() && !Interval::entire().contains(number_);
  }
  [[nodiscard]] constexpr bool is_finite() const { return !is_infinite() && !is_nan(); }

  // A unary operation has its operand twice.
  static constexpr TracedValue apply(Op op, const TracedValue& a, const TracedValue& b) {
    if (!a.is_finite() || !b.is_finite()) return with_infinity(op, a, b);
    const bool is_unary = traits(op).arity == 1;
    if (Recording* const recording = recording_of(a, b)) {
      const NodeId first = a.node_in(*recording);
      if (op == Op::pow) return {*recording, power(recording->graph, first, b.node_in(*recording))};
      return {*recording,
              recording->graph.apply(op, first, is_unary ? no_node : b.node_in(*recording))};
    }
    if (a.is_number() && op == Op::negate) return TracedValue(-a.number_);
    if (a.is_number() && b.is_number()) {
      const Interval exact = arithmetic(op, a.number_, b.number_);
      if (is_point(exact)) return TracedValue(named(exact, unnamed));
    }
    if (is_unary) return TracedValue(SharingBuilder::apply(op, a.shared()));
    return TracedValue(SharingBuilder::apply(op, a.shared(), b.shared()));
  }

  // b where a ≤ 0, and c elsewhere.
  static constexpr TracedValue choose(const TracedValue& a, const TracedValue& b,
                                      const TracedValue& c) {
    Recording* recording = recording_of(a, b);
    if (recording == nullptr) recording = c.recording();
    if (recording == nullptr)
      return TracedValue(SharingBuilder::apply(Op::chi, a.shared(), b.shared(), c.shared()));
    const NodeId condition = a.node_in(*recording);
    const NodeId first = b.node_in(*recording);
    return {*recording, recording->graph.apply(Op::chi, condition, first, c.node_in(*recording))};
  }

  enum class Relation : std::uint8_t { at_most, below, equal };

  static constexpr bool holds(Relation relation, const TracedValue& a, const TracedValue& b) {
    if (a.is_nan() || b.is_nan()) {
      if (a.is_spoilt_ || b.is_spoilt_) the_traced_function_computes_with_NaN_or_infinity();
      return false;
    }
    if (a.is_infinite() || b.is_infinite() || (a.is_double() && b.is_double())) {
      a.require_defined();
      b.require_defined();
      // Beside an infinity, any real value compares as 0 does.
      const std::int64_t left = directed::rank(a.is_double() ? a.number_.lower() : 0);
      const std::int64_t right = directed::rank(b.is_double() ? b.number_.lower() : 0);
      return (relation != Relation::below && left == right) ||
             (relation != Relation::equal && left < right);
    }
    if (relation == Relation::below) return !apply(Op::subtract, b, a).is_at_most_zero();
    const TracedValue difference = apply(Op::subtract, a, b);
    if (relation == Relation::at_most) return difference.is_at_most_zero();
    return apply(Op::abs, difference, difference).is_at_most_zero();
  }

  // For a test whose answer holds only where the value is defined.
  constexpr const TracedValue& require_defined() const {
    if (is_number()) return *this;
    if (Recording* const running = running_recording())
      running->branches.innermost->require_defined(node_in(*running));
    return *this;
  }

  // As what a path returns.
  constexpr NodeId as_output(Recording& recording) const {
    return is_finite() || is_spoilt_ ? node_in(recording) : defined_nowhere(recording.graph);
  }

 private:
  [[nodiscard]] constexpr bool is_number() const {
    return recording_ == nullptr && expression_.get() == nullptr;
  }
  [[nodiscard]] constexpr bool is_double() const { return is_number() && is_point(number_); }

  [[nodiscard]] constexpr Recording* recording() const {
    if (recording_ != nullptr && !__builtin_is_constant_evaluated())
      Recording::check_running(recording_number_);
    return recording_;
  }

  static constexpr Recording* recording_of(const TracedValue& a, const TracedValue& b) {
    return a.recording_ != nullptr ? a.recording() : b.recording();
  }

  constexpr NodeId node_in(Recording& recording) const {
    if (recording_ != nullptr) {
      if (recording_ != &recording || recording_number_ != recording.number)
        a_Traced_is_used_outside_its_own_trace();
      return id_;
    }
    if (!is_finite()) the_traced_function_computes_with_NaN_or_infinity();
    return is_number() ? recording.graph.constant(number_) : recording.import(expression_);
  }

  [[nodiscard]] constexpr SharedNode shared() const {
    if (!is_finite()) the_traced_function_computes_with_NaN_or_infinity();
    if (is_number()) return SharingBuilder::constant(number_);
    return expression_;
  }

  static constexpr Interval arithmetic(Op op, Interval a, Interval b) {
    switch (op) {
      case Op::add: return a + b;
      case Op::subtract: return a - b;
      case Op::multiply: return a * b;
      case Op::divide: return a / b;
      case Op::abs: return is_below(a.lower(), 0) ? -a : a;
      default: return Interval::entire();
    }
  }

  static constexpr TracedValue with_infinity(Op op, const TracedValue& a, const TracedValue& b) {
    if (!a.is_nan() && !b.is_nan()) {
      if (op == Op::negate) return TracedValue(-a.number_);
      if (op == Op::min || op == Op::max)
        return holds(Relation::at_most, a, b) == (op == Op::min) ? a : b;
      if ((op == Op::add || op == Op::subtract) && b.is_finite()) return a;
      if (op == Op::add && (a.is_finite() || same(a.number_, b.number_))) return b;
      if (op == Op::subtract && a.is_finite()) return TracedValue(-b.number_);
    }
    TracedValue spoilt;
    spoilt.number_ = std::numeric_limits<double>::quiet_NaN();
    spoilt.is_spoilt_ = true;
    return spoilt;
  }

  [[nodiscard]] constexpr Recording* running_recording() const {
    if (recording_ != nullptr || __builtin_is_constant_evaluated()) return recording();
    return Recording::innermost();
  }

  // An exponent that trace_part has chosen from constants still allows a negative base.
  static constexpr NodeId power(Graph& graph, NodeId base, NodeId exponent) {
    const Node node = graph[exponent];
    if (node.op != Op::chi) return graph.apply(Op::pow, base, exponent);
    const NodeId first = power(graph, base, node.b);
    return graph.apply(Op::chi, node.a, first, power(graph, base, node.c));
  }

  [[nodiscard]] constexpr bool is_at_most_zero() const {
    if (Recording* const running = running_recording())
      return running->branches.decide(node_in(*running));
    Recording own;
    const auto [known, is_defined] = own.branches.facts.judge(node_in(own));
    if (known == Answer::unknown || !is_defined)
      a_comparison_needs_a_variable_Add_0_times_one_or_trace_at_run_time();
    return known == Answer::yes;
  }

  Constant number_;
  SharedNode expression_;
  Recording* recording_ = nullptr;
  NodeId id_ = no_node;
  unsigned recording_number_ = 0;
  // A NaN that was computed from a NaN or an infinity. It is an error to use it.
  bool is_spoilt_ = false;
};

}  // namespace kiteopt::detail
