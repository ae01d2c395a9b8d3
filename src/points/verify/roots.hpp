// Proofs about the solutions of a system that has an exact equation for each continuous variable.
// None depends on the units of the variables or of the equations, and all use sparse factors.
//
// Existence: Krawczyk's test finds a zero of a square part of the equations, and the other
// constraints are checked as feasibility.hpp says. Where the Jacobian loses one rank, the test
// solves all equations but one for all variables but one, as a continuous function of that one. If
// the last equation changes its sign along this curve, it has a zero on it.
//
// Uniqueness: if each matrix within the Jacobian on a box is regular, then by the mean value
// theorem no two points of the box have the same values.
#pragma once

#include "points/verify/feasibility.hpp"

namespace kiteopt::detail::points {

// These look near the point. The box that they give is proved to hold a solution.
std::optional<Feasible> prove_regular_root(Functions& functions, const std::vector<double>& near);
std::optional<Feasible> prove_sign_change(Functions& functions, const std::vector<double>& near);
// exact_roots.cpp: for one with coordinates such as 0 or 2π, on a bound or not.
std::optional<Feasible> prove_exact_root(Functions& functions, const std::vector<double>& near);

// Whether the box is proved to hold no more than one solution.
bool has_at_most_one_root(Functions& functions, std::span<const Interval> box);

}  // namespace kiteopt::detail::points
