#include "kiteopt/solver/generic.hpp"

#include <memory>

#include "bench/contenders.hpp"
#include "coordinator/generic.hpp"
#include "kiteopt/graph/roll.hpp"
#include "kiteopt/solver/branch_and_bound.hpp"

namespace kiteopt::detail::bench {

Program program_of(const Problem& problem) {
  return compile(rolled_and_simplified(problem.model), tapes_for({}));
}

Contender generic(const Problem& problem, const Method& method) {
  const GenericSolver solver(problem.model, method);
  const auto program = std::make_shared<const Program>(program_of(problem));
  return {width_of<NativeLanes>,
          [solver](const Box& box, const Options& options) { return solver.solve(box, options); },
          [program](const Workload& workload) {
            return time_kernel<NativeLanes>(Interpreted(*program), workload);
          }};
}

// Only the search is scalar. The structured methods, if they take over, keep their lanes.
Contender generic_scalar(const Problem& problem) {
  const auto code = coordinator::GenericCode::of(problem.model, {});
  const auto program = std::make_shared<const Program>(program_of(problem));
  const StoredModel written(problem.model);
  return {1,
          [code, program, written](const Box& box, const Options& options) {
            const Interpreted tapes(*program);
            PreparedModel prepared =
                prepare_model<BranchAndBound<Interpreted, double, RuntimeMethod>>(tapes, {},
                                                                                  written.view());
            prepared.structure = code->prepared().structure;
            return solve(prepared, box, options);
          },
          [program](const Workload& workload) {
            return time_kernel<double>(Interpreted(*program), workload);
          }};
}

}  // namespace kiteopt::detail::bench
