#include "algebra/lp/linear_system.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace kiteopt::detail::algebra {
namespace {

// The simplex method needs finite bounds, so a scaled column ends here at the latest.
constexpr double artificial_bound = 1e7;
// For one system, in vector instructions. Any vertex on the way gives a valid bound.
constexpr double most_work = 1e8;

}  // namespace

void LinearSystem::reset(std::span<Range> unknowns, std::span<const int> columns) {
  unknowns_ = unknowns;
  scalings_.assign(unknowns.size(), {});
  latest_.assign(unknowns.size(), -1);
  columns_.clear();
  bounds_.clear();
  for (const int k : columns) {
    const Range& range = unknowns[k];
    const double origin = std::clamp(0.0, range.lower(), range.upper);
    const double unit = std::min(width(range), 100 * (1 + std::abs(origin)));
    if (!(unit > 0x1p-48 * std::abs(origin) && unit > 1e-100 && unit < 1e100)) continue;
    scalings_[k] = {static_cast<int>(columns_.size()), origin, unit};
    columns_.push_back(k);
    bounds_.push_back({std::max((range.lower() - origin) / unit, -artificial_bound),
                       std::min((range.upper - origin) / unit, artificial_bound)});
  }
  simplex_.reset(bounds_);
  simplex_.most_work = simplex_.work + most_work;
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
  simplex_.work += 100 + 40 * (row.end - row.first);
  return row;
}

int LinearSystem::end_row(Range range) {
  Simplex::Bounds bounds{};
  const Row row = finish_row(range, bounds);
  if (row.size == 0 || !(bounds.lower > -infinity || bounds.upper < infinity)) {
    terms_.resize(next_);
    return -1;
  }
  next_ = row.end;
  simplex_.add_row(entries_, bounds);
  rows_.push_back(row);
  return rows() - 1;
}

// The objective is a row too, but with only its upper bound: the lower would leave no multipliers
// to the others.
void LinearSystem::end_objective(Range range) {
  Simplex::Bounds bounds{};
  objective_ = finish_row(range, bounds);
  next_ = objective_.end;
  if (objective_.size == 0) return;
  costs_ = entries_;
  simplex_.add_row(entries_, {-infinity, bounds.upper});
  rows_.push_back(objective_);
}

void LinearSystem::aggregate(const Row& row, double weight) {
  if (!(std::abs(weight) < infinity)) return;
  total_ = total_ + times(weight, row.range);
  for (int e = row.first; e < row.end; ++e) add(terms_[e].unknown, times(weight, terms_[e].factor));
  simplex_.work += 20 + 40 * (row.end - row.first);
}

bool LinearSystem::conclude(int line) {
  assert_upward_rounding();
  const bool with_objective = line == simplex_.cost_line();
  const double size = with_objective && objective_.size > 0 ? objective_.size : 1;
  total_ = {};
  if (with_objective) aggregate(objective_, 1);
  simplex_.weights_of(line, entries_);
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

bool LinearSystem::minimize() {
  if (!std::exchange(started_, true)) {
    // The costs are perturbed, so that a reduced cost that should be 0 errs to the side where its
    // unknown is bounded.
    for (int v = 0; v < std::ssize(columns_); ++v) {
      const double perturbation = (bounds_[v].lower == -artificial_bound ? 1 : 0) -
                                  (bounds_[v].upper == artificial_bound ? 1 : 0);
      if (perturbation != 0) costs_.push_back({v, 1e-11 * perturbation});
    }
    simplex_.start(costs_);
  }
  if (!simplex_.minimize() && !conclude(simplex_.farkas_line())) return false;
  for (Row& row : rows_) row.multiplier = 0;
  for (const int k : columns_) scalings_[k].reduced_cost = 0;
  return conclude(simplex_.cost_line());
}

// A bound that some vertex has come near cannot be tightened much. Of the others, the one nearest
// to the present vertex takes the fewest steps (Gleixner et al. 2017).
bool LinearSystem::tighten(std::span<const int> chosen) {
  constexpr double near = 0.05;
  simplex_.begin_primal_steps();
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
      return target.distance_from(simplex_.farthest(target.variable, target.up)) <= 0;
    });
    if (targets_.empty()) return true;
    const auto nearest = std::ranges::min_element(targets_, {}, [&](const Target& target) {
      return target.distance_from(simplex_.value(target.variable));
    });
    const auto [variable, up, enough] = *nearest;
    targets_.erase(nearest);
    if (simplex_.optimize_variable(variable, up, enough) && !conclude(variable)) return false;
  }
}

bool LinearSystem::newton_step() {
  simplex_.eliminate_equations();
  for (int v = 0; v < std::ssize(columns_); ++v) {
    if (!simplex_.is_at_bound(v) && !conclude(v)) return false;
  }
  return true;
}

double LinearSystem::value(int unknown) const {
  const Scaling& scaling = scalings_[unknown];
  if (scaling.variable < 0) return estimate(unknowns_[unknown]);
  return scaling.origin + scaling.unit * simplex_.value(scaling.variable);
}

}  // namespace kiteopt::detail::algebra
