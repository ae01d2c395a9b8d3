// A lower bound from a local solution and its multipliers, which closes the gap of a convex problem
// of any size.
//
// Take any numbers λⱼ, and L = f + Σ λⱼ cⱼ. At a feasible point, f = L − Σ λⱼ cⱼ, and the last sum
// is bounded by what the constraints allow. By Taylor's theorem L(m + d) = L(m) + ∇L(m) d + ½ dᵀ H
// d, with the Hessian H of some point of the box. Sparse factors of a matrix below each such H
// prove that dᵀ H d ≥ Σ qᵢ dᵢ². What is left is a sum of parabolas in one variable each.
#pragma once

#include <span>
#include <vector>

#include "points/local/interior_point.hpp"

namespace kiteopt::detail::points {

struct ConvexBound {
  // It holds at the feasible points of the box.
  double lower = -infinity;
  // It holds those at which f is at most the cut-off.
  std::vector<Interval> box;
  double work = 0;
};

ConvexBound bound_by_convexity(const relax::Lifted& functions, const FunctionTable& table,
                               const Tolerance& tolerance, std::span<const Range> box,
                               const LocalSolution& solution, double cutoff, LimitCheck& limits);

}  // namespace kiteopt::detail::points
