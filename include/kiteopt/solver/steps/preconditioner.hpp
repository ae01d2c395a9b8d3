// Combinations of the rows of the Gauss-Seidel step. Any finite weights give a valid row, provided
// that they are zero for the variables that touch a face.
#pragma once

#include "kiteopt/solver/skyline.hpp"

namespace kiteopt::detail {

// Past this size the rows are left as they are: a dense inverse would cost more than it gains.
inline constexpr int most_preconditioned = 64;

// Inverts a dense n × n matrix in place, without pivoting. Lanes where that fails are not finite.
template <class V>
void invert_on_lanes(V* a, int n) {
  for (int k = 0; k < n; ++k) {
    V* const pivot_row = a + k * n;
    const V inverse = 1.0 / pivot_row[k];
    pivot_row[k] = broadcast<V>(1);
    for (int j = 0; j < n; ++j) pivot_row[j] *= inverse;
    for (int i = 0; i < n; ++i) {
      if (i == k) continue;
      V* const row = a + i * n;
      const V factor = -row[k];
      row[k] = V{};
      for (int j = 0; j < n; ++j) row[j] = multiply_add(factor, pivot_row[j], row[j]);
    }
  }
}

// The same with pivoting, by Eigen. Returns false if the matrix is singular.
bool invert_with_pivoting(double* a, int n);

// The weights, one for each row of a dense n × n matrix, for which the coefficient of variable i is
// at least 1 and Σ |coefficient j| · radius j over the others is least: the width-optimal
// contracting preconditioner of Kearfott (1990). A row of zeros gets none. Returns false if there
// are no such weights.
bool find_optimal_weights(const Interval* rows, const double* radii, int n, int i, double* weights);

// Throws std::invalid_argument if kiteopt was built without the library that this needs.
void require_optimal_weights();

constexpr bool uses_optimal_rows(const Method& method) {
  return method.gauss_seidel && method.preconditioner == Preconditioner::optimal;
}

// Where a minimizer is stationary in direction i.
template <class B>
KITEOPT_INLINE typename B::M is_free(const B& batch, int i) {
  return !batch.touches_lower(i) && !batch.touches_upper(i);
}

struct Columns {
  int begin, end;
};

template <class B>
class Preconditioning {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;

 public:
  explicit Preconditioning(const B& batch)
      : weights_(entries(batch, true)),
        numbers_(2 * entries(batch, !batch.method.adaptive || uses_optimal_rows(batch.method))),
        rows_(entries(batch, uses_optimal_rows(batch.method))),
        ends_(!is_on(batch) ? batch.size() : 0) {
    if (!is_on(batch)) find_ends(batch);
    if constexpr (may_use<B>(uses_optimal_rows)) {
      if (uses_optimal_rows(batch.method)) require_optimal_weights();
    }
  }

