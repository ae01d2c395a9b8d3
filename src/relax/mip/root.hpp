// The root of a large problem's search: presolve, cuts and bound tightening on the whole search
// box. It is done once, and all boxes and threads begin from what it leaves.
//
// It keeps each feasible point whose value is at most the ceiling that it was given. That ceiling
// only falls later on.
#pragma once

#include <memory>
#include <vector>

#include "relax/lifting/lifted_program.hpp"

namespace kiteopt::detail::relax {

// Where a linear program begins. Any is valid.
struct WarmStart {
  algebra::WarmBasis basis;
  std::vector<HeldCut> cuts;
};

struct Root {
  explicit Root(const Lifted& lifted) : settled(lifted) {}

  // If it is false, the other fields mean nothing.
  bool has_points = false;
  Propagation settled;
  Implications implications;
  // The cuts that were active in the end. A node that has dropped one may take it again.
  std::vector<std::shared_ptr<const Cut>> cuts;
  WarmStart start;
};

// It does the work with this program.
std::shared_ptr<const Root> process_root(LiftedProgram& program, const State& state,
                                         double ceiling);

// The integer variables that are not whole in the program's solution.
std::vector<int> fractional_variables(LiftedProgram& program);

}  // namespace kiteopt::detail::relax
