#include "relax/lagrangian_form.hpp"

#include <algorithm>
#include <numeric>

namespace kiteopt::detail::relax {
namespace {

// For an upper bound that may have overflowed.
Range minus(double bound) { return bound < infinity ? exactly(-bound) : entire<double>(); }

}  // namespace

LagrangianForm::LagrangianForm(const FunctionTable& table, const Layout& layout,
                               const SearchInput& input, Worker& worker, BoxRelaxations& current)
    : table_(table),
      input_(input),
      worker_(worker),
      current_(current),
      n_(table.variables()),
      kernel_cost_(
          static_cast<double>(2000 + 4 * (input.constants.cost_of(Tape::constraints, layout) +
                                          input.constants.cost_of(Tape::lagrangian, layout)))),
      point_(n_),
      offsets_(n_ + 1, exactly(1.0)),
      multipliers_(table.count()),
      hessian_(table.row_end(n_ - 1)) {}

bool LagrangianForm::applies() const {
  return std::ranges::min(current_.on_box.levels) >= regularity::smooth &&
         std::ranges::all_of(current_.box, [](Range side) { return magnitude(side) < 1e50; });
}

bool LagrangianForm::is_near_incumbent() const {
  return std::ranges::equal(
      current_.box, worker_.state.incumbent.point(), [](Range side, double x) {
        return mignitude(side - exactly(x)) <= 0.5 * width(side) + 1e-6 * (1 + std::abs(x));
      });
}

void LagrangianForm::expand(bool near_incumbent) {
  for (int i = 0; i < n_; ++i) {
    const Range side = current_.box[i];
    const double x =
        std::clamp(near_incumbent ? worker_.state.incumbent.point()[i] : midpoint(side),
                   side.lower(), side.upper);
    point_[i] = x;
    offsets_[i] = side - exactly(x);
  }
  worker_.linearize(point_, at_point_);
}

// The duals of the linearization at m, on a wider box so that this box's faces are not active.
void LagrangianForm::choose_multipliers() {
  std::vector<Range> reach(n_);
  std::vector<int> columns(n_);
  std::iota(columns.begin(), columns.end(), 0);
  for (int i = 0; i < n_; ++i)
    reach[i] = intersect(plus_or_minus(2 * width(offsets_[i])),
                         broadcast<double>(input_.sides[i].outer - point_[i]));
  system_.reset(reach, columns);
  std::vector<int> rows(table_.count(), -1);
  for (int j = table_.count() - 1; j >= 0; --j) {
    if (j > 0 && table_.kind(j) == Op::if_integer) continue;
    for (int e = table_.begin(j); e < table_.end(j); ++e)
      system_.add(table_.variable_of(e), at_point_.derivatives[e]);
    if (j > 0) rows[j] = system_.end_row(allowed(j) - at_point_.values[j]);
  }
  system_.end_objective(entire<double>());
  system_.minimize();
  for (int j = 0; j < table_.count(); ++j) {
    const double found = rows[j] < 0 ? 0 : system_.multiplier(rows[j]);
    multipliers_[j] = j == 0 ? 1 : (std::abs(found) < 1e100 ? found : 0);
  }
}

// Adds ½ dᵀ H d for the midpoint of H. Its radius goes to the diagonal, by
// 2 |dᵢ dₖ| ≤ t dᵢ² + dₖ² / t for any t > 0. Returns the size of the greatest term.
double LagrangianForm::add_curvature() {
  std::vector<Interval> box(n_);
  std::ranges::transform(current_.box, box.begin(), [](Range side) { return lane(side, 0); });
  worker_.enclose_curvature(box, multipliers_, hessian_);
  double greatest = 0;
  for (int i = 0, e = 0; i < n_; ++i) {
    for (; e < table_.row_end(i); ++e) {
      const int k = i + e + 1 - table_.row_end(i);
      const Range entry = broadcast<double>(hessian_[e]);
      const double a = magnitude(offsets_[i]);
      const double b = magnitude(offsets_[k]);
      if (a == 0 || b == 0 || magnitude(entry) == 0) continue;
      if (!(magnitude(entry) < 1e100)) return infinity;
      const Range middle = exactly(midpoint(entry));
      const double half = 0.5 * magnitude(entry - middle);
      greatest = std::max(greatest, magnitude(entry) * a * b);
      quadratic_.add(i, k, i == k ? scale(0.5, middle) : middle);
      quadratic_.add(i, i, minus(half * (b / a)));
      if (i != k) quadratic_.add(k, k, minus(half * (a / b)));
    }
  }
  return greatest;
}

// cⱼ = u + v, where u is linear in d and |v| ≤ Σ rᵢ |dᵢ|. Then cⱼ² ≥ u² / 2 − v², and
// v² ≤ (Σ rᵢ wᵢ) Σ (rᵢ / wᵢ) dᵢ² with any wᵢ > 0.
void LagrangianForm::add_constraint(int j, double curvature) {
  const double multiplier = multipliers_[j].upper();
  const Range values = intersect(current_.on_box.values[j], allowed(j));
  const bool is_equation = table_.kind(j) == Op::if_zero;
  if (multiplier == 0 && !is_equation) return;
  terms_.assign(1, {n_, at_point_.values[j]});
  double steepest = smallest_normal;
  double spread = 0;
  const auto radius = [&](int e) {
    return magnitude(current_.on_box.derivatives[e] - exactly(estimate(at_point_.derivatives[e])));
  };
  for (int e = table_.begin(j); e < table_.end(j); ++e) {
    const double size = magnitude(offsets_[table_.variable_of(e)]);
    if (size == 0) continue;
    terms_.push_back({table_.variable_of(e), exactly(estimate(at_point_.derivatives[e]))});
    steepest = std::max(steepest, magnitude(terms_.back().factor) * size);
    spread += radius(e) * size;
  }
  // The penalty ρ balances the curvature gained across the constraint against that lost along it.
  double weight = 0.05 * curvature / steepest / std::max(spread, 1e-4 * steepest);
  // For an inequality, λ c has to outweigh ρ c² where the constraint is slack.
  if (!is_equation) weight = std::min(weight, std::abs(multiplier) / magnitude(values));
  if (!(weight > 0 && weight < 1e100 && spread < 1e100)) weight = 0;
  for (int e = table_.begin(j); e < table_.end(j) && weight > 0; ++e) {
    const int i = table_.variable_of(e);
    if (magnitude(offsets_[i]) > 0)
      quadratic_.add(i, i, minus(weight * spread * (radius(e) / magnitude(offsets_[i]))));
  }
  if (weight > 0) quadratic_.add_square(scale(0.5, exactly(weight)), terms_);
  // λ c + ρ c² is convex, and so greatest at an end.
  const auto cost = [&](double c) {
    return times(c, exactly(multiplier) + times(c, exactly(weight))).upper;
  };
  const double most =
      magnitude(values) < 1e100 ? std::max(cost(values.lower()), cost(values.upper)) : infinity;
  quadratic_.add(n_, n_, minus(most));
}

// Adds L(m) + ∇L(m) d. Where m is on a face and L rises into the box, it also adds the term
// α (d − lower) (d − upper) ≤ 0, which turns that derivative into convexity.
void LagrangianForm::add_gradient() {
  std::vector<Range> gradient(n_);
  for (int j = 0; j < table_.count(); ++j) {
    const double multiplier = multipliers_[j].upper();
    if (multiplier == 0) continue;
    quadratic_.add(n_, n_, times(multiplier, at_point_.values[j]));
    for (int e = table_.begin(j); e < table_.end(j); ++e)
      gradient[table_.variable_of(e)] =
          gradient[table_.variable_of(e)] + times(multiplier, at_point_.derivatives[e]);
  }
  for (int i = 0; i < n_; ++i) {
    const Range side = offsets_[i];
    if (magnitude(side) == 0) continue;
    quadratic_.add(i, n_, gradient[i]);
    const double gap = gradient[i].upper < 0 ? side.upper : side.negated_lower;
    const double alpha = mignitude(gradient[i]) / width(side);
    if (!(gap < 1e-3 * width(side) && alpha < 1e100)) continue;
    quadratic_.add(i, i, exactly(alpha));
    quadratic_.add(i, n_, times(-alpha, exactly(side.lower()) + exactly(side.upper)));
    quadratic_.add(n_, n_, times(alpha, times(side.lower(), exactly(side.upper))));
  }
}

bool LagrangianForm::narrow(Range& objective, bool near_incumbent) {
  assert_upward_rounding();
  quadratic_.work += kernel_cost_;
  expand(near_incumbent);
  choose_multipliers();
  quadratic_.reset(n_ + 1);
  const double curvature = add_curvature();
  if (!(curvature > 0 && curvature < infinity)) return true;
  for (int j = 1; j < table_.count(); ++j) add_constraint(j, curvature);
  add_gradient();
  offsets_[n_] = exactly(1.0);
  if (!quadratic_.narrow(offsets_, objective)) return false;
  for (int i = 0; i < n_; ++i) {
    current_.box[i] = intersect(current_.box[i], broadcast<double>(point_[i]) + offsets_[i]);
    if (is_crossed(current_.box[i])) return false;
  }
  return true;
}

}  // namespace kiteopt::detail::relax
