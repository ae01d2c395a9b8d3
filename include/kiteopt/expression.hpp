// What an objective is written with:
//
//   constexpr auto f = sum(0, 3, [](int i) { return sqr(p[i] - x[0] * exp(-x[1] * i)); });
#pragma once

#include <concepts>
#include <type_traits>

#include "kiteopt/expression/constraint.hpp"
#include "kiteopt/expression/nodes.hpp"

namespace kiteopt {

// x[i] is a variable, and p[i] a parameter that is given at run time. Both count from 0.
inline constexpr detail::Leaves<detail::Op::variable> x;
inline constexpr detail::Leaves<detail::Op::parameter> p;

namespace detail {

template <class... T>
concept SomeExpression = (Operand<T> && ...) && (Expression<T> || ...);

// A function of plain numbers alone is left to <cmath>.
template <class... T>
concept SomeEnclosure = (Operand<T> && ...) && !(std::is_arithmetic_v<T> && ...);

template <class>
inline constexpr bool never = false;

}  // namespace detail

template <Expression A>
constexpr A operator+(const A& a) {
  return a;
}

template <Expression A>
  requires(!std::same_as<A, Constant>)
constexpr auto operator-(const A& a) {
  return detail::make<detail::Op::negate>(a);
}

#define KITEOPT_OPERATOR(symbol, op)                       \
  template <class A, class B>                              \
    requires detail::SomeExpression<A, B>                  \
  constexpr auto operator symbol(const A& a, const B& b) { \
    return detail::make<detail::Op::op>(a, b);             \
  }
KITEOPT_OPERATOR(+, add)
KITEOPT_OPERATOR(-, subtract)
KITEOPT_OPERATOR(*, multiply)
KITEOPT_OPERATOR(/, divide)
#undef KITEOPT_OPERATOR

#define KITEOPT_FUNCTION(op)                \
  template <detail::SomeEnclosure A>        \
  constexpr auto op(const A& a) {           \
    return detail::make<detail::Op::op>(a); \
  }
KITEOPT_FUNCTION(sqrt)
KITEOPT_FUNCTION(exp)
KITEOPT_FUNCTION(log)
KITEOPT_FUNCTION(sin)
KITEOPT_FUNCTION(cos)
KITEOPT_FUNCTION(tan)
KITEOPT_FUNCTION(asin)
KITEOPT_FUNCTION(acos)
KITEOPT_FUNCTION(atan)
KITEOPT_FUNCTION(sinh)
KITEOPT_FUNCTION(cosh)
KITEOPT_FUNCTION(tanh)
KITEOPT_FUNCTION(asinh)
KITEOPT_FUNCTION(acosh)
KITEOPT_FUNCTION(atanh)
KITEOPT_FUNCTION(abs)
KITEOPT_FUNCTION(sign)
KITEOPT_FUNCTION(floor)
KITEOPT_FUNCTION(ceil)
#undef KITEOPT_FUNCTION

// A program may have templates of its own with these names. The operand by value and the empty pack
// make any such template the better match.
#define KITEOPT_FUNCTION(op)                        \
  template <detail::SomeEnclosure A, class... None> \
    requires(sizeof...(None) == 0)                  \
  constexpr auto op(A a, None...) {                 \
    return detail::make<detail::Op::op>(a);         \
  }
KITEOPT_FUNCTION(expm1)
KITEOPT_FUNCTION(log1p)
KITEOPT_FUNCTION(log2)
KITEOPT_FUNCTION(log10)
KITEOPT_FUNCTION(cbrt)
KITEOPT_FUNCTION(erf)
KITEOPT_FUNCTION(erfc)
KITEOPT_FUNCTION(lgamma)
#undef KITEOPT_FUNCTION

template <class A, class B, detail::Operand... More>
  requires detail::SomeEnclosure<A, B>
constexpr auto hypot(A a, B b, More... more) {
  if constexpr (sizeof...(More) == 0) {
    return detail::make<detail::Op::hypot>(a, b);
  } else {
    return kiteopt::hypot(detail::make<detail::Op::hypot>(a, b), more...);
  }
}

template <detail::Operand A>
constexpr auto sqr(const A& a) {
  return detail::make<detail::Op::sqr>(a);
}

// A constant integer exponent allows any base. Any other needs a base above 0, or equal to 0 with
// an exponent above 0.
template <class A, class B>
  requires detail::SomeEnclosure<A, B>
constexpr auto pow(const A& base, const B& exponent) {
  return detail::make<detail::Op::pow>(base, exponent);
}

template <class A, class B>
  requires detail::SomeEnclosure<A, B>
constexpr auto atan2(const A& ordinate, const B& abscissa) {
  return detail::make<detail::Op::atan2>(ordinate, abscissa);
}

// The second overload outranks std::min and std::max where both are in scope.
#define KITEOPT_EXTREME(op)                                            \
  template <class A, class B, detail::Operand... More>                 \
    requires detail::SomeEnclosure<A, B>                               \
  constexpr auto op(const A& a, const B& b, const More&... more) {     \
    if constexpr (sizeof...(More) == 0) {                              \
      return detail::make<detail::Op::op>(a, b);                       \
    } else {                                                           \
      return kiteopt::op(detail::make<detail::Op::op>(a, b), more...); \
    }                                                                  \
  }                                                                    \
  template <class A>                                                   \
    requires detail::SomeEnclosure<A>                                  \
  constexpr auto op(const A& a, const A& b) {                          \
    return detail::make<detail::Op::op>(a, b);                         \
  }
KITEOPT_EXTREME(min)
KITEOPT_EXTREME(max)
#undef KITEOPT_EXTREME

// b where a ≤ 0, and c elsewhere. A branch need only be defined where it is taken.
template <detail::Operand A, detail::Operand B, detail::Operand C>
constexpr auto chi(const A& a, const B& b, const C& c) {
  return detail::make<detail::Op::chi>(a, b, c);
}

// term(begin) + ... + term(end − 1), or 0 if the range is empty. The term is called after the
// function that made it has returned, so it has to capture by value.
template <std::integral Begin, std::integral End, std::invocable<int> Term>
constexpr detail::Fold<detail::Op::add, Term> sum(Begin begin, End end, Term term) {
  return {{}, static_cast<int>(begin), static_cast<int>(end), term};
}

// term(begin) · ... · term(end − 1), or 1 if the range is empty.
template <std::integral Begin, std::integral End, std::invocable<int> Term>
constexpr detail::Fold<detail::Op::multiply, Term> product(Begin begin, End end, Term term) {
  return {{}, static_cast<int>(begin), static_cast<int>(end), term};
}

// The sum of term(row) over the rows of Options::data, where row[0], row[1], ... are a row's
// numbers.
template <std::invocable<detail::DataRow> Term>
constexpr detail::RowSum<Term> sum_over_rows(Term term) {
  return {{}, term};
}

// A comparison makes a constraint, which is no bool.
#define KITEOPT_CONSTRAINT(symbol, kind, left, right)      \
  template <class A, class B>                              \
    requires detail::SomeExpression<A, B>                  \
  constexpr auto operator symbol(const A& a, const B& b) { \
    return detail::constraint_on<detail::Op::kind>(        \
        detail::make<detail::Op::subtract>(left, right));  \
  }
KITEOPT_CONSTRAINT(<=, if_nonpositive, a, b)
KITEOPT_CONSTRAINT(>=, if_nonpositive, b, a)
KITEOPT_CONSTRAINT(==, if_zero, a, b)
#undef KITEOPT_CONSTRAINT

// That a variable, or any expression, is an integer.
template <Expression A, class... None>
  requires(sizeof...(None) == 0)
constexpr auto integer(A a, None...) {
  return detail::constraint_on<detail::Op::if_integer>(a);
}

// The constraints term(begin), ..., term(end − 1). The term has to capture by value.
template <std::integral Begin, std::integral End, std::invocable<int> Term>
  requires detail::AnyConstraint<std::invoke_result_t<Term, int>>
constexpr detail::ConstraintRange<Term> for_all(Begin begin, End end, Term term) {
  return {{}, static_cast<int>(begin), static_cast<int>(end), term};
}

// The objective on the points where all the constraints hold.
template <detail::Operand Objective, detail::AnyConstraint... Constraints>
constexpr detail::SubjectTo<Objective, Constraints...> subject_to(const Objective& objective,
                                                                  const Constraints&... each) {
  return {{}, objective, boost::hana::basic_tuple<Constraints...>(each...)};
}

#define KITEOPT_NO_COMPARISON(symbol)                                                        \
  template <class A, class B>                                                                \
    requires detail::SomeExpression<A, B>                                                    \
  constexpr bool operator symbol(const A& /*a*/, const B& /*b*/) {                           \
    static_assert(detail::never<A>,                                                          \
                  "kiteopt: an expression has no single value to compare or branch on. "     \
                  "Write chi(a, b, c), which is b where a <= 0 and c elsewhere, or run the " \
                  "code on Traced, with trace() of <kiteopt/trace.hpp>. "                    \
                  "A constraint takes <=, >= or ==.");                                       \
    return false;                                                                            \
  }
KITEOPT_NO_COMPARISON(<)
KITEOPT_NO_COMPARISON(>)
KITEOPT_NO_COMPARISON(!=)
#undef KITEOPT_NO_COMPARISON

}  // namespace kiteopt
