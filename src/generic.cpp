#include "generic.hpp"

#include <utility>

#include "kiteopt/solver/generic.hpp"
#include "kiteopt/solver/search.hpp"
#include "run/limits.hpp"

namespace kiteopt::detail {

GenericCode::GenericCode(Objective objective, const Method& method) : method_(method) {
  Wanted wanted = tapes_for(method);
  if (method.structure) {
    const int size = objective.graph.size();
    {
      const Analysis analysis(objective);
      outline_ = {analysis.kind(), {}, {}, solve_with_structure, prepare_generic};
      // The parts do all the work, and the whole is only evaluated.
      if (analysis.kind() == Kind::separable && !analysis.has_outer_function() &&
          objective.variables >= many_variables) {
        wanted = {};
      }
    }
    objective.graph.truncate(size);
    if (outline_.kind != Kind::none) simplified_ = StoredObjective(objective);
    outline_.objective = simplified_.view();
  }
  program_ = compile(std::move(objective), wanted);
}

Job GenericCode::job(bool maximize) const {
  Job job = make_job<Search<Interpreted, NativeLanes, RuntimeMethod>>(code_, method_, maximize);
  if (outline_.kind != Kind::none) job.outline = &outline_;
  return job;
}

GenericSolver::GenericSolver(Objective objective, const Method& method, bool maximize)
    : written_(objective),
      code_(with_nearest_rounding([&] {
        objective = simplify(objective, maximize);
        return std::make_shared<const GenericCode>(std::move(objective), method);
      })),
      maximize_(maximize) {}

Result GenericSolver::solve(const Box& box, const Options& options, Limits& limits) const {
  Job job = code_->job(maximize_);
  job.written = written_.view();
  return detail::solve(job, box, options, limits);
}

Result GenericSolver::solve(const Box& box, const Options& options) const {
  return within_limits(box, options, maximize_,
                       [&](Limits& limits) { return solve(box, options, limits); });
}

std::shared_ptr<const Job> prepare_generic(const PackedObjective& objective, const Method& method) {
  struct Prepared {
    GenericCode code;
    Job job = code.job(false);
  };
  const std::shared_ptr<const Prepared> prepared(
      with_nearest_rounding([&] { return new Prepared{{unpack(objective), method}}; }));
  return {prepared, &prepared->job};
}

Result solve(const Outline& outline, const PackedObjective& written, const Method& method,
             bool maximize, const Box& box, const Options& options) {
  return within_limits(box, options, maximize, [&](Limits& limits) {
    const std::shared_ptr<const Job> prepared = prepare_generic(outline.objective, method);
    Job job = *prepared;
    job.maximize = maximize;
    job.outline = &outline;
    job.written = written;
    return solve(job, box, options, limits);
  });
}

}  // namespace kiteopt::detail
