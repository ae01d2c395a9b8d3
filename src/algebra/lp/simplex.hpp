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
#include "algebra/lp/row_blocks.hpp"
#include "algebra/sparse/lines.hpp"

namespace kiteopt::detail::algebra {

class Simplex {
 public:
  using Entry = SparseEntry;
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
  // No `minimize` may follow.
  void begin_primal_steps();
  // Primal steps to about the least or the greatest value of a variable. Returns whether rows hold
  // it back before it has reached `enough`.
  bool optimize_variable(int variable, bool up, double enough);
  // How far it has gone at the vertices of all primal steps.
  [[nodiscard]] double farthest(int variable, bool up) const {
    return up ? greatest_[variable] : least_[variable];
  }
  // Makes narrow rows active in place of bounds, as far as they are independent. Nothing but
  // `weights_of` may follow.
  void eliminate_equations();

  // A line of the tableau is a variable, the cost, or the row that `minimize` found infeasible.
  [[nodiscard]] int cost_line() const { return size_; }
  [[nodiscard]] int farkas_line() const { return size_ + 1; }
  // The weighted rows, bounds among them, whose sum is that line. For the Farkas line it is 0.
  void weights_of(int line, std::vector<Entry>& weights);

  [[nodiscard]] bool is_at_bound(int variable) const { return active_[variable] != 0; }
  // The value of a variable or of the cost at the vertex.
  [[nodiscard]] double value(int line) const { return values_[line]; }

  // An estimate, in vector instructions. No step begins once it is past `most_work`.
  double work = 0;
  double most_work = infinity;

 private:
  using V = NativeLanes;

  [[nodiscard]] int rows() const { return static_cast<int>(ends_.size()) - 1; }
  [[nodiscard]] std::span<const Entry> entries_of(int row) const {
    return {entries_.data() + ends_[row], entries_.data() + ends_[row + 1]};
  }
  [[nodiscard]] KITEOPT_INLINE double activity(int row) const {
    double sum = 0;
    for (const auto [k, value] : entries_of(row)) sum += value * values_[k];
    return sum;
  }
  [[nodiscard]] double bound_of(int row, double direction) const {
    return direction > 0 ? lower_[row] : upper_[row];
  }
  [[nodiscard]] KITEOPT_INLINE double violation(int row) const {
    const double value = activity(row);
    return std::max(lower_[row] - value, value - upper_[row]);
  }
  V* line_blocks(int index) { return tableau_.data() + std::ptrdiff_t{index} * stride_; }
  double* line(int index) { return reinterpret_cast<double*>(line_blocks(index)); }

  void express(int row);
  void move(int slot, double step);
  void activate(int slot, int row, double direction);
  void pivot(int slot, int row, double direction);
  void find_violated();
  bool dual_step(int row, double value);
  int dual_ratio_test(double direction, double violation_left);
  void flip_bounds(double passed);
  void recompute_vertex();
  int blocking_row(double& length);
  bool primal_step(int slot);

  int size_ = 0;
  int stride_ = 0;
  // Each row is stored twice: by itself, and in its block.
  std::vector<Entry> entries_;
  std::vector<int> ends_;
  RowBlocks blocks_;
  // For each row: its bounds, and 1 if it is active.
  LaneArray lower_, upper_, active_;
  std::vector<Entry> costs_;
  // For each slot: its row; +1 if that is at its lower bound and −1 if at its upper; and the
  // distance between those bounds.
  std::vector<int> row_in_;
  LaneArray directions_, ranges_;
  // The last line is the row that `express` was last given.
  std::vector<V> tableau_;
  int expressed_ = 0;
  // 1 if the latest steps were to lower a line other than the cost, and −1 if to raise it.
  double sense_ = 0;
  LaneArray values_, least_, greatest_;
  // Scratch space: for each variable, for each row three times, for each line, and for each slot
  // three times.
  LaneArray edge_;
  LaneArray activities_, rates_, steps_;
  std::vector<Entry> changes_;
  LaneArray pivots_, ratios_, tolerances_;
  std::vector<Entry> violated_;
};

}  // namespace kiteopt::detail::algebra
