// A proof of convexity by interval Cholesky factors (Alefeld and Mayer 1993), and what it gives.
//
// With d = x − c, Taylor's theorem says f(x) = f(c) + gᵀd + ½ dᵀHd for some H in the Hessian's
// enclosure. If every such H is L D Lᵀ with D > 0, put w = Lᵀd and y = L⁻¹g. Then
//
//   f(x) = f(c) + Σ (yᵢ wᵢ + ½ Dᵢ wᵢ²),
//
// which bounds f from below, and bounds w where f is at most a given value. At a stationary point,
// w = −y / D. Variables that are fixed, or within a face, count as parameters.
//
// With constraints, it acts only at the level `smooth`, where none is active on the box or around
// it.
#pragma once

#include "kiteopt/solver/steps/hessian.hpp"

namespace kiteopt::detail {

template <class B>
class Convexity {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;

 public:
  explicit Convexity(const B& batch)
      : factors_(batch.machine.code().tables().row_end, batch.layout().hessian_entries()),
        rows_(batch.size()) {}

  void operator()(B& batch, const Hessian<B>& hessian) { bound_and_narrow(batch, hessian); }

  // Returns where f is strictly convex.
  M bound_and_narrow(B& batch, const SkylineMatrix<I>& hessian) {
    const M convex = factor(batch, hessian);
    if (!any(convex)) return convex;
    batch.bound_below(convex, lower_bound_);
    locate(batch, batch.cutoff(), true);
    for (int i = 0; i < batch.size(); ++i)
      batch.narrow(convex && !rows_[i].fixed, i, image(batch, i));
    return convex;
  }

  // Returns where f is strictly convex in the variables that are not fixed.
  M factor(const B& batch, const SkylineMatrix<I>& hessian) {
    M convex = batch.at_least(regularity::smooth);
    interior_ = convex;
    for (int i = 0; i < batch.size(); ++i) {
      const M fixed = batch.is_fixed(i);
      rows_[i].fixed = fixed;
      convex = convex && (fixed || hessian.row(i)[i].negated_lower < 0.0);
      interior_ = interior_ && (fixed || !(batch.touches_lower(i) || batch.touches_upper(i)));
    }
    for (int i = 0; i < batch.size() && any(convex); ++i)
      convex = batch.must_stop() ? M{} : convex && factor_row(hessian, i);
    if (any(convex)) substitute_forward(batch, hessian);
    return convex;
  }

  // Encloses the local minimizers of each convex box at which f is at most `ceiling`.
  void locate(const B& batch, V ceiling, bool within_box) {
    const V room = larger(2.0 * (ceiling - lower_bound_), V{});
    for (int i = 0; i < batch.size(); ++i) {
      Row& row = rows_[i];
      const I pivot = factors_.row(i)[i];
      row.d = divide_by_nonnegative(-row.y, select(interior_, pivot, exactly(pivot.lower())));
      const V radius = interior_ ? V{} : square_root(room / pivot.lower());
      row.d = intersect(entire<V>(), row.d + I{radius, radius});
    }
    for (int i = batch.size() - 1; i >= 0; --i) {
      if (within_box)
        rows_[i].d = select(rows_[i].fixed, I{}, intersect(rows_[i].d, batch.offset(i)));
      const I* const l = factors_.row(i);
      for (int j = factors_.first(i); j < i; ++j) rows_[j].d = rows_[j].d - l[j] * rows_[i].d;
    }
  }

  [[nodiscard]] I image(const B& batch, int i) const {
    return exactly(batch.centre[i]) + rows_[i].d;
  }
  [[nodiscard]] M is_fixed(int i) const { return rows_[i].fixed; }

 private:
  struct Row {
    I y, d;
    M fixed;
  };

  // The row of a fixed variable is that of the identity, as is a row whose pivot fails.
  M factor_row(const SkylineMatrix<I>& hessian, int i) {
    const I* const h = hessian.row(i);
    I* const l = factors_.row(i);
    const int first = factors_.first(i);
    // The row holds L · D until its pivot is known.
    for (int j = first; j < i; ++j) {
      I sum = select(rows_[i].fixed || rows_[j].fixed, I{}, h[j]);
      const I* const above = factors_.row(j);
      for (int k = std::max(first, factors_.first(j)); k < j; ++k) sum = sum - l[k] * above[k];
      l[j] = sum;
    }
    I pivot = h[i];
    for (int j = first; j < i; ++j) {
      pivot = pivot - divide_by_positive(sqr(l[j]), factors_.row(j)[j]);
      l[j] = divide_by_positive(l[j], factors_.row(j)[j]);
    }
    const M positive = pivot.negated_lower < 0.0;
    l[i] = select(positive && !rows_[i].fixed, pivot, broadcast<V>(Interval(1.0)));
    return positive || rows_[i].fixed;
  }

  void substitute_forward(const B& batch, const SkylineMatrix<I>& hessian) {
    const int n = batch.size();
    V negated = batch.centre_value.negated_lower;
    for (int i = 0; i < n; ++i) rows_[i].y = batch.centre_gradient[i];
    // Moves the centre's value and gradient to wherever in its side a fixed variable is.
    M moved{};
    for (int j = 0; j < n; ++j) {
      const I shift = rows_[j].d = select(rows_[j].fixed, batch.offset(j), I{});
      if (!any(magnitude(shift) > 0.0)) continue;
      moved = moved || magnitude(shift) > 0.0;
      negated += (batch.gradient[j] * shift).negated_lower;
    }
    for (int i = 0; i < n && any(moved); ++i) {
      const I* const h = hessian.row(i);
      for (int j = hessian.first(i); j <= i; ++j) {
        rows_[i].y = rows_[i].y + h[j] * rows_[j].d;
        if (j < i) rows_[j].y = rows_[j].y + h[j] * rows_[i].d;
      }
    }
    for (int i = 0; i < n; ++i) {
      const I* const l = factors_.row(i);
      // A gradient that presses the centre against an end of the side takes next to nothing from f:
      // at most `fall`, which is not zero at a face whose bound is an enclosure.
      const V fall = (rows_[i].y * batch.offset(i)).negated_lower;
      const V slope = magnitude(rows_[i].y);
      const M presses = !interior_ && fall <= 0x1p-30 * slope * slope / l[i].lower();
      negated += presses && !rows_[i].fixed ? larger(fall, V{}) : V{};
      I y = select(rows_[i].fixed || presses, I{}, rows_[i].y);
      for (int j = factors_.first(i); j < i; ++j) y = y - l[j] * rows_[j].y;
      rows_[i].y = y;
      negated += 0.5 * (magnitude(y) * magnitude(y) / l[i].lower());
    }
    lower_bound_ = -negated;
  }

  SkylineMatrix<I> factors_;
  Buffer<Row> rows_;
  // Where no variable that is not fixed touches a face, so that a minimizer is stationary in all.
  M interior_{};
  V lower_bound_{};
};

struct ConvexityStep {
  static constexpr StepInfo info{.name = "convexity",
                                 .flag = {"convexity", &Method::convexity},
                                 .tape = Tape::hessian,
                                 .regularity = regularity::smooth,
                                 .uses_optimality = true};
  template <class B>
  using Work = Convexity<B>;
};

}  // namespace kiteopt::detail
