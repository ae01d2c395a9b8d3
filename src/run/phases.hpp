// When a search turns from closing the gap to narrowing its boxes, and when it gives either up.
// No proof rests on this.
#pragma once

#include <cstddef>
#include <cstdint>

#include "parallel/worker_group.hpp"
#include "run/stall.hpp"

namespace kiteopt::detail {

class Phases {
 public:
  // All must outlive it.
  Phases(WorkerGroup& group, const SearchInput& input, SolveContext& context)
      : group_(group), input_(input), context_(context) {}

  // After each round: ends a phase that is done, or that has used up its effort. `outside_bound`
  // was proved elsewhere, and `earlier_boxes` were examined before a checkpoint.
  void review(double outside_bound, std::uint64_t earlier_boxes);
  // For a search that starts again from other boxes.
  void restart();
  // The minimizers are most likely not isolated, so narrowing gets less effort.
  void expect_curves() { curves_ = true; }
  // All solutions of as many equations as unknowns are wanted. Every box is then as good as
  // optimal, and narrowing is the search itself.
  void expect_points() { points_ = true; }
  [[nodiscard]] bool is_over() const { return over_; }

 private:
  bool closing_ends(double outside_bound);
  void begin_narrowing(std::uint64_t earlier_boxes);
  bool narrowing_ends();

  WorkerGroup& group_;
  const SearchInput& input_;
  SolveContext& context_;
  // The best value when the count of boxes that rounding limits began.
  double best_at_review_ = infinity;
  std::uint64_t narrowing_end_ = 0;
  // The open boxes when the evidence for a curve first sufficed.
  std::size_t open_at_evidence_ = 0;
  StallProbe probe_;
  bool curves_ = false;
  bool points_ = false;
  bool over_ = false;
};

}  // namespace kiteopt::detail
