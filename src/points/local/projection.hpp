// Feasibility restoration: moves a point onto the constraints by Newton steps. It proves nothing.
//
// Unlike the local searches it ignores the objective, and goes on until the residuals are as small
// as their rounding errors, which the proof of feasibility needs.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "points/functions.hpp"

namespace kiteopt::detail::points {

// A degenerate minimizer often has coordinates that are multiples of this.
inline constexpr double round_step = 0x1p-6;
inline bool is_round(double x) { return std::round(x / round_step) * round_step == x; }

// Which continuous variables may be moved: the last are neither on a bound nor round.
enum class Movable : std::uint8_t { all, off_bounds, irregular };

struct Margins {
  // How far inside its bound an inequality is to be, in units of its rounding error.
  double inequalities;
  // How far inside the search box a variable is to be, as a share of its size.
  double bounds;
  // Whether an equation may use its tolerance, or is to be met exactly.
  bool relaxes_equations = true;
  Movable movable = Movable::all;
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

// For these functions, as they were last evaluated, of which the first `equations` go first. It
// prefers variables that are far from their bounds, and takes no integer.
algebra::Basis basis_at(const Functions& functions, std::span<const double> point,
                        std::span<const int> rows, int equations, Movable movable);

}  // namespace kiteopt::detail::points
