#include "infinities.hpp"

#include <cmath>
#include <numbers>

#include "kiteopt/interval/rounding.hpp"

namespace kiteopt::detail::python {

const Infinities::Special* Infinities::special(NodeId id) const {
  if (specials_.empty()) return nullptr;
  const auto found = specials_.find(id);
  return found == specials_.end() ? nullptr : &found->second;
}

bool Infinities::is_spoilt(NodeId id) const {
  const Special* const x = special(id);
  return x != nullptr && x->is_from_data;
}

// The root of a negative number that no other node has.
NodeId Infinities::make(Special made) {
  const auto fresh = [&] {
    const NodeId id = graph_.apply(Op::sqrt, graph_.constant(Interval(-2, -1), unnamed));
    specials_.emplace(id, made);
    return id;
  };
  if (made.kind == Kind::not_a_number) return fresh();
  const std::int64_t key =
      4 * std::int64_t{made.sign} + (made.is_sign_known ? 2 : 0) + (made.is_from_data ? 1 : 0);
  const auto [place, is_new] = infinities_.try_emplace(key, no_node);
  return is_new ? place->second = fresh() : place->second;
}

NodeId Infinities::not_a_number() {
  if (not_a_number_ == no_node)
    not_a_number_ = make({.kind = Kind::not_a_number, .is_from_data = true});
  return not_a_number_;
}

NodeId Infinities::constant(double value) {
  if (std::isnan(value)) return not_a_number();
  return make(
      {.kind = Kind::infinite, .sign = graph_.constant(value < 0 ? -1 : 1), .is_from_data = true});
}

NodeId Infinities::with_sign(Special x, NodeId sign) {
  x.sign = sign;
  return make(x);
}

// Where no rule applies.
NodeId Infinities::failed(NodeId a, NodeId b) {
  return is_spoilt(a) || is_spoilt(b) ? not_a_number() : defined_nowhere(graph_);
}

NodeId Infinities::choice(NodeId condition, NodeId first, NodeId second) {
  if (const auto [known, is_defined] = facts_.judge(condition);
      known != Answer::unknown && is_defined)
    return known == Answer::yes ? first : second;
  const NodeId made = graph_.apply(Op::chi, condition, first, second);
  if (special(first) != nullptr || special(second) != nullptr)
    specials_.try_emplace(
        made, Special{.kind = Kind::choice, .is_from_data = is_spoilt(first) || is_spoilt(second)});
  return made;
}

// The value, where the infinity is no NaN.
NodeId Infinities::finite(const Special& x, NodeId value) {
  const auto [at_zero, is_defined] = facts_.judge(graph_.apply(Op::abs, x.sign));
  if (at_zero == Answer::no && is_defined) return value;
  const NodeId inverse = graph_.apply(Op::divide, graph_.constant(1), x.sign);
  return graph_.apply(Op::add, value, graph_.apply(Op::multiply, graph_.constant(0), inverse));
}

// The quotient of a zero by the infinity, in a form whose sign `times_sign_of_zero` can read.
NodeId Infinities::signed_zero(const Special& x, NodeId zero) {
  const auto [is_positive, is_defined] = facts_.judge(graph_.apply(Op::negate, x.sign));
  return is_positive == Answer::yes && is_defined ? zero : graph_.apply(Op::multiply, zero, x.sign);
}

// no_node if the sign is not known.
NodeId Infinities::by_sign(const Special& x, NodeId if_negative, NodeId if_positive) {
  if (!x.is_sign_known) return no_node;
  const auto guarded = [&](NodeId value) {
    return special(value) != nullptr ? value : finite(x, value);
  };
  // At 0 both branches are undefined, so that may go to the one that leaves the fewest choices.
  const NodeId negated = graph_.apply(Op::negate, x.sign);
  if (const auto [known, is_defined] = facts_.judge(negated); known == Answer::yes && is_defined)
    return guarded(if_positive);
  const NodeId first = guarded(if_negative);
  return choice(x.sign, first, guarded(if_positive));
}

bool Infinities::is_zero(NodeId id, int depth) const {
  const Node& node = graph_[id];
  if (node.folded) return same(node.value, 0);
  if (depth == 0 || (node.op != Op::negate && node.op != Op::multiply && node.op != Op::divide))
    return false;
  return is_zero(node.a, depth - 1) || (node.op == Op::multiply && is_zero(node.b, depth - 1));
}

bool Infinities::concerns(Op op, NodeId a, NodeId b) const {
  return special(a) != nullptr || special(b) != nullptr || (op == Op::divide && is_zero(b)) ||
         (op == Op::pow && is_zero(a));
}

// The zero of 0 · c or 0 / c has the sign of c.
NodeId Infinities::times_sign_of_zero(NodeId factor, NodeId zero) {
  const Node node = graph_[zero];
  if (node.op == Op::negate) return times_sign_of_zero(graph_.apply(Op::negate, factor), node.a);
  if (node.op != Op::multiply && node.op != Op::divide) return factor;
  const bool first = is_zero(node.a);
  return times_sign_of_zero(graph_.apply(Op::multiply, factor, first ? node.b : node.a),
                            first ? node.a : node.b);
}

// For a / 0 and for 0 to the power b.
NodeId Infinities::of_zero(Op op, NodeId a, NodeId b) {
  const NodeId sign =
      op == Op::divide ? times_sign_of_zero(a, b) : times_sign_of_zero(graph_.constant(1), a);
  const Special x{Kind::infinite, sign, !has_negative_zero_};
  if (op == Op::divide) return make(x);
  // For −0 the sign depends on whether the exponent is odd.
  const NodeId pole = make({Kind::infinite, graph_.apply(Op::sqrt, sign), x.is_sign_known});
  return choice(graph_.apply(Op::negate, b), graph_.apply(op, a, b), pole);
}

NodeId Infinities::of_choice(Op op, NodeId a, NodeId b, NodeId chosen) {
  // Each further condition doubles the cases.
  if (depth_ == 6) return failed(a, b);
  ++depth_;
  const int known = facts_.count();
  const ScopeExit leave([&] {
    --depth_;
    facts_.forget_down_to(known);
  });
  const Node node = graph_[chosen];
  const auto side = [&](bool holds) {
    facts_.forget_down_to(known);
    facts_.assume(node.a, holds);
    const auto taken = [&](NodeId id) {
      const bool splits =
          special(id) != nullptr && graph_[id].op == Op::chi && graph_[id].a == node.a;
      return !splits ? id : (holds ? graph_[id].b : graph_[id].c);
    };
    return apply(op, taken(a), taken(b));
  };
  const NodeId first = side(true);
  const NodeId second = side(false);
  facts_.forget_down_to(known);
  return choice(node.a, first, second);
}

NodeId Infinities::apply(Op op, NodeId a, NodeId b) {
  if (!concerns(op, a, b)) {
    if (op != Op::if_nonpositive) return graph_.apply(op, a, b);
    return graph_.apply(Op::chi, a, graph_.constant(1), graph_.constant(0));
  }
  if (a == not_a_number_ || (b != no_node && b == not_a_number_)) return not_a_number_;
  for (const NodeId operand : {a, b}) {
    if (const Special* const x = special(operand); x != nullptr && x->kind == Kind::choice)
      return of_choice(op, a, b, operand);
  }
  if (special(a) == nullptr && special(b) == nullptr) return of_zero(op, a, b);
  const NodeId made = b == no_node ? unary(op, Special(*special(a))) : binary(op, a, b);
  return made == no_node ? failed(a, b) : made;
}

NodeId Infinities::unary(Op op, const Special& x) {
  const auto between = [&](double at_minus, double at_plus) {
    const NodeId first = graph_.constant(at_minus, unnamed);
    return by_sign(x, first, graph_.constant(at_plus, unnamed));
  };
  // It is NaN for −∞.
  const NodeId positive = with_sign(x, graph_.apply(Op::sqrt, x.sign));
  switch (op) {
    case Op::negate: return with_sign(x, graph_.apply(Op::negate, x.sign));
    case Op::abs:
    case Op::sqr:
    case Op::cosh:
      return make({Kind::infinite, graph_.apply(Op::abs, x.sign), true, x.is_from_data});
    case Op::sqrt:
    case Op::log:
    case Op::log1p:
    case Op::log2:
    case Op::log10: return x.is_sign_known ? positive : no_node;
    case Op::sinh:
    case Op::asinh:
    case Op::cbrt: return make(x);
    case Op::exp: return by_sign(x, graph_.constant(0), positive);
    case Op::expm1: return by_sign(x, graph_.constant(-1), positive);
    case Op::atan: return between(-std::numbers::pi / 2, std::numbers::pi / 2);
    case Op::tanh:
    case Op::erf:
    case Op::sign: return between(-1, 1);
    case Op::erfc: return between(2, 0);
    case Op::if_nonpositive: return between(1, 0);
    default: return no_node;
  }
}

NodeId Infinities::power(const Special& base, NodeId exponent) {
  const Node node = graph_[exponent];
  const NodeId zero = graph_.constant(0);
  if (node.folded && is_point(node.value) && node.value.lower() != 0) {
    const double n = node.value.lower();
    if (n < 0) return finite(base, std::fmod(n, 2) == -1 ? signed_zero(base, zero) : zero);
    // NumPy takes a root for the exponent 1/2, and C's pow gives +∞ for all but odd exponents.
    return unary(std::fmod(n, 2) == 1 ? Op::cbrt : (n == 0.5 ? Op::sqrt : Op::abs), base);
  }
  // A negative base has either sign, as the exponent is odd or not.
  const bool is_positive =
      base.is_sign_known && facts_.judge(graph_.apply(Op::negate, base.sign)).answer == Answer::yes;
  const NodeId large =
      make({Kind::infinite, graph_.apply(Op::abs, base.sign), is_positive, base.is_from_data});
  const NodeId at_most_one =
      choice(graph_.apply(Op::negate, exponent), graph_.constant(1), finite(base, zero));
  return choice(exponent, at_most_one, large);
}

NodeId Infinities::binary(Op op, NodeId a, NodeId b) {
  const bool first = special(a) != nullptr;
  Special x = *special(first ? a : b);
  if (first && special(b) != nullptr) {
    const Special y = *special(b);
    x = {Kind::infinite, x.sign, x.is_sign_known && y.is_sign_known,
         x.is_from_data || y.is_from_data};
    if (op == Op::multiply) return with_sign(x, graph_.apply(op, x.sign, y.sign));
    if ((op != Op::add && op != Op::subtract) || !x.is_sign_known) return no_node;
    // Both have to point the same way.
    const NodeId other = op == Op::add ? y.sign : graph_.apply(Op::negate, y.sign);
    return with_sign(
        x, graph_.apply(Op::multiply, x.sign,
                        graph_.apply(Op::sqrt, graph_.apply(Op::multiply, x.sign, other))));
  }
  const NodeId other = first ? b : a;
  const NodeId nothing = graph_.apply(Op::multiply, graph_.constant(0), other);
  // The infinity, where the other operand is defined.
  const NodeId kept =
      facts_.domains.of(other) == no_node ? x.sign : graph_.apply(Op::add, x.sign, nothing);
  switch (op) {
    case Op::add: return with_sign(x, kept);
    case Op::subtract: return with_sign(x, first ? kept : graph_.apply(Op::negate, kept));
    case Op::divide:
      if (!first) return finite(x, signed_zero(x, nothing));
      [[fallthrough]];
    case Op::multiply:
      return is_zero(other) ? no_node : with_sign(x, graph_.apply(Op::multiply, x.sign, other));
    case Op::min: return by_sign(x, with_sign(x, kept), other);
    case Op::max: return by_sign(x, other, with_sign(x, kept));
    case Op::pow: return first ? power(x, b) : no_node;
    default: return no_node;
  }
}

}  // namespace kiteopt::detail::python
