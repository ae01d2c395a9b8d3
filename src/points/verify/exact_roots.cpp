// No box around a solution on a bound lies within the bounds, and no sign changes at a root of even
// order. But some coordinates of such a solution are often exact numbers, such as 0 or 2π. With
// those, exact arithmetic may show that some equations hold whatever the other coordinates are.
// Krawczyk's test then solves the other equations for the other coordinates.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "points/verify/roots.hpp"
#include "points/verify/square_part.hpp"
#include "relax/asymptotics/number.hpp"

namespace kiteopt::detail::points {
namespace {

using relax::asymptotics::Number;
using relax::asymptotics::Value;

// A bound of the variable, or a multiple of 1/64 or of π/2 between its bounds. It may be unknown.
Exact exact_number_near(const SearchInput& input, int i, double x, double reach) {
  const auto is_near = [&](Exact number) {
    return number.is_known() && std::abs(number.enclosure().lower() - x) <= reach;
  };
  const ExactSide bounds = input.exact_sides.empty() ? ExactSide() : input.exact_sides[i];
  for (const Exact bound : {bounds.lower, bounds.upper}) {
    if (is_near(bound)) return bound;
  }
  if (!(std::abs(x) < 1e6)) return {};
  for (const Exact number : {Exact{std::llround(64 * x), 1} / Exact{64, 1},
                             Exact{std::llround(2 * x / std::numbers::pi), 1} * Exact{1, 2, 1}}) {
    if (is_near(number) && input.sides[i].inner.contains(number.enclosure())) return number;
  }
  return {};
}

// The constraints that are 0 wherever they are defined, for these values of the variables.
std::vector<int> vanishing(const model::Formulation& formulation,
                           std::span<const Number> variables) {
  Model whole = formulation.model;
  whole.root = model::top_of(formulation);
  std::vector<Value> values = relax::asymptotics::constant_values(whole, formulation.parameters);
  for (NodeId id = 0; id <= whole.root; ++id) {
    const Node& node = whole.graph[id];
    if (node.varies)
      values[id] = node.a == no_node ? Value{variables[node.number]} : value_of(node, values);
  }
  std::vector<int> zeros;
  for (int j = 1; const Condition& condition : formulation.conditions) {
    if (!values[condition.node].is_undefined() && values[condition.node].number.is_zero())
      zeros.push_back(j);
    ++j;
  }
  return zeros;
}

}  // namespace

std::optional<Feasible> prove_exact_root(Functions& functions, const std::vector<double>& near) {
  const model::Formulation* const formulation = functions.formulation();
  if (formulation == nullptr) return std::nullopt;
  std::vector<double> point = functions.within_box(near);
  std::vector<double> unknowns = unknowns_of(functions);
  std::vector<Number> variables;
  for (int i = 0; i < std::ssize(point); ++i) {
    const Side& side = functions.input.sides[i];
    const double reach = unknowns[i] * 0x1p-20 * (side.scale + std::abs(point[i]));
    if (side.inner.is_empty()) return std::nullopt;
    const Exact exact =
        reach > 0 ? exact_number_near(functions.input, i, point[i], reach) : Exact();
    const Range around = exactly(point[i]) + plus_or_minus(reach);
    variables.push_back(exact.is_known()
                            ? Number::of(exact)
                            : Number::of(intersect(around, broadcast<double>(side.inner))));
    if (!exact.is_known()) continue;
    unknowns[i] = 0;
    point[i] = std::clamp(variables[i].range.upper, side.inner.lower(), side.inner.upper());
  }
  std::vector<int> solved = vanishing(*formulation, variables);
  functions.work += 300.0 * formulation->model.graph.size();
  std::vector<int> others = equations_of(functions.table);
  std::erase_if(others, [&](int j) { return std::ranges::binary_search(solved, j); });
  const Linearization& at = functions.at(point);
  std::optional<SquarePart> part = SquarePart::of(functions, others, unknowns, point);
  if (!part || part->newton_step(at, point) == infinity) return std::nullopt;
  std::vector<Interval> box(point.begin(), point.end());
  for (int i = 0; i < std::ssize(box); ++i) {
    if (unknowns[i] == 0) box[i] = lane(hull(variables[i].range, exactly(point[i])), 0);
  }
  std::optional<SquarePart::Zeros> zeros = part->enclose(box);
  if (!zeros || std::ranges::any_of(part->columns(), [&](int i) {
        return !lane(variables[i].range, 0).contains(zeros->box[i]);
      }))
    return std::nullopt;
  solved.insert(solved.end(), part->rows().begin(), part->rows().end());
  return check_other_constraints(functions, point, std::move(zeros->box), solved);
}

}  // namespace kiteopt::detail::points
