// The eigenvalues of the midpoint of a symmetric interval matrix. They prove nothing.
#pragma once

#include <vector>

#include "algebra/dense.hpp"

namespace kiteopt::detail::algebra {

struct Eigenvalues {
  std::vector<double> values;
  // Row k is the unit eigenvector of value k.
  Dense<double> vectors;
};

// Empty if the entries are huge, or the iteration fails.
Eigenvalues eigenvalues_of(const Dense<Range>& matrix);

}  // namespace kiteopt::detail::algebra
