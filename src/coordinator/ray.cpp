// Let d move only variables that are in no nonlinear term. Then each function changes along d as
// its linear part does. Suppose that no inequality rises along d, no equation changes, each integer
// changes by a whole number, no variable moves towards a finite bound, and f falls. Then x + k d is
// feasible for each feasible x and each k = 1, 2, ..., and f has no lower bound.
//
// Those conditions are a linear problem in d, and the search proves that it has a solution.
#include <algorithm>
#include <numeric>

#include "algebra/lp/linear_system.hpp"
#include "coordinator/stages.hpp"
#include "coordinator/sub_search.hpp"
#include "kiteopt/graph/sums.hpp"

namespace kiteopt::detail::coordinator {
namespace {

// Whole steps have to fit beside others.
constexpr double longest_step = 1024;

std::vector<Range> directions_of(const model::Formulation& formulation, const model::Rows& rows,
                                 std::span<const Side> sides) {
  std::vector<Range> directions;
  for (const Side& side : sides)
    directions.emplace_back(
        side.outer.lower() == -infinity && side.inner.lower() == -largest ? longest_step : 0,
        side.outer.upper() == infinity && side.inner.upper() == largest ? longest_step : 0);
  const Graph& graph = formulation.model.graph;
  Array<bool> is_nonlinear(model::top_of(formulation) + 1, false);
  for (const algebra::LinearTerm& term : rows.objective.nonlinear)
    is_nonlinear[term.unknown] = true;
  for (const model::Row& row : rows.constraints) {
    for (const algebra::LinearTerm& term : row.nonlinear) is_nonlinear[term.unknown] = true;
  }
  mark_operands(graph, is_nonlinear);
  for (NodeId id = 0; id < is_nonlinear.size(); ++id) {
    if (is_nonlinear[id] && graph[id].op == Op::variable) directions[graph[id].number] = Range{};
  }
  return directions;
}

// A linear program spares most problems the search.
bool seems_to_fall(const model::Formulation& formulation, const model::Rows& rows,
                   std::vector<Range> directions, LimitCheck& limits) {
  std::vector<int> columns(directions.size());
  std::iota(columns.begin(), columns.end(), 0);
  const int value = static_cast<int>(directions.size());
  directions.push_back(entire<double>());
  algebra::LinearSystem system;
  system.make_sparse(&limits, 0, 1e9);
  system.reset(directions, columns);
  for (int j = 0; j < formulation.conditions.size(); ++j) {
    for (const auto& [i, factor] : rows.constraints[j].linear.terms) system.add(i, factor);
    system.end_row(values_within(formulation.conditions[j].kind, 0));
  }
  double size = 0;
  for (const auto& [i, factor] : rows.objective.linear.terms) {
    system.add(i, factor);
    size += magnitude(factor);
  }
  system.add(value, exactly(-1.0));
  system.end_objective(Range{});
  return system.minimize() && directions[value].lower() < -1e-6 * size;
}

// A factor stays the node that it is, so that exact numbers can still cancel.
NodeId linear_part(const model::Formulation& formulation, Simplifier& build, NodeId root,
                   std::span<const Range> directions) {
  NodeId sum = build.zero;
  for (const auto [weight, node] : flatten(build, root).summands) {
    const Node& own = formulation.model.graph[node];
    if (own.op == Op::variable && width(directions[own.number]) > 0)
      sum = build.add(sum, build.multiply(weight, node));
  }
  return sum;
}

}  // namespace

std::vector<double> find_ray(Run& run) try {
  // `flatten` passes over the whole graph for each row.
  constexpr double most_steps = 2e8;
  const model::Formulation* const given = run.feasible_search->functions().formulation();
  const model::Rows* const rows = given == nullptr ? nullptr : model::rows_of(*given);
  if (rows == nullptr) return {};
  const std::vector<Range> directions = directions_of(*given, *rows, run.input.sides);
  if (!seems_to_fall(*given, *rows, directions, run.context.limits) ||
      1.0 * given->model.graph.size() * given->conditions.size() > most_steps)
    return {};
  model::Formulation linear{given->model, given->parameters};
  with_nearest_rounding([&] {
    Simplifier build(linear.model.graph);
    linear.model.root = linear_part(linear, build, given->model.root, directions);
    for (const auto [kind, node] : given->conditions) {
      if (const NodeId part = linear_part(linear, build, node, directions); part != build.zero)
        linear.conditions.push({kind, part});
    }
  });
  Vector<Side> sides;
  for (const Range& direction : directions)
    sides.push_back({lane(direction, 0), lane(direction, 0)});
  SubSearch search(run, std::move(linear), std::move(sides), run.input.method, {1e-9, 0.5},
                   {Goal::Keeps::value});
  const Incumbent& best = search.run().state().incumbent;
  while (!search.run().is_over() && best.value() >= 0 && search.run().state().counts.boxes < 2000 &&
         run.context.allows())
    search.run().advance(8);
  if (best.value() >= 0) return {};
  std::vector<double> ray(best.point().begin(), best.point().end());
  const double length = std::max(std::ranges::max(ray), -std::ranges::min(ray));
  for (double& step : ray) step = step / length + 0.0;
  return ray;
} catch (const LimitReached&) {  // The run sees the limit for itself.
  return {};
}

}  // namespace kiteopt::detail::coordinator
