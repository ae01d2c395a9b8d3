// The scalar on which `trace` runs templated code.
#pragma once

#include <cmath>
#include <iosfwd>

#include "kiteopt/expression.hpp"
#include "kiteopt/interval/limits_of_double.hpp"
#include "kiteopt/trace/value.hpp"

namespace kiteopt {

class Traced;

namespace detail {

template <class T>
concept Traceable = Operand<T> || (std::is_enum_v<T> && std::is_convertible_v<T, int>);

template <class... T>
concept SomeTraced =
    ((std::same_as<T, Traced> || Traceable<T>) && ...) && (std::same_as<T, Traced> || ...);

struct TracedAccess;

namespace cmath_overloads {
struct Base {};
}  // namespace cmath_overloads

}  // namespace detail

// A real number that depends on the variables of a trace. It is made from a number or from any
// expression, such as p[0], and starts as 0.
class Traced : public detail::cmath_overloads::Base {
  using Value = detail::TracedValue;
  using Op = detail::Op;

 public:
  constexpr Traced() = default;
  // By value, so that a lambda need not capture a constexpr number.
  template <detail::Traceable T>
  constexpr Traced(T given) : value_(Value::of(given)) {}

  friend constexpr Traced operator+(const Traced& a) { return a; }
  friend constexpr Traced operator-(const Traced& a) { return apply(Op::negate, a, a); }
  friend constexpr Traced operator+(const Traced& a, const Traced& b) {
    return apply(Op::add, a, b);
  }
  friend constexpr Traced operator-(const Traced& a, const Traced& b) {
    return apply(Op::subtract, a, b);
  }
  friend constexpr Traced operator*(const Traced& a, const Traced& b) {
    return apply(Op::multiply, a, b);
  }
  friend constexpr Traced operator/(const Traced& a, const Traced& b) {
    return apply(Op::divide, a, b);
  }
  constexpr Traced& operator+=(const Traced& other) { return *this = *this + other; }
  constexpr Traced& operator-=(const Traced& other) { return *this = *this - other; }
  constexpr Traced& operator*=(const Traced& other) { return *this = *this * other; }
  constexpr Traced& operator/=(const Traced& other) { return *this = *this / other; }

  // If both outcomes can occur, the function runs again for the other.
  friend constexpr bool operator<=(const Traced& a, const Traced& b) {
    return Value::holds(Value::Relation::at_most, a.value_, b.value_);
  }
  friend constexpr bool operator<(const Traced& a, const Traced& b) {
    return Value::holds(Value::Relation::below, a.value_, b.value_);
  }
  friend constexpr bool operator==(const Traced& a, const Traced& b) {
    return Value::holds(Value::Relation::equal, a.value_, b.value_);
  }
  friend constexpr bool operator>=(const Traced& a, const Traced& b) { return b <= a; }
  friend constexpr bool operator>(const Traced& a, const Traced& b) { return b < a; }
  constexpr explicit operator bool() const { return *this != 0; }

  template <class Number>
    requires(std::is_arithmetic_v<Number> && !std::same_as<Number, bool>)
  constexpr explicit operator Number() const {
    static_assert(detail::never<Number>,
                  "kiteopt: a Traced has no single value to convert to a number. Keep the type T "
                  "throughout. To round, write floor(v), and to choose by it, an if.");
    return {};
  }

  // These outrank std::min and std::max, which would branch.
  friend constexpr Traced min(const Traced& a, const Traced& b) { return apply(Op::min, a, b); }
  friend constexpr Traced max(const Traced& a, const Traced& b) { return apply(Op::max, a, b); }

  template <class Letter, class Traits>
  friend auto& operator<<(std::basic_ostream<Letter, Traits>& out, const Traced& /*a*/) {
    return out << "<traced>";
  }

 private:
  friend struct detail::TracedAccess;

  constexpr explicit Traced(const Value& value) : value_(value) {}

  static constexpr Traced apply(Op op, const Traced& a, const Traced& b) {
    return Traced(Value::apply(op, a.value_, b.value_));
  }

