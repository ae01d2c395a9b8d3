// Weights for sums of the rows of a LinearEnclosure, on lanes. No proof rests on them.
//
// Write the rows as A t + R s = b, with all entries of t and s from −1 to 1, where the diagonal R
// has the rows' uncertainties. The weights come from the normal equations with A Aᵀ + R², which are
// positive definite and so need no pivoting, whatever the shape and the rank of A. For a regular
// square A they tend to the rows of its inverse as the boxes shrink. The matrix is kept as a
// skyline, so a banded system has banded factors.
#pragma once

#include <vector>

#include "kiteopt/solver/skyline.hpp"
#include "kiteopt/solver/system/linear_enclosure.hpp"

namespace kiteopt::detail {

// That of some 400 dense rows. Past it, a system has no Newton step.
inline constexpr int most_normal_entries = 80'000;

// The Jacobian of the constraints by columns, and the skyline of A Aᵀ.
struct NormalPattern {
  explicit NormalPattern(const FunctionTable& table);

  struct Entry {
    int row, nonzero;
  };
  // In the order of their rows.
  [[nodiscard]] std::span<const Entry> column(int j) const {
    return {entries.data() + column_begin.data()[j], entries.data() + column_begin.data()[j + 1]};
  }

  std::vector<Entry> entries;
  std::vector<int> column_begin;
  // Empty if the skyline would be too large.
  std::vector<int> row_end;
  // In vector instructions: to form and factor the matrix, and for one solve and its sum of rows.
  double factoring_cost = 0;
  double solving_cost = 0;
};

template <class B>
class RowWeights {
  using V = typename B::V;
  using M = typename B::M;

 public:
  // The rows must outlive it.
  explicit RowWeights(const LinearEnclosure<B>& rows)
      : pattern(rows.table),
        rows_(rows),
        factors_(pattern.row_end.data(), is_usable() ? pattern.row_end.back() : 0),
        scaled_(rows.table.nonzeros()),
        by_row_(rows.rows()),
        column_weights_(rows.table.variables()),
        weights_(rows.rows()) {}

  [[nodiscard]] bool is_usable() const { return !pattern.row_end.empty(); }

  // For the ranges that the symbols have now.
  void factor() {
    for (int r = 0; r < rows_.rows(); ++r) {
      V middle = midpoint(rows_.targets[r]);
      V uncertainty = 0.5 * width(rows_.targets[r]);
      V size = broadcast<V>(1e-150);
      for (int e = rows_.begin(r); e < rows_.end(r); ++e) {
        const auto symbol = rows_.symbols[rows_.table.variable_of(e)];
        middle -= rows_.slopes[e] * midpoint(symbol);
        uncertainty += rows_.errors[e] * magnitude(symbol);
        size += absolute(scaled_[e] = 0.5 * width(symbol) * rows_.slopes[e]);
      }
      const V unit = 1.0 / (size + uncertainty);
      for (int e = rows_.begin(r); e < rows_.end(r); ++e) scaled_[e] *= unit;
      by_row_[r] = {unit, unit * middle, unit * uncertainty, broadcast<V>(1)};
    }
    for (int j = 0; j < rows_.table.variables(); ++j) column_weights_[j] = broadcast<V>(1);
    factor_weighted();
  }

  // The sum in which symbol j stands out most from the other symbols and the uncertainties.
  const V* isolating(int j) {
    for (int r = 0; r < rows_.rows(); ++r) weights_[r] = V{};
    for (const auto [r, e] : pattern.column(j)) weights_[r] = scaled_[e];
    ldlt::solve(factors_, rows_.rows(), weights_.data());
    return unscaled();
  }

  // The sum whose target is farthest from what its terms can reach. It is the dual solution of the
  // least (t, s) that meets the rows, in the norm of the present weights.
  const V* refuting() {
    for (int r = 0; r < rows_.rows(); ++r) weights_[r] = by_row_[r].middle;
    ldlt::solve(factors_, rows_.rows(), weights_.data());
    return unscaled();
  }

  // After `refuting`: a turn of Lawson's algorithm (1961), which takes that norm towards the
  // maximum norm, and so the sum towards that of a linear program. Returns where the last solution
  // was not within the box; elsewhere no sum can refute it.
  M reweigh() {
    V greatest{};
    V total{};
    const auto renew = [&](V& weight, V dual) {
      greatest = larger(weight * absolute(dual), greatest);
      total += weight = absolute(dual);
    };
    for (int r = 0; r < rows_.rows(); ++r) {
      weights_[r] /= by_row_[r].unit;
      renew(by_row_[r].weight, by_row_[r].uncertainty * weights_[r]);
    }
    for (int j = 0; j < rows_.table.variables(); ++j) {
      V dual{};
      for (const auto [r, e] : pattern.column(j))
        dual = multiply_add(scaled_[e], weights_[r], dual);
      renew(column_weights_[j], dual);
    }
    const auto invert = [&](V& weight) { weight = total / (weight + 1e-6 * total); };
    for (int r = 0; r < rows_.rows(); ++r) invert(by_row_[r].weight);
    for (int j = 0; j < rows_.table.variables(); ++j) invert(column_weights_[j]);
    return greatest > 1.0;
  }

  void factor_weighted() {
    const int m = rows_.rows();
    for (int r = 0; r < m; ++r) {
      V* const row = factors_.row(r);
      for (int k = factors_.first(r); k < r; ++k) row[k] = V{};
      row[r] = by_row_[r].weight * by_row_[r].uncertainty * by_row_[r].uncertainty + 1e-100;
    }
    for (int j = 0; j < rows_.table.variables(); ++j) {
      const auto column = pattern.column(j);
      for (std::size_t k = 0; k < column.size(); ++k) {
        V* const row = factors_.row(column[k].row);
        const V weighted = column_weights_[j] * scaled_[column[k].nonzero];
        for (const auto [r, e] : column.first(k + 1))
          row[r] = multiply_add(weighted, scaled_[e], row[r]);
      }
    }
    for (int r = 0; r < m; ++r) {
      V* const row = factors_.row(r);
      // Dependent rows leave a pivot of rounding errors.
      const V least = 0x1p-48 * row[r];
      row[r] = 1.0 / larger(ldlt::factor_row(factors_, r, [row](int k) { return row[k]; }), least);
    }
  }

  const NormalPattern pattern;

 private:
  const V* unscaled() {
    for (int r = 0; r < rows_.rows(); ++r) weights_[r] *= by_row_[r].unit;
    return weights_.data();
  }

  // The row is multiplied by `unit`, which gives its entries of b and R.
  struct Row {
    V unit, middle, uncertainty, weight;
  };

  const LinearEnclosure<B>& rows_;
  SkylineMatrix<V> factors_;
  Buffer<V> scaled_;
  Buffer<Row> by_row_;
  Buffer<V> column_weights_;
  Buffer<V> weights_;
};

}  // namespace kiteopt::detail
