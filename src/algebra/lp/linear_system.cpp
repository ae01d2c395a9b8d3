#include "algebra/lp/linear_system.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace kiteopt::detail::algebra {
namespace {

// The simplex methods need finite bounds, so a scaled column ends here at the latest.
constexpr double artificial_bound = SparseSimplex::artificial_bound;

}  // namespace

void LinearSystem::make_sparse(LimitCheck* limits, double negligible, double most_work) {
  most_work_ = most_work;
  sparse_ = std::make_unique<SparseSimplex>();
  sparse_->limits = limits;
  negligible_ = negligible;
}

void LinearSystem::add_column(int unknown) {
  const Range& range = unknowns_[unknown];
  const double origin = std::clamp(0.0, range.lower(), range.upper);
  double unit = std::min(width(range), 100 * (1 + std::abs(origin)));
  const bool is_wide = unit > 0x1p-48 * std::abs(origin) && unit > 1e-100 && unit > negligible_;
  // Without a basic one that has become fixed, the basis would lose its dual feasibility.
  if (!is_wide && !(sparse_ && basis.unknowns[unknown] == Standing::basic)) return;
  if (!(unit < 1e100)) return;
  if (sparse_) unit = is_wide ? last_units_[unknown] = unit : last_units_[unknown];
  scalings_[unknown] = {static_cast<int>(columns_.size()), origin, unit};
  columns_.push_back(unknown);
  bounds_.push_back({std::max((range.lower() - origin) / unit, -artificial_bound),
                     std::min((range.upper - origin) / unit, artificial_bound)});
}

void LinearSystem::reset(std::span<Range> unknowns, std::span<const int> columns) {
  unknowns_ = unknowns;
  scalings_.assign(unknowns.size(), {});
  latest_.assign(unknowns.size(), -1);
  columns_.clear();
  bounds_.clear();
  if (sparse_) {
    basis.unknowns.resize(unknowns.size());
    last_units_.resize(unknowns.size(), 1);
  }
  for (const int k : columns) add_column(k);
  with_simplex([this](auto& method) {
    method.reset(bounds_);
    method.most_work = method.work + most_work_;
  });
  for (int v = 0; sparse_ && v < std::ssize(columns_); ++v)
    sparse_->standing(v) = basis.unknowns[columns_[v]];
  rows_.clear();
  terms_.clear();
  costs_.clear();
  objective_ = {};
  next_ = 0;
  started_ = false;
}

void LinearSystem::add(int unknown, Range factor) {
  int& latest = latest_[unknown];
  if (latest >= next_ && latest < std::ssize(terms_) && terms_[latest].unknown == unknown) {
    terms_[latest].factor = terms_[latest].factor + factor;
  } else {
    latest = static_cast<int>(terms_.size());
    terms_.push_back({unknown, factor});
  }
}

// Leaves the LP's row in `entries_`, with one double for each interval coefficient.
LinearSystem::Row LinearSystem::finish_row(Range range, Simplex::Bounds& bounds) {
  Row row{next_, static_cast<int>(terms_.size()), range};
  entries_.clear();
  for (int e = row.first; e < row.end; ++e) {
    const auto [k, factor] = terms_[e];
    const Scaling& scaling = scalings_[k];
    const double number = scaling.variable < 0 || holds_zero(factor) ? 0 : estimate(factor);
    // The LP's row is widened by the coefficient's width, unless that is mere rounding: the unknown
    // may be unbounded.
    if (number == 0 || width(factor) > 0x1p-40 * std::abs(number))
      range = range - (factor - exactly(number)) * unknowns_[k];
    if (number == 0) continue;
    range = range - exactly(number * scaling.origin);
    entries_.push_back({scaling.variable, number * scaling.unit});
    row.size = std::max(row.size, std::abs(entries_.back().value));
  }
  if (!(row.size > 1e-200 && row.size < 1e200)) row.size = 0;
  const double inverse = 1 / row.size;
  for (Simplex::Entry& entry : entries_) entry.value *= inverse;
  bounds = {range.lower() * inverse, range.upper * inverse};
  work() += 100 + 40 * (row.end - row.first);
  return row;
}

void LinearSystem::add_to_program(const Row& row, Simplex::Bounds bounds) {
  with_simplex([&](auto& method) { method.add_row(entries_, bounds); });
  if (row.key >= 0 && is_in_basis(row.key))
    sparse_->standing(static_cast<int>(columns_.size()) + rows()) = basis.rows[row.key];
  rows_.push_back(row);
}

