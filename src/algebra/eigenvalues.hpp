// Of the middle of a symmetric matrix. They prove nothing.
#pragma once

#include <vector>

#include "algebra/dense.hpp"

namespace kiteopt::detail::algebra {

struct Eigenvalues {
  std::vector<double> values;
  // A row of length 1 for each.
  Dense<double> vectors;
};

// There are none if they cannot be found.
Eigenvalues eigenvalues_of(const Dense<Range>& matrix);

}  // namespace kiteopt::detail::algebra
