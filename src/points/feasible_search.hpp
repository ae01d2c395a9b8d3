// The primal heuristics: when and where to look for feasible points, between the rounds of a
// search. local/ proposes the points, and verify/ proves them.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kiteopt/solver/throttle.hpp"
#include "points/heuristics/portfolio.hpp"
#include "relax/lifting/lifted_program.hpp"

namespace kiteopt::detail::points {

class FeasibleSearch {
 public:
  // What it finds goes into the worker's state. A box costs these many vector instructions.
  FeasibleSearch(const PreparedModel& prepared, const SearchInput& input, Worker& worker,
                 LimitCheck& limits, std::int64_t box_cost);

  Functions& functions() { return functions_; }
  [[nodiscard]] const Candidates::Unproved& unproved() const { return candidates_.unproved(); }
  [[nodiscard]] bool is_large() const { return portfolio_ != nullptr; }

  // Before the first box. Returns what a large problem's convexity proves, if anything.
  ConvexBound begin();
  [[nodiscard]] std::uint64_t boxes_until_due() const;
  // It takes half of the work at first, and ever less while it finds nothing.
  void look_if_due();
  // Tries the centres of the few lowest boxes that keep the gap open.
  void try_boxes(Vector<const StoredBox*> boxes);
  void try_start(std::span<const double> point);

  // What the boxes have taken, in vector instructions.
  [[nodiscard]] double search_work() const {
    return box_cost_ * static_cast<double>(state_.counts.boxes) + state_.work;
  }

 private:
  // Without an objective, one point is as good as another.
  [[nodiscard]] bool is_done() const { return is_system_ && state_.incumbent.value() < infinity; }
  [[nodiscard]] bool has_integers(std::span<const Interval> box) const;
  void look_in(std::span<const Pool::Entry> open);
  bool dive(std::span<const Interval> sides, std::vector<double>& point);
  void solve_in_the_interior(std::vector<double> start);
  void descend_from(std::vector<double> point, std::span<const Interval> region);
  [[nodiscard]] std::span<const Interval> sides_of(const StoredBox& box) const {
    return {box.sides(), functions_.input.sides.size()};
  }

  Functions functions_;
  std::optional<std::unique_ptr<relax::LiftedProgram>> lifted_;
  State& state_;
  Candidates candidates_{functions_, state_};
  // A large problem has only this, and none of the heuristics here.
  std::unique_ptr<Portfolio> portfolio_;
  double box_cost_;
  bool is_system_;
  // The `search_work` at which it looks next.
  double next_ = 0;
  std::uint64_t looks_ = 0;
  int failures_ = 0;
  Throttle proposals_{0.5};
};

}  // namespace kiteopt::detail::points
