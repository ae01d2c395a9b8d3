// Sparse LDLᵀ factors of a symmetric matrix, without pivoting, in the order of Eigen's approximate
// minimum degree. That suits definite and quasi-definite matrices (Vanderbei 1995).
//
// The factorization is the up-looking one (Davis 2005). Unlike Eigen's, it tells its cost before it
// takes the memory, keeps the limits, and can bound its own error.
#pragma once

#include <span>
#include <vector>

#include "algebra/sparse/lines.hpp"
#include "core/solver/ranges.hpp"

namespace kiteopt::detail::algebra {

// An entry, and its mirror image. Entries in one place add up.
struct SymmetricPlace {
  int row, column;
};

class SparseLdlt {
 public:
  SparseLdlt(int size, std::span<const SymmetricPlace> places);

  // Of one factorization and of one solve, in vector instructions.
  [[nodiscard]] double factor_cost() const { return factor_cost_; }
  [[nodiscard]] double solve_cost() const { return 6.0 * (fill_ + matrix_.total()) + 30.0 * size_; }

  // The matrix has a value for each place, and `diagonal` is added to it. Returns false unless
  // exactly `negatives` pivots are negative and the others positive, or if the run has to end.
  bool factor(std::span<const double> values, std::span<const double> diagonal, int negatives,
              LimitCheck& limits);
  // With iterative refinement. Returns the residual relative to the right-hand side.
  double solve(std::span<double> x);

  // After a factorization without negative pivots: numbers qᵢ such that dᵀ A d ≥ Σ qᵢ dᵢ² for all
  // d, and each A within these values. That is proved, as the rest A − L D Lᵀ is enclosed, and is
  // at least its diagonal less the sums of its rows. `scales` balance those sums.
  [[nodiscard]] std::vector<double> diagonal_below(std::span<const Range> values,
                                                   std::span<const double> scales) const;

 private:
  void find_pattern();
  void substitute(std::vector<double>& x) const;

  int size_;
  // Where each index stands in the order of elimination. All below is in that order.
  std::vector<int> rank_;
  // The rows of the matrix up to its diagonal, which comes first, and the entry of each place.
  Lines<int> matrix_;
  std::vector<int> entry_of_;
  std::vector<double> values_;
  std::vector<int> parents_;
  // The columns of L below the diagonal, and the pattern of its rows.
  std::vector<int> starts_, ends_;
  std::vector<int> lower_rows_;
  std::vector<double> lower_, pivots_;
  Lines<int> row_patterns_;
  double fill_ = 0;
  double factor_cost_ = 0;
  std::vector<double> scratch_, right_, solution_;
};

}  // namespace kiteopt::detail::algebra
