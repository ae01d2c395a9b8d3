// From the cells that are left back to boxes.
#pragma once

#include <vector>

#include "coordinator/solve_context.hpp"
#include "coordinator/structure/forest.hpp"

namespace kiteopt::detail::coordinator {

// The sides of a few boxes, one box after the other, that hold every global minimizer.
std::vector<Interval> cover(const Forest& forest, const SolveContext& context);

// How many times the cells that are left have been halved in all, for an average variable.
double halvings(const Forest& forest, std::span<const double> first_widths);

}  // namespace kiteopt::detail::coordinator
