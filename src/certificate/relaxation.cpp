#include "certificate/relaxation.hpp"

#include <cmath>
#include <utility>

namespace kiteopt::detail::certificate {
namespace {

// In a column's units, this stands for an infinite bound.
constexpr double far_bound = 1e7;

}  // namespace

Relaxation::Relaxation(const Statement& statement, std::span<const Restriction> conditions)
    : statement_(statement), conditions_(conditions) {
  std::vector<bool> is_in_a_row(statement.nodes.size());
  for (const Restriction& condition : conditions) is_in_a_row[condition.node] = true;
  for (int k = 0; k < statement.size(); ++k) {
    const Term& node = statement.nodes[k];
    if (k < statement.variables()) is_in_a_row[k] = true;
    if (!node.is_nonlinear()) continue;
    nonlinear_.push_back(k);
    is_in_a_row[k] = true;
    for (const int operand : node.operands) is_in_a_row[operand] = true;
  }
  if (statement.variables() + std::ssize(nonlinear_) > most_columns) return;
  estimates_.resize(statement.nodes.size());
  for (int k = 0; k < statement.size(); ++k) {
    if (is_in_a_row[k]) estimates_[k] = statement.linear_estimate(k);
    if (statement.nodes[k].is_inner && estimates_[k].terms.size() > 1) inner_sums_.push_back(k);
  }
  columns_.resize(statement.nodes.size());
}

void Relaxation::set_columns(const Region& region) {
  std::vector<algebra::Simplex::Bounds> bounds;
  const auto add = [&](int k) {
    const Range range = region[k];
    const double origin = std::clamp(0.0, range.lower(), range.upper);
    const double unit = std::min(width(range), 100 * (1 + std::abs(origin)));
    columns_[k] = {-1, origin, unit, range};
    if (!(unit > 1e-13 * std::abs(origin) && unit > 1e-100 && unit < 1e100)) return;
    columns_[k].index = static_cast<int>(bounds.size());
    bounds.push_back({std::max((range.lower() - origin) / unit, -far_bound),
                      std::min((range.upper - origin) / unit, far_bound)});
  };
  for (int i = 0; i < statement_.variables(); ++i) add(i);
  for (const int k : nonlinear_) add(k);
  size_ = static_cast<int>(bounds.size());
  slots_.assign(size_, -1);
  simplex_.reset(bounds);
  simplex_.most_work = simplex_.work + 1e9;
  rows_.clear();
}

// Leaves the row in `entries_`.
Relaxation::Row Relaxation::scaled(const Relation& relation, algebra::Simplex::Bounds& bounds) {
  entries_.clear();
  Range total = relation.total;
  const auto add = [&](int node, double factor) {
    total = total - exactly(factor * estimates_[node].constant);
    for (const auto [k, value] : estimates_[node].terms) {
      const Column& column = columns_[k];
      total = total -
              exactly(factor * value) * (column.index < 0 ? column.range : exactly(column.origin));
      if (column.index < 0) continue;
      if (slots_[column.index] < 0) {
        slots_[column.index] = static_cast<int>(entries_.size());
        entries_.push_back({column.index, 0});
      }
      entries_[slots_[column.index]].value += factor * value * column.unit;
    }
  };
  add(relation.node, 1);
  for (int i = 0; i < 3; ++i) {
    if (!is_zero(relation.factors[i]))
      add(statement_.nodes[relation.node].operands[i], midpoint(relation.factors[i]));
  }
  double size = 0;
  for (const auto [index, value] : entries_) {
    slots_[index] = -1;
    size = std::abs(value) < infinity ? std::max(size, std::abs(value)) : infinity;
  }
  if (!(size > 1e-200 && size < 1e200)) return {relation, 0};
  for (algebra::SparseEntry& entry : entries_) entry.value /= size;
  bounds = {total.lower() / size, total.upper / size};
  return {relation, size};
}

void Relaxation::add_row(const std::optional<Relation>& relation) {
  if (!relation) return;
  algebra::Simplex::Bounds bounds{};
  const Row row = scaled(*relation, bounds);
  // A bound that is far away only invites rounding errors.
  if (bounds.lower < -far_bound) bounds.lower = -infinity;
  if (bounds.upper > far_bound) bounds.upper = infinity;
  if (row.size == 0 || !(bounds.lower <= bounds.upper)) return;
  if (bounds.lower == -infinity && bounds.upper == infinity) return;
  simplex_.add_row(entries_, bounds);
  rows_.push_back(row);
}

// Whether the range of a linear node leaves out a good part of what its terms allow. Propagation
// finds such ranges from domains and constraints, and no envelope implies them.
bool Relaxation::is_narrowed(const Region& region, int k) const {
  double implied = 0;
  for (const auto [node, factor] : estimates_[k].terms)
    implied += std::abs(factor) * width(region[node]);
  return width(region[k]) < 0.9 * implied;
}

// Tangents at the corners and in the middle, and the chord of a function of one operand. The
// corners of a quotient are those of the product of its divisor and its value.
void Relaxation::add_envelope(const Region& region, int k) {
  const Term& node = statement_.nodes[k];
  const auto [a, b, c] = operands_of(node, region.ranges());
  const auto add_tangent = [&](double p, double q, double r = 0) {
    add_row(tangent_row(statement_, region, k, {p, q, r}));
  };
  if (std::ranges::count(node.operand_varies, true) == 1 && node.op != Op::chi) {
    const Range u = node.operand_varies[0] ? a : b;
    add_row(chord_row(statement_, region, k));
    add_tangent(estimate(u), estimate(u));
    if (width(u) == 0) return;
    for (const double end : {u.lower(), u.upper}) add_tangent(end, end);
  } else if (is_scaling(node)) {
    const Range first = node.op == Op::divide ? region[k] : a;
    for (const double p : {first.lower(), first.upper}) {
      for (const double q : {b.lower(), b.upper}) add_tangent(node.op == Op::divide ? p * q : p, q);
    }
  } else {
    add_tangent(estimate(a), estimate(b), estimate(c));
  }
}

// A small cost keeps the reduced cost of an unbounded column on the side of its finite bound, where
// a rounding error does no harm.
void Relaxation::start(const Region& region) {
  entries_.clear();
  objective_.reset();
  if (statement_.objective >= 0) {
    algebra::Simplex::Bounds unused{};
    objective_ = scaled(range_row(region, statement_.objective), unused);
    if (objective_->size == 0) entries_.clear();
    for (algebra::SparseEntry& entry : entries_) entry.value *= statement_.sense;
  }
  for (const Column& column : columns_) {
    const double side =
        (column.range.negated_lower > 1e15 ? 1 : 0) - (column.range.upper > 1e15 ? 1 : 0);
    if (column.index >= 0 && side != 0) entries_.push_back({column.index, 1e-11 * side});
  }
  simplex_.start(entries_);
}

double Relaxation::value(int k) const {
  double sum = estimates_[k].constant;
  for (const auto [node, factor] : estimates_[k].terms) {
    const Column& column = columns_[node];
    sum += factor *
           (column.origin + (column.index < 0 ? 0 : column.unit * simplex_.value(column.index)));
  }
  return sum;
}

Operands Relaxation::point_of(const Term& node) const {
  Operands point{};
  for (int i = 0; i < node.arity; ++i) point[i] = exactly(value(node.operands[i]));
  return point;
}

// Adds those that cut the solution off, and returns whether there are any.
bool Relaxation::add_tangents(const Region& region) {
  std::vector<Relation> cuts;
  for (const int k : nonlinear_) {
    const Term& node = statement_.nodes[k];
    if (columns_[k].index < 0 || (is_scaling(node) && node.operand_varies[0])) continue;
    std::array<double, 3> point{};
    for (int i = 0; i < node.arity; ++i) {
      const Range range = region[node.operands[i]];
      point[i] = std::clamp(value(node.operands[i]), range.lower(), range.upper);
    }
    const std::optional<Relation> row = tangent_row(statement_, region, k, point);
    if (!row) continue;
    double activity = value(k);
    for (int i = 0; i < node.arity; ++i) activity += midpoint(row->factors[i]) * point[i];
    if (mignitude(exactly(activity) - row->total) > 1e-8 * columns_[k].unit) cuts.push_back(*row);
  }
  for (const Relation& cut : cuts) add_row(cut);
  return !cuts.empty();
}

Sum Relaxation::sum_of(int line) {
  Sum sum;
  const bool has_cost = line == simplex_.cost_line() && objective_ && objective_->size > 0;
  const double scale = has_cost ? objective_->size : 1;
  if (has_cost) sum.push_back({objective_->relation, statement_.sense});
  simplex_.weights_of(line, entries_);
  for (const auto [index, value] : entries_) {
    if (index < size_) continue;
    const Row& row = rows_[index - size_];
    const double weight = -value * scale / row.size;
    if (std::abs(weight) < infinity) sum.push_back({row.relation, weight});
  }
  return sum;
}

Sum Relaxation::solve(const Region& region) {
  constexpr int most_rounds = 12;
  set_columns(region);
  for (const Restriction& condition : conditions_) add_row(range_row(region, condition.node));
  for (const int k : inner_sums_) {
    if (is_narrowed(region, k)) add_row(range_row(region, k));
  }
  for (const int k : nonlinear_) add_envelope(region, k);
  start(region);
  is_tightening_ = false;
  is_feasible_ = simplex_.minimize();
  // Rounds go on while each closes a good part of the gap.
  for (int round = 0; round < most_rounds && is_feasible_ && add_tangents(region); ++round) {
    const int k = statement_.objective;
    const auto gap = [&] {
      return k < 0 ? 0 : (exactly(statement_.sense) * (region[k] - exactly(value(k)))).upper;
    };
    const double before = gap();
    is_feasible_ = simplex_.minimize();
    if (round > 0 && !(gap() < 0.85 * before)) break;
  }
  Sum sum = sum_of(is_feasible_ ? simplex_.cost_line() : simplex_.farkas_line());
  weights_.assign(statement_.nodes.size(), 0);
  for (const auto& [row, weight] : sum) {
    if (row.kind != Relation::Kind::range) weights_[row.node] += std::abs(weight);
  }
  return sum;
}

// A node that is at a bound of its own has no weight, and still counts a little.
std::vector<double> Relaxation::violations() const {
  std::vector<double> result(statement_.nodes.size());
  const double scale = objective_ && objective_->size > 0 ? objective_->size : 1;
  for (const int k : nonlinear_) {
    if (columns_[k].index < 0) continue;
    const Term& node = statement_.nodes[k];
    const Range exact = value_of(node, point_of(node));
    const double distance = is_crossed(exact) ? infinity : mignitude(exact - exactly(value(k)));
    result[k] = std::min(distance, far_bound * columns_[k].unit) *
                (weights_[k] + 0.01 * scale / columns_[k].unit);
  }
  return result;
}

Sum Relaxation::tighten(int variable, bool up) {
  const Column& column = columns_[variable];
  if (column.index < 0) return {};
  if (!std::exchange(is_tightening_, true)) simplex_.begin_primal_steps();
  const double end =
      ((up ? column.range.upper : column.range.lower()) - column.origin) / column.unit;
  const double enough = std::clamp(end, -far_bound, far_bound) + (up ? -0.15 : 0.15);
  const double reached = simplex_.farthest(column.index, up);
  if (up ? reached >= enough : reached <= enough) return {};
  return simplex_.optimize_variable(column.index, up, enough) ? sum_of(column.index) : Sum{};
}

}  // namespace kiteopt::detail::certificate
