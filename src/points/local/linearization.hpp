// What the linear program of the functions' derivatives at a point gives. It proves nothing.
#pragma once

#include <span>
#include <vector>

#include "points/functions.hpp"

namespace kiteopt::detail::points {

// The constraints' multipliers at a point, with its integers fixed. None if that takes too long.
std::vector<double> estimate_multipliers(Functions& functions, std::span<const double> point);

// A point very near this one that is better, as it uses nearly all of the constraints' tolerance.
// That may be worth more than a narrow gap. None if that takes too long.
std::vector<double> use_tolerance(Functions& functions, std::span<const double> point);

}  // namespace kiteopt::detail::points