int LinearSystem::end_row(Range range, int key) {
  Simplex::Bounds bounds{};
  Row row = finish_row(range, bounds);
  if (row.size == 0 || !(bounds.lower > -infinity || bounds.upper < infinity)) {
    terms_.resize(next_);
    return -1;
  }
  next_ = row.end;
  row.key = key;
  add_to_program(row, bounds);
  return rows() - 1;
}

// The objective is a row too, but with only its upper bound: the lower would leave no multipliers
// to the others. The sparse method gets that dense row only to tighten bounds.
void LinearSystem::end_objective(Range range) {
  objective_ = finish_row(range, objective_bounds_);
  objective_bounds_.lower = -infinity;
  next_ = objective_.end;
  if (objective_.size == 0) return;
  costs_ = entries_;
  if (!sparse_) add_to_program(objective_, objective_bounds_);
}

void LinearSystem::aggregate(const Row& row, double weight) {
  if (!(std::abs(weight) < infinity)) return;
  total_ = total_ + times(weight, row.range);
  for (int e = row.first; e < row.end; ++e) add(terms_[e].unknown, times(weight, terms_[e].factor));
  work() += 20 + 40 * (row.end - row.first);
}

bool LinearSystem::conclude(int line) {
  assert_upward_rounding();
  const bool with_objective = line == std::ssize(columns_);
  const double size = with_objective && objective_.size > 0 ? objective_.size : 1;
  total_ = {};
  if (with_objective) aggregate(objective_, 1);
  with_simplex([&](auto& method) { method.weights_of(line, entries_); });
  for (const auto [index, weight] : entries_) {
    if (index < std::ssize(columns_)) {
      Scaling& scaling = scalings_[columns_[index]];
      if (with_objective) scaling.reduced_cost = std::abs(weight) * size / scaling.unit;
      continue;
    }
    Row& row = rows_[index - columns_.size()];
    const double multiplier = -weight * size / row.size;
    if (with_objective) row.multiplier = multiplier;
    aggregate(row, multiplier);
  }
  const bool possible = solver_.narrow(std::span(terms_).subspan(next_), total_, unknowns_);
  terms_.resize(next_);
  return possible;
}

// The costs are perturbed, so that a reduced cost that should be 0 errs to the side where its
// unknown is bounded.
void LinearSystem::set_costs() {
  for (int v = 0; v < std::ssize(columns_); ++v) {
    const double perturbation = (bounds_[v].lower == -artificial_bound ? 1 : 0) -
                                (bounds_[v].upper == artificial_bound ? 1 : 0);
    if (perturbation != 0) costs_.push_back({v, 1e-11 * perturbation});
  }
  with_simplex([this](auto& method) { method.start(costs_); });
}

bool LinearSystem::minimize() {
  if (!std::exchange(started_, true)) set_costs();
  for (Row& row : rows_) row.multiplier = 0;
  for (const int k : columns_) scalings_[k].reduced_cost = 0;
  if (sparse_) return minimize_sparse();
  if (!simplex_.minimize() && !conclude(simplex_.farkas_line())) return false;
  return conclude(simplex_.cost_line());
}

// A cost that is so far past the objective's upper bound that rounding cannot explain it.
double LinearSystem::cost_limit() const {
  const double upper = objective_bounds_.upper;
  return objective_.size > 0 ? upper + 1e-9 * (1 + std::abs(upper)) : infinity;
}

bool LinearSystem::minimize_sparse() {
  using enum SparseSimplex::Outcome;
  SparseSimplex::Outcome outcome = sparse_->minimize(cost_limit());
  // The perturbed costs may have misled it.
  if (outcome == past_limit) {
    if (!conclude(sparse_->cost_line())) return false;
    outcome = sparse_->minimize(infinity);
  }
  if (outcome == infeasible && !conclude(sparse_->farkas_line())) return false;
  is_optimal_ = outcome == optimal;
  save_basis();
  return conclude(sparse_->cost_line());
}

void LinearSystem::save_basis() {
  const int size = static_cast<int>(columns_.size());
  for (int v = 0; v < size; ++v) basis.unknowns[columns_[v]] = sparse_->standing(v);
  std::ranges::fill(basis.rows, Standing::unknown);
  for (int row = 0; row < rows(); ++row) {
    const int key = rows_[row].key;
    if (key >= std::ssize(basis.rows)) basis.rows.resize(key + 1);
    if (key >= 0) basis.rows[key] = sparse_->standing(size + row);
  }
}

