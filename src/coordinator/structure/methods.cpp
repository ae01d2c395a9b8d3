#include "coordinator/structure/methods.hpp"

namespace kiteopt::detail::coordinator {
namespace {

std::optional<Result> use_structure(const StructureInfo& structure, Run& run,
                                    SolveContext& context) {
  if (structure.kind == Kind::quadratic)
    return solve_quadratic(unpack(structure.model), run, context);
  const Decomposition decomposition(unpack(structure.model), run.input.constants);
  if (structure.kind == Kind::tree) return solve_tree(decomposition, run, context);
  return solve_parts(decomposition, run, context);
}

}  // namespace
}  // namespace kiteopt::detail::coordinator

namespace kiteopt::detail {

// The ordinary search goes first, for about as long as it takes to set the other methods up. It
// solves most small problems in that time.
Result solve_with_structure(const StructureInfo& structure, coordinator::Run& run) {
  coordinator::SolveContext& context = run.context;
  constexpr std::int64_t trial_cost = 2'000'000;
  const std::int64_t trial =
      trial_cost / run.group().box_cost() + (structure.kind == Kind::tree ? 500 : 4);
  run.advance(run.input.method.adaptive ? static_cast<std::uint64_t>(trial) : 1);
  // On a curve of minimizers the ordinary search soon ends by itself, and cells would do no better.
  const Counts& counts = run.state().counts;
  while (structure.kind == Kind::tree && !run.is_over() && context.reason() == Reason::none &&
         2 * counts.near_optimal > counts.boxes) {
    run.advance(counts.boxes);
  }
  const bool cells_exhausted = structure.kind == Kind::tree && run.cells_exhausted;
  bool no_room = false;
  try {
    if (!run.is_over() && context.reason() == Reason::none && !cells_exhausted) {
      if (std::optional<Result> result = coordinator::use_structure(structure, run, context))
        return std::move(*result);
    }
  } catch (const LimitReached& reached) {
    // The structured methods leave the search of the whole valid at every moment.
    no_room = reached.reason == Reason::memory;
    if (!no_room) context.stop(reached.reason);
  }
  run.advance(coordinator::Run::to_the_end);
  Result result = coordinator::result_of(run, context.reason());
  if (no_room)
    result.notes.emplace_back("The objective's structure needs more than the memory limit.");
  return result;
}

}  // namespace kiteopt::detail
