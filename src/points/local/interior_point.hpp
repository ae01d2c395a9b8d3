// A local solver for large sparse problems: a primal-dual interior-point method with a filter line
// search, after Wächter and Biegler (2006). It proves nothing.
#pragma once

#include <vector>

#include "points/local/nonlinear_program.hpp"

namespace kiteopt::detail::points {

struct LocalGoal {
  // The gap that the solution's value should be good for.
  const Tolerance& tolerance;
  // It gives up once its value is going to be above this.
  double cutoff = infinity;
  // The first barrier parameter. With a small one it stays near its start.
  double barrier = 0.1;
  int most_steps = 150;
  double most_work = infinity;
};

struct LocalSolution {
  // Empty if the functions are undefined at the start, or if one step would take too much work.
  std::vector<double> point;
  // For the objective, which has 1, and then for each constraint.
  std::vector<double> multipliers;
  double value = infinity;
  double violation = infinity;
  double work = 0;
};

LocalSolution solve_locally(NonlinearProgram& program, const LocalGoal& goal, LimitCheck& limits);

}  // namespace kiteopt::detail::points
