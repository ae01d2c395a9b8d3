// The run-time half of kiteopt/trace.
#include <array>
#include <atomic>
#include <string>

#include "core/interpreter.hpp"
#include "kiteopt/interval/rounding.hpp"
#include "kiteopt/trace/recording.hpp"

namespace kiteopt::detail {
namespace {

thread_local Recording* innermost_recording = nullptr;

}  // namespace

Interval range_if_defined(Op op, Interval a, Interval b) {
  return with_upward_rounding([&]() -> Interval {
    std::array slots{broadcast<double>(a), broadcast<double>(b), entire<double>(),
                     operations::as_level(regularity::smooth)};
    const std::array steps{Instruction{op, Role::value, 2, 0, 1, 1, 0},
                           Instruction{op, Role::regularity, 3, 0, 1, 1, 0}};
    interpret(steps.data(), steps.data() + (traits(op).has_regularity ? 2 : 1), slots.data());
    return slots[3].upper >= regularity::defined ? lane(slots[2], 0) : Interval::empty();
  });
}

void Recording::enter() {
  static std::atomic<unsigned> begun = 0;
  number = ++begun;
  outer_ = innermost_recording;
  innermost_recording = this;
}

void Recording::leave() { innermost_recording = outer_; }

Recording* Recording::innermost() { return innermost_recording; }

void Recording::check_running(unsigned number) {
  for (const Recording* each = innermost_recording; each != nullptr; each = each->outer_) {
    if (each->number == number) return;
  }
  a_Traced_is_used_outside_its_own_trace();
}

void too_many_paths_Use_min_max_chi_or_a_sum_of_traces() {
  throw TooManyPaths(
      "kiteopt: the function has more than " + std::to_string(most_paths) +
      " paths, or more than " + std::to_string(most_forks) +
      " branches in a row. If each row of data has a branch, put the row's code in trace_part([&] "
      "{ "
      "return ...; }). Call min, max and abs without std::, so that they do not branch. A loop "
      "that "
      "runs until it converges, as Eigen's SVD and eigenvalues do, needs a fixed number of steps.");
}

void the_traced_function_must_do_the_same_at_each_call() {
  throw std::invalid_argument(
      "kiteopt: the traced function runs once for each path, and has made other comparisons in a "
      "later run. It must keep no state and draw no random numbers, and an Interval that it "
      "compares must be a parameter.");
}

void a_Traced_is_used_outside_its_own_trace() {
  throw std::invalid_argument(
      "kiteopt: a Traced is used outside its own trace: after that has ended, in another thread, "
      "or "
      "with the variables of another trace. For a part of a traced function, write trace_part.");
}

void a_comparison_needs_a_variable_Add_0_times_one_or_trace_at_run_time() {
  throw std::invalid_argument("kiteopt: a Traced can only be compared within a trace");
}

void the_traced_function_computes_with_NaN_or_infinity() {
  throw std::invalid_argument(
      "kiteopt: the traced function computes with a NaN or an infinity; look for one in its data");
}

}  // namespace kiteopt::detail
