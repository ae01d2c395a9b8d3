// One version of the solver as `kiteopt bench` times it. Not for users: the tool compiles this
// header with their problem.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <vector>

#include "kiteopt/box.hpp"
#include "kiteopt/kernel/machine.hpp"
#include "kiteopt/options.hpp"
#include "kiteopt/solver/state.hpp"
#include "kiteopt/solver/stopwatch.hpp"

namespace kiteopt::detail::bench {

// A multiple of every number of lanes.
inline constexpr int workload_boxes = 32;

struct Workload {
  // The sides of one box after another.
  std::vector<Interval> sides;
  Parameters parameters;
  int rounds = 1;
  DataRows data{};
};

using StepSeconds = std::array<double, most_step_names>;

struct Contender {
  int lanes = 1;
  std::function<Result(const Box&, const Options&)> solve;
  // The seconds that value and gradient take for each box.
  std::function<double(const Workload&)> kernel;
  // What each step has taken in all solves so far, if `solve` is clocked.
  const StepSeconds* step_seconds = nullptr;
};

template <LaneType V, Code C>
double time_kernel(const C& code, const Workload& workload) {
  constexpr int lanes = width_of<V>;
  const int n = code.layout().variables;
  std::vector<Intervals<V>> batches(workload.sides.size() / lanes);
  for (int box = 0; box < workload_boxes; ++box) {
    for (int i = 0; i < n; ++i) {
      set_lane(batches[box / lanes * n + i], box % lanes, workload.sides[box * n + i]);
    }
  }
  return with_upward_rounding([&] {
    Machine<C, Intervals<V>> machine(
        code, bind_constants(code.layout(), code.tables(), workload.parameters, workload.data));
    const Stopwatch watch;
    for (int round = 0; round < workload.rounds; ++round) {
      for (int batch = 0; batch < workload_boxes / lanes; ++batch) {
        const auto outputs = machine.template run<Tape::gradient>(batches.data() + batch * n);
        // Keeps the optimizer from dropping a run whose outputs nobody reads.
        asm volatile("" : : "r"(&outputs.value()) : "memory");
      }
    }
    return watch.seconds() / workload.rounds / workload_boxes;
  });
}

}  // namespace kiteopt::detail::bench
