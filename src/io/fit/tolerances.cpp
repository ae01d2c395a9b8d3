#include "io/fit/findings.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "io/fit/row_function.hpp"

namespace kiteopt::detail::io {
namespace {

double sum_of_squares(const std::vector<double>& values) {
  return std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
}

bool is_a_size(double value) { return value > 0 && value < infinity; }

std::vector<double> point_on_diagonal(const Box& box, double share) {
  std::vector<double> point;
  point.reserve(box.size());
  for (const Bounds& side : box) point.push_back(point_in(side, share));
  return point;
}

// Σ (value / sigma)² over the rows, or 0 if sigma depends on the unknowns.
double weighted_size(const FitProblem& problem, std::vector<double> values) {
  if (problem.formula.sigma != no_node) {
    RowFunction sigma(problem, problem.formula.sigma);
    if (sigma.has_unknowns()) return 0;
    const std::vector<double> sigmas = sigma.values(point_on_diagonal(problem.box, 0.5));
    for (std::size_t k = 0; k < values.size(); ++k) values[k] /= sigmas[k];
  }
  return sum_of_squares(values);
}

// 0 if the side depends on the unknowns.
double size_of_side(const FitProblem& problem, NodeId node) {
  RowFunction side(problem, node);
  if (side.has_unknowns()) return 0;
  return weighted_size(problem, side.values(point_on_diagonal(problem.box, 0.5)));
}

double size_of_smallest_column(const FitProblem& problem) {
  double least = infinity;
  for (std::size_t column = 0; column < problem.data.width; ++column) {
    const std::vector<double> values = problem.column(column);
    for (const double size : {sum_of_squares(values), weighted_size(problem, values)})
      least = is_a_size(size) ? std::min(least, size) : least;
  }
  return least;
}

// Of a few points. The least may be an exact fit by chance, so this is the next.
double modest_misfit(const FitProblem& problem) {
  constexpr int steps = 8;
  RowFunction residual(problem, problem.residual());
  std::vector<double> misfits;
  for (int k = 0; k <= steps; ++k) {
    const double sum =
        sum_of_squares(residual.values(point_on_diagonal(problem.box, 1.0 * k / steps)));
    if (is_a_size(sum)) misfits.push_back(sum);
  }
  std::ranges::sort(misfits);
  return misfits.size() > 1 ? misfits[1] : 0;
}

}  // namespace

// Rounding moves the residuals r by some δ ≈ 5e-15·|y|, and so their sum of squares by 2·|r|·δ.
// That is within the default relative gap of 1e-8 down to |r| = 1e-6·|y|, and below 1e-20·|y|² from
// there.
double default_abs_tol(const FitProblem& problem) {
  constexpr double share = 1e-20;
  for (const NodeId side : {problem.formula.observed, problem.formula.predicted}) {
    if (const double size = size_of_side(problem, side); is_a_size(size)) return share * size;
  }
  // A model can be vast at every point that is tried.
  return share * std::min(modest_misfit(problem), size_of_smallest_column(problem));
}

// One width serves all unknowns. Below the rounding errors of the largest it would only waste
// boxes, and Newton's method narrows the others along with that one. It must also be well below the
// size of the smallest, or fits that differ only in that would be taken for one.
double default_x_tol(const Box& box) {
  std::vector<double> sizes;
  for (const Bounds& side : box) {
    const double size = std::max(std::abs(point_in(side, 0)), std::abs(point_in(side, 1)));
    if (!is_held(side)) sizes.push_back(size);
  }
  if (sizes.empty()) return Options().x_tol;
  const auto [least, greatest] = std::ranges::minmax(sizes);
  return std::min(1e-10 * greatest, 1e-2 * least);
}

}  // namespace kiteopt::detail::io
