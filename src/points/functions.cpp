#include "points/functions.hpp"

#include <cmath>
#include <numeric>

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
  if (takes_roots_) replace_powers(box);
  return last_;
}

void Functions::find_powers() {
  const LimitsInForce unchecked(nullptr);
  powers_.emplace();
  const model::Formulation* const written = formulation();
  // A quick look spares most problems the lifting.
  const auto is_power = [&](const Condition& condition) {
    NodeId id = condition.node;
    const Graph& graph = written->model.graph;
    while (graph[id].op == Op::negate ||
           (graph[id].op == Op::multiply && !graph[graph[id].a].varies))
      id = graph[id].op == Op::negate ? graph[id].a : graph[id].b;
    return condition.kind == Op::if_zero && (graph[id].op == Op::sqr || graph[id].op == Op::power);
  };
  if (written == nullptr || std::ranges::none_of(written->conditions, is_power) ||
      lifted() == nullptr)
    return;
  std::vector<int> bases;
  for (int j = 1; j < table.count(); ++j) {
    const model::LinearForm& sum = (*lifted_)[lifted_->functions[j]].sum;
    if (table.kind(j) != Op::if_zero || sum.terms.size() != 1 || magnitude(sum.constant) != 0 ||
        holds_zero(sum.terms[0].factor))
      continue;
    const relax::Auxiliary& own = (*lifted_)[sum.terms[0].unknown];
    if (own.op == Op::sqr || (own.op == Op::power && own.exponent > 0))
      powers_->emplace_back(j, bases.emplace_back(own.a));
  }
  std::vector<int> columns(table.variables());
  std::iota(columns.begin(), columns.end(), 0);
  bases_.emplace(*lifted_, columns, bases);
}

void Functions::replace_powers(std::span<const Interval> box) {
  if (!powers_) find_powers();
  if (powers_->empty()) return;
  std::vector<Range> sides(box.size());
  std::ranges::transform(box, sides.begin(), [](Interval side) { return broadcast<double>(side); });
  if (!bases_->evaluate(sides) || !bases_->is_smooth(false)) {
    for (const auto& [j, base] : *powers_) last_.levels[j] = regularity::partial;
    return;
  }
  bases_->differentiate();
  for (const auto& [j, base] : *powers_) {
    last_.values[j] = bases_->value(base);
    const std::span<const int> pattern = bases_->pattern(base);
    std::size_t found = 0;
    for (int e = table.begin(j); e < table.end(j); ++e) {
      const auto place = std::ranges::find(pattern, table.variable_of(e));
      last_.derivatives[e] =
          place == pattern.end() ? Range{} : bases_->gradient(base)[place - pattern.begin()];
      found += place == pattern.end() ? 0 : 1;
    }
    if (found < pattern.size()) last_.levels[j] = regularity::partial;
  }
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

algebra::SparseJacobian Functions::sparse_jacobian(std::span<const int> chosen) const {
  algebra::SparseJacobian rows;
  for (const int j : chosen) {
    for (int e = table.begin(j); e < table.end(j); ++e)
      rows.add({table.variable_of(e), last_.derivatives[e]});
    rows.end_line();
  }
  return rows;
}

const relax::Lifted* Functions::lifted() {
  if (!lifted_) {
    const model::Formulation* const written = formulation();
    const LimitsInForce unchecked(nullptr);
    const model::Rows* const rows = written == nullptr ? nullptr : model::rows_of(*written);
    lifted_ = rows == nullptr ? relax::Lifted() : relax::lift_functions(*written, *rows, input);
  }
  return lifted_->size() == 0 ? nullptr : &*lifted_;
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
