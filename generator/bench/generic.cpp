#include "kiteopt/solver/generic.hpp"

#include <memory>

#include "bench/contenders.hpp"
#include "kiteopt/solver/search.hpp"
#include "src/generic.hpp"

namespace kiteopt::detail::bench {

Program program_of(const minibex::Problem& problem) {
  return compile(simplify(problem.objective, problem.syntax.maximize), tapes_for({}));
}

Contender generic(const minibex::Problem& problem, const Method& method) {
  const GenericSolver solver(problem.objective, method, problem.syntax.maximize);
  const auto program = std::make_shared<const Program>(program_of(problem));
  return {width_of<NativeLanes>,
          [solver](const Box& box, const Options& options) { return solver.solve(box, options); },
          [program](const Workload& workload) {
            return time_kernel<NativeLanes>(Interpreted(*program), workload);
          }};
}

// Only the search is scalar. The structured methods, if they take over, keep their lanes.
Contender generic_scalar(const minibex::Problem& problem) {
  const bool maximize = problem.syntax.maximize;
  const auto code =
      std::make_shared<const GenericCode>(simplify(problem.objective, maximize), Method());
  const auto program = std::make_shared<const Program>(program_of(problem));
  const StoredObjective written(problem.objective);
  return {1,
          [code, program, written, maximize](const Box& box, const Options& options) {
            const Interpreted tapes(*program);
            Job job = make_job<Search<Interpreted, double, RuntimeMethod>>(tapes, {}, maximize);
            job.outline = code->job(maximize).outline;
            job.written = written.view();
            return solve(job, box, options);
          },
          [program](const Workload& workload) {
            return time_kernel<double>(Interpreted(*program), workload);
          }};
}

}  // namespace kiteopt::detail::bench
