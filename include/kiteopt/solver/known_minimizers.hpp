// A test that knows the answer can have the search stop at the first step that contradicts it, in
// the manner of HiGHS's debug solution. Options::known_minimizers turns that on.
#pragma once

#include <stdexcept>
#include <utility>
#include <vector>

#include "kiteopt/solver/state.hpp"

namespace kiteopt::detail {

struct KnownMinimizers {
  // Points that the goal keeps. A coordinate is an enclosure where no double equals it.
  std::vector<std::vector<Interval>> points;
  // Holds the minimum, and their values. These are the values of −f when maximizing.
  Interval values = Interval::entire();
  // A small problem with constraints then gets the methods of a large one.
  bool treats_as_large = false;
};

// Its message names the step.
struct LostMinimizer : std::logic_error {
  using std::logic_error::logic_error;
};

// It gets the boxes in the lanes, each as its sides and then its lower bound.
class MinimizerAudit {
 public:
  void before_step(std::vector<Interval> boxes) { before_ = std::move(boxes); }
  // Throws LostMinimizer if a known point was in a box before, and is in no box now; if such a box
  // has a lower bound above the point's value; or if the incumbent is below the minimum.
  void after_step(const std::vector<Interval>& boxes, const State& state, int step) const;

 private:
  std::vector<Interval> before_;
};

}  // namespace kiteopt::detail
