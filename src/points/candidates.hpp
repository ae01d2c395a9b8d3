// The way from a proposed point to the incumbent, and what is known of those that did not get
// there.
#pragma once

#include <vector>

#include "points/verify/feasibility.hpp"

namespace kiteopt::detail::points {

class Candidates {
 public:
  // Both must outlive it.
  Candidates(Functions& functions, State& state) : functions_(functions), state_(state) {}

  // Offers the incumbent a point near this one, if one is proved feasible.
  void try_near(const std::vector<double>& point);
  // The same for a large problem: the point itself serves if it can.
  void try_itself_first(const std::vector<double>& point);

  // The best point that misses its constraints by little more than rounding, and yet has no proof.
  struct Unproved {
    std::vector<double> point;
    double value = infinity;
    // How many such points there have been.
    int count = 0;
  };
  [[nodiscard]] const Unproved& unproved() const { return unproved_; }

 private:
  bool offer(const std::optional<Feasible>& found);

  Functions& functions_;
  State& state_;
  Unproved unproved_;
};

}  // namespace kiteopt::detail::points
