// Sparse LU factors by Markowitz's rule with threshold pivoting (Suhl and Suhl 1990), with updates
// in product form. They prove nothing.
//
// The matrix need not be square or regular. A column that depends on others gets no pivot, and each
// row without a pivot gets a unit column. That makes a regular matrix B, whose column r is the one
// with its pivot in row r.
#pragma once

#include <span>
#include <vector>

#include "algebra/sparse/lines.hpp"

namespace kiteopt::detail::algebra {

class SparseLu {
 public:
  struct Pivoting {
    // A pivot is at least this share of the greatest entry of its column.
    double threshold = 0.1;
    // A column is dependent once no entry is above this.
    double least_pivot = 1e-10;
    // If it is not empty, each entry counts by its row's weight in the first test.
    std::span<const double> weights{};
    // The columns from this one on are taken only after all others.
    int first_late = -1;
    // Past this, the remaining columns get no pivot.
    double most_work = 1e10;
  };

  // `has_unit` tells for each row whether it is to get a unit column in any case.
  void factor(const SparseLines& columns, std::span<const char> has_unit, const Pivoting& pivoting);
  // −1 for a dependent column.
  [[nodiscard]] int pivot_row(int column) const { return pivot_rows_[column]; }

  // They replace x by B⁻¹ x, and by B⁻ᵀ x.
  void solve(double* x);
  void solve_transposed(double* x);

  // Replaces a column of B by a. `solved` has the nonzeros of B⁻¹ a, but for `pivot` in that row.
  void replace(int row, double pivot, std::span<const SparseEntry> solved);
  [[nodiscard]] int updates() const { return etas_.size(); }
  void undo_updates_after(int count);
  // Whether new factors would be cheaper than further solves with these.
  [[nodiscard]] bool is_worn() const { return updates() >= 100 || eta_work_ > 2 * factor_work_; }

  // An estimate, in vector instructions.
  double work = 0;

 private:
  // A row, and the reciprocal of its pivot.
  using Pivot = SparseEntry;
  struct Candidate {
    int row = -1;
    int column = -1;
    double cost = 1e300;
  };
  struct UpperEntry {
    int row, column;
    double value;
  };

  void load(const SparseLines& columns, std::span<const char> has_unit);
  void enlist(int column);
  void consider(int column, int only_row, Candidate& best);
  Candidate find_pivot();
  void retire(int column);
  void eliminate(int row, int column);
  void subtract(int column, double factor, std::span<const SparseEntry> multipliers);

  int size_ = 0;
  Pivoting pivoting_;
  std::vector<int> pivot_rows_;
  std::vector<Pivot> pivots_;
  // The columns of L that have entries, and their rows.
  SparseLines lower_;
  std::vector<int> lower_rows_;
  // U without its diagonal. A column has the index of its pivot's row.
  SparseLines upper_rows_, upper_columns_;
  std::vector<int> unit_rows_;
  SparseLines etas_;
  std::vector<Pivot> eta_pivots_;
  double factor_work_ = 0;
  double eta_work_ = 0;

  // The part that is not yet eliminated. A row's list may have columns that are done.
  std::vector<std::vector<SparseEntry>> columns_;
  std::vector<std::vector<int>> rows_;
  std::vector<int> row_counts_;
  std::vector<char> is_done_;
  // The columns by their number of entries, and the rows with one. Items may be out of date.
  std::vector<std::vector<int>> by_count_;
  int least_count_ = 0;
  int end_column_ = 0;
  int columns_left_ = 0;
  std::vector<int> singleton_rows_;
  std::vector<UpperEntry> upper_;
  std::vector<SparseEntry> multipliers_;
  std::vector<int> places_;
};

}  // namespace kiteopt::detail::algebra
