// Finite sides for the linear unknowns of a fit that were given none.
//
// For each such cₖ, u is the combination of their columns that is orthogonal to all of those but
// φₖ, at the centre of the box. If the columns stay independent over the box, the term of cₖ
// outweighs the others in uᵀr, and ColumnBound::most_multiple bounds them all at once.
#pragma once

#include "kiteopt/solver/fit/column_bound.hpp"
#include "kiteopt/solver/ldlt.hpp"

namespace kiteopt::detail {

template <class B>
class VastFactors {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;
  using Shape = FitShape<typename B::Code>;
  using Row = typename ColumnForms<B>::Row;
  static constexpr int capacity = Shape::column_capacity;

 public:
  // The forms are those of the batch.
  VastFactors(B& batch, ColumnForms<B>& forms) : batch_(batch), forms_(forms) {}

  // Narrows the boxes to where ‖r‖² may be at most `most_squares`. The branching scores become the
  // shares by which the columns vary with each variable.
  [[gnu::noinline]] void narrow(M where, V most_squares) {
    for (int k = 1; k < columns(); ++k)
      is_vast_[k] = magnitude(forms_.factor(batch_, k)) >= most_moderate;
    factor_normal_matrix();
    V units[capacity]{};
    V weights[capacity]{};
    for (int k = 1; k < columns(); ++k) {
      dual_weights(k, weights);
      units[k] = is_vast_[k] ? square_root(weights[k]) : V{};
      where = where && (!is_vast_[k] || (units[k] > 0x1p-400 && units[k] < 0x1p400));
    }
    V most{};
    for (int k = 1; k < columns() && any(where); ++k) {
      dual_weights(k, weights);
      const V multiple = bound_for(weights).most_multiple(batch_, forms_, k, units, most_squares);
      most = is_vast_[k] ? larger(multiple, most) : most;
      where = where && most < infinity;
    }
    I limits[capacity]{};
    for (int k = 1; k < columns(); ++k)
      limits[k] = select(is_vast_[k], plus_or_minus(most * units[k]), forms_.factor(batch_, k));
    forms_.narrow_factors(batch_, where, limits);
  }

 private:
  [[nodiscard]] int columns() const { return forms_.shape.columns; }

  [[nodiscard]] V centre_of(Row row, int k) const {
    return is_vast_[k] ? 0.5 * (row.rest(k).upper - row.rest(k).negated_lower) : V{};
  }

  ldlt::DenseRows<V> normal() { return {entries_, capacity}; }

  // Row and column k − 1 belong to cₖ.
  void factor_normal_matrix() {
    const Shape& shape = forms_.shape;
    const ldlt::DenseRows<V> matrix = normal();
    V variations[Shape::slope_capacity]{};
    forms_.for_each_window(batch_, [&](int rows) {
      for (int i = 0; i < rows; ++i) {
        const Row row = forms_.row(i);
        for (int k = 1; k < columns(); ++k) {
          for (int l = 1; l <= k; ++l)
            matrix.row(k - 1)[l - 1] += centre_of(row, k) * centre_of(row, l);
        }
        for (int s = 0; s < shape.slopes; ++s) {
          const V change = absolute(row.slope(s)) + forms_.blame(i, s);
          variations[s] += change * change;
        }
      }
    });
    std::fill_n(batch_.scores, batch_.size(), V{});
    for (int s = shape.linear.begin(1); s < shape.slopes; ++s) {
      const int k = shape.linear.column_of(s);
      const V share = variations[s] / (matrix.row(k - 1)[k - 1] + variations[s]);
      batch_.scores[shape.linear.along(s)] += is_vast_[k] && share > 0x1p-60 ? share : V{};
    }
    for (int k = 1; k < columns(); ++k) {
      const V pivot = ldlt::factor_row(matrix, k - 1, [&](int l) { return matrix.row(k - 1)[l]; });
      matrix.row(k - 1)[k - 1] = is_vast_[k] ? 1.0 / pivot : V{};
    }
  }

  void dual_weights(int k, V* weights) {
    for (int l = 1; l < columns(); ++l) weights[l] = broadcast<V>(l == k ? 1 : 0);
    ldlt::solve(normal(), columns() - 1, weights + 1);
  }

  ColumnBound<B> bound_for(const V* weights) {
    ColumnBound<B> bound;
    bound.clear(forms_.shape);
    forms_.for_each_window(batch_, [&](int rows) {
      for (int i = 0; i < rows; ++i) {
        V u{};
        for (int l = 1; l < columns(); ++l) u += weights[l] * centre_of(forms_.row(i), l);
        bound.add(forms_.shape, forms_.row(i), absolute(u) < 0x1p400 ? u : V{});
      }
    });
    return bound;
  }

  B& batch_;
  ColumnForms<B>& forms_;
  M is_vast_[capacity]{};
  V entries_[capacity * capacity]{};
};

}  // namespace kiteopt::detail
