// Feasible points from the interior-point method, with integers that are fixed, rounded or dived
// on. Propagation fixes what follows from each choice, and refutes many without a solve.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/random.hpp"
#include "points/candidates.hpp"
#include "points/verify/convex_bound.hpp"
#include "relax/lifting/propagation.hpp"

namespace kiteopt::detail::points {

class LocalSolves {
 public:
  // All must outlive it, and the functions have been lifted.
  LocalSolves(Functions& functions, const relax::Lifted& lifted, Candidates& candidates,
              State& state);

  // Each use begins with this: the ranges become those of the points that are better than the
  // incumbent. Returns false if there are none.
  bool begin();
  [[nodiscard]] std::span<const int> integers() const { return integers_; }
  [[nodiscard]] Range range(int i) const { return propagation_.range(i); }
  // These narrow the ranges, or return false and leave them. The second takes a neighbouring value
  // if it has to.
  bool fix(int i, double value);
  bool fix_near(int i, double value, double towards);

  // Within the ranges. A solution whose integers are whole goes to the incumbent.
  LocalSolution solve(std::vector<double> start, double barrier, int most_steps = 100);
  // From the solution of a solve right after `begin`. It holds for the points that the goal keeps.
  ConvexBound bound_from(const LocalSolution& solution);

  // These fix all integers and solve. The first rounds up each fraction above `threshold`, and the
  // second solves again each time it has rounded some.
  void round(std::vector<double> point, double threshold, double barrier);
  void dive(std::vector<double> point, double threshold);

  // A point of the ranges, with moderate values where they are vast.
  [[nodiscard]] std::vector<double> centre() const;
  std::vector<double> random_point();

  RandomNumbers random;

 private:
  [[nodiscard]] std::vector<Interval> bounds_for(std::vector<double>& start) const;
  std::vector<int> rounding_order(std::span<const double> point, double threshold);
  bool round_one(int i, double value, double threshold);
  [[nodiscard]] Range moderate_range(int i) const;
  void count_propagation();

  Functions& functions_;
  const relax::Lifted& lifted_;
  Candidates& candidates_;
  State& state_;
  relax::Propagation propagation_;
  // The cut-off for which the ranges were last settled, and whether that left any point.
  std::optional<double> settled_for_;
  bool has_points_ = false;
  std::vector<int> integers_;
};

}  // namespace kiteopt::detail::points
