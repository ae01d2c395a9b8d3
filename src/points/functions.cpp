#include "points/functions.hpp"

#include <cmath>

#include "core/solver/sides.hpp"
#include "kiteopt/solver/batch.hpp"

namespace kiteopt::detail::points {

Functions::Functions(const PreparedModel& prepared, const SearchInput& given, Worker& worker,
                     LimitCheck& checked)
    : table(*prepared.layout, prepared.tables),
      input(given),
      limits(checked),
      layout_(*prepared.layout),
      worker_(worker) {}

const Linearization& Functions::on(std::span<const Interval> box) {
  assert_upward_rounding();
  work += static_cast<double>(2000 + 4 * input.constants.cost_of(Tape::constraints, layout_));
  worker_.linearize(box, last_);
  return last_;
}

const Linearization& Functions::at(std::span<const double> point) {
  return on(box_at(point, input.sides));
}

algebra::Dense<Range> Functions::hessian(std::span<const Interval> box,
                                         std::span<const Interval> weights) {
  if (!layout_.has(Tape::lagrangian)) return {};
  const int n = table.variables();
  work += static_cast<double>(4 * input.constants.cost_of(Tape::lagrangian, layout_) +
                              10 * std::int64_t{n} * n);
  std::vector<Interval> entries(table.row_end(n - 1));
  worker_.enclose_curvature(box, weights, entries);
  algebra::Dense<Range> matrix(n, n);
  for (int i = 0, e = 0; i < n; ++i) {
    for (; e < table.row_end(i); ++e) {
      const int k = i + e + 1 - table.row_end(i);
      matrix[i][k] = matrix[k][i] = broadcast<double>(entries[e]);
    }
  }
  return matrix;
}

algebra::Dense<Range> Functions::jacobian(std::span<const int> chosen) const {
  algebra::Dense<Range> matrix(static_cast<int>(chosen.size()), table.variables());
  for (int r = 0; r < matrix.rows(); ++r) {
    for (int e = table.begin(chosen[r]); e < table.end(chosen[r]); ++e)
      matrix[r][table.variable_of(e)] = last_.derivatives[e];
  }
  return matrix;
}

const model::Formulation* Functions::formulation() {
  const LimitsInForce unchecked(nullptr);
  const model::Formulation* const shared = model::shared_formulation(input);
  return shared != nullptr && shared->conditions.size() + 1 == table.count() ? shared : nullptr;
}

std::vector<double> Functions::within_box(std::vector<double> point) const {
  for (int i = 0; i < table.variables(); ++i) {
    Range side = broadcast<double>(input.sides[i].inner);
    if (table.is_integer(i)) {
      point[i] = std::round(point[i]);
      if (!is_crossed(operations::IfInteger::integers_in(side)))
        side = operations::IfInteger::integers_in(side);
    }
    // A NaN becomes the lower bound, and −0 becomes 0.
    point[i] = smaller(larger(point[i], side.lower()), side.upper) + 0.0;
  }
  return point;
}

std::vector<double> Functions::centre_of(std::span<const Interval> box) const {
  std::vector<double> centre;
  for (const Interval side : box)
    centre.push_back(side.width() <= 0x1p40 ? side.lower() + 0.5 * side.width()
                                            : point_within(side, 0.5));
  return centre;
}

}  // namespace kiteopt::detail::points
