// The specialized solvers.
//
//   constexpr auto f = sqr(x[0] - 1) + sin(5 * x[0]);
//   const Result result = minimize<f>({{-3, 3}});
//
// They never print or exit, leave the floating-point state as it was, and may run in several
// threads at once. An invalid argument throws std::invalid_argument.
#pragma once

#include "kiteopt/solver/specialization.hpp"

namespace kiteopt {

template <const auto& f, Method method = methods::automatic>
Result minimize(const Box& box, const Options& options = {}) {
  if constexpr (detail::can_specialize<f>())
    return detail::solve_specialized<detail::SpecializationOf<f, method, false>, method>(box,
                                                                                         options);
  return {};
}

template <const auto& f, Method method = methods::automatic>
Result maximize(const Box& box, const Options& options = {}) {
  if constexpr (detail::can_specialize<f>())
    return detail::solve_specialized<detail::SpecializationOf<f, method, true>, method>(box,
                                                                                        options);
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
