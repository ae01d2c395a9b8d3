#include "points/verify/feasibility.hpp"

#include <cmath>

#include "algebra/krawczyk.hpp"
#include "core/solver/sides.hpp"
#include "model/dependence.hpp"
#include "model/parallel_rows.hpp"
#include "points/local/projection.hpp"

namespace kiteopt::detail::points {
namespace {

// A side without a double that is known to be in it has to be there as a whole. A NaN is in none.
bool is_within(std::span<const Interval> box, std::span<const Side> sides) {
  return std::ranges::equal(box, sides, [](Interval own, const Side& side) {
    const Interval inner = side.inner;
    if (inner.is_empty()) return own.lower() == inner.upper() && own.upper() == inner.lower();
    return inner.lower() <= own.lower() && own.lower() <= own.upper() &&
           own.upper() <= inner.upper();
  });
}

// A value may be exactly as large as a decimal tolerance, which their enclosures cannot show.
bool holds_exactly(Op kind, const Tolerance& tolerance, Exact value) {
  if (!value.is_known()) return false;
  const Exact edge = tolerance.of(kind).exact;
  return holds_for(kind, tolerance, broadcast<double>(value.enclosure())) ||
         (value - edge).is_zero() || (kind == Op::if_zero && (value + edge).is_zero());
}

// Whether these constraints hold wherever the `solved` ones are 0 in the box.
bool follow_exactly(Functions& functions, std::span<const Interval> box,
                    std::span<const int> solved, std::vector<int> open) {
  const FunctionTable& table = functions.table;
  std::vector<int> zeros;
  std::ranges::copy_if(solved, std::back_inserter(zeros),
                       [&](int j) { return table.kind(j) != Op::if_integer; });
  const model::ParallelRows parallel(functions.formulation(), box, zeros);
  std::erase_if(open, [&](int j) {
    return holds_for(table.kind(j), functions.tolerance, parallel.value_of(j));
  });
  if (open.empty()) return true;
  model::Dependence dependence(functions.formulation(), box);
  for (const int j : zeros) {
    if (functions.limits.must_stop()) return false;
    dependence.assume_zero(j);
  }
  functions.work += 20.0 * static_cast<double>(zeros.size() * (zeros.size() + 200));
  return std::ranges::all_of(open, [&](int j) {
    return holds_exactly(table.kind(j), functions.tolerance, dependence.value_of(j));
  });
}

std::optional<Feasible> check_point(Functions& functions, const std::vector<double>& point) {
  return check_the_rest(functions, point, box_at(point, functions.input.sides), {});
}

// Krawczyk's test on an independent subset of these rows, which are solved for variables that are
// off their bounds. The first `equations` rows are preferred.
std::optional<Feasible> prove_zero(Functions& functions, const std::vector<double>& point,
                                   const std::vector<int>& rows, int equations,
                                   Movable movable = Movable::off_bounds) {
  const Linearization& at = functions.at(point);
  algebra::Basis basis = basis_at(functions, point, rows, equations, movable);
  const ScopeExit count_work([&] { functions.work += basis.work(); });
  std::vector<int> solved;
  std::vector<Range> residuals;
  for (const int row : basis.rows) {
    const int j = solved.emplace_back(rows[row]);
    const bool whole = functions.table.kind(j) == Op::if_integer;
    residuals.push_back(at.values[j] - exactly(whole ? std::round(estimate(at.values[j])) : 0));
  }
  if (solved.empty()) return std::nullopt;

  const auto box_around = [&](std::span<const Range> offsets) {
    std::vector<Interval> box = box_at(point, functions.input.sides);
    for (int c = 0; c < basis.size(); ++c)
      box[basis.columns[c]] = lane(exactly(point[basis.columns[c]]) + hull(offsets[c], Range{}), 0);
    return box;
  };
  std::vector<Range> image =
      basis.krawczyk_image(functions.sparse_jacobian(rows), residuals,
                           std::vector<Range>(solved.size(), Range{}), functions.limits);
  for (int attempt = 0; attempt < 3; ++attempt) {
    const std::vector<Range> offsets = algebra::inflated(image);
    const Linearization& on_box = functions.on(box_around(offsets));
    if (std::ranges::any_of(solved,
                            [&](int j) { return on_box.levels[j] < regularity::continuous; }))
      break;
    image =
        basis.krawczyk_image(functions.sparse_jacobian(rows), residuals, offsets, functions.limits);
    if (algebra::is_in_interior(image, offsets))
      return check_the_rest(functions, point, box_around(image), solved);
  }
  return std::nullopt;
}

bool has_round_coordinate(const Functions& functions, std::span<const double> point) {
  for (int i = 0; i < std::ssize(point); ++i) {
    if (!functions.table.is_integer(i) && is_round(point[i])) return true;
  }
  return false;
}

std::vector<double> rounded(std::vector<double> point) {
  for (double& x : point) {
    const double round = std::round(x / round_step) * round_step;
    if (std::abs(x - round) < 1e-5) x = round;
  }
  return point;
}

std::optional<Feasible> prove_with_margins(Functions& functions, const std::vector<double>& start,
                                           Margins margins, bool& converged) {
  const Projection projected = project(functions, start, margins);
  converged = projected.converged;
  if (auto found = check_point(functions, projected.point)) return found;
  std::vector<int> rows = projected.equations;
  if (margins.inequalities == 0)
    rows.insert(rows.end(), projected.inequalities.begin(), projected.inequalities.end());
  if (rows.empty() || !converged) return std::nullopt;
  return prove_zero(functions, projected.point, rows, static_cast<int>(projected.equations.size()),
                    std::max(margins.movable, Movable::off_bounds));
}

std::optional<Feasible> prove_after_projection(Functions& functions,
                                               const std::vector<double>& start) {
  const auto roots = functions.take_roots();
  // The last is for inequalities that leave no interior.
  for (const Margins margins : {Margins{4, 0}, {256, 0x1p-44}, {65'536, 0x1p-36}, {0, 0, false}}) {
    bool converged = false;
    if (auto found = prove_with_margins(functions, start, margins, converged)) return found;
    if (functions.limits.must_stop() || (!converged && margins.bounds == 0)) break;
  }
  if (functions.tolerance.equality.is_zero()) return std::nullopt;
  // An inequality may leave only the very edge of a relaxed equation.
  const Projection projected = project(functions, start, {0, 0});
  if (!projected.converged || projected.inequalities.empty()) return std::nullopt;
  return prove_zero(functions, projected.point, projected.inequalities, 0);
}

}  // namespace

std::optional<Feasible> check_the_rest(Functions& functions, const std::vector<double>& point,
                                       std::vector<Interval> box, std::span<const int> solved) {
  if (!is_within(box, functions.input.sides)) return std::nullopt;
  return check_other_constraints(functions, point, std::move(box), solved);
}

std::optional<Feasible> check_other_constraints(Functions& functions,
                                                const std::vector<double>& point,
                                                std::vector<Interval> box,
                                                std::span<const int> solved) {
  const FunctionTable& table = functions.table;
  const Linearization& on_box = functions.on(box);
  if (std::ranges::min(on_box.levels) < regularity::defined) return std::nullopt;
  std::vector<char> is_solved(table.count());
  for (const int j : solved) is_solved[j] = 1;
  std::vector<int> open;
  for (int j = 1; j < table.count(); ++j) {
    if (functions.holds(j) || is_solved[j] != 0) continue;
    if (table.kind(j) == Op::if_integer ||
        is_crossed(intersect(on_box.values[j], functions.allowed(j))))
      return std::nullopt;
    open.push_back(j);
  }
  if (!open.empty() && !follow_exactly(functions, box, solved, std::move(open)))
    return std::nullopt;
  return Feasible{on_box.values[0].upper, point, std::move(box)};
}

std::optional<Feasible> check_feasible(Functions& functions, const std::vector<double>& point) {
  return check_point(functions, functions.within_box(point));
}

std::optional<Feasible> prove_feasible(Functions& functions, const std::vector<double>& near) {
  const std::vector<double> start = functions.within_box(near);
  const std::vector<double> round = functions.within_box(rounded(near));
  std::optional<Feasible> simple = check_point(functions, round);
  std::optional<Feasible> projected = prove_after_projection(functions, start);
  if (!simple && !projected && round != start) projected = prove_after_projection(functions, round);
  // Where the constraints leave no interior, they are dependent. With the round coordinates fixed,
  // that is often a linear dependence, which exact arithmetic shows.
  if (bool converged = false; !simple && !projected && has_round_coordinate(functions, round))
    return prove_with_margins(functions, round, {0, 0, false, Movable::irregular}, converged);
  return simple && (!projected || simple->upper_bound <= projected->upper_bound) ? simple
                                                                                 : projected;
}

}  // namespace kiteopt::detail::points
