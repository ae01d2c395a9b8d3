// Feasibility restoration: moves a point onto the constraints by Newton steps. It proves nothing.
//
// Unlike the local searches it ignores the objective, and goes on until the residuals are as small
// as their rounding errors, which the proof of feasibility needs.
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
  // The working set: the constraints that the last step was to meet.
  std::vector<int> equations;
  std::vector<int> inequalities;
  bool converged = false;
};

// The point is in the search box, and its integers stay as they are.
Projection project(Functions& functions, std::vector<double> point, Margins margins);

// For the choice of basic variables: how far each can move before it meets a bound, up to its own
// size. That is 0 for an integer.
std::vector<double> slacks_at(const Functions& functions, std::span<const double> point);

}  // namespace kiteopt::detail::points
