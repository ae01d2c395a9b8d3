// The contenders that `kiteopt bench` compiles for one objective.
#pragma once

#include "kiteopt/bench/contender.hpp"
#include "kiteopt/solver/specialized.hpp"

namespace kiteopt::detail::bench {

// Without a kernel where the whole is not compiled.
template <class Specialization, LaneType V>
Contender with_kernel(Contender contender) {
  if constexpr (requires { typename Specialization::Whole; }) {
    contender.kernel = [](const Workload& workload) {
      return time_kernel<V>(compiled_code<typename Specialization::Whole>, workload);
    };
  }
  return contender;
}

// Exactly what `kiteopt build` makes.
template <class Specialization>
Contender specialized() {
  return with_kernel<Specialization, NativeLanes>(
      {width_of<NativeLanes>, solve_specialized<Specialization, methods::automatic>, {}});
}

struct ClockedMethod : FixedMethod<methods::automatic> {
  using FixedMethod::FixedMethod;

  template <class Work>
  static void around(int step, const Work& work) {
    const Stopwatch watch;
    work();
    seconds[static_cast<std::size_t>(step)] += watch.seconds();
  }

  static inline StepSeconds seconds{};
};

// The same search with a clock around each step, and the same kernel on scalar lanes.
template <class Specialization>
Contender instrumented() {
  return with_kernel<Specialization, double>(
      {1,
       solve_specialized<Specialization, methods::automatic, NativeLanes, ClockedMethod>,
       {},
       &ClockedMethod::seconds});
}

}  // namespace kiteopt::detail::bench
