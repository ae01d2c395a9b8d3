#include "relax/lagrange_step.hpp"

#include <algorithm>
#include <numeric>

namespace kiteopt::detail::relax {
namespace {

// For an upper bound that may have overflowed.
Range minus(double bound) { return bound < infinity ? exactly(-bound) : entire<double>(); }

}  // namespace

LagrangeStep::LagrangeStep(const FunctionTable& table, const Layout& layout,
                           const SearchInput& input, Worker& worker, BoxRelaxations& step)
    : table_(table),
      input_(input),
      worker_(worker),
      step_(step),
      n_(table.variables()),
      kernels_cost_(
          static_cast<double>(2000 + 4 * (input.constants.cost_of(Tape::constraints, layout) +
                                          input.constants.cost_of(Tape::lagrangian, layout)))),
      point_(n_),
      offsets_(n_ + 1, exactly(1.0)),
      multipliers_(table.count()),
      hessian_(table.row_end(n_ - 1)) {}

bool LagrangeStep::applies() const {
  return std::ranges::min(step_.on_box.levels) >= regularity::smooth &&
         std::ranges::all_of(step_.box, [](Range side) { return magnitude(side) < 1e50; });
}

bool LagrangeStep::is_near_best_point() const {
  return std::ranges::equal(step_.box, worker_.state.incumbent.point(), [](Range side, double x) {
    return mignitude(side - exactly(x)) <= 0.5 * width(side) + 1e-6 * (1 + std::abs(x));
  });
}

void LagrangeStep::expand() {
  const bool near = is_near_best_point();
  for (int i = 0; i < n_; ++i) {
    const Range side = step_.box[i];
    const double x = std::clamp(near ? worker_.state.incumbent.point()[i] : midpoint(side),
                                side.lower(), side.upper);
    point_[i] = x;
    offsets_[i] = side - exactly(x);
  }
  worker_.linearize(point_, at_point_);
}

// Those of the linear program at m. Its box is wider, so that the faces of ours play no part.
void LagrangeStep::choose_multipliers() {
  std::vector<Range> reach(n_);
  std::vector<int> moved(n_);
  std::iota(moved.begin(), moved.end(), 0);
  for (int i = 0; i < n_; ++i)
    reach[i] = intersect(plus_or_minus(2 * width(offsets_[i])),
                         broadcast<double>(input_.sides[i].outer - point_[i]));
  system_.reset(reach, moved);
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

// ½ dᵀ H d, by the middle of H. For its radius r, 2 |dᵢ dₖ| ≤ t dᵢ² + dₖ² / t with any t > 0.
// Returns the size of its greatest term.
double LagrangeStep::add_curvature() {
  std::vector<Interval> box(n_);
  std::ranges::transform(step_.box, box.begin(), [](Range side) { return lane(side, 0); });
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
void LagrangeStep::add_constraint(int j, double curvature) {
  const double multiplier = multipliers_[j].upper();
  const Range values = intersect(step_.on_box.values[j], allowed(j));
  const bool is_equation = table_.kind(j) == Op::if_zero;
  if (multiplier == 0 && !is_equation) return;
  terms_.assign(1, {n_, at_point_.values[j]});
  double slope = smallest_normal;
  double spread = 0;
  const auto radius = [&](int e) {
    return magnitude(step_.on_box.derivatives[e] - exactly(estimate(at_point_.derivatives[e])));
  };
  for (int e = table_.begin(j); e < table_.end(j); ++e) {
    const double size = magnitude(offsets_[table_.variable_of(e)]);
    if (size == 0) continue;
    terms_.push_back({table_.variable_of(e), exactly(estimate(at_point_.derivatives[e]))});
    slope = std::max(slope, magnitude(terms_.back().factor) * size);
    spread += radius(e) * size;
  }
  // It gains as many times the curvature across the constraint as it loses parts of it along.
  double weight = 0.05 * curvature / slope / std::max(spread, 1e-4 * slope);
  // Where the constraint has room, the multiplier pays for the square.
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

// A slope that presses m against a face is worth a square: α (d − lower) (d − upper) ≤ 0 is added.
void LagrangeStep::add_slopes() {
  std::vector<Range> slopes(n_);
  for (int j = 0; j < table_.count(); ++j) {
    const double multiplier = multipliers_[j].upper();
    if (multiplier == 0) continue;
    quadratic_.add(n_, n_, times(multiplier, at_point_.values[j]));
    for (int e = table_.begin(j); e < table_.end(j); ++e)
      slopes[table_.variable_of(e)] =
          slopes[table_.variable_of(e)] + times(multiplier, at_point_.derivatives[e]);
  }
  for (int i = 0; i < n_; ++i) {
    const Range side = offsets_[i];
    if (magnitude(side) == 0) continue;
    quadratic_.add(i, n_, slopes[i]);
    const double gap = slopes[i].upper < 0 ? side.upper : side.negated_lower;
    const double alpha = mignitude(slopes[i]) / width(side);
    if (!(gap < 1e-3 * width(side) && alpha < 1e100)) continue;
    quadratic_.add(i, i, exactly(alpha));
    quadratic_.add(i, n_, times(-alpha, exactly(side.lower()) + exactly(side.upper)));
    quadratic_.add(n_, n_, times(alpha, times(side.lower(), exactly(side.upper))));
  }
}

bool LagrangeStep::narrow(Range& objective) {
  quadratic_.work += kernels_cost_;
  expand();
  choose_multipliers();
  quadratic_.reset(n_ + 1);
  const double curvature = add_curvature();
  if (!(curvature > 0 && curvature < infinity)) return true;
  for (int j = 1; j < table_.count(); ++j) add_constraint(j, curvature);
  add_slopes();
  offsets_[n_] = exactly(1.0);
  if (!quadratic_.narrow(offsets_, objective)) return false;
  for (int i = 0; i < n_; ++i) {
    step_.box[i] = intersect(step_.box[i], broadcast<double>(point_[i]) + offsets_[i]);
    if (is_crossed(step_.box[i])) return false;
  }
  return true;
}

}  // namespace kiteopt::detail::relax
