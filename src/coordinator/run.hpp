// One search under way: its workers, and what is known of the minimum from them and from elsewhere.
// Values are those of the function that is minimized: −f when maximizing.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "coordinator/parallel/ranks.hpp"
#include "coordinator/parallel/worker_group.hpp"
#include "coordinator/phases.hpp"
#include "coordinator/solve_context.hpp"
#include "kiteopt/solver/solve.hpp"
#include "points/feasible_search.hpp"

namespace kiteopt::detail::coordinator {

class Run {
 public:
  static constexpr std::uint64_t to_the_end = std::numeric_limits<std::uint64_t>::max();

  // All must outlive it. With `ranks` it spreads over them, and then needs its model as `part` if
  // that is a part of the caller's.
  Run(const PreparedModel& model, const SearchInput& given, SolveContext& shared,
      Ranks* others = nullptr, const Model* part = nullptr);

  // Examines about this many boxes, or fewer if the search ends or the run has to.
  void advance(std::uint64_t boxes);
  [[nodiscard]] bool is_over() const { return phases_.is_over(); }

  void try_start(std::span<const double> point);
  // With constraints: looks for a feasible point in the lowest of the boxes that hold the gap open.
  void try_lowest_boxes();
  // Starts again from other boxes, one after the other in `sides`, that hold every minimizer.
  void restart(std::span<const Interval> sides);
  // Takes a lower bound of f that was proved elsewhere.
  void raise_bound(double bound);
  // Adds work that was done elsewhere to the counts.
  void credit(const Stats& stats);

  [[nodiscard]] Interval bounds() const;
  // The lower bound that its own boxes give.
  [[nodiscard]] double own_bound() const;
  // To the gap that the search aims at, and to the one that suffices for `solved`.
  [[nodiscard]] bool is_closed() const;
  [[nodiscard]] bool is_accepted() const;
  [[nodiscard]] const Phases& phases() const { return phases_; }
  // Its own, and those that it was credited with.
  [[nodiscard]] Counts counts() const;
  [[nodiscard]] WorkerGroup& group() const { return *group_; }
  [[nodiscard]] Worker& lead() const { return group_->lead(); }
  [[nodiscard]] State& state() const { return group_->lead().state; }

  const PreparedModel& prepared;
  const SearchInput& input;
  SolveContext& context;
  // Null unless this is the first of several ranks.
  Ranks* const ranks;

  // Its key in the checkpoint, and what the runs before that have examined.
  std::uint64_t key = 0;
  std::uint64_t earlier_boxes = 0;
  // Its boxes have taken over from the cells for good.
  bool cells_exhausted = false;
  // After a stall: the box that has the least lower bound.
  std::vector<Interval> stalled_box;
  // It stalls if its gap is still open after these many boxes.
  std::uint64_t patience = to_the_end;
  // It ends the solve once it knows whether the minimum is below this.
  double sufficient_value = -infinity;
  // Whether the caller would rather go on with a wider tolerance than wait for a first proof of
  // feasibility.
  bool may_widen_tolerance = false;
  // It was given up, as a point that would close the gap is not proved feasible.
  bool is_undecided = false;
  // Unless it is empty, it has ended with the proof that f falls without end in about this
  // direction.
  std::vector<double> ray;
  // Null without constraints.
  std::unique_ptr<points::FeasibleSearch> feasible_search;

 private:
  void try_reduction();
  bool has_settled_sufficient_value();
  void begin_with_constraints();
  void review_constraints();
  bool cannot_decide_feasibility();

  std::unique_ptr<WorkerGroup> group_;
  Phases phases_;
  double outside_bound_ = -infinity;
  Counts elsewhere_;
  std::uint64_t next_reduction_ = 4096;
  std::uint64_t next_bound_check_ = 0;
  bool has_begun_ = false;
  bool has_sought_ray_ = false;
  // The work at which an unproved point is next held against the bound, and at which it first would
  // have closed the gap.
  double next_review_ = 0;
  double undecided_since_ = infinity;
};

}  // namespace kiteopt::detail::coordinator
