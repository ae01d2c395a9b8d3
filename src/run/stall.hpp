// Finds out that a gap will never close, where best-first search would not show it.
//
// A pole, or a jump at a number that no double equals, holds the lower bound down on boxes of any
// size. If it runs along a curve, there are too many such boxes to cut them all as far as they go.
// So when the lower bound has stopped rising, a copy of the lowest box is searched depth first.
// No proof rests on this: it only decides when to give up.
#pragma once

#include <cstdint>

#include "context/solve_context.hpp"
#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail {

class StallProbe {
 public:
  // Looks each time that the number of boxes has doubled, and spends a sixteenth of them.
  bool finds_stall(Worker& worker, const Tolerance& tolerance, SolveContext& context);

 private:
  std::uint64_t next_look_ = 1U << 14U;
  double lower_at_last_look_ = -infinity;
};

}  // namespace kiteopt::detail
