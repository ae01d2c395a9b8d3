#include "points/local/linearization.hpp"

#include <cmath>
#include <numeric>

#include "algebra/lp/linear_system.hpp"
#include "points/local/interior_point.hpp"

namespace kiteopt::detail::points {
namespace {

class LinearizedProblem {
 public:
  // Each variable may move by this share of its size.
  LinearizedProblem(Functions& functions, std::span<const double> point, double reach)
      : table_(functions.table),
        at_(functions.at(point)),
        offsets_(point.size(), Range{}),
        rows_(table_.count(), -1) {
    constexpr int most_for_a_tableau = 60;
    for (int i = 0; i < table_.variables(); ++i) {
      const Side& side = functions.input.sides[i];
      // A variable that is the objective has to be able to follow all the others.
      const double factor = table_.end(0) == 1 && table_.variable_of(0) == i ? 1e3 : 1;
      if (!table_.is_integer(i))
        offsets_[i] = intersect(plus_or_minus(factor * reach * (side.scale + std::abs(point[i]))),
                                broadcast<double>(side.outer - point[i]));
    }
    if (table_.variables() > most_for_a_tableau) system.make_sparse(&functions.limits, 0, 2e9);
  }

  // `change_of` gives the range by which a constraint's value may change.
  template <class ChangeOf>
  bool solve(ChangeOf change_of) {
    if (std::ranges::min(at_.levels) < regularity::continuous) return false;
    std::vector<int> columns(table_.variables());
    std::iota(columns.begin(), columns.end(), 0);
    system.reset(offsets_, columns);
    for (int j = 1; j < table_.count(); ++j) {
      if (table_.kind(j) == Op::if_integer) continue;
      add_derivatives(j);
      rows_[j] = system.end_row(change_of(j, at_.values[j]));
    }
    add_derivatives(0);
    system.end_objective(entire<double>());
    return system.minimize() && (!system.is_sparse() || system.is_optimal());
  }

  [[nodiscard]] double multiplier(int j) const {
    return rows_[j] < 0 ? 0 : system.multiplier(rows_[j]) + 0.0;
  }

  algebra::LinearSystem system;

 private:
  void add_derivatives(int j) {
    for (int e = table_.begin(j); e < table_.end(j); ++e)
      system.add(table_.variable_of(e), exactly(estimate(at_.derivatives[e])));
  }

  const FunctionTable& table_;
  const Linearization& at_;
  std::vector<Range> offsets_;
  std::vector<int> rows_;
};

// Past some thousand variables it is far quicker than the simplex method.
std::vector<double> multipliers_from_the_interior(Functions& functions,
                                                  std::span<const double> point) {
  const LimitsInForce unchecked(nullptr);
  const relax::Lifted* const lifted = functions.lifted();
  if (lifted == nullptr || functions.limits.must_stop()) return {};
  std::vector<Interval> bounds(point.size());
  for (int i = 0; i < std::ssize(point); ++i) {
    const Interval inner = functions.input.sides[i].inner;
    bounds[i] = functions.table.is_integer(i) || inner.is_empty() ? point[i] : inner;
  }
  NonlinearProgram program(*lifted, functions.table, functions.tolerance, bounds, point);
  const LocalSolution solution =
      solve_locally(program, {functions.tolerance, infinity, 1e-5, 50, 2e10}, functions.limits);
  if (!(solution.violation < 1e-6) || functions.limits.must_stop()) return {};
  std::vector<double> multipliers(solution.multipliers.begin() + 1, solution.multipliers.end());
  for (std::size_t j = 0; j < multipliers.size(); ++j) {
    if (lifted->functions[j + 1] == lifted->substitution.row)
      multipliers[j] = lifted->substitution.multiplier;
  }
  return multipliers;
}

}  // namespace

// The duals minimize the error of the Kuhn-Tucker conditions: the gradient of the Lagrangian over a
// small box, plus each multiplier times its constraint's room.
std::vector<double> estimate_multipliers(Functions& functions, std::span<const double> point) {
  const FunctionTable& table = functions.table;
  if (table.variables() > 3000) return multipliers_from_the_interior(functions, point);
  LinearizedProblem linearized(functions, point, 1e-3);
  const auto change_of = [&](int j, Range value) {
    return table.kind(j) == Op::if_zero
               ? Range{}
               : between(-infinity, std::max(functions.allowed(j).upper - value.upper, 0.0));
  };
  if (!linearized.solve(change_of)) return {};
  std::vector<double> multipliers(table.count() - 1);
  for (int j = 1; j < table.count(); ++j) multipliers[j - 1] = linearized.multiplier(j);
  return multipliers;
}

std::vector<double> use_tolerance(Functions& functions, std::span<const double> point) {
  const double reach = std::min(100 * functions.tolerance.equality.nearest, 1e-6);
  LinearizedProblem linearized(functions, point, reach);
  const auto change_of = [&](int j, Range value) {
    const Op kind = functions.table.kind(j);
    const double room =
        std::max(0.998 * functions.tolerance.of(kind).nearest - 4 * width(value), 0.0);
    return values_within(kind, room) - exactly(midpoint(value));
  };
  std::vector<double> moved;
  if (linearized.solve(change_of)) {
    moved.assign(point.begin(), point.end());
    for (int i = 0; i < std::ssize(point); ++i) moved[i] += linearized.system.value(i);
  }
  functions.work += linearized.system.work();
  return moved;
}

}  // namespace kiteopt::detail::points
