// The specialized solvers.
//
//   constexpr auto f = sqr(x[0] - 1) + sin(5 * x[0]);
//   const Result result = minimize<f>({{-3, 3}});
//
// They never print or exit, leave the floating-point state as it was, and may run in several
// threads at once. An invalid argument throws std::invalid_argument.
#pragma once

#include "kiteopt/solver/branch_and_bound.hpp"
#include "kiteopt/solver/compiled_structure.hpp"
#include "kiteopt/solver/solve.hpp"

namespace kiteopt {
namespace detail {

template <const auto& f, Method method, bool maximize, class V = NativeLanes,
          class Holder = FixedMethod<method>>
Result solve_specialized(const Box& box, const Options& options) {
  using Source = ExpressionStructure<f, method.structure, maximize>;
  constexpr bool structured = Source::frozen.kind != Kind::none;
  if constexpr (compiles_only_terms(Source::frozen.kind, Source::frozen.variables)) {
    return solve(CompiledStructure<Source, V>::structure, WrittenModel<f, maximize>::packed, method,
                 box, options);
  } else {
    constexpr Wanted wanted = tapes_for(method);
    using C = Compiled<ExpressionSource<f, wanted, maximize>>;
    const C code;
    PreparedModel prepared = prepare_model<BranchAndBound<C, V, Holder>>(
        code, method, WrittenModel<f, maximize>::packed);
    if constexpr (structured) prepared.structure = &CompiledStructure<Source, V>::structure;
    return solve(prepared, box, options);
  }
}

}  // namespace detail

template <const auto& f, Method method = methods::automatic>
Result minimize(const Box& box, const Options& options = {}) {
  if constexpr (detail::can_specialize<f>())
    return detail::solve_specialized<f, method, false>(box, options);
  return {};
}

template <const auto& f, Method method = methods::automatic>
Result maximize(const Box& box, const Options& options = {}) {
  if constexpr (detail::can_specialize<f>())
    return detail::solve_specialized<f, method, true>(box, options);
  return {};
}

// These only word the error for an objective that is not constexpr. B makes them the less
// specialized.
template <detail::AnyObjective f, Method method = methods::automatic, class B = Box, class... Rest>
  requires(!f.known)
Result minimize(const B& /*box*/, const Options& /*options*/ = {}, const Rest&... /*rest*/) {
  detail::require_constexpr<f.known>();
  return {};
}

template <detail::AnyObjective f, Method method = methods::automatic, class B = Box, class... Rest>
  requires(!f.known)
Result maximize(const B& /*box*/, const Options& /*options*/ = {}, const Rest&... /*rest*/) {
  detail::require_constexpr<f.known>();
  return {};
}

}  // namespace kiteopt
