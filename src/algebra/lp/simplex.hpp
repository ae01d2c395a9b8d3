// A dense dual and primal simplex method for small LPs. It proves nothing: it proposes weights for
// sums of rows, and any weights are valid. Use it through LinearSystem.
//
// It works in active-set form. The bounds of the n variables are the first n rows, and a vertex is
// n active rows, each in a "slot". The tableau has a "line" for each variable, which expresses it
// in the active rows. So an inactive row costs little, and can be added later.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "algebra/dense.hpp"

namespace kiteopt::detail::algebra {

class Simplex {
 public:
  struct Entry {
    int index;
    double value;
  };
  // A variable's bounds are finite. Entries and bounds should be scaled to a size near 1.
  struct Bounds {
    double lower, upper;
  };

  void reset(std::span<const Bounds> variables);
  void add_row(std::span<const Entry> entries, Bounds bounds);
  // Goes to the cheapest corner of the variables' bounds.
  void start(std::span<const Entry> costs);

  // Dual steps, until all rows hold. Returns false if they seem infeasible.
  bool minimize();
  // Primal steps from there, to the least or the greatest value of a variable. No `minimize` may
  // follow.
  void optimize_variable(int variable, bool up);
  // Makes narrow rows active in place of bounds, as far as they are independent. Nothing but
  // `weights_of` may follow.
  void eliminate_equations();

  // A line of the tableau is a variable, the cost, or the row that `minimize` found infeasible.
  [[nodiscard]] int cost_line() const { return size_; }
  [[nodiscard]] int farkas_line() const { return size_ + 1; }
  // The weighted rows, bounds among them, whose sum is that line. For the Farkas line it is 0.
  void weights_of(int line, std::vector<Entry>& weights);

  [[nodiscard]] bool is_at_bound(int variable) const { return slot_of_[variable] >= 0; }
  // The value of a variable or of the cost at the vertex.
  [[nodiscard]] double value(int line) const { return values_[line]; }

  // An estimate, in vector instructions. No step begins once it is past `most_work`.
  double work = 0;
  double most_work = infinity;

 private:
  struct Slot {
    int row;
    // +1 if the row is at its lower bound, and −1 if at its upper.
    double direction;
  };
  // For a dual ratio test: a slot, its pivot and its reduced cost. For a primal one: a row, its
  // rate of change and its slack.
  struct Candidate {
    int index;
    double pivot, slack;
  };

  [[nodiscard]] int rows() const { return static_cast<int>(bounds_.size()); }
  [[nodiscard]] std::span<const Entry> entries_of(int row) const {
    return {entries_.data() + ends_[row], entries_.data() + ends_[row + 1]};
  }
  [[nodiscard]] KITEOPT_INLINE double activity(int row, const std::vector<double>& point) const {
    double sum = 0;
    for (const auto [k, value] : entries_of(row)) sum += value * point[k];
    return sum;
  }
  [[nodiscard]] double bound_of(Slot slot) const {
    return slot.direction > 0 ? bounds_[slot.row].lower : bounds_[slot.row].upper;
  }
  [[nodiscard]] double range_of(int slot) const {
    return bounds_[slots_[slot].row].upper - bounds_[slots_[slot].row].lower;
  }
  [[nodiscard]] KITEOPT_INLINE double violation(int row) const {
    const double value = activity(row, values_);
    return std::max(bounds_[row].lower - value, value - bounds_[row].upper);
  }
  double* line(int index) {
    return reinterpret_cast<double*>(tableau_.data() + std::ptrdiff_t{index} * stride_);
  }

  void add_line(int target, double factor, int source);
  void express(int row);
  void move(int slot, double step);
  void pivot(int slot, Slot entering);
  void find_violated();
  bool dual_step(int row);
  int dual_ratio_test(double violation_left);
  void recompute_vertex();
  bool primal_step(int slot);

  int size_ = 0;
  int stride_ = 0;
  std::vector<Entry> entries_;
  std::vector<int> ends_;
  std::vector<Bounds> bounds_;
  std::vector<Entry> costs_;
  // For each row, its slot if it is active, and else −1.
  std::vector<int> slot_of_;
  std::vector<Slot> slots_;
  // The last line is the row that `express` was last given.
  std::vector<NativeLanes> tableau_;
  int expressed_ = 0;
  // 1 if the latest steps were to lower a line other than the cost, and −1 if to raise it.
  double sense_ = 0;
  std::vector<double> values_;
  std::vector<double> scratch_;
  std::vector<Entry> violated_;
  std::vector<Candidate> candidates_;
};

}  // namespace kiteopt::detail::algebra
