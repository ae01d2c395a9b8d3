// The order of elimination for a sparse symmetric matrix, by Eigen's approximate minimum degree.
#pragma once

#include <vector>

#include "algebra/sparse/lines.hpp"

namespace kiteopt::detail::algebra {

// Each row lists its columns up to the diagonal, and that too. Returns each one's place in the
// order.
std::vector<int> minimum_degree_ranks(const Lines<int>& rows);

}  // namespace kiteopt::detail::algebra
