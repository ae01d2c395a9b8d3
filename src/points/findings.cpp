#include "points/findings.hpp"

#include <cmath>
#include <utility>

#include "core/solver/sides.hpp"

namespace kiteopt::detail::points {
namespace {

void take_values(Functions& functions, std::vector<Interval> box, Result& result) {
  const FunctionTable& table = functions.table;
  const Linearization& there = functions.on(box);
  for (int j = 1; j < table.count(); ++j)
    result.constraints[j - 1].value = lane(there.values[j], 0);
  for (int i = 0; i < table.variables(); ++i) {
    const double margin = functions.input.width(i);
    if (!table.is_integer(i)) box[i] = box[i] + Interval(-margin, margin);
  }
  const Linearization& around = functions.on(box);
  for (int j = 1; j < table.count(); ++j)
    result.constraints[j - 1].active =
        table.kind(j) == Op::if_zero ||
        (table.kind(j) == Op::if_nonpositive && around.values[j].upper >= 0);
}

// Returns whether a feasible point in the box would have been a better one.
bool find_undecided(Functions& functions, std::span<const Interval> box, Result& result) {
  const double best = result.minimum.upper();
  if (functions.on(box).values[0].upper >= functions.input.tolerance.threshold(best) &&
      best < infinity)
    return false;
  for (int j = 1; j < functions.table.count(); ++j)
    result.constraints[j - 1].undecided = !functions.holds(j);
  return std::ranges::any_of(result.constraints, &Result::Constraint::undecided);
}

void measure_violations(Functions& functions, Result& result) {
  const Linearization& at = functions.at(result.nearly_feasible_point);
  for (int j = 1; j < functions.table.count(); ++j) {
    const bool whole = functions.table.kind(j) == Op::if_integer;
    const Range allowed =
        whole ? exactly(std::round(estimate(at.values[j]))) : functions.allowed(j);
    const double beyond = larger(at.values[j].upper - allowed.upper,
                                 larger(at.values[j].negated_lower - allowed.negated_lower, 0.0));
    result.constraints[j - 1].violation = at.levels[j] < regularity::defined ? infinity : beyond;
  }
}

}  // namespace

void describe_unproved(Functions& functions, std::vector<double> point, Result& result) {
  result.reason = Reason::feasibility;
  result.nearly_feasible_point = std::move(point);
  result.constraints.resize(functions.table.count() - 1);
  std::vector<Interval> around = box_at(result.nearly_feasible_point, functions.input.sides);
  for (int i = 0; i < functions.table.variables(); ++i) {
    if (!functions.table.is_integer(i))
      around[i] = around[i] + Interval(-1e-9, 1e-9) * (1 + std::abs(around[i].upper()));
  }
  functions.on(around);
  for (int j = 1; j < functions.table.count(); ++j)
    result.constraints[j - 1].undecided = !functions.holds(j);
  measure_violations(functions, result);
}

void describe(Functions& functions, const Vector<const StoredBox*>& boxes, Result& result) {
  const std::span<const Side> sides = functions.input.sides;
  result.constraints.resize(functions.table.count() - 1);
  const bool unbounded = result.minimum.lower() == -infinity && !result.best_point.empty();
  if (!boxes.empty() && !unbounded) {
    const std::span<const Interval> lowest(
        std::ranges::min(boxes, {}, &StoredBox::lower_bound)->sides(), sides.size());
    if (find_undecided(functions, lowest, result)) {
      result.reason = Reason::feasibility;
      result.nearly_feasible_point = functions.within_box(functions.centre_of(lowest));
      measure_violations(functions, result);
    }
  }
  const std::vector<double>& point =
      result.best_point.empty() ? result.nearly_feasible_point : result.best_point;
  if (point.size() == sides.size())
    take_values(functions, result.best_box.empty() ? box_at(point, sides) : result.best_box,
                result);
}

}  // namespace kiteopt::detail::points
