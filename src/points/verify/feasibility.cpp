#include "points/verify/feasibility.hpp"

#include <cmath>

#include "algebra/basis.hpp"
#include "algebra/inverse.hpp"
#include "algebra/krawczyk.hpp"
#include "core/solver/sides.hpp"
#include "model/dependence.hpp"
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
bool holds_exactly(Op kind, const EqualityTolerance& tolerance, Exact value) {
  if (!value.is_known()) return false;
  return holds_for(kind, tolerance, broadcast<double>(value.enclosure())) ||
         (kind == Op::if_zero &&
          ((value - tolerance.exact).is_zero() || (value + tolerance.exact).is_zero()));
}

// Checks the other constraints, given that some point of the box meets the `solved` ones exactly.
std::optional<Feasible> check_the_rest(Functions& functions, const std::vector<double>& point,
                                       std::vector<Interval> box, std::span<const int> solved) {
  const FunctionTable& table = functions.table;
  if (!is_within(box, functions.input.sides)) return std::nullopt;
  const Linearization& on_box = functions.on(box);
  if (std::ranges::min(on_box.levels) < regularity::defined) return std::nullopt;
  std::vector<int> open;
  for (int j = 1; j < table.count(); ++j) {
    if (functions.holds(j) || std::ranges::count(solved, j) > 0) continue;
    if (table.kind(j) == Op::if_integer ||
        is_crossed(intersect(on_box.values[j], functions.allowed(j))))
      return std::nullopt;
    open.push_back(j);
  }
  if (!open.empty()) {
    model::Dependence dependence(functions.formulation(), box);
    for (const int j : solved) {
      if (table.kind(j) != Op::if_integer) dependence.assume_zero(j);
    }
    for (const int j : open) {
      if (!holds_exactly(table.kind(j), functions.input.tolerance.equality, dependence.value_of(j)))
        return std::nullopt;
    }
  }
  return Feasible{on_box.values[0].upper, point, std::move(box)};
}

std::optional<Feasible> check_point(Functions& functions, const std::vector<double>& point) {
  return check_the_rest(functions, point, box_at(point, functions.input.sides), {});
}

// Krawczyk's test on an independent subset of these rows, which are solved for variables that are
// off their bounds. The first `equations` rows are preferred.
std::optional<Feasible> prove_zero(Functions& functions, const std::vector<double>& point,
                                   const std::vector<int>& rows, int equations) {
  const Linearization& at = functions.at(point);
  std::vector<double> weights = slacks_at(functions, point);
  for (double& weight : weights) weight = std::sqrt(weight);
  const algebra::Dense<Range> jacobian = functions.jacobian(rows);
  const algebra::Basis basis =
      algebra::choose_basis(jacobian, weights, equations, functions.limits);
  std::vector<int> solved;
  std::vector<Range> residuals;
  for (const int row : basis.rows) {
    const int j = solved.emplace_back(rows[row]);
    const bool whole = functions.table.kind(j) == Op::if_integer;
    residuals.push_back(at.values[j] - exactly(whole ? std::round(estimate(at.values[j])) : 0));
  }
  const algebra::Dense<Range> at_point = basis.submatrix(jacobian);
  const auto inverse = algebra::midpoint_inverse(at_point);
  if (!inverse || solved.empty()) return std::nullopt;

  const auto box_around = [&](std::span<const Range> offsets) {
    std::vector<Interval> box = box_at(point, functions.input.sides);
    for (int c = 0; c < basis.size(); ++c)
      box[basis.columns[c]] = lane(exactly(point[basis.columns[c]]) + hull(offsets[c], Range{}), 0);
    return box;
  };
  std::vector<Range> image = algebra::krawczyk_image(
      *inverse, at_point, residuals, std::vector<Range>(solved.size(), Range{}), functions.limits);
  for (int attempt = 0; attempt < 3; ++attempt) {
    functions.work += 10.0 * basis.size() * basis.size() * basis.size();
    const std::vector<Range> offsets = algebra::inflated(image);
    const Linearization& on_box = functions.on(box_around(offsets));
    if (std::ranges::any_of(solved,
                            [&](int j) { return on_box.levels[j] < regularity::continuous; }))
      break;
    image = algebra::krawczyk_image(*inverse, basis.submatrix(functions.jacobian(rows)), residuals,
                                    offsets, functions.limits);
    if (algebra::is_in_interior(image, offsets))
      return check_the_rest(functions, point, box_around(image), solved);
  }
  return std::nullopt;
}

// A degenerate minimizer often has round coordinates, and no other proof.
std::vector<double> rounded(std::vector<double> point) {
  for (double& x : point) {
    const double round = std::round(64 * x) / 64;
    if (std::abs(x - round) < 1e-5) x = round;
  }
  return point;
}

std::optional<Feasible> prove_after_projection(Functions& functions,
                                               const std::vector<double>& start) {
  // The last is for inequalities that leave no interior.
  for (const Margins margins : {Margins{4, 0}, {256, 0x1p-44}, {65'536, 0x1p-36}, {0, 0, false}}) {
    const Projection projected = project(functions, start, margins);
    if (auto found = check_point(functions, projected.point)) return found;
    if (!projected.converged && margins.bounds == 0) break;
    std::vector<int> rows = projected.equations;
    if (margins.inequalities == 0)
      rows.insert(rows.end(), projected.inequalities.begin(), projected.inequalities.end());
    if (rows.empty() || !projected.converged) continue;
    if (auto found = prove_zero(functions, projected.point, rows,
                                static_cast<int>(projected.equations.size())))
      return found;
  }
  if (functions.input.tolerance.equality.is_zero()) return std::nullopt;
  // An inequality may leave only the very edge of a relaxed equation.
  const Projection projected = project(functions, start, {0, 0});
  if (!projected.converged || projected.inequalities.empty()) return std::nullopt;
  return prove_zero(functions, projected.point, projected.inequalities, 0);
}

}  // namespace

std::optional<Feasible> prove_feasible(Functions& functions, const std::vector<double>& near) {
  const std::vector<double> start = functions.within_box(near);
  const std::vector<double> round = functions.within_box(rounded(near));
  std::optional<Feasible> simple = check_point(functions, round);
  if (functions.table.variables() > most_dense) return simple;
  std::optional<Feasible> projected = prove_after_projection(functions, start);
  if (!simple && !projected && round != start) return prove_after_projection(functions, round);
  return simple && (!projected || simple->upper_bound <= projected->upper_bound) ? simple
                                                                                 : projected;
}

}  // namespace kiteopt::detail::points
