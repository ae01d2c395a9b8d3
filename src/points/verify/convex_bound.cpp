#include "points/verify/convex_bound.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

namespace kiteopt::detail::points {
namespace {

// Of g d + ½ q d² for each g and d in these.
double least_of_parabola(Range gradient, double curvature, Range offset) {
  if (!(curvature > -infinity)) return -infinity;
  const double plain = (gradient * offset + times(curvature, scale(0.5, sqr(offset)))).lower();
  if (!(curvature > 0)) return plain;
  return std::max(plain, -(sqr(gradient) / scale(2.0, exactly(curvature))).upper);
}

// The more of the diagonal the matrix can do without, the less a residual gradient costs.
std::optional<std::vector<double>> curvatures_of(LiftedDerivatives<Range>& on_box,
                                                 std::vector<Range> weights,
                                                 std::span<const Range> offsets, LimitCheck& limits,
                                                 double& work) {
  const int n = static_cast<int>(offsets.size());
  const std::vector<algebra::SymmetricPlace> places = on_box.hessian_places();
  if (!on_box.is_complete()) return std::nullopt;
  std::vector<Range> entries(places.size());
  on_box.differentiate();
  on_box.hessian(weights, entries);
  std::vector<double> middles(places.size());
  std::vector<double> diagonal(n);
  for (std::size_t k = 0; k < places.size(); ++k) {
    if (!(magnitude(entries[k]) < 1e100)) return std::nullopt;
    middles[k] = midpoint(entries[k]);
    if (places[k].row == places[k].column) diagonal[places[k].row] += middles[k];
  }
  algebra::SparseLdlt factors(n, places);
  work += 3 * on_box.cost();
  if (factors.factor_cost() > 2e9) return std::nullopt;
  std::vector<double> scales(n);
  for (int i = 0; i < n; ++i) scales[i] = 1 / std::sqrt(std::abs(diagonal[i]) + 1e-100);
  for (const double share : {-0.5, -1e-3, -1e-7, 1e-13, 1e-10}) {
    std::vector<double> shifts(n);
    for (int i = 0; i < n; ++i) shifts[i] = share * std::abs(diagonal[i]) + 1e-150;
    work += 3 * factors.factor_cost();
    if (factors.factor(middles, shifts, 0, limits)) return factors.diagonal_below(entries, scales);
  }
  return std::nullopt;
}

}  // namespace

ConvexBound bound_by_convexity(const relax::Lifted& functions, const FunctionTable& table,
                               const Tolerance& tolerance, std::span<const Range> box,
                               const LocalSolution& solution, double cutoff, LimitCheck& limits) {
  assert_upward_rounding();
  const int n = functions.variables;
  ConvexBound found;
  std::vector<Range> weights(functions.size(), Range{});
  std::vector<int> wanted;
  Range value{};
  for (int j = 0; j < table.count(); ++j) {
    const double multiplier = j == 0 ? 1 : solution.multipliers[j];
    const Range most =
        j == 0 ? Range{} : times(multiplier, allowed_range(table.kind(j), tolerance));
    if (multiplier == 0 || !(std::abs(multiplier) < 1e100 && most.upper < infinity)) continue;
    weights[wanted.emplace_back(functions.functions[j])] = exactly(multiplier);
    value = value - exactly(most.upper);
  }
  std::vector<int> columns(n);
  std::iota(columns.begin(), columns.end(), 0);
  std::vector<Range> centre(n);
  std::vector<Range> around(n);
  std::vector<Range> offsets(n);
  for (int i = 0; i < n; ++i) {
    if (!(std::abs(solution.point[i]) < 1e100)) return found;
    centre[i] = exactly(solution.point[i]);
    around[i] = hull(box[i], centre[i]);
    offsets[i] = box[i] - centre[i];
    if (width(around[i]) == 0) columns[i] = -1;
  }
  LiftedDerivatives<Range> derivatives(functions, columns, wanted);
  found.work = 10 * derivatives.cost();
  if (!derivatives.evaluate(centre) || !derivatives.is_smooth(false)) return found;
  derivatives.differentiate();
  std::vector<Range> gradient(n, Range{});
  for (const int k : wanted) {
    value = value + weights[k] * derivatives.value(k);
    const Range* derivative = derivatives.gradient(k).data();
    for (const int i : derivatives.pattern(k))
      gradient[i] = gradient[i] + weights[k] * *derivative++;
  }
  derivatives.evaluate(around);
  if (!derivatives.is_smooth(true)) return found;
  const auto curvatures =
      curvatures_of(derivatives, std::move(weights), offsets, limits, found.work);
  if (!curvatures) return found;
  std::vector<double> least(n);
  for (int i = 0; i < n; ++i) {
    least[i] = least_of_parabola(gradient[i], (*curvatures)[i], offsets[i]);
    if (!(least[i] > -infinity)) return found;
    value = value + exactly(least[i]);
  }
  found.lower = value.lower();
  // One parabola can rise by no more than the gap: (d + g / q)² ≤ 2 · top / q + (g / q)².
  for (int i = 0; i < n; ++i) {
    const Range top = between(-infinity, cutoff) - value + exactly(least[i]);
    Range offset = offsets[i];
    if (const double q = (*curvatures)[i]; q > 0 && q < infinity) {
      const Range shift = gradient[i] / exactly(q);
      const double square = (scale(2.0, top) / exactly(q) + sqr(shift)).upper;
      offset = plus_or_minus(square_root(std::max(square, 0.0))) - shift;
    }
    const Range side = intersect(box[i], centre[i] + offset);
    found.box.push_back(lane(is_crossed(side) ? box[i] : side, 0));
  }
  return found;
}

}  // namespace kiteopt::detail::points
