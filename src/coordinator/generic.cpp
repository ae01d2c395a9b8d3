#include "coordinator/generic.hpp"

#include <utility>

#include "core/limits.hpp"
#include "kiteopt/graph/roll.hpp"
#include "kiteopt/solver/branch_and_bound.hpp"
#include "kiteopt/solver/generic.hpp"

namespace kiteopt::detail::coordinator {

std::shared_ptr<const GenericCode> GenericCode::of(Model written, const Method& method) {
  return with_nearest_rounding([&] {
    Model simplified = simplify(written);
    std::optional<Model> rolled;
    if (roll_sums(written)) rolled = simplify(written);
    written = {};
    return std::make_shared<const GenericCode>(std::move(simplified), method, std::move(rolled));
  });
}

GenericCode::GenericCode(Model model, const Method& method, std::optional<Model> rolled)
    : method_(method) {
  Wanted wanted = tapes_for(method);
  if (method.structure && !has_loops(model)) {
    const int size = model.graph.size();
    {
      const Analysis analysis(model);
      structure_ = {analysis.kind(), {}, {}, solve_with_structure, prepare_generic};
      // The parts do all the work, and the whole is only evaluated.
      if (analysis.kind() == Kind::separable && !analysis.has_outer_function() &&
          model.variables >= many_variables) {
        wanted = {};
      }
    }
    model.graph.truncate(size);
    if (structure_.kind != Kind::none) simplified_ = StoredModel(model);
    structure_.model = simplified_.view();
  }
  if (rolled) model = std::move(*rolled);
  program_ = compile(std::move(model), wanted);
}

PreparedModel GenericCode::prepared(const PackedModel& written) const {
  PreparedModel prepared = prepare_model<BranchAndBound<Interpreted, NativeLanes, RuntimeMethod>>(
      code_, method_, written);
  if (structure_.kind != Kind::none) prepared.structure = &structure_;
  return prepared;
}

}  // namespace kiteopt::detail::coordinator

namespace kiteopt::detail {

GenericSolver::GenericSolver(Model model, const Method& method)
    : written_(model), code_(coordinator::GenericCode::of(std::move(model), method)) {}

Result GenericSolver::solve(const Box& box, const Options& options, Limits& limits) const {
  return detail::solve(code_->prepared(written_.view()), box, options, limits);
}

Result GenericSolver::solve(const Box& box, const Options& options) const {
  return within_limits(box, options, written_.view().maximize,
                       [&](Limits& limits) { return solve(box, options, limits); });
}

std::shared_ptr<const PreparedModel> prepare_generic(const PackedModel& model,
                                                     const Method& method) {
  struct Prepared {
    coordinator::GenericCode code;
    PreparedModel prepared = code.prepared();
  };
  const std::shared_ptr<const Prepared> prepared(
      with_nearest_rounding([&] { return new Prepared{{unpack(model), method}}; }));
  return {prepared, &prepared->prepared};
}

Result solve(const StructureInfo& structure, const PackedModel& written, const Method& method,
             const Box& box, const Options& options) {
  return within_limits(box, options, written.maximize, [&](Limits& limits) {
    const std::shared_ptr<const coordinator::GenericCode> code = coordinator::GenericCode::of(
        with_nearest_rounding([&] { return unpack(written); }), method);
    PreparedModel prepared = code->prepared(written);
    prepared.structure = &structure;
    return solve(prepared, box, options, limits);
  });
}

}  // namespace kiteopt::detail
