// The Hessian of a quadratic objective, as numbers. As nodes it could take n³ operations.
#pragma once

#include <span>

#include "algebra/interval_matrix.hpp"
#include "kiteopt/graph/graph.hpp"

namespace kiteopt::detail::coordinator {

struct QuadraticForm {
  algebra::IntervalMatrix hessian;
  // Its products are all squares with weights of 0 or more, so it is convex.
  bool is_sum_of_squares = true;
};

// The objective is simplified, and has degree 2.
QuadraticForm quadratic_form(const Model& model, std::span<const Interval> parameters);

}  // namespace kiteopt::detail::coordinator
