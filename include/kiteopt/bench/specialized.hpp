// The contenders that `kiteopt bench` compiles for one objective.
#pragma once

#include "kiteopt/bench/contender.hpp"
#include "kiteopt/minimize.hpp"

namespace kiteopt::detail::bench {

inline constexpr Wanted all_tapes = tapes_for(methods::automatic);

// Exactly what `kiteopt build` makes.
template <const auto& f, bool maximize>
Contender specialized() {
  using C = Compiled<ExpressionSource<f, all_tapes, maximize>>;
  return {width_of<NativeLanes>, solve_specialized<f, methods::automatic, maximize>,
          [](const Workload& workload) { return time_kernel<NativeLanes>(C(), workload); }};
}

struct ClockedMethod : FixedMethod<methods::automatic> {
  using FixedMethod::FixedMethod;

  template <class Work>
  static void around(StepId id, Work& work) {
    const Stopwatch watch;
    work();
    seconds[static_cast<std::size_t>(id)] += watch.seconds();
  }

  static inline StepSeconds seconds{};
};

// The same search with a clock around each step, and the same kernel on scalar lanes.
template <const auto& f, bool maximize>
Contender instrumented() {
  using C = Compiled<ExpressionSource<f, all_tapes, maximize>>;
  return {1, solve_specialized<f, methods::automatic, maximize, NativeLanes, ClockedMethod>,
          [](const Workload& workload) { return time_kernel<double>(C(), workload); },
          &ClockedMethod::seconds};
}

}  // namespace kiteopt::detail::bench
