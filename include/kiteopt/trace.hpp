// Turns templated code into an objective, by running it on the scalar Traced. docs/tracing.md is
// the manual.
//
//   template <class T> constexpr T cost(const T* v) { return v[0] < v[1] ? v[0] * v[0] : v[1]; }
//
//   constexpr auto f = trace<2>([](std::span<const Traced> v) { return cost(v.data()); });
//   const Formula g = trace(2, [](std::span<const Traced> v) { return cost(v.data()); });
//
// The compiler traces the first, for minimize<f>. The second is traced at once, and as_header(g,
// "g") gives it to the compiler later.
#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kiteopt/kiteopt.hpp"
#include "kiteopt/trace/outputs.hpp"

namespace kiteopt {
namespace detail {

template <class Function>
using TracedResult = std::remove_cvref_t<std::invoke_result_t<Function&, std::span<const Traced>>>;

// Returns what the builder has made of each of the function's values.
template <class Builder, class Function>
constexpr auto trace_into(Builder& builder, int variables, Function& function) {
  if (variables < 0) throw std::invalid_argument("kiteopt: trace needs the number of variables");
  Recording recording;
  Graph& graph = recording.graph;
  Array<Traced> inputs;
  for (int i = 0; i < variables; ++i)
    inputs.push(TracedAccess::make({recording, graph.variable(i)}));
  Array<NodeId> roots = joined_outputs(
      recording, [&] { return function(std::span<const Traced>(inputs.begin(), inputs.end())); });
  if (recording.has_broken_part)
    throw std::invalid_argument(
        "kiteopt: an exception from trace_part must not be caught within the trace");
  recording.branches.finish(roots);
  mention_last_leaves(graph, roots);
  Array<Node> nodes = nodes_below(graph, roots);
  forget_local_names(nodes);
  const auto made = lower_nodes(builder, nodes, recording.mark);
  std::remove_const_t<decltype(made)> values;
  for (const NodeId root : roots) values.push(made[root]);
  return values;
}

// One of the values of a function, which runs when the expression is lowered.
template <int variables, class Function>
struct TracedFunction : Symbolic {
  Function function;
  int output;

  template <class Builder>
  constexpr auto lower_into(Builder& builder) const {
    return decltype(builder.variable(0))(trace_into(builder, variables, function)[output]);
  }
};

template <int variables, class Function>
inline constexpr bool calls_users_code<TracedFunction<variables, Function>> = true;

struct SharedExpression : Symbolic {
  SharedNode root;

  [[nodiscard]] SharedNode lower_into(SharingBuilder& /*builder*/) const { return root; }
};

}  // namespace detail

// The expression of a function of so many variables, or a std::array of them if it returns one. For
// a specialized solver, the function and all that it calls must be constexpr.
template <int variables, class Function>
constexpr auto trace(Function function) {
  using Value = detail::TracedResult<const Function>;
  using One = detail::TracedFunction<variables, Function>;
  detail::check_traced_result<Value>();
  if constexpr (detail::OneValue<Value>) {
    return One{{}, function, 0};
  } else {
    static_assert(detail::FixedValues<Value>,
                  "kiteopt: trace<n> needs to know how many values the function gives. Return a "
                  "std::array, or write trace(n, function).");
    return [&]<int... k>(std::integer_sequence<int, k...>) {
      return std::array<One, sizeof...(k)>{One{{}, function, k}...};
    }(std::make_integer_sequence<int, std::tuple_size_v<Value>>());
  }
}

// The Formula of a function of so many variables. If it returns a std::array, a pair or a tuple,
// that is a std::array of formulas, and for any other container a std::vector.
template <class Function>
auto trace(std::integral auto variables, Function&& function) {
  using Value = detail::TracedResult<Function>;
  detail::check_traced_result<Value>();
  detail::SharingBuilder builder;
  const auto roots = detail::trace_into(builder, static_cast<int>(variables), function);
  const auto formulas = [&roots](auto list) {
    for (int k = 0; k < roots.size(); ++k)
      list[static_cast<std::size_t>(k)] = detail::SharedExpression{{}, roots[k]};
    return list;
  };
  if constexpr (detail::OneValue<Value>) {
    return Formula(detail::SharedExpression{{}, roots[0]});
  } else if constexpr (detail::FixedValues<Value>) {
    return formulas(std::array<Formula, std::tuple_size_v<Value>>());
  } else {
    return formulas(std::vector<Formula>(static_cast<std::size_t>(roots.size())));
  }
}

// Gives part(), with the part's branches joined here, so that they do not multiply with those of
// the rest. The part runs once for each of its paths, so it must change nothing outside itself. On
// other scalars than Traced, and while the compiler traces, it is only called.
template <class Part>
constexpr auto trace_part(Part&& part) {
  using Value = std::remove_cvref_t<decltype(part())>;
  if constexpr (detail::HoldsTraced<Value>) {
    if (!__builtin_is_constant_evaluated() && detail::Recording::innermost() != nullptr)
      return detail::joined_value<Value>(*detail::Recording::innermost(), part);
  }
  return Value(part());
}

// The text of a header that defines `name` as this objective, for minimize<name> and Solver<name>.
// The name may have a namespace. Throws std::invalid_argument if it is no name.
std::string as_header(const Formula& f, std::string_view name);

}  // namespace kiteopt

// Code for Ceres calls these by its namespace.
#if __has_include(<ceres/jet.h>)
namespace ceres {
using kiteopt::abs, kiteopt::sqrt, kiteopt::exp, kiteopt::log, kiteopt::pow, kiteopt::hypot;
using kiteopt::expm1, kiteopt::log1p, kiteopt::log2, kiteopt::log10, kiteopt::erf, kiteopt::erfc;
using kiteopt::sin, kiteopt::cos, kiteopt::tan, kiteopt::asin, kiteopt::acos, kiteopt::atan,
    kiteopt::atan2;
using kiteopt::sinh, kiteopt::cosh, kiteopt::tanh, kiteopt::floor, kiteopt::ceil, kiteopt::cbrt;
using kiteopt::detail::cmath_overloads::fmin, kiteopt::detail::cmath_overloads::fmax;
using kiteopt::detail::cmath_overloads::isfinite, kiteopt::detail::cmath_overloads::isnan;
}  // namespace ceres
#endif
