#include "algebra/sparse/ldlt.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "algebra/sparse/ordering.hpp"

namespace kiteopt::detail::algebra {

SparseLdlt::SparseLdlt(int size, std::span<const SymmetricPlace> places)
    : size_(size), entry_of_(places.size()), parents_(size, -1), ends_(size) {
  std::vector<int> seen(size, -1);
  const auto list_rows = [&](auto rank_of) {
    Lines<int> by_row;
    by_row.assign(size, [&](auto visit) {
      for (int k = 0; k < std::ssize(places); ++k)
        visit(std::max(rank_of(places[k].row), rank_of(places[k].column)), k);
    });
    matrix_.clear();
    std::ranges::fill(seen, -1);
    for (int row = 0; row < size; ++row) {
      const int first = seen[row] = matrix_.total();
      matrix_.add(row);
      for (const int k : by_row[row]) {
        const int column = std::min(rank_of(places[k].row), rank_of(places[k].column));
        if (seen[column] < first) {
          seen[column] = matrix_.total();
          matrix_.add(column);
        }
        entry_of_[k] = seen[column];
      }
      matrix_.end_line();
    }
  };
  list_rows([](int index) { return index; });
  rank_ = minimum_degree_ranks(matrix_);
  list_rows([this](int index) { return rank_[index]; });
  // The elimination tree, and the length of each column.
  for (int row = 0; row < size; ++row) {
    seen[row] = row;
    for (int column : matrix_[row]) {
      for (; seen[column] != row; column = parents_[column]) {
        if (parents_[column] < 0) parents_[column] = row;
        ++ends_[column];
        seen[column] = row;
      }
    }
  }
  for (const double length : ends_) {
    fill_ += length;
    factor_cost_ += 60 + length * (20 + length);
  }
  factor_cost_ += 4.0 * static_cast<double>(places.size());
}

// A row of L has the columns that the tree leads to from those of the matrix, children first.
void SparseLdlt::find_pattern() {
  starts_.assign(size_ + 1, 0);
  for (int k = 0; k < size_; ++k) starts_[k + 1] = starts_[k] + ends_[k];
  lower_.resize(starts_.back());
  lower_rows_.resize(starts_.back());
  std::copy_n(starts_.begin(), size_, ends_.begin());
  std::vector<int> seen(size_, -1);
  for (int row = 0; row < size_; ++row) {
    seen[row] = row;
    for (int column : matrix_[row]) {
      for (; seen[column] != row; column = parents_[column]) {
        lower_rows_[ends_[column]++] = row;
        seen[column] = row;
      }
    }
  }
  row_patterns_.assign(size_, [this](auto visit) {
    for (int column = 0; column < size_; ++column) {
      for (int e = starts_[column]; e < starts_[column + 1]; ++e) visit(lower_rows_[e], column);
    }
  });
  pivots_.resize(size_);
}

bool SparseLdlt::factor(std::span<const double> values, std::span<const double> diagonal,
                        int negatives, LimitCheck& limits) {
  if (starts_.empty()) find_pattern();
  values_.assign(matrix_.total(), 0);
  for (std::size_t k = 0; k < values.size(); ++k) values_[entry_of_[k]] += values[k];
  for (int i = 0; i < size_; ++i) values_[matrix_.offset(rank_[i])] += diagonal[i];
  std::copy_n(starts_.begin(), size_, ends_.begin());
  scratch_.assign(size_, 0);
  double* const x = scratch_.data();
  for (int row = 0; row < size_; ++row) {
    if (row % 64 == 63 && factor_cost_ > 1e7 && limits.must_stop()) return false;
    for (int e = matrix_.offset(row); const int column : matrix_[row]) x[column] = values_[e++];
    double pivot = std::exchange(x[row], 0);
    for (const int column : row_patterns_[row]) {
      const double own = std::exchange(x[column], 0);
      const int end = ends_[column]++;
      for (int e = starts_[column]; e < end; ++e) x[lower_rows_[e]] -= lower_[e] * own;
      lower_[end] = own / pivots_[column];
      pivot -= lower_[end] * own;
    }
    negatives -= pivot < 0 ? 1 : 0;
    if (negatives < 0 || !(std::abs(pivot) > 1e-200 && std::abs(pivot) < 1e200)) return false;
    pivots_[row] = pivot;
  }
  return negatives == 0;
}

void SparseLdlt::substitute(std::vector<double>& x) const {
  for (int k = 0; k < size_; ++k) {
    const double own = x[k];
    for (int e = starts_[k]; e < starts_[k + 1]; ++e) x[lower_rows_[e]] -= lower_[e] * own;
  }
  for (int k = size_; k-- > 0;) {
    double own = x[k] / pivots_[k];
    for (int e = starts_[k]; e < starts_[k + 1]; ++e) own -= lower_[e] * x[lower_rows_[e]];
    x[k] = own;
  }
}

double SparseLdlt::solve(std::span<double> x) {
  right_.resize(size_);
  solution_.assign(size_, 0);
  double size = smallest_normal;
  for (int i = 0; i < size_; ++i) size = std::max(size, std::abs(right_[rank_[i]] = x[i]));
  scratch_ = right_;
  double error = infinity;
  for (int round = 0; round < 4 && error > 1e-12; ++round) {
    substitute(scratch_);
    for (int k = 0; k < size_; ++k) solution_[k] += scratch_[k];
    scratch_ = right_;
    for (int row = 0, e = 0; row < size_; ++row) {
      for (const int column : matrix_[row]) {
        scratch_[row] -= values_[e] * solution_[column];
        if (column != row) scratch_[column] -= values_[e] * solution_[row];
        ++e;
      }
    }
    double greatest = 0;
    for (const double rest : scratch_)
      greatest = std::abs(rest) <= greatest ? greatest : smaller(std::abs(rest), largest);
    if (!(greatest / size < 0.5 * error)) break;
    error = greatest / size;
    for (int i = 0; i < size_; ++i) x[i] = solution_[rank_[i]];
  }
  return error;
}

// 2 |dᵢ dₖ| ≤ t dᵢ² + dₖ² / t for any t > 0.
std::vector<double> SparseLdlt::diagonal_below(std::span<const Range> values,
                                               std::span<const double> scales) const {
  assert_upward_rounding();
  std::vector<Range> entries(matrix_.total(), Range{});
  for (std::size_t k = 0; k < values.size(); ++k)
    entries[entry_of_[k]] = entries[entry_of_[k]] + values[k];
  std::vector<double> scale_of(size_);
  for (int i = 0; i < size_; ++i) scale_of[rank_[i]] = scales[i];
  std::vector<Range> rest(size_, Range{});
  // For each row, an upper bound of −qᵢ.
  std::vector<double> shortfall(size_);
  for (int row = 0; row < size_; ++row) {
    for (int e = matrix_.offset(row); const int column : matrix_[row]) rest[column] = entries[e++];
    rest[row] = rest[row] - exactly(pivots_[row]);
    for (const int column : row_patterns_[row]) {
      const auto rows = lower_rows_.begin();
      const auto own =
          std::lower_bound(rows + starts_[column], rows + starts_[column + 1], row) - rows;
      const Range product = exactly(lower_[own]) * exactly(pivots_[column]);
      rest[column] = rest[column] - product;
      for (int e = starts_[column]; e <= own; ++e)
        rest[lower_rows_[e]] = rest[lower_rows_[e]] - exactly(lower_[e]) * product;
    }
    shortfall[row] += std::exchange(rest[row], Range{}).negated_lower;
    for (const int column : row_patterns_[row]) {
      const double size = magnitude(std::exchange(rest[column], Range{}));
      shortfall[row] += size * (scale_of[column] / scale_of[row]);
      shortfall[column] += size * (scale_of[row] / scale_of[column]);
    }
  }
  std::vector<double> below(size_);
  for (int i = 0; i < size_; ++i) below[i] = -smaller(shortfall[rank_[i]], infinity);
  return below;
}

}  // namespace kiteopt::detail::algebra
