// What the Jacobian J of the residuals says about each unknown.
//
// JᵀJ is never formed, as that would square the condition number. Givens rotations reduce the rows
// to a triangle R as they come. Its columns are scaled to length 1, so that units do not matter,
// and one-sided Jacobi rotations then give its singular values (Hestenes 1958).
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace kiteopt::detail::algebra {

struct Sensitivity {
  // The norm of its column of J.
  double length = 0;
  // The square root of its entry on the diagonal of (JᵀJ)⁻¹, times `length`. That is 1 if the
  // column is orthogonal to the others, and grows as it nears their span.
  double inflation = 0;
  // Whether the column is in that span, but for rounding. `inflation` then means nothing.
  bool dependent = false;
};

struct Sensitivities {
  std::vector<Sensitivity> unknowns;
  std::size_t rank = 0;
  // (JᵀJ)⁻¹, scaled to 1 on its diagonal.
  std::vector<std::vector<double>> correlations{};
};

class ReducedJacobian {
 public:
  explicit ReducedJacobian(std::size_t unknowns)
      : n_(static_cast<std::ptrdiff_t>(unknowns)), rows_(unknowns * (unknowns + 1)) {}

  // The entries are finite.
  void add_row(std::span<const double> row);

  [[nodiscard]] Sensitivities sensitivities() const;

 private:
  std::ptrdiff_t n_;
  // The rows of R, and then the one that is being added.
  std::vector<double> rows_;
};

}  // namespace kiteopt::detail::algebra
