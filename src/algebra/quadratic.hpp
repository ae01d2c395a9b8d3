// A quadratic with interval coefficients, bounded on a box by completing squares.
//
// Unlike ldlt.hpp this pivots by the sides of the box and may stop early, so it also serves a
// matrix that is not definite: what is left of that is bounded term by term.
#pragma once

#include <span>
#include <vector>

#include "algebra/terms.hpp"

namespace kiteopt::detail::algebra {

// Σᵢₖ aᵢₖ dᵢ dₖ for one symmetric matrix within this one. The last unknown is the number 1.
class Quadratic {
 public:
  void reset(int unknowns) { matrix_.assign(unknowns, unknowns); }
  // Adds factor · dᵢ dₖ.
  void add(int i, int k, Range factor);
  // Adds weight · (Σ terms)².
  void add_square(Range weight, std::span<const LinearTerm> terms);

  // Narrows the unknowns and the value's lower end to where the quadratic is at most the value.
  // Returns false if that is nowhere. It overwrites the coefficients.
  bool narrow(std::span<Range> unknowns, Range& value);

  // An estimate of the work so far, in vector instructions.
  double work = 0;

 private:
  struct Square {
    Range weight;
    std::vector<LinearTerm> terms;
  };

  Range& at(int i, int k) { return matrix_[std::max(i, k)][std::min(i, k)]; }
  int next_pivot(std::span<const Range> unknowns, double& greatest);
  void complete_square(int pivot);

  // Only its lower triangle.
  Dense<Range> matrix_;
  std::vector<Square> squares_;
  RowPropagator solver_;
};

}  // namespace kiteopt::detail::algebra
