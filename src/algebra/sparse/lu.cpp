#include "algebra/sparse/lu.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace kiteopt::detail::algebra {
namespace {

// What rounding has left of a 0.
constexpr double negligible = 1e-30;

}  // namespace

void SparseLu::load(const SparseLines& columns, std::span<const char> has_unit) {
  size_ = static_cast<int>(has_unit.size());
  const int count = columns.size();
  columns_.resize(std::max<std::size_t>(columns_.size(), count));
  rows_.resize(std::max<std::size_t>(rows_.size(), size_));
  by_count_.resize(std::max<std::size_t>(by_count_.size(), size_ + 1));
  row_counts_.assign(size_, 0);
  places_.assign(size_, -1);
  is_done_.assign(count, 0);
  pivot_rows_.assign(count, -1);
  upper_.clear();
  singleton_rows_.clear();
  unit_rows_.clear();
  for (int r = 0; r < size_; ++r) rows_[r].clear();
  for (int c = 0; c < count; ++c) {
    columns_[c].clear();
    for (const SparseEntry entry : columns[c]) {
      if (has_unit[entry.index] != 0) {
        upper_.push_back({entry.index, c, entry.value});
        continue;
      }
      columns_[c].push_back(entry);
      rows_[entry.index].push_back(c);
      ++row_counts_[entry.index];
    }
  }
  for (int r = 0; r < size_; ++r) {
    if (has_unit[r] != 0) unit_rows_.push_back(r);
  }
  work += 30.0 * size_ + 40.0 * columns.total();
}

void SparseLu::enlist(int column) {
  if (column >= end_column_) return;
  const int count = static_cast<int>(columns_[column].size());
  by_count_[count].push_back(column);
  least_count_ = std::min(least_count_, count);
}

void SparseLu::retire(int column) {
  is_done_[column] = 1;
  --columns_left_;
  for (const auto [row, value] : columns_[column]) {
    if (--row_counts_[row] == 1) singleton_rows_.push_back(row);
  }
}

// Offers the column's entries that are great enough, or only that of one row. Markowitz's cost
// bounds the fill-in. A dependent column is retired.
void SparseLu::consider(int column, int only_row, Candidate& best) {
  const std::vector<SparseEntry>& entries = columns_[column];
  const auto size_of = [this](SparseEntry entry) {
    const double size = std::abs(entry.value);
    if (!(size > pivoting_.least_pivot)) return 0.0;
    return pivoting_.weights.empty() ? size : size * pivoting_.weights[entry.index];
  };
  double greatest = 0;
  for (const SparseEntry entry : entries) greatest = std::max(greatest, size_of(entry));
  work += 20 + 10.0 * static_cast<double>(entries.size());
  if (greatest == 0) return retire(column);
  for (const SparseEntry entry : entries) {
    const double size = size_of(entry);
    if (size < pivoting_.threshold * greatest || (only_row >= 0 && entry.index != only_row))
      continue;
    const double cost = (row_counts_[entry.index] - 1.0) * static_cast<double>(entries.size() - 1) -
                        0.5 * size / greatest;
    if (cost < best.cost) best = {entry.index, column, cost};
  }
}

SparseLu::Candidate SparseLu::find_pivot() {
  constexpr int most_considered = 3;
  Candidate best;
  while (!singleton_rows_.empty() && by_count_[1].empty() && best.row < 0) {
    const int row = singleton_rows_.back();
    singleton_rows_.pop_back();
    if (row_counts_[row] != 1) continue;
    const int column = *std::ranges::find(rows_[row], 0, [this](int c) { return is_done_[c]; });
    if (column < end_column_) consider(column, row, best);
  }
  for (; best.row < 0 && columns_left_ > 0; ++least_count_) {
    std::vector<int>& listed = by_count_[least_count_];
    int considered = 0;
    for (auto k = std::ssize(listed); k-- > 0 && considered < most_considered && best.cost > 0;) {
      const int column = listed[k];
      if (is_done_[column] != 0 || std::ssize(columns_[column]) != least_count_) {
        listed.erase(listed.begin() + k);
        continue;
      }
      consider(column, -1, best);
      considered += is_done_[column] == 0 ? 1 : 0;
    }
    if (best.row >= 0) break;
  }
  return best;
}

// column −= factor · multipliers, whose places are marked.
void SparseLu::subtract(int column, double factor, std::span<const SparseEntry> multipliers) {
  std::vector<SparseEntry>& entries = columns_[column];
  for (SparseEntry& entry : entries) {
    int& place = places_[entry.index];
    if (place < 0) continue;
    entry.value -= factor * multipliers[place].value;
    place = -2;
  }
  for (int k = 0; k < std::ssize(multipliers); ++k) {
    const auto [row, value] = multipliers[k];
    if (std::exchange(places_[row], k) == -2) continue;
    entries.push_back({row, -factor * value});
    rows_[row].push_back(column);
    ++row_counts_[row];
  }
  work += 8.0 * static_cast<double>(entries.size() + multipliers.size());
}

