// Takes one search through its phases, and words its result.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <span>

#include "checkpoint/search.hpp"
#include "kiteopt/solver/solve.hpp"
#include "parallel/crew.hpp"
#include "stall.hpp"
#include "watch.hpp"

namespace kiteopt::detail {

class Run {
 public:
  static constexpr std::uint64_t to_the_end = std::numeric_limits<std::uint64_t>::max();

  // All must outlive it. `part` is the job's objective, if that is a part of the caller's.
  Run(const Job& job, const Setting& setting, Watch& watch, const Objective* part = nullptr);

  // Runs it to its end: from the checkpoint if there is one, and with the structured methods if the
  // job has an outline.
  Result finish(std::uint64_t key);

  // Examines about this many boxes, or fewer if the search ends or the watch stops it.
  void advance(std::uint64_t boxes);
  [[nodiscard]] bool is_over() const { return over_; }

  void try_start(std::span<const double> point) { crew_->lead().try_start(point); }
  // Starts again from other boxes, one after the other in `sides`, that hold every minimizer.
  void restart(std::span<const Interval> sides);
  // Takes a lower bound of f that was proved elsewhere.
  void raise_bound(double bound);
  // Adds work that was done elsewhere to the statistics.
  void credit(const Stats& stats);

  // Of the objective as the job has it, which is negated when maximizing.
  [[nodiscard]] Interval bounds() const;
  // The lower bound that its own boxes give.
  [[nodiscard]] double own_bound() const;
  [[nodiscard]] bool is_closed() const;
  [[nodiscard]] Progress progress();
  [[nodiscard]] Worker& lead() const { return crew_->lead(); }
  [[nodiscard]] State& state() const { return crew_->lead().state; }
  [[nodiscard]] const Setting& setting() const { return setting_; }
  // About how many vector instructions one box takes.
  [[nodiscard]] std::int64_t box_cost() const { return crew_->box_cost(); }
  // The memory that its boxes take in this process.
  [[nodiscard]] std::size_t bytes() const { return crew_->bytes(); }

  [[nodiscard]] std::uint64_t key() const { return key_; }
  // What the runs before the checkpoint have examined.
  [[nodiscard]] std::uint64_t earlier_boxes() const { return earlier_boxes_; }
  // Its boxes have taken over from the cells for good.
  bool settled = false;
  // After a stall without a finite lower bound: a box that has none.
  std::vector<Interval> unbounded_box;

  // `stopped` is why the watch ended the run, if it did.
  Result result(Reason stopped);
  // The same without the minimizers.
  Result verdict(Reason stopped);

 private:
  void review();
  void begin_narrowing();
  Result search();
  void resume(const Checkpoint& checkpoint);
  bool adopt(const Summary& summary);
  void save(const BlockSink& sink);
  void find_unbounded_box();
  void list_minimizers(Result& result);

  const Job& job_;
  const Setting& setting_;
  Watch& watch_;
  std::unique_ptr<Crew> crew_;
  double outside_bound_ = -infinity;
  // The best value when the count of futile boxes began.
  double best_at_review_ = infinity;
  std::uint64_t narrowing_end_ = 0;
  // The open boxes when the evidence for a curve first sufficed.
  std::size_t open_when_level_ = 0;
  StallProbe probe_;
  bool over_ = false;
  Counts elsewhere_;
  std::uint64_t earlier_boxes_ = 0;
  std::uint64_t key_ = 0;
  // The lower bound for `progress`, and when to find it anew.
  double shown_bound_ = -infinity;
  double next_survey_ = 0;
};

}  // namespace kiteopt::detail
