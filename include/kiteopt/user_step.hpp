// Specialized solvers with a step of the user's own.
//
//   minimize<f>(box, {}, [](BoxView box) { box.narrow(0, what_is_known_of(box[1])); });
#pragma once

#include "kiteopt/minimize.hpp"

namespace kiteopt {
namespace detail {

// A step speaks of all variables at once, so the problem is not taken apart.
constexpr Method undivided(Method method) {
  method.structure = false;
  return method;
}

template <const auto& f, Method method, bool maximize, Step S>
Result solve_with_step(const Box& box, const Options& options, const S& step) {
  constexpr Wanted wanted = tapes_for(method);
  using C = CodeWithStep<Compiled<ExpressionSource<f, wanted, maximize>>, S, maximize>;
  const C code{{}, &step, FloatingPointState::current(), {}};
  const PreparedModel prepared = prepare_model<BranchAndBound<C, NativeLanes, FixedMethod<method>>>(
      code, method, WrittenModel<f, maximize>::packed);
  return solve(prepared, box, options);
}

}  // namespace detail

template <const auto& f, Method method = methods::automatic, Step S>
Result minimize(const Box& box, const Options& options, const S& step) {
  if constexpr (detail::can_specialize<f>())
    return detail::solve_with_step<f, detail::undivided(method), false>(box, options, step);
  return {};
}

template <const auto& f, Method method = methods::automatic, Step S>
Result maximize(const Box& box, const Options& options, const S& step) {
  if constexpr (detail::can_specialize<f>())
    return detail::solve_with_step<f, detail::undivided(method), true>(box, options, step);
  return {};
}

}  // namespace kiteopt