  void invert_midpoint(const B& batch, const SkylineMatrix<I>& hessian) {
    if (!is_on(batch)) return;
    const int n = batch.size();
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j <= i; ++j) {
        weights_[i * n + j] = weights_[j * n + i] =
            is_free(batch, i) && is_free(batch, j) ? midpoint(hessian.at(i, j)) : unit(i, j);
      }
    }
    // `auto` spends nothing on pivoting, which a matrix needs only far from a minimizer.
    if (batch.method.adaptive) {
      invert_on_lanes(weights_.data(), n);
    } else {
      invert_each_lane(batch.at_least(regularity::smooth), n);
    }
    V size{};
    for (int k = 0; k < n * n; ++k) size += absolute(weights_[k]);
    for (int i = 0; i < n; ++i) {
      const M usable = size < infinity && is_free(batch, i);
      for (int j = 0; j < n; ++j)
        weights_[i * n + j] = usable && is_free(batch, j) ? weights_[i * n + j] : unit(i, j);
    }
  }

  // Sets the weights of row i, and returns where there are any.
  M optimize_row(const B& batch, const SkylineMatrix<I>& hessian, int i, M wanted) {
    if (!is_on(batch)) return M{};
    const int n = batch.size();
    double* const radii = numbers_.data();
    double* const weights = radii + n;
    M found{};
    for (int j = 0; j < n; ++j) weights_[i * n + j] = V{};
    for (const int k : EachLane(wanted)) {
      for (int m = 0; m < n; ++m) {
        radii[m] = lane(magnitude(batch.offset(m)), k);
        for (int j = 0; j < n; ++j)
          rows_[m * n + j] = lane(select(is_free(batch, m), hessian.at(m, j), I{}), k);
      }
      if (!find_optimal_weights(rows_.data(), radii, n, i, weights)) continue;
      found = found || only_lane<V>(k);
      for (int m = 0; m < n; ++m) set_lane(weights_[i * n + m], k, weights[m]);
    }
    // The proof does not rest on the linear program.
    for (int m = 0; m < n; ++m) {
      V& weight = weights_[i * n + m];
      weight = is_free(batch, m) && absolute(weight) < infinity ? weight : V{};
    }
    return found;
  }

  // The columns outside which row i is zero. In a band there are only a few.
  [[nodiscard]] KITEOPT_INLINE Columns columns(const B& batch, const SkylineMatrix<I>& hessian,
                                               int i) const {
    return is_on(batch) ? Columns{0, batch.size()} : Columns{hessian.first(i), ends_[i]};
  }

  // Writes the coefficients of row i in those columns, and returns its constant.
  I row(const B& batch, const SkylineMatrix<I>& hessian, int i, I* coefficients) const {
    if (is_on(batch)) return combine(batch, hessian, i, coefficients);
    for (int j = hessian.first(i); j < ends_[i]; ++j) coefficients[j] = hessian.at(i, j);
    return batch.centre_gradient[i];
  }

 private:
  // Row i ends after the last row that reaches column i.
  void find_ends(const B& batch) {
    const SkylineMatrix<I> shape(batch.machine.code().tables().row_end, 0);
    for (int j = 0; j < batch.size(); ++j) {
      for (int i = shape.first(j); i <= j; ++i) ends_[i] = j + 1;
    }
  }

  I combine(const B& batch, const SkylineMatrix<I>& hessian, int i, I* coefficients) const {
    const int n = batch.size();
    const V* const weights = &weights_[i * n];
    I constant{};
    for (int k = 0; k < n; ++k) {
      constant = constant + times(weights[k], batch.centre_gradient[k]);
      const I* const h = hessian.row(k);
      coefficients[k] = times(weights[k], h[k]);
      for (int j = hessian.first(k); j < k; ++j) {
        coefficients[j] = coefficients[j] + times(weights[k], h[j]);
        coefficients[k] = coefficients[k] + times(weights[j], h[j]);
      }
    }
    return constant;
  }

  static bool is_on(const B& batch) {
    return batch.method.preconditioner != Preconditioner::none &&
           batch.size() <= most_preconditioned;
  }

  static V unit(int i, int j) { return broadcast<V>(i == j ? 1 : 0); }

  static int entries(const B& batch, bool needed) {
    return needed && is_on(batch) ? batch.size() * batch.size() : 0;
  }

  void invert_each_lane(M wanted, int n) {
    for (const int k : EachLane(wanted)) {
      for (int e = 0; e < n * n; ++e) numbers_[e] = lane(weights_[e], k);
      if (!invert_with_pivoting(numbers_.data(), n)) numbers_[0] = infinity;
      for (int e = 0; e < n * n; ++e) set_lane(weights_[e], k, numbers_[e]);
    }
  }

  Buffer<V> weights_;
  // One lane's worth, for the libraries.
  Buffer<double> numbers_;
  Buffer<Interval> rows_;
  Buffer<int> ends_;
};

}  // namespace kiteopt::detail
