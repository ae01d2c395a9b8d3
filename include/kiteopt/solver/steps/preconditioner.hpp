// Preconditioners for the Gauss-Seidel step: the inverse midpoint (Hansen and Smith 1967), and the
// width-optimal one (Kearfott 1990). Each row is a weighted sum of the stationarity conditions. Any
// finite weights give a valid row, provided that they are zero for the variables that touch a face.
#pragma once

#include "kiteopt/solver/skyline.hpp"

namespace kiteopt::detail {

// Past this size the rows are left as they are: a dense inverse would cost more than it gains.
inline constexpr int most_preconditioned = 64;

// Inverts a dense n × n matrix in place. Returns false if it seems singular. It is compiled in
// src/algebra/inverse.cpp, so that no solver has to compile Eigen.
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
        factors_(batch.machine.code().tables().row_end,
                 is_on(batch) ? batch.layout().hessian_entries() : 0),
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
    // `auto` spends nothing on pivoting, which a matrix needs only far from a minimizer.
    if (batch.method.adaptive) {
      invert_all_lanes(batch, hessian);
    } else {
      invert_each_lane(batch, hessian);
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
        radii[m] = lane(magnitude(batch.offset_from_centre(m)), k);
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
    for (int j = 0; j < batch.size(); ++j) {
      for (int i = factors_.first(j); i <= j; ++i) ends_[i] = j + 1;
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

  // The matrix to invert. A variable that touches a face has the row of the identity.
  KITEOPT_INLINE static V midpoint_at(const B& batch, I entry, int i, int j) {
    return is_free(batch, i) && is_free(batch, j) ? midpoint(entry) : unit(i, j);
  }

  void invert_all_lanes(const B& batch, const SkylineMatrix<I>& hessian) {
    const int n = batch.size();
    for (int i = 0; i < n; ++i) {
      factors_.row(i)[i] = 1.0 / ldlt::factor_row(factors_, i, [&](int j) KITEOPT_INLINE_LAMBDA {
                             return midpoint_at(batch, hessian.row(i)[j], i, j);
                           });
    }
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) weights_[i * n + j] = unit(i, j);
      ldlt::solve(factors_, n, &weights_[i * n]);
    }
  }

  void invert_each_lane(const B& batch, const SkylineMatrix<I>& hessian) {
    const int n = batch.size();
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j <= i; ++j)
        weights_[i * n + j] = weights_[j * n + i] = midpoint_at(batch, hessian.at(i, j), i, j);
    }
    for (const int k : EachLane(batch.at_least(regularity::smooth))) {
      for (int e = 0; e < n * n; ++e) numbers_[e] = lane(weights_[e], k);
      if (!invert_with_pivoting(numbers_.data(), n)) numbers_[0] = infinity;
      for (int e = 0; e < n * n; ++e) set_lane(weights_[e], k, numbers_[e]);
    }
  }

  Buffer<V> weights_;
  SkylineMatrix<V> factors_;
  // The numbers of one lane, for Eigen and Clp.
  Buffer<double> numbers_;
  Buffer<Interval> rows_;
  Buffer<int> ends_;
};

}  // namespace kiteopt::detail
