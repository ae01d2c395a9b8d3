// The inverse of the midpoint of a square interval matrix, by LU factors with partial pivoting.
#pragma once

#include <optional>

#include "algebra/dense.hpp"

namespace kiteopt::detail::algebra {

// Nothing if the midpoint seems singular. The entries are finite, and prove nothing.
std::optional<Dense<double>> midpoint_inverse(const Dense<Range>& matrix);

}  // namespace kiteopt::detail::algebra
