// What the step for linear unknowns does with one box, once it has enclosed the columns. This runs
// along the rows and not across boxes, so it is the same code for every solver, and in the library.
#pragma once

#include <memory>
#include <span>

#include "kiteopt/graph/tape.hpp"
#include "kiteopt/interval/arithmetic.hpp"

namespace kiteopt::detail {

// On one box with the centre m, each column is enclosed in each row:
//
//   φₖ(x) ∈ [lower, upper] + Σ derivative · (xⱼ − mⱼ), over the derivatives of that column.
//
// A divisor D has D² ≤ Σₖ cₖ σₖ, with each σₖ in an interval.
//
// An `error_share` tells how much of the interval's width is owed to a derivative's variable. It
// proves nothing. Each array has `length` rows, of which those past the last residual are zero.
struct ColumnForms {
  double* first;
  std::ptrdiff_t length;
  int columns, derivatives;

  [[nodiscard]] double* negated_lower(int k) const { return first + length * 2 * k; }
  [[nodiscard]] double* upper(int k) const { return negated_lower(k) + length; }
  [[nodiscard]] double* derivative(int t) const { return negated_lower(columns + t); }
  [[nodiscard]] double* error_share(int t) const { return derivative(t) + length; }
  // The k for which `negated_lower` and `upper` give this σ.
  [[nodiscard]] int square(int k) const { return columns + derivatives + k; }
};

// One box, with what the bound needs to know of it. The arrays have an item for each variable.
struct FitBox {
  std::array<Intervals<double>, most_fitted> sides;
  std::array<double, most_fitted> centre;
  // For branching: the share of ‖r‖² that the bound loses as each side widens the divisors.
  std::array<double, most_fitted> divisor_losses;
  // Where f is at most the cut-off, ‖r‖² is at most this.
  double most_squares;
  // The work stops once the bound of ‖r‖² passes this. No proof rests on it.
  double target;

  // The results, with the narrowed `sides`: a lower bound of ‖r‖² on those, which is infinite if
  // nothing is left of them, and what branching on each would gain.
  double least_squares;
  std::array<double, most_fitted> branching_scores;
};

class ColumnBound {
 public:
  ColumnBound(const LinearUnknowns& linear, int variables, int residuals, int lanes);
  ColumnBound(const ColumnBound&) = delete;
  ColumnBound& operator=(const ColumnBound&) = delete;
  ~ColumnBound();

  // For the caller to fill.
  [[nodiscard]] ColumnForms forms(int lane) const;

  void operator()(int lane, FitBox& box);

 private:
  class Work;
  std::unique_ptr<Work> work_;
};

}  // namespace kiteopt::detail
