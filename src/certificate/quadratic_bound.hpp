// Finds the witnesses of the conclusion `quadratic`.
#pragma once

#include <span>
#include <vector>

#include "certificate/expansion.hpp"

namespace kiteopt::detail::certificate {

// (Σ entries · d − shift)²
struct Square {
  double shift = 0;
  std::vector<algebra::SparseEntry> entries{};
};

struct QuadraticBound {
  Sum sum;
  std::vector<Square> squares{};
  // The sum refutes the region if this is positive.
  double excess = -infinity;
  // For each variable, what the bound may lose through it. Empty if there is no bound.
  std::vector<double> losses{};
};

// The squares are those of a modified Cholesky factor, shifted to the minimizer of the form.
QuadraticBound bound_by_squares(Expansion& expansion, Sum sum);

// For an objective that is a sum of squares rᵢ², as in a fit. Each is replaced by its tangent at
// the residual uᵢ of the linearized problem, which leaves 2 u · r − ‖u‖². Its curvature is that of
// the model times the residuals, far less than that of the objective in a narrow valley.
QuadraticBound bound_by_residuals(const Statement& statement, const LinearEstimate& objective,
                                  const Region& region, Expansion& expansion);

// Whether the function above applies.
bool is_sum_of_squares(const Statement& statement, const LinearEstimate& objective);

}  // namespace kiteopt::detail::certificate
