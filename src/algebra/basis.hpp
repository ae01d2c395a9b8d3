// Chooses a square, well-conditioned part of a Jacobian: independent equations, and a basic
// variable to solve each of them for. It proves nothing.
#pragma once

#include <span>
#include <vector>

#include "algebra/dense.hpp"

namespace kiteopt::detail::algebra {

struct Basis {
  std::vector<int> rows;
  std::vector<int> columns;

  [[nodiscard]] int size() const { return static_cast<int>(rows.size()); }
  [[nodiscard]] Dense<Range> submatrix(const Dense<Range>& jacobian) const;
};

// By Gaussian elimination with complete pivoting, after each column is multiplied by its weight. So
// a column of weight 0 is never chosen. The rows before `preferred` go first. The basis is smaller
// than it could be if the run has to end.
Basis choose_basis(const Dense<Range>& jacobian, std::span<const double> weights, int preferred,
                   LimitCheck& limits);

}  // namespace kiteopt::detail::algebra
