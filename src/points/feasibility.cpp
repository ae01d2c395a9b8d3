#include "points/feasibility.hpp"

#include <cmath>

#include "algebra/krawczyk.hpp"
#include "core/solver/sides.hpp"
#include "model/dependence.hpp"
#include "points/projection.hpp"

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

// Some point of the box is known to solve these constraints exactly.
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

// A square system near a point: each constraint with a variable that is off its bounds.
class SquareSystem {
 public:
  SquareSystem(Functions& functions, const std::vector<double>& point, const std::vector<int>& rows,
               int equations)
      : functions_(functions), point_(point) {
    const Linearization& at = functions.at(point);
    const algebra::Dense<Range> slopes = functions.slopes_of(rows);
    algebra::Dense<double> weighted(slopes.rows(), slopes.columns());
    for (int i = 0; i < slopes.columns(); ++i) {
      const double room = room_of(functions, i, point[i]);
      for (int r = 0; r < slopes.rows(); ++r)
        weighted[r][i] = std::sqrt(room) * estimate(slopes[r][i]);
    }
    for (const auto [row, column] :
         algebra::choose_pivots(std::move(weighted), equations, functions.limits)) {
      const int j = rows[row];
      constraints_.push_back(j);
      variables_.push_back(column);
      const double target =
          functions.table.kind(j) == Op::if_integer ? std::round(estimate(at.values[j])) : 0;
      residuals_.push_back(at.values[j] - exactly(target));
    }
  }

  std::optional<Feasible> prove() {
    const auto size = static_cast<double>(variables_.size());
    const algebra::Dense<Range> at_point = matrix();
    const auto inverse = algebra::approximate_inverse(at_point);
    if (!inverse || variables_.empty()) return std::nullopt;
    std::vector<Range> image =
        algebra::krawczyk_image(*inverse, at_point, residuals_,
                                std::vector<Range>(variables_.size(), Range{}), functions_.limits);
    for (int attempt = 0; attempt < 3; ++attempt) {
      functions_.work += 10 * size * size * size;
      const std::vector<Range> offsets = algebra::inflated(image);
      const Linearization& on_box = functions_.on(box_around(offsets));
      if (std::ranges::any_of(constraints_,
                              [&](int j) { return on_box.levels[j] < regularity::continuous; }))
        break;
      image = algebra::krawczyk_image(*inverse, matrix(), residuals_, offsets, functions_.limits);
      if (!algebra::is_in_interior(image, offsets)) continue;
      return check_the_rest(functions_, point_, box_around(image), constraints_);
    }
    return std::nullopt;
  }

 private:
  // Of the last evaluation.
  [[nodiscard]] algebra::Dense<Range> matrix() const {
    const algebra::Dense<Range> slopes = functions_.slopes_of(constraints_);
    algebra::Dense<Range> square(slopes.rows(), slopes.rows());
    for (int r = 0; r < slopes.rows(); ++r) {
      for (int c = 0; c < slopes.rows(); ++c) square[r][c] = slopes[r][variables_[c]];
    }
    return square;
  }

  [[nodiscard]] std::vector<Interval> box_around(std::span<const Range> offsets) const {
    std::vector<Interval> box = box_at(point_, functions_.input.sides);
    for (std::size_t c = 0; c < offsets.size(); ++c)
      box[variables_[c]] = lane(exactly(point_[variables_[c]]) + hull(offsets[c], Range{}), 0);
    return box;
  }

  Functions& functions_;
  const std::vector<double>& point_;
  std::vector<int> constraints_;
  std::vector<int> variables_;
  std::vector<Range> residuals_;
};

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
  // The last is for inequalities that leave no room between them.
  for (const Margins margins : {Margins{4, 0}, {256, 0x1p-44}, {65'536, 0x1p-36}, {0, 0, false}}) {
    const Projection projected = project(functions, start, margins);
    if (auto found = check_point(functions, projected.point)) return found;
    if (!projected.converged && margins.bounds == 0) break;
    std::vector<int> rows = projected.equations;
    if (margins.inequalities == 0)
      rows.insert(rows.end(), projected.inequalities.begin(), projected.inequalities.end());
    if (rows.empty() || !projected.converged) continue;
    if (auto found = SquareSystem(functions, projected.point, rows,
                                  static_cast<int>(projected.equations.size()))
                         .prove())
      return found;
  }
  if (functions.input.tolerance.equality.is_zero()) return std::nullopt;
  // An inequality may leave only the very edge of a relaxed equation.
  const Projection projected = project(functions, start, {0, 0});
  if (!projected.converged || projected.inequalities.empty()) return std::nullopt;
  return SquareSystem(functions, projected.point, projected.inequalities, 0).prove();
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