  Value value_;
};

namespace detail {

struct TracedAccess {
  static constexpr Traced make(const TracedValue& value) { return Traced(value); }
  static constexpr const TracedValue& value(const Traced& a) { return a.value_; }
  static constexpr Traced apply(Op op, const Traced& a, const Traced& b) {
    return Traced::apply(op, a, b);
  }
};

}  // namespace detail

// A program may have templates of its own with these names. The operands by value and the empty
// pack make any such template the better match. NOLINTBEGIN(bugprone-macro-parentheses)
#define KITEOPT_UNARY(name, ...)                 \
  template <detail::SomeTraced A, class... None> \
    requires(sizeof...(None) == 0)               \
  constexpr auto name(A a, None...) {            \
    return __VA_ARGS__;                          \
  }
#define KITEOPT_BINARY(name, ...)                              \
  template <class A, class B, class... None>                   \
    requires(detail::SomeTraced<A, B> && sizeof...(None) == 0) \
  constexpr Traced name(A first, B second, None...) {          \
    const Traced& a = first;                                   \
    const Traced& b = second;                                  \
    return __VA_ARGS__;                                        \
  }
// NOLINTEND(bugprone-macro-parentheses)
#define KITEOPT_OPERATION(op) KITEOPT_UNARY(op, detail::TracedAccess::apply(detail::Op::op, a, a))
KITEOPT_OPERATION(sqr)
KITEOPT_OPERATION(sqrt)
KITEOPT_OPERATION(exp)
KITEOPT_OPERATION(log)
KITEOPT_OPERATION(sin)
KITEOPT_OPERATION(cos)
KITEOPT_OPERATION(tan)
KITEOPT_OPERATION(asin)
KITEOPT_OPERATION(acos)
KITEOPT_OPERATION(atan)
KITEOPT_OPERATION(sinh)
KITEOPT_OPERATION(cosh)
KITEOPT_OPERATION(tanh)
KITEOPT_OPERATION(asinh)
KITEOPT_OPERATION(acosh)
KITEOPT_OPERATION(atanh)
KITEOPT_OPERATION(abs)
KITEOPT_OPERATION(sign)
KITEOPT_OPERATION(floor)
KITEOPT_OPERATION(ceil)
KITEOPT_OPERATION(expm1)
KITEOPT_OPERATION(log1p)
KITEOPT_OPERATION(log2)
KITEOPT_OPERATION(log10)
KITEOPT_OPERATION(cbrt)
KITEOPT_OPERATION(erf)
KITEOPT_OPERATION(erfc)
KITEOPT_OPERATION(lgamma)
KITEOPT_BINARY(pow, detail::TracedAccess::apply(detail::Op::pow, a, b))
KITEOPT_BINARY(atan2, detail::TracedAccess::apply(detail::Op::atan2, a, b))
KITEOPT_BINARY(hypot, detail::TracedAccess::apply(detail::Op::hypot, a, b))

template <class A, class B, class C, class... None>
  requires(detail::SomeTraced<A, B, C> && sizeof...(None) == 0)
constexpr Traced hypot(A a, B b, C c, None...) {
  return kiteopt::hypot(kiteopt::hypot(Traced(a), b), c);
}

// b where a ≤ 0, and c elsewhere, without a branch.
template <class A, class B, class C, class... None>
  requires(detail::SomeTraced<A, B, C> && sizeof...(None) == 0)
constexpr Traced chi(A a, B b, C c, None...) {
  using Access = detail::TracedAccess;
  return Access::make(
      detail::TracedValue::choose(Access::value(a), Access::value(b), Access::value(c)));
}

// The rest of <cmath>. Only argument-dependent lookup finds these, so they are no names in kiteopt.
namespace detail::cmath_overloads {

KITEOPT_UNARY(fabs, kiteopt::abs(a))
KITEOPT_UNARY(exp2, kiteopt::pow(2, a))
KITEOPT_UNARY(trunc, kiteopt::sign(a) * kiteopt::floor(kiteopt::abs(a)))
KITEOPT_UNARY(round, kiteopt::sign(a) * kiteopt::floor(kiteopt::abs(a) + 0.5))
KITEOPT_UNARY(tgamma, kiteopt::exp(kiteopt::lgamma(a)) *
                          kiteopt::chi(a, 1 - 2 * kiteopt::floor(a) + 4 * kiteopt::floor(a / 2), 1))
KITEOPT_UNARY(isfinite, TracedAccess::value(a).require_defined().is_finite())
KITEOPT_UNARY(isinf, TracedAccess::value(a).require_defined().is_infinite())
KITEOPT_UNARY(isnan, TracedAccess::value(a).require_defined().is_nan())
KITEOPT_UNARY(signbit, a < 0)
KITEOPT_UNARY(fpclassify,
              isnan(a) ? FP_NAN : (isinf(a) ? FP_INFINITE : (a == 0 ? FP_ZERO : FP_NORMAL)))
KITEOPT_BINARY(fmin, min(a, b))
KITEOPT_BINARY(fmax, max(a, b))
KITEOPT_BINARY(fdim, max(a - b, 0))
KITEOPT_BINARY(fmod, a - b * trunc(a / b))
KITEOPT_BINARY(copysign, kiteopt::abs(a) * kiteopt::chi(-b, 1, -1))

// Eigen's SpecialFunctions module would compute erf by a rational approximation.
inline Traced generic_fast_erf_float(const Traced& a) { return kiteopt::erf(a); }

template <class A, class B, class C, class... None>
  requires(SomeTraced<A, B, C> && sizeof...(None) == 0)
constexpr Traced fma(A a, B b, C c, None...) {
  return Traced(a) * b + c;
}

}  // namespace detail::cmath_overloads

#undef KITEOPT_OPERATION
#undef KITEOPT_BINARY
#undef KITEOPT_UNARY

}  // namespace kiteopt

// It is partial, so a program's own specialization takes precedence.
template <kiteopt::detail::KindOf<kiteopt::Traced> T>
struct std::numeric_limits<T> : kiteopt::detail::LimitsOfDouble<kiteopt::Traced> {
  static constexpr kiteopt::Traced infinity() { return std::numeric_limits<double>::infinity(); }
  static constexpr kiteopt::Traced quiet_NaN() { return std::numeric_limits<double>::quiet_NaN(); }
};
