#include "structure/plan.hpp"

namespace kiteopt::detail {
namespace {

std::optional<Result> use_structure(const Outline& outline, Run& run, Watch& watch) {
  if (outline.kind == Kind::quadratic)
    return solve_quadratic(unpack(outline.objective), run, watch);
  const Plan plan(unpack(outline.objective), run.setting().constants);
  if (outline.kind == Kind::tree) return solve_tree(plan, outline.kernels, run, watch);
  return solve_parts(plan, run, watch);
}

}  // namespace

// The ordinary search goes first, for about as long as it takes to set the other methods up. It
// solves most small problems in that time.
Result solve_with_structure(const Outline& outline, Run& run, Watch& watch) {
  constexpr std::int64_t trial_cost = 2'000'000;
  const std::int64_t trial = trial_cost / run.box_cost() + (outline.kind == Kind::tree ? 500 : 4);
  run.advance(run.setting().method.adaptive ? static_cast<std::uint64_t>(trial) : 1);
  // On a curve of minimizers the ordinary search soon ends by itself, and cells would do no better.
  const Counts& counts = run.state().counts;
  while (outline.kind == Kind::tree && !run.is_over() && watch.reason() == Reason::none &&
         2 * counts.level > counts.boxes) {
    run.advance(counts.boxes);
  }
  const bool settled = outline.kind == Kind::tree && run.settled;
  bool no_room = false;
  try {
    if (!run.is_over() && watch.reason() == Reason::none && !settled) {
      if (std::optional<Result> result = use_structure(outline, run, watch))
        return std::move(*result);
    }
  } catch (const LimitReached& reached) {
    // The structured methods leave the search of the whole valid at every moment.
    no_room = reached.reason == Reason::memory;
    if (!no_room) watch.stop(reached.reason);
  }
  run.advance(Run::to_the_end);
  Result result = run.result(watch.reason());
  if (no_room)
    result.notes.emplace_back("The objective's structure needs more than the memory limit.");
  return result;
}

}  // namespace kiteopt::detail
