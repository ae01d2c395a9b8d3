// A square, well-conditioned part of a sparse Jacobian: independent equations, and a basic variable
// to solve each of them for. The choice and its factors prove nothing.
#pragma once

#include <span>
#include <vector>

#include "algebra/sparse/lu.hpp"
#include "algebra/terms.hpp"

namespace kiteopt::detail::algebra {

// By rows. No row has an unknown twice.
using SparseJacobian = Lines<LinearTerm>;

class Basis {
 public:
  // Each unknown has a size, in which its derivatives are measured, and a weight, by which it is
  // preferred. One of weight 0 is never chosen. The rows before `preferred` go first.
  Basis(const SparseJacobian& jacobian, std::span<const double> sizes,
        std::span<const double> weights, int preferred);

  std::vector<int> rows;
  std::vector<int> columns;
  [[nodiscard]] int size() const { return static_cast<int>(rows.size()); }

  // The changes of `columns` that take these residuals of `rows` to 0, to first order.
  std::vector<double> newton_step(std::span<const double> residuals);

  // As in krawczyk.hpp, for the part of this Jacobian. It takes one row of the approximate inverse
  // at a time, and so stores no dense matrix.
  std::vector<Range> krawczyk_image(const SparseJacobian& jacobian,
                                    std::span<const Range> residuals,
                                    std::span<const Range> offsets, LimitCheck& limits);

  // So far, in vector instructions.
  [[nodiscard]] double work() const { return factors_.work; }

 private:
  // Those of the transposed Jacobian, after it is scaled by these two.
  SparseLu factors_;
  std::vector<double> sizes_;
  std::vector<double> row_scales_;
};

}  // namespace kiteopt::detail::algebra
