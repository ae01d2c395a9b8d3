// When a search turns from closing the gap to narrowing its boxes, and when it gives either up.
// No proof rests on this.
//
// A phase is given up on evidence that it cannot end: that rounding holds the gap open, or that the
// minimizers are not isolated. Without such evidence it goes on, in two cases as *overtime*:
//
// - The gap is within what the caller accepts, and is being closed to the objective's own scale.
// - Narrowing has taken five times the boxes that closing the gap took, and a second or so.
//
// The problem is `solved` by then, and stays so however overtime ends. It lasts until the time
// limit or, without one, for a fixed amount of work.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "coordinator/parallel/worker_group.hpp"
#include "coordinator/probes.hpp"

namespace kiteopt::detail::coordinator {

class Phases {
 public:
  // All must outlive it.
  Phases(WorkerGroup& group, const SearchInput& input, SolveContext& context, bool is_a_fit);

  // After each round: ends a phase that is done, or that is to be given up. `outside_bound` was
  // proved elsewhere, and `earlier_boxes` were examined before a checkpoint.
  void review(double outside_bound, std::uint64_t earlier_boxes);
  // For a search that starts again from other boxes.
  void restart();
  // Narrowing gets little effort, as where the minimizers are known not to be isolated.
  void expect_curves() { curves_ = true; }
  void give_up() { over_ = true; }
  // For a problem whose boxes take milliseconds each: narrowing is measured by their work.
  void expect_costly_boxes() { has_costly_boxes_ = true; }
  [[nodiscard]] bool is_over() const { return over_; }
  [[nodiscard]] bool is_in_overtime() const { return work_at_review_ < infinity; }
  // Whether a phase was given up because overtime was used up, or not allowed.
  [[nodiscard]] bool ran_out_of_overtime() const { return out_of_overtime_; }

 private:
  bool closing_ends(double outside_bound);
  bool has_accepted_gap(double outside_bound);
  [[nodiscard]] double lower_bound(double outside_bound) const;
  void begin_narrowing(std::uint64_t earlier_boxes);
  bool narrowing_ends();
  bool minimizers_spread();
  [[nodiscard]] double work() const;
  // Begins it if need be. Returns false once it is used up.
  bool go_on_in_overtime();

  WorkerGroup& group_;
  const SearchInput& input_;
  SolveContext& context_;
  // The best value when the count of boxes that rounding limits began.
  double best_at_review_ = infinity;
  // In boxes: when the gap is next held against the accepted one, and when narrowing becomes
  // overtime.
  std::uint64_t next_gap_check_ = 0;
  std::uint64_t usual_narrowing_end_ = 0;
  // The open boxes when the evidence for a curve first sufficed.
  std::size_t open_at_evidence_ = 0;
  // Infinite before overtime.
  double work_at_review_ = infinity;
  StallProbe stall_probe_;
  // Only a fit with an infinite range has one.
  std::optional<FarOutProbe> far_out_probe_;
  ContinuumProbe continuum_probe_;
  // With costly boxes: the work at which narrowing becomes overtime.
  double usual_narrowing_work_ = infinity;
  bool has_costly_boxes_ = false;
  bool curves_ = false;
  bool over_ = false;
  bool out_of_overtime_ = false;
};

}  // namespace kiteopt::detail::coordinator
