#include "coordinator/reduced_search.hpp"

#include <algorithm>

#include "coordinator/stages.hpp"
#include "core/node_values.hpp"
#include "core/solver/sides.hpp"
#include "kiteopt/graph/simplify.hpp"
#include "model/presolve/reduction.hpp"
#include "model/presolve/substitution.hpp"

namespace kiteopt::detail::coordinator {
namespace {

struct Searched {
  Result result;
  bool over = false;
};

// The model is simplified.
Searched search_aside(const Run& run, model::Formulation formulation, std::vector<Side> sides,
                      bool value_only, std::uint64_t boxes) {
  const Tolerance& tolerance = run.input.tolerance;
  const auto own = std::make_shared<const model::Formulation>(std::move(formulation));
  Method method = run.input.method;
  method.reduction = method.structure = false;
  // Poles that the dropped bounds had kept out would be dear, and give nothing.
  if (run.feasible) method.asymptotics = false;
  const StoredModel stored(own->model);
  const std::shared_ptr<const PreparedModel> prepared = prepare_generic(stored.view(), method);
  SearchInput input{
      .sides = std::move(sides),
      .constants = bind_constants(*prepared->layout, prepared->tables, own->parameters),
      .method = method,
      .tolerance = {tolerance.absolute / 4, tolerance.relative / 4,
                    value_only ? 0 : tolerance.width},
      .goal = {value_only ? Goal::Keeps::value : Goal::Keeps::minimizers},
      .formulate = [&own](const SearchInput& /*same*/) { return own; }};
  input.tolerance.scales_widths = tolerance.scales_widths;
  input.limits = limits_within_a_box(*prepared->layout, input.constants, run.context.limits);

  const auto held = run.context.hold_memory(run.group().bytes());
  Run search(*prepared, input, run.context);
  if (run.feasible)
    boxes =
        static_cast<std::uint64_t>(0.5 * run.feasible->search_work()) / search.group().box_cost();
  search.advance(boxes);
  const bool over = search.is_over();
  Searched searched{over ? result_of(search, Reason::none) : verdict_of(search, Reason::none),
                    over};
  searched.result.minimum = search.bounds();
  return searched;
}

ReducedBound search_fewer_variables(const Run& run, const model::Formulation& formulation,
                                    std::uint64_t boxes) {
  std::optional<model::Reduced> reduced = model::reduce(formulation, run.input.sides);
  if (!reduced) return {};
  std::vector<Side> sides;
  sides.reserve(reduced->sides.size());
  for (const Interval side : reduced->sides)
    sides.push_back({side, {std::max(side.lower(), -largest), std::min(side.upper(), largest)}});
  const auto [result, over] =
      search_aside(run, std::move(reduced->formulation), sides, true, boxes);
  return {result.minimum.lower(), result.stats, !over};
}

// Adds the box with its defined variables. Returns whether each of its points is feasible then.
bool add_whole_box(const Run& run, const model::Substituted& substituted, NodeValues& values,
                   std::span<const Interval> box, std::vector<Interval>& boxes) {
  values.evaluate(box);
  const std::size_t first = boxes.size();
  for (std::size_t i = 0; i < substituted.images.size(); ++i) {
    const NodeId image = substituted.images[i];
    const bool is_defined = substituted.formulation.model.graph[image].op != Op::variable;
    const Interval side = boxes.emplace_back(values[image]);
    if (is_defined && (side.is_empty() || !run.input.sides[i].inner.contains(side))) return false;
  }
  const Linearization& functions = run.feasible->functions().on(std::span(boxes).subspan(first));
  return std::ranges::min(functions.levels) >= regularity::defined;
}

// If the boxes that hold the new problem's minimizers are feasible, both problems have one minimum,
// and so those boxes hold the minimizers of both.
ReducedBound search_substituted(const Run& run, const model::Formulation& formulation,
                                std::uint64_t boxes) {
  const std::optional<model::Substituted> substituted = model::substitute(formulation, run.input);
  if (!substituted) return {};
  const model::Formulation& made = substituted->formulation;
  const Model simplified =
      with_nearest_rounding([&] { return simplify(made.model, Origin::derived); });
  const auto [result, over] = search_aside(run, {simplified, made.parameters}, substituted->sides,
                                           run.input.goal.is_value_only(), boxes);
  ReducedBound found{result.minimum.lower(), result.stats, !over};
  NodeValues values(made.model, made.parameters, made.model.graph.size() - 1);
  if (!result.best_point.empty()) {
    values.evaluate(std::vector<Interval>(result.best_point.begin(), result.best_point.end()));
    for (const NodeId image : substituted->images)
      found.point.push_back(estimate(broadcast<double>(values[image])));
  }
  if (result.status != Status::solved) return found;
  for (const Minimizer& cluster : result.minimizers) {
    if (add_whole_box(run, *substituted, values, cluster.box, found.boxes)) continue;
    found.boxes.clear();
    break;
  }
  return found;
}

}  // namespace

ReducedBound search_reduced(const Run& run, std::uint64_t boxes) try {
  const std::shared_ptr<const model::Formulation> formulation =
      run.input.formulate ? run.input.formulate(run.input) : nullptr;
  if (!formulation) return {};
  return run.feasible ? search_substituted(run, *formulation, boxes)
                      : search_fewer_variables(run, *formulation, boxes);
} catch (const LimitReached&) {  // The run is as it was, and sees the limit for itself.
  return {};
}

}  // namespace kiteopt::detail::coordinator
