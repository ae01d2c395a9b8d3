// Short depth-first searches on copies of boxes. They find out that a phase will never end, where
// the breadth-first search itself would not show it. No proof rests on them: they only decide when
// to give up. Each looks whenever the number of boxes has doubled, and spends a small share of it.
#pragma once

#include <cstdint>

#include "coordinator/solve_context.hpp"
#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail::coordinator {

// A pole, or a jump at a number that no double equals, holds the lower bound down on boxes of any
// size. If it runs along a curve, there are too many such boxes to split them all as far as they
// go. So when the lower bound has stopped rising, the lowest box is followed to its end.
class StallProbe {
 public:
  bool finds_stall(Worker& worker, const Tolerance& tolerance, SolveContext& context);

 private:
  std::uint64_t next_look_ = 1U << 14U;
  double lower_at_last_look_ = -infinity;
};

// Far out in an infinite range a fit's terms cancel, vanish or overflow, and no bound can tell such
// a box from a good fit. There are too many of them to follow one to its end. So once a fit has had
// its share of effort, this takes a lower bound that no longer rises, and that is held down far
// from the best point, for a stall.
class FarOutProbe {
 public:
  bool finds_stall(const State& state, std::int64_t box_cost);

 private:
  // As State::effort counts: about a fifth of a second.
  double next_look_ = 6e9;
  double lower_at_last_look_ = infinity;
};

// A curve or a surface of minimizers through a point crosses the boundary of each small cube around
// that point. So this dives for a box that no step can refute though it is as narrow as was asked,
// and then dives for another on the faces of a cube around it. Around an isolated minimizer, those
// faces are soon refuted.
class ContinuumProbe {
 public:
  bool finds_continuum(Worker& worker, const SearchInput& input, SolveContext& context);

 private:
  std::uint64_t next_look_ = 0;
};

}  // namespace kiteopt::detail::coordinator