bool LinearSystem::is_basic(int unknown) const {
  return scalings_[unknown].variable >= 0 && !sparse_->is_at_bound(scalings_[unknown].variable);
}

double LinearSystem::try_part(int unknown, Range part, int steps, bool& is_feasible) {
  using enum SparseSimplex::Outcome;
  const Scaling scaling = scalings_[unknown];
  const Simplex::Bounds whole = bounds_[scaling.variable];
  const double before = sparse_->cost();
  const SparseSimplex::Outcome outcome = sparse_->try_bounds(
      scaling.variable,
      {std::clamp((part.lower() - scaling.origin) / scaling.unit, whole.lower, whole.upper),
       std::clamp((part.upper - scaling.origin) / scaling.unit, whole.lower, whole.upper)},
      steps, cost_limit());
  const double rise = std::max(sparse_->cost() - before, 0.0) * objective_.size;
  const bool is_empty = outcome == infeasible || outcome == past_limit;
  if (is_empty)
    is_feasible = conclude(outcome == infeasible ? sparse_->farkas_line() : sparse_->cost_line());
  sparse_->end_trial();
  return is_empty ? infinity : rise;
}

void LinearSystem::tableau_row(int unknown, std::vector<SparseEntry>& weights) {
  sparse_->weights_of(scalings_[unknown].variable, weights);
  for (auto& [index, weight] : weights) {
    index -= static_cast<int>(columns_.size());
    weight *= scalings_[unknown].unit / rows_[index].size;
  }
}

bool LinearSystem::tighten(std::span<const int> chosen, double most_work) {
  if (!sparse_) return tighten_by(simplex_, chosen);
  if (!is_optimal_) return true;
  if (objective_.size > 0 && objective_bounds_.upper < infinity) {
    entries_.clear();
    for (const SparseEntry entry : costs_) {
      if (std::abs(entry.value) != 1e-11) entries_.push_back(entry);
    }
    add_to_program(objective_, std::exchange(objective_bounds_, {-infinity, infinity}));
  }
  sparse_->most_work = std::min(sparse_->most_work, sparse_->work + most_work);
  return tighten_by(*sparse_, chosen);
}

// A bound that some vertex has come near cannot be tightened much. Of the others, the one nearest
// to the present vertex takes the fewest steps (Gleixner et al. 2017).
template <class Method>
bool LinearSystem::tighten_by(Method& method, std::span<const int> chosen) {
  constexpr double near = 0.05;
  method.begin_primal_steps();
  targets_.clear();
  for (const int k : chosen) {
    const Scaling& scaling = scalings_[k];
    if (scaling.variable < 0) continue;
    const auto scaled = [&](double end) { return (end - scaling.origin) / scaling.unit; };
    targets_.push_back({scaling.variable, false, scaled(unknowns_[k].lower()) + near});
    targets_.push_back({scaling.variable, true, scaled(unknowns_[k].upper) - near});
  }
  for (;;) {
    std::erase_if(targets_, [&](const Target& target) {
      return target.distance_from(method.farthest(target.variable, target.up)) <= 0;
    });
    if (targets_.empty() || (sparse_ && !sparse_->may_go_on())) return true;
    const auto nearest = std::ranges::min_element(targets_, {}, [&](const Target& target) {
      return target.distance_from(method.value(target.variable));
    });
    const auto [variable, up, enough] = *nearest;
    targets_.erase(nearest);
    if (method.optimize_variable(variable, up, enough) && !conclude(variable)) return false;
  }
}

bool LinearSystem::newton_step() {
  if (!sparse_) simplex_.eliminate_equations();
  for (int v = 0; v < std::ssize(columns_) && (!sparse_ || sparse_->may_go_on()); ++v) {
    const bool is_at_bound = with_simplex([v](auto& method) { return method.is_at_bound(v); });
    if (!is_at_bound && !conclude(v)) return false;
  }
  return true;
}

double LinearSystem::value(int unknown) const {
  const Scaling& scaling = scalings_[unknown];
  if (scaling.variable < 0) return estimate(unknowns_[unknown]);
  return scaling.origin + scaling.unit * (sparse_ ? sparse_->value(scaling.variable)
                                                  : simplex_.value(scaling.variable));
}

}  // namespace kiteopt::detail::algebra
