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
        vectors_(2 * batch.size()),
        y_(vectors_.data()),
        d_(y_ + batch.size()),
        fixed_(batch.size()) {}

  void operator()(B& batch, const Hessian<B>& hessian) { bound_and_narrow(batch, hessian); }

  // Returns where f is strictly convex.
  M bound_and_narrow(B& batch, const SkylineMatrix<I>& hessian) {
    const M convex = factor(batch, hessian);
    if (!any(convex)) return convex;
    batch.bound_below(convex, lower_bound_);
    locate(batch, batch.cutoff(), true);
    for (int i = 0; i < batch.size(); ++i) batch.narrow(convex && !fixed_[i], i, image(batch, i));
    return convex;
  }

  // Returns where f is strictly convex in the variables that are not fixed.
  M factor(const B& batch, const SkylineMatrix<I>& hessian) {
    M convex = batch.at_least(regularity::smooth);
    interior_ = convex;
    for (int i = 0; i < batch.size(); ++i) {
      const M fixed = batch.is_fixed(i);
      fixed_[i] = fixed;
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
    const V twice_gap = larger(2.0 * (ceiling - lower_bound_), V{});
    for (int i = 0; i < batch.size(); ++i) {
      const I pivot = factors_.row(i)[i];
      d_[i] = divide_by_nonnegative(-y_[i], select(interior_, pivot, exactly(pivot.lower())));
      const V radius = interior_ ? V{} : square_root(twice_gap / pivot.lower());
      d_[i] = intersect(entire<V>(), d_[i] + I{radius, radius});
    }
    for (int i = batch.size() - 1; i >= 0; --i) {
      if (within_box) d_[i] = select(fixed_[i], I{}, intersect(d_[i], batch.offset_from_centre(i)));
      ldlt::backward_row(factors_, i, d_);
    }
  }

  [[nodiscard]] I image(const B& batch, int i) const { return exactly(batch.centre[i]) + d_[i]; }
  [[nodiscard]] M is_fixed(int i) const { return fixed_[i]; }

 private:
  // The row of a fixed variable is that of the identity, as is a row whose pivot fails.
  M factor_row(const SkylineMatrix<I>& hessian, int i) {
    const I pivot = ldlt::factor_row(factors_, i, [&](int j) KITEOPT_INLINE_LAMBDA {
      return select(fixed_[i] || fixed_[j], I{}, hessian.row(i)[j]);
    });
    const M positive = pivot.negated_lower < 0.0;
    factors_.row(i)[i] = select(positive && !fixed_[i], pivot, broadcast<V>(Interval(1.0)));
    return positive || fixed_[i];
  }

  void substitute_forward(const B& batch, const SkylineMatrix<I>& hessian) {
    const int n = batch.size();
    V negated = batch.centre_value.negated_lower;
    for (int i = 0; i < n; ++i) y_[i] = batch.centre_gradient[i];
    // Moves the centre's value and gradient to wherever in its side a fixed variable is.
    M shifted{};
    for (int j = 0; j < n; ++j) {
      const I shift = d_[j] = select(fixed_[j], batch.offset_from_centre(j), I{});
      if (!any(magnitude(shift) > 0.0)) continue;
      shifted = shifted || magnitude(shift) > 0.0;
      negated += (batch.gradient[j] * shift).negated_lower;
    }
    for (int i = 0; i < n && any(shifted); ++i) {
      const I* const h = hessian.row(i);
      for (int j = hessian.first(i); j <= i; ++j) {
        y_[i] = y_[i] + h[j] * d_[j];
        if (j < i) y_[j] = y_[j] + h[j] * d_[i];
      }
    }
    for (int i = 0; i < n; ++i) {
      const V pivot = factors_.row(i)[i].lower();
      // If the centre is at the end of the side that f falls towards, the term gᵢ dᵢ is bounded on
      // its own. That `fall` is not quite zero at a face whose bound is an enclosure.
      const V fall = (y_[i] * batch.offset_from_centre(i)).negated_lower;
      const V size = magnitude(y_[i]);
      const M at_bound = !interior_ && fall <= 0x1p-30 * size * size / pivot;
      negated += at_bound && !fixed_[i] ? larger(fall, V{}) : V{};
      y_[i] = ldlt::forward_row(factors_, i, select(fixed_[i] || at_bound, I{}, y_[i]), y_);
      negated += 0.5 * (magnitude(y_[i]) * magnitude(y_[i]) / pivot);
    }
    lower_bound_ = -negated;
  }

  SkylineMatrix<I> factors_;
  Buffer<I> vectors_;
  I* y_;
  I* d_;
  Buffer<M> fixed_;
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
