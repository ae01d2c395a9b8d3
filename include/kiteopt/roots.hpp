// All solutions of a system of equations in a box. docs/equations.md is the manual.
//
//   constexpr auto f = equations(sqr(x[0]) + sqr(x[1]) == 1, x[0] - pow(x[1], 3));
//   for (const Minimizer& solution : roots<f>({{-2, 2}, {-2, 2}}).minimizers) ...
//
// The solutions are the minimizers of the constant 0 under the equations, so this is `minimize`
// with its options and its guarantee.
#pragma once

#include <tuple>
#include <vector>

#include "kiteopt/kiteopt.hpp"

namespace kiteopt {
namespace detail {

template <class Part>
  requires(AnyConstraint<Part> || Expression<Part>)
constexpr auto as_constraint(const Part& part) {
  if constexpr (AnyConstraint<Part>) {
    return part;
  } else {
    return part == 0;
  }
}

}  // namespace detail

// A system. Each part is a constraint as subject_to takes it, or an expression that is to be 0.
// Like an objective, it also serves `run`, `Solver` and `Formula`.
template <class... Parts>
  requires(sizeof...(Parts) > 0 && ((detail::AnyConstraint<Parts> || Expression<Parts>) && ...))
constexpr auto equations(const Parts&... parts) {
  return subject_to(0, detail::as_constraint(parts)...);
}

namespace detail {

// A system is a problem whose objective is a plain number, which is ignored.
template <class Objective, class... Constraints>
  requires std::is_arithmetic_v<Objective>
constexpr auto as_system(const SubjectTo<Objective, Constraints...>& given) {
  return SubjectTo<int, Constraints...>{{}, 0, given.constraints};
}

template <class Given>
constexpr auto as_system(const Given& given) {
  if constexpr (requires { std::tuple_size<Given>::value; }) {
    return std::apply([](const auto&... parts) { return kiteopt::equations(parts...); }, given);
  } else {
    return kiteopt::equations(given);
  }
}

template <const auto& given>
inline constexpr auto system_of = detail::as_system(given);

}  // namespace detail

// `system` comes from `equations`, or is one of its parts, or a std::array or std::tuple of those.
template <const auto& system, Method method = methods::automatic>
Result roots(const Box& box, const Options& options = {}) {
  Result result = minimize<detail::system_of<system>, method>(box, options);
  result.has_objective = false;
  return result;
}

// The same at run time, with nothing to compile. Each formula is to be 0, or is a system from
// `equations`.
Result roots(const std::vector<Formula>& system, const Box& box, const Options& options = {},
             const Method& method = methods::automatic);

// One formula, expression or constraint.
template <class Part>
  requires(detail::AnyConstraint<Part> || Expression<Part>)
Result roots(const Part& part, const Box& box, const Options& options = {},
             const Method& method = methods::automatic) {
  if constexpr (std::same_as<Part, Formula>) {
    return roots(std::vector<Formula>(1, part), box, options, method);
  } else {
    return roots(Formula(detail::as_system(part)), box, options, method);
  }
}

}  // namespace kiteopt
