// Objectives that are built at run time, and solved by the generic version.
//
//   Formula misfit;
//   for (const auto& [t, y] : data) misfit += sqr(y - x[0] * exp(-x[1] * t));
//   const Result result = minimize(misfit, {{0, 5}, {0, 2}});
#pragma once

#include <limits>

#include "kiteopt/box.hpp"
#include "kiteopt/expression.hpp"
#include "kiteopt/interval/limits_of_double.hpp"
#include "kiteopt/method.hpp"
#include "kiteopt/options.hpp"
#include "kiteopt/result.hpp"

namespace kiteopt {

// Argument-dependent lookup finds these functions for a Formula, and no other of `detail`.
namespace detail::eigen_overloads {

struct Base {};

// Eigen's SpecialFunctions module computes erf of any unknown scalar by this function, a rational
// approximation in single precision. A proof would be about that approximation.
template <std::derived_from<Base> T>
T generic_fast_erf_float(const T& value) {
  return kiteopt::erf(value);
}

}  // namespace detail::eigen_overloads

// Holds any expression, and is one itself. A copy, or a use in a larger formula, takes constant
// time.
class Formula : public Symbolic, public detail::eigen_overloads::Base {
 public:
  Formula() : Formula(0) {}

  template <detail::Operand T>
  Formula(const T& expression) {
    detail::SharingBuilder builder;
    root_ = detail::lower(builder, expression);
  }

  // Moves copy, so that a Formula always holds an expression.
  Formula(const Formula&) = default;
  Formula& operator=(const Formula&) = default;
  ~Formula() = default;

  Formula& operator+=(const Formula& other) { return extend(detail::Op::add, other); }
  Formula& operator-=(const Formula& other) { return extend(detail::Op::subtract, other); }
  Formula& operator*=(const Formula& other) { return extend(detail::Op::multiply, other); }
  Formula& operator/=(const Formula& other) { return extend(detail::Op::divide, other); }

 private:
  template <class Builder, detail::Operand T>
  friend constexpr auto detail::lower(Builder& builder, const T& operand);

  template <class Builder>
  auto lower_into(Builder& builder) const {
    return detail::lower_shared(builder, root_);
  }

  Formula& extend(detail::Op op, const Formula& other) {
    root_ = detail::SharingBuilder::apply(op, root_, other.root_);
    return *this;
  }

  detail::SharedNode root_;
};

// As minimize<f> and maximize<f>, with the same results, and nothing to compile.
Result minimize(const Formula& f, const Box& box, const Options& options = {},
                const Method& method = methods::automatic);
Result maximize(const Formula& f, const Box& box, const Options& options = {},
                const Method& method = methods::automatic);

}  // namespace kiteopt

// For Formula and every other expression but Constant. It is partial, so a program's own
// specialization takes precedence.
template <kiteopt::detail::KindOf<kiteopt::Symbolic> T>
  requires(!kiteopt::detail::KindOf<T, kiteopt::Interval>)
struct std::numeric_limits<T> : kiteopt::detail::LimitsOfDouble<kiteopt::Formula> {
  // An expression has real values. Start a running minimum at max(), or at its first term.
  static constexpr bool has_infinity = false;
  static kiteopt::Formula infinity() = delete;
  // Defined nowhere.
  static kiteopt::Formula quiet_NaN() { return kiteopt::sqrt(kiteopt::Constant(-1)); }
};