void SparseLu::eliminate(int row, int column) {
  const auto in_row = [row](std::vector<SparseEntry>& entries) {
    return std::ranges::find(entries, row, &SparseEntry::index);
  };
  const double inverse = 1 / in_row(columns_[column])->value;
  pivot_rows_[column] = row;
  pivots_.push_back({row, inverse});
  retire(column);
  row_counts_[row] = 0;
  multipliers_.clear();
  for (const auto [index, value] : columns_[column]) {
    if (index == row || std::abs(value) < negligible) continue;
    places_[index] = static_cast<int>(multipliers_.size());
    multipliers_.push_back({index, value * inverse});
  }
  for (const int other : rows_[row]) {
    if (is_done_[other] != 0) continue;
    std::vector<SparseEntry>& entries = columns_[other];
    const auto entry = in_row(entries);
    const double value = entry->value;
    *entry = entries.back();
    entries.pop_back();
    work += 60 + static_cast<double>(entries.size());
    if (std::abs(value) > negligible) upper_.push_back({row, other, value});
    if (std::abs(value) > negligible && !multipliers_.empty()) subtract(other, value, multipliers_);
    enlist(other);
  }
  if (multipliers_.empty()) return;
  for (const auto [index, value] : multipliers_) places_[index] = -1;
  lower_.add_line(multipliers_);
  lower_rows_.push_back(row);
}

void SparseLu::factor(const SparseLines& columns, std::span<const char> has_unit,
                      const Pivoting& pivoting) {
  const double start = work;
  pivoting_ = pivoting;
  load(columns, has_unit);
  pivots_.clear();
  lower_.clear();
  lower_rows_.clear();
  undo_updates_after(0);
  by_count_.resize(std::max<std::size_t>(by_count_.size(), 2));
  end_column_ = 0;
  for (const int end : {pivoting.first_late, columns.size()}) {
    if (end <= end_column_ || work - start > pivoting.most_work) continue;
    const int first = std::exchange(end_column_, end);
    for (int count = 0; count <= size_; ++count) by_count_[count].clear();
    columns_left_ = end - first;
    least_count_ = size_;
    for (int c = first; c < end; ++c) enlist(c);
    for (int r = 0; r < size_; ++r) {
      if (row_counts_[r] == 1) singleton_rows_.push_back(r);
    }
    while (columns_left_ > 0 && work - start <= pivoting.most_work) {
      if (const Candidate next = find_pivot(); next.row >= 0) eliminate(next.row, next.column);
    }
  }
  upper_rows_.assign(size_, [this](auto visit) {
    for (const auto [row, column, value] : upper_) {
      if (pivot_rows_[column] >= 0) visit(row, {pivot_rows_[column], value});
    }
  });
  transpose(upper_rows_, size_, upper_columns_);
  work += 100.0 * static_cast<double>(pivots_.size()) + 25.0 * upper_rows_.total();
  factor_work_ = work - start;
  eta_work_ = 0;
}

void SparseLu::solve(double* x) {
  std::size_t entries = 0;
  const auto scatter = [&](std::span<const SparseEntry> line, double factor) {
    for (const auto [index, value] : line) x[index] -= factor * value;
    entries += line.size() + 4;
  };
  const auto divide_and_scatter = [&](Pivot pivot, std::span<const SparseEntry> line) {
    double& own = x[pivot.index];
    own = std::abs(own) > negligible ? own * pivot.value : 0;
    if (own != 0) scatter(line, own);
  };
  for (int k = 0; k < lower_.size(); ++k) {
    if (const double factor = x[lower_rows_[k]]; factor != 0) scatter(lower_[k], factor);
  }
  for (auto k = pivots_.size(); k-- > 0;) {
    if (x[pivots_[k].index] != 0) divide_and_scatter(pivots_[k], upper_columns_[pivots_[k].index]);
  }
  const std::size_t of_factors = entries;
  for (int k = 0; k < etas_.size(); ++k) divide_and_scatter(eta_pivots_[k], etas_[k]);
  eta_work_ += 3.0 * static_cast<double>(entries - of_factors);
  work += 3.0 * static_cast<double>(entries + pivots_.size() + lower_rows_.size());
}

void SparseLu::solve_transposed(double* x) {
  const auto gather = [x](std::span<const SparseEntry> line) {
    double even = 0;
    double odd = 0;
    std::size_t k = 0;
    for (; k + 1 < line.size(); k += 2) {
      even += line[k].value * x[line[k].index];
      odd += line[k + 1].value * x[line[k + 1].index];
    }
    return even + odd + (k < line.size() ? line[k].value * x[line[k].index] : 0);
  };
  std::size_t entries = 0;
  const auto scatter = [&](int row) {
    const double factor = x[row];
    for (const auto [index, value] : upper_rows_[row]) x[index] -= factor * value;
    entries += upper_rows_[row].size() + 4;
  };
  for (int k = etas_.size(); k-- > 0;) {
    const auto [row, inverse] = eta_pivots_[k];
    x[row] = (x[row] - gather(etas_[k])) * inverse;
  }
  for (const int row : unit_rows_) {
    if (x[row] != 0) scatter(row);
  }
  for (const auto [row, inverse] : pivots_) {
    if (x[row] == 0) continue;
    x[row] = std::abs(x[row]) > negligible ? x[row] * inverse : 0;
    scatter(row);
  }
  for (int k = lower_.size(); k-- > 0;) x[lower_rows_[k]] -= gather(lower_[k]);
  eta_work_ += 2.0 * etas_.total();
  work += 2.0 * (etas_.total() + lower_.total() + size_) + 3.0 * static_cast<double>(entries) +
          15.0 * (etas_.size() + lower_.size());
}

void SparseLu::replace(int row, double pivot, std::span<const SparseEntry> solved) {
  etas_.add_line(solved);
  eta_pivots_.push_back({row, 1 / pivot});
}

void SparseLu::undo_updates_after(int count) {
  etas_.truncate(count);
  eta_pivots_.resize(count);
}

}  // namespace kiteopt::detail::algebra
