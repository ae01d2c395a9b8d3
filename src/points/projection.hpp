// Moves a point onto the constraints by Newton steps. It proves nothing.
#pragma once

#include <vector>

#include "points/functions.hpp"

namespace kiteopt::detail::points {

struct Margins {
  // How far inside its bound an inequality is to be, in units of its rounding error.
  double inequalities;
  // How far inside the search box a variable is to be, as a share of its size.
  double bounds;
  // Whether an equation may use its tolerance, or is to be met exactly.
  bool relaxes_equations = true;
};

struct Projection {
  std::vector<double> point;
  // The constraints that it has aimed at.
  std::vector<int> equations;
  std::vector<int> inequalities;
  bool converged = false;
};

// The point is in the search box, and its integers stay as they are.
Projection project(Functions& functions, std::vector<double> point, Margins margins);

// How freely a variable can move, for the choice of pivots. It is 0 on a bound.
double room_of(const Functions& functions, int i, double coordinate);

}  // namespace kiteopt::detail::points
