// The second-order Taylor form (Hansen 1980). Its overestimate is cubic in a box's width.
//
// With d = x − c, the gradient at x lies in g(c) + Hd, and f(x) in f(c) + g(c)ᵀd + ½ dᵀHd.
//
// With constraints, it acts only at the level `smooth`, where none is active on the box or around
// it.
#pragma once

#include "kiteopt/solver/steps/centred_form.hpp"
#include "kiteopt/solver/steps/hessian.hpp"

namespace kiteopt::detail {

struct TaylorForm {
  static constexpr StepInfo info{.name = "Taylor form",
                                 .flag = {"taylor_form", &Method::taylor_form},
                                 .tape = Tape::hessian,
                                 .regularity = regularity::smooth};

  template <class B>
  static void run(B& batch, const Hessian<B>& hessian) {
    using V = typename B::V;
    using I = typename B::I;
    const Mask<V> smooth = batch.at_least(regularity::smooth);
    // The product Hd, without the diagonal of H.
    I* const off_diagonal = batch.probe;
    for (int i = 0; i < batch.size(); ++i) {
      const I* const h = hessian.row(i);
      const I d = batch.offset_from_centre(i);
      off_diagonal[i] = I{};
      for (int j = hessian.first(i); j < i; ++j) {
        off_diagonal[i] = off_diagonal[i] + h[j] * batch.offset_from_centre(j);
        off_diagonal[j] = off_diagonal[j] + h[j] * d;
      }
    }
    const V half = broadcast<V>(0.5);
    V negated = batch.centre_value.negated_lower;
    for (int i = 0; i < batch.size(); ++i) {
      const I d = batch.offset_from_centre(i);
      const I curvature = hessian.row(i)[i];
      const I linear = batch.centre_gradient[i] + scale(half, off_diagonal[i]);
      const V by_intervals =
          (linear * d + multiply_nonnegative(scale(half, sqr(d)), curvature)).negated_lower;
      const V by_vertex = half * magnitude(linear) * magnitude(linear) / curvature.lower();
      negated += curvature.negated_lower < 0.0 ? smaller(by_vertex, by_intervals) : by_intervals;
      const I gradient =
          intersect(batch.gradient[i], batch.centre_gradient[i] + off_diagonal[i] + curvature * d);
      batch.gradient[i] = select(smooth, gradient, batch.gradient[i]);
    }
    batch.bound_below(smooth, -negated);
  }
};

}  // namespace kiteopt::detail
