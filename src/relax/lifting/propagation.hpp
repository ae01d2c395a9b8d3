// Feasibility-based bound tightening on a lifted problem, with a range for each auxiliary.
#pragma once

#include <span>
#include <vector>

#include "relax/lifting/lifted.hpp"

namespace kiteopt::detail::relax {

class Propagation {
 public:
  // The problem must outlive it.
  explicit Propagation(const Lifted& lifted);

  [[nodiscard]] Range range(int k) const { return slots_[k]; }
  std::span<Range> ranges() { return std::span(slots_).first(lifted_.auxiliaries.size()); }
  // The range that its operands' ranges implied in the last forward pass.
  [[nodiscard]] Range implied(int k) const { return slots_[lifted_.size() + k]; }

  // Each returns false if no point is left.
  bool start(std::span<const Range> box, Range objective);
  bool pass() { return backward() && forward(); }

  // These are for a large problem. A queue holds the definitions in which a range has changed much,
  // and they are revised until it is empty.
  //
  // After `start`, and after any change to `ranges`.
  bool settle();
  void copy(const Propagation& settled);
  // In place of `start`: the box within what another Propagation has settled on.
  bool start_within(const Propagation& settled, std::span<const Range> box, Range objective);
  // Narrows one range of a settled problem. `undo` takes back all since a mark, also after a
  // failure, and `changes` lists the auxiliaries in question.
  bool assume(int k, Range range);
  struct Change {
    int auxiliary;
    Range range, implied, seen;
  };
  [[nodiscard]] std::size_t mark() const { return trail_.size(); }
  [[nodiscard]] std::span<const Change> changes() const { return trail_; }
  void undo(std::size_t mark);
  // What the queue has taken, in vector instructions.
  double work = 0;

  // Evaluates all definitions on the variables' ranges, and ignores the constraints.
  void evaluate();
  // From the present ranges of its operands.
  Range value_of(int k);

  // Of one forward or backward pass, in vector instructions.
  [[nodiscard]] double cost() const { return cost_; }

 private:
  bool forward();
  bool backward();
  bool tighten(int k, Range range);
  bool narrow_operand(int k, Role role);
  bool narrow_operands(int k);
  void enqueue(int k);
  void remember(int k, Range before);
  bool notice(int k);
  bool revise(int k);
  bool empty_queue(bool possible);

  const Lifted& lifted_;
  // The ranges, the implied ranges, and one for a result.
  std::vector<Range> slots_;
  algebra::RowPropagator solver_;
  double cost_ = 0;
  // Each range as it was when its users were last queued.
  std::vector<Range> seen_;
  std::vector<int> queue_;
  std::vector<char> is_queued_;
  std::vector<Range> before_;
  std::vector<Change> trail_;
  bool keeps_trail_ = false;
};

}  // namespace kiteopt::detail::relax
