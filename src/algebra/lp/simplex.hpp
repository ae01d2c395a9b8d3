// A small linear program, by the simplex method. It proves nothing: it proposes weights for sums of
// rows, and any weights are valid.
//
// The bounds of the n variables are the first n rows. A vertex is n active rows, and a dense table
// gives each variable in those. So a row that is not active costs little, and can be added later.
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
  // Those of a variable are finite. Entries and limits should be scaled to a size near 1.
  struct Limits {
    double lower, upper;
  };

  void reset(std::span<const Limits> variables);
  void add_row(std::span<const Entry> entries, Limits limits);
  // Goes to the cheapest corner of the variables' bounds.
  void start(std::span<const Entry> costs);

  // Dual steps, until all rows hold. Returns false if they seem to contradict each other.
  bool minimize();
  // Primal steps from there, to the least or the greatest value of a variable. No `minimize` may
  // follow.
  void push(int variable, bool up);
  // Makes narrow rows active in place of bounds, as far as they are independent. Nothing but
  // `weights_of` may follow.
  void eliminate_equations();

  // A line of the table is a variable, or one of these two.
  [[nodiscard]] int cost_line() const { return size_; }
  [[nodiscard]] int contradiction() const { return size_ + 1; }
  // The weighted rows, bounds among them, whose sum is that line. For a contradiction it is 0.
  void weights_of(int line, std::vector<Entry>& weights);

  [[nodiscard]] bool is_at_bound(int variable) const { return slot_of_[variable] >= 0; }
  // That of a variable, or the cost.
  [[nodiscard]] double value(int line) const { return values_[line]; }

  // In vector instructions. No step begins once it is past `most_work`.
  double work = 0;
  double most_work = infinity;

 private:
  struct Slot {
    int row;
    // +1 if the row is at its lower limit, and −1 if at its upper.
    double way;
  };
  struct Candidate {
    int slot;
    double size, cost;
  };

  [[nodiscard]] int rows() const { return static_cast<int>(limits_.size()); }
  [[nodiscard]] std::span<const Entry> entries_of(int row) const {
    return {entries_.data() + ends_[row], entries_.data() + ends_[row + 1]};
  }
  [[nodiscard]] KITEOPT_INLINE double times(int row, const std::vector<double>& point) const {
    double sum = 0;
    for (const auto [k, value] : entries_of(row)) sum += value * point[k];
    return sum;
  }
  [[nodiscard]] double limit_of(Slot slot) const {
    return slot.way > 0 ? limits_[slot.row].lower : limits_[slot.row].upper;
  }
  [[nodiscard]] double span_of(int slot) const {
    return limits_[slots_[slot].row].upper - limits_[slots_[slot].row].lower;
  }
  [[nodiscard]] KITEOPT_INLINE double violation(int row) const {
    const double value = times(row, values_);
    return std::max(limits_[row].lower - value, value - limits_[row].upper);
  }
  double* line(int index) {
    return reinterpret_cast<double*>(table_.data() + std::ptrdiff_t{index} * stride_);
  }

  void add_line(int target, double factor, int source);
  void express(int row);
  void move(int slot, double step);
  void pivot(int slot, Slot entering);
  void find_violated();
  bool enforce(int row);
  int leaving(double missing);
  void refresh();
  bool step_along(int slot);

  int size_ = 0;
  int stride_ = 0;
  std::vector<Entry> entries_;
  std::vector<int> ends_;
  std::vector<Limits> limits_;
  std::vector<Entry> costs_;
  // For each row, its slot if it is active, and else −1.
  std::vector<int> slot_of_;
  std::vector<Slot> slots_;
  // The last line is the row that `express` was last given.
  std::vector<NativeLanes> table_;
  int expressed_ = 0;
  // 1 if the latest steps were to lower a line other than the cost, and −1 if to raise it.
  double sense_ = 0;
  std::vector<double> values_;
  std::vector<double> scratch_;
  std::vector<Entry> violated_;
  std::vector<Candidate> candidates_;
};

}  // namespace kiteopt::detail::algebra
