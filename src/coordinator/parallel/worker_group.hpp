// The workers of one search: a lead, and once the search is long enough, one for each other thread.
//
// They work in rounds, each on its own pool, and share nothing while a round lasts. Between rounds
// all are at rest, and only then does a box move. So at any call here each box is in one pool, and
// the search is done exactly when no pool has an open box. The lead's State has the best value, the
// least dropped bound and the counts of all.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "coordinator/parallel/balance.hpp"
#include "coordinator/solve_context.hpp"
#include "core/word_buffer.hpp"
#include "kiteopt/solver/solve.hpp"

namespace kiteopt::detail::coordinator {

// Takes some boxes, as WordBuffer::put_box writes them.
using BoxSink = std::function<void(const WordBuffer&)>;

class WorkerGroup : public Recycled {
 public:
  // All three must outlive it. It begins without boxes.
  WorkerGroup(const PreparedModel& prepared, const SearchInput& input, SolveContext& context);
  WorkerGroup(const WorkerGroup&) = delete;
  WorkerGroup& operator=(const WorkerGroup&) = delete;
  virtual ~WorkerGroup() = default;

  [[nodiscard]] Worker& lead() const { return *lead_; }
  // About how many vector instructions one box takes.
  [[nodiscard]] std::int64_t box_cost() const { return box_cost_; }

  // One round: some milliseconds of work, on no more than about this many boxes.
  virtual void advance(std::uint64_t boxes);
  virtual void begin_narrowing();
  // Drops all boxes, and goes back to closing the gap.
  virtual void clear();
  // Brings all boxes into this process, for the result, and drops those above the best value. If
  // time has run out and they are very many, the search box takes their place.
  virtual void gather();

  [[nodiscard]] virtual std::size_t open_boxes() const;
  // The least lower bound of all boxes. It may take as long as reading them all.
  virtual double lower_bound();
  virtual void copy_boxes(const BoxSink& sink);
  // Gives them to whoever has the fewest.
  virtual void deal_boxes(WordReader boxes) { take(boxes); }

  // The rest is about this process alone.

  // Rounds, until the time or the boxes are used up, or no key is up to the horizon.
  void advance_for(std::uint64_t boxes, double seconds, double horizon);
  // Copies a chunk of boxes, from this one on, but for those above the best value.
  [[nodiscard]] WordBuffer copy_chunk(std::size_t first) const;
  [[nodiscard]] std::size_t chunk() const;
  // Sides beyond those of the search box are Malformed.
  void take(WordReader boxes);
  // Takes these many out, from among the most urgent.
  WordBuffer give(std::size_t count);
  void add_box(std::span<const Interval> sides);
  void add_search_box();
  // Gives the open boxes a lower bound that holds for all.
  void raise_bounds(double bound);
  [[nodiscard]] Vector<const StoredBox*> boxes() const { return boxes(0, held_boxes()); }
  [[nodiscard]] std::size_t held_boxes() const;
  [[nodiscard]] Load load() const;
  [[nodiscard]] std::size_t bytes() const;
  void keep_memory();

 protected:
  // The boxes that one worker examines in about a millisecond.
  [[nodiscard]] std::uint64_t slice() const;

  // The last key that anyone should work on while this one is the most urgent.
  [[nodiscard]] double horizon_of(double key) const;

  const PreparedModel& prepared_;
  const SearchInput& input_;
  SolveContext& context_;

 private:
  [[nodiscard]] std::size_t size() const { return 1 + helpers_.size(); }
  [[nodiscard]] Worker& worker(std::size_t k) const { return k == 0 ? *lead_ : *helpers_[k - 1]; }
  [[nodiscard]] Pool& pool(std::size_t k) const { return worker(k).state.pool; }
  [[nodiscard]] Vector<const StoredBox*> boxes(std::size_t first, std::size_t count) const;
  void add_helpers_if_due();
  void add_helpers();
  void balance();
  void work(std::uint64_t boxes, double seconds, double horizon);

  std::unique_ptr<Worker> lead_;
  std::vector<std::unique_ptr<Worker>> helpers_;
  std::int64_t box_cost_;
  // The best value at the last cut-off test for want of memory.
  double last_cutoff_ = infinity;
  // The limits left no room for helpers.
  bool alone_ = false;
};

// Calls `visit` for each number in a Counts, with that number of each of the given ones.
void for_each_count(auto visit, auto&... counts) {
  for (const auto field :
       {&Counts::boxes, &Counts::function, &Counts::gradient, &Counts::hessian, &Counts::max_list,
        &Counts::rounding_limited, &Counts::finished, &Counts::near_optimal, &Counts::flat})
    visit(counts.*field...);
  for (std::size_t k = 0; k < most_step_names; ++k) {
    for (const auto field : {&StepStats::boxes, &StepStats::removed, &StepStats::shrunk})
      visit(counts.steps[k].*field...);
  }
}

void add(Counts& sum, const Counts& more);

}  // namespace kiteopt::detail::coordinator
