// The proof that a cluster holds exactly one local minimizer under constraints.
//
// Take a box K around the cluster, in which each integer is fixed and all functions are smooth. Let
// A be the constraints that are not proved to hold strictly on K, and call a variable free if K
// touches none of its bounds.
//
// 1. If the Jacobian of A is regular in some free variables, the constraints and bounds are
//    independent on K. So each local minimizer there has Kuhn-Tucker multipliers, and that square
//    system encloses them.
// 2. If those of the inequalities and bounds cannot be 0, all of these are active at each of them.
// 3. Krawczyk's test then shows that the Kuhn-Tucker equations have exactly one solution in K.
// 4. It is a local minimizer if ∇²L + ρ JᵀJ is positive definite there, for the Jacobian J of A, or
//    if A leaves no direction free.
#pragma once

#include "points/functions.hpp"

namespace kiteopt::detail::points {

// If it succeeds, the cluster becomes a box around that minimizer, and it returns enclosures of the
// constraints' multipliers there, if those are unique too.
std::vector<Interval> prove_unique(Functions& functions, Minimizer& cluster);

}  // namespace kiteopt::detail::points
