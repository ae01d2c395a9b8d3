#include "points/local/nonlinear_program.hpp"

#include <algorithm>
#include <cmath>

#include "relax/lifting/propagation.hpp"

namespace kiteopt::detail::points {

NonlinearProgram::NonlinearProgram(const relax::Lifted& functions, const FunctionTable& table,
                                   const Tolerance& tolerance, std::span<const Interval> bounds,
                                   std::span<const double> given)
    : functions_(functions), point_(given.begin(), given.end()) {
  std::vector<int> columns(functions.variables, -1);
  for (int i = 0; i < functions.variables; ++i) {
    if (is_point(bounds[i]) || i == functions.substitution.variable) continue;
    columns[i] = size();
    variables_.push_back(i);
    start.push_back(given[i]);
    lower.push_back(bounds[i].lower() > -1e19 ? bounds[i].lower() : -infinity);
    upper.push_back(bounds[i].upper() < 1e19 ? bounds[i].upper() : infinity);
    const double range = upper.back() - lower.back();
    const double share = range < 1e4 * (1 + std::abs(given[i])) ? 0.1 * range : 0;
    units.push_back(std::min(range, std::max({1.0, std::abs(given[i]), share})));
  }
  choose_rows(table, tolerance, bounds, columns);
  std::vector<int> wanted{functions.objective};
  for (const Row& row : rows) wanted.push_back(functions.functions[row.function]);
  if (functions.substitution.row >= 0) wanted.push_back(functions.substitution.row);
  derivatives_.emplace(functions, columns, wanted);
  constraints.resize(rows.size());
}

// An inequality uses half of a small tolerance, which gives an interior to those that have none.
void NonlinearProgram::choose_rows(const FunctionTable& table, const Tolerance& tolerance,
                                   std::span<const Interval> bounds, std::span<const int> columns) {
  constexpr double small_tolerance = 2e-7;
  relax::Propagation on_box(functions_);
  std::ranges::transform(bounds, on_box.ranges().begin(),
                         [](Interval side) { return broadcast<double>(side); });
  on_box.evaluate();
  std::vector<char> moves(functions_.size());
  for (int k = 0; k < functions_.size(); ++k) {
    const relax::Auxiliary& own = functions_[k];
    bool any = k < functions_.variables && columns[k] >= 0;
    for (const algebra::LinearTerm& term : own.sum.terms) any = any || moves[term.unknown] != 0;
    for (const int operand : {own.a, own.b, own.c})
      any = any || (operand >= 0 && moves[operand] != 0);
    moves[k] = any ? 1 : 0;
  }
  for (int j = 1; j < table.count(); ++j) {
    const int k = functions_.functions[j];
    const Op kind = table.kind(j);
    if (kind == Op::if_integer || k == functions_.substitution.row || moves[k] == 0 ||
        holds_for(kind, tolerance, on_box.range(k)))
      continue;
    const double room = tolerance.of(kind).nearest;
    const double target = std::max(0.5 * room, room - 1e-9);
    if (kind == Op::if_zero && room < small_tolerance) {
      rows.push_back({j, true, 1, 0});
      continue;
    }
    rows.push_back({j, false, 1, target});
    if (kind == Op::if_zero) rows.push_back({j, false, -1, target});
  }
}

bool NonlinearProgram::evaluate(std::span<const double> x) {
  for (int i = 0; i < size(); ++i) point_[variables_[i]] = x[i];
  if (!derivatives_->evaluate(point_)) return false;
  objective = objective_scale * derivatives_->value(functions_.objective);
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const Row& row = rows[r];
    constraints[r] =
        row.scale *
        (row.sign * derivatives_->value(functions_.functions[row.function]) - row.target);
  }
  return true;
}

double NonlinearProgram::violation() const {
  double greatest = 0;
  for (std::size_t r = 0; r < rows.size(); ++r)
    greatest =
        std::max(greatest,
                 (rows[r].is_equation ? std::abs(constraints[r]) : constraints[r]) / rows[r].scale);
  return greatest;
}

void NonlinearProgram::differentiate() {
  derivatives_->differentiate();
  gradient.assign(size(), 0);
  const double* derivative = derivatives_->gradient(functions_.objective).data();
  for (const int i : derivatives_->pattern(functions_.objective))
    gradient[i] = objective_scale * *derivative++;
}

// A gradient that nearly vanishes at the start says little of its function's scale.
void NonlinearProgram::choose_scales() {
  for (int r = 0; r < std::ssize(rows); ++r) {
    double change = 0.01 * std::abs(constraints[r]);
    for_each_derivative(r, [&](int i, double derivative) {
      change = std::max(change, std::abs(derivative) * units[i]);
    });
    rows[r].scale /= std::max(change, 1e-2);
  }
  double change = 0;
  for (int i = 0; i < size(); ++i) change = std::max(change, std::abs(gradient[i]) * units[i]);
  objective_scale *= 10 / std::max(change, 1e-3);
}

std::vector<algebra::SymmetricPlace> NonlinearProgram::kkt_places() {
  std::vector<algebra::SymmetricPlace> places = derivatives_->hessian_places();
  hessian_size_ = places.size();
  for (int r = 0; r < std::ssize(rows); ++r)
    for_each_derivative(r,
                        [&](int i, double /*derivative*/) { places.push_back({size() + r, i}); });
  return places;
}

void NonlinearProgram::kkt_values(const std::vector<double>* multipliers,
                                  std::vector<double>& values) {
  values.assign(hessian_size_, 0);
  if (multipliers != nullptr) {
    weights_.assign(functions_.size(), 0);
    weights_[functions_.objective] = objective_scale;
    for (std::size_t r = 0; r < rows.size(); ++r)
      weights_[functions_.functions[rows[r].function]] +=
          (*multipliers)[r] * rows[r].scale * rows[r].sign;
    derivatives_->hessian(weights_, values);
  }
  for (int r = 0; r < std::ssize(rows); ++r)
    for_each_derivative(r, [&](int /*i*/, double derivative) { values.push_back(derivative); });
}

std::vector<double> NonlinearProgram::whole_point(std::span<const double> x) {
  const auto [variable, row, factor, edge, multiplier] = functions_.substitution;
  if (row >= 0) point_[variable] = 0;
  const bool is_defined = evaluate(x);
  std::vector<double> point = point_;
  if (row >= 0 && is_defined) point[variable] = (0.9 * edge - derivatives_->value(row)) / factor;
  return point;
}

std::vector<double> NonlinearProgram::whole_multipliers(std::span<const double> multipliers) const {
  std::vector<double> whole(functions_.functions.size());
  whole[0] = 1;
  for (std::size_t r = 0; r < rows.size(); ++r)
    whole[rows[r].function] += multipliers[r] * rows[r].scale * rows[r].sign / objective_scale;
  return whole;
}

}  // namespace kiteopt::detail::points
