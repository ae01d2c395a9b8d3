// A whole solver program, with the flags and the report of `kiteopt solve`.
//
//   constexpr auto f = sqr(x[0] - 1) + sin(5 * x[0]);
//   int main(int argc, char** argv) { return run<f>({{-3, 3}}, argc, argv); }
#pragma once

#include "kiteopt/description.hpp"
#include "kiteopt/minimize.hpp"

namespace kiteopt {
namespace detail {

template <const auto& f, Method method, bool maximize>
int run_specialized(const Box& box, int argc, const char* const* argv,
                    const Description& description) {
  constexpr PackedModel written = WrittenModel<f, maximize>::packed;
  return drive(solve_specialized<SpecializationOf<f, method, maximize>, method>, box,
               written.parameters, written.data_columns, description, argc, argv, maximize);
}

}  // namespace detail

// Returns the program's exit code. Bad input gives a message and the code 2, not an exception.
template <const auto& f, Method method = methods::automatic>
int run(const Box& box, int argc, const char* const* argv, const Description& description = {}) {
  if constexpr (detail::can_specialize<f>())
    return detail::run_specialized<f, method, false>(box, argc, argv, description);
  return {};
}

template <const auto& f, Method method = methods::automatic>
int run_maximize(const Box& box, int argc, const char* const* argv,
                 const Description& description = {}) {
  if constexpr (detail::can_specialize<f>())
    return detail::run_specialized<f, method, true>(box, argc, argv, description);
  return {};
}

// These only word the error for an objective that is not constexpr. B makes them the less
// specialized.
template <detail::AnyObjective f, Method method = methods::automatic, class B = Box>
  requires(!f.known)
int run(const B& /*box*/, int /*argc*/, const char* const* /*argv*/,
        const Description& /*description*/ = {}) {
  detail::require_constexpr<f.known>();
  return {};
}

template <detail::AnyObjective f, Method method = methods::automatic, class B = Box>
  requires(!f.known)
int run_maximize(const B& /*box*/, int /*argc*/, const char* const* /*argv*/,
                 const Description& /*description*/ = {}) {
  detail::require_constexpr<f.known>();
  return {};
}

}  // namespace kiteopt
