// What the Jacobian J of the residuals says about each unknown.
//
// JᵀJ is never formed, as that would square the condition number. Givens rotations reduce the rows
// to a triangle R as they come. Its columns are scaled to length 1, so that units do not matter,
// and one-sided Jacobi rotations then give its singular values (Hestenes 1958).
#pragma once

#include <cstddef>
#include <vector>

namespace kiteopt::detail::io {

struct Sensitivity {
  // Of its column of J.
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
      : columns_(unknowns, std::vector<double>(unknowns)) {}

  // The entries are finite.
  void add_row(std::vector<double> row);

  [[nodiscard]] Sensitivities sensitivities() const;

 private:
  // Of R.
  std::vector<std::vector<double>> columns_;
};

}  // namespace kiteopt::detail::io
