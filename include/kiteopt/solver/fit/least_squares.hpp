// A bound for f = k + ‖r‖² from the linearized residuals.
//
// For any vector u, ‖u‖ ‖r(x)‖ ≥ uᵀr(x) ∈ uᵀr(c) + (uᵀJ)(x − c), where J encloses the Jacobian.
// The best u is the residual of the linear fit within the box, which is found in plain floating
// point. The bound falls short in proportion to ‖r‖, so it is small for a good fit.
//
// On the way it has all that the range k + Σ r², the gradient 2 Σ r ∇r and the value at the centre
// are made of, so no other tape has to run for those.
//
// With constraints, it is off.
#pragma once

#include "kiteopt/solver/fit/linear_fit.hpp"
#include "kiteopt/solver/steps/centred_form.hpp"

namespace kiteopt::detail {

template <class B>
class LeastSquares {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;

 public:
  explicit LeastSquares(const B& batch)
      : fit_(batch.size()), centred_(batch.residuals_in_a_block()) {}

  void operator()(B& batch) {
    const int n = batch.size();
    choose_centre(batch, false);
    batch.aim_probe(batch.centre);
    batch.state.counts.function += count(batch.alive);
    batch.state.counts.gradient += count(batch.alive);

    const int blocks = batch.machine.blocks();
    fit_.clear_rows(n);
    on_box_ = at_centre_ = {broadcast<V>(regularity::smooth), exactly(V{})};
    for (int i = 0; i < n; ++i) {
      fit_.set_bounds(i, batch.offset_from_centre(i).lower(), batch.offset_from_centre(i).upper);
      batch.gradient[i] = exactly(V{});
    }
    for (int block = 0; block < blocks; ++block) {
      if (batch.must_stop()) return;
      evaluate(batch, block);
      add_rows(batch, block);
    }
    for (int i = 0; i < n; ++i) batch.gradient[i] = batch.gradient[i] + batch.gradient[i];
    batch.centre_value = constant_ + at_centre_.squares;
    batch.offer(batch.centre, batch.alive, at_centre_.level, batch.centre_value);
    batch.take_range(on_box_.level, constant_ + on_box_.squares);
    batch.known.gradient = batch.known.centre = true;
    const M continuous = batch.at_least(regularity::continuous);
    if (!any(continuous)) return;

    fit_.solve(n, continuous);
    // The outputs of the last block are still in the machine, so that one goes first.
    Sums sums;
    for (int i = 0; i < n; ++i) sums.derivatives[i] = I{};
    for (int block = blocks - 1; block >= 0; --block) {
      if (batch.must_stop()) return;
      if (block < blocks - 1) evaluate(batch, block);
      project(batch, block, sums);
    }
    conclude(batch, continuous, sums);
  }

 private:
  struct Values {
    V level{};
    I squares{};
  };

  // uᵀr(c), uᵀu and uᵀJ.
  struct Sums {
    I product{};
    V norm_squared{};
    I derivatives[most_fitted];
  };

  // Visits each residual of the tapes with its loop, and with its rows in this block at the centre.
  template <class Visit>
  KITEOPT_INLINE void for_each_residual(const B& batch, int block, Visit visit) {
    I* first = centred_.data();
    batch.machine.for_each_residual(block, [&](int k, int loop, int count) KITEOPT_INLINE_LAMBDA {
      visit(k, loop, std::span<I>(first, static_cast<std::size_t>(count)));
      first += count;
    });
  }

  // Visits each residual at the centre, on the box, and its gradient there.
  template <class Visit>
  KITEOPT_INLINE void for_each_row(const B& batch, int block, Visit visit) {
    const int n = batch.size();
    for_each_residual(batch, block,
                      [&](int k, int loop, std::span<I> centred) KITEOPT_INLINE_LAMBDA {
                        const auto outputs = batch.machine.template outputs<Tape::residuals>();
                        const RowValues<I> on_box = outputs.residual(k, loop);
                        RowValues<I> gradient[most_fitted];
                        KITEOPT_UNROLL for (int i = 0; i < n; ++i) gradient[i] =
                            outputs.residual_derivative(k, i, loop);
                        for (int j = 0; j < std::ssize(centred); ++j)
                          visit(centred.data()[j], on_box[j],
                                [&gradient, j](int i)
                                    KITEOPT_INLINE_LAMBDA -> const I& { return gradient[i][j]; });
                      });
  }

  void evaluate(B& batch, int block) {
    const auto outputs = batch.machine.template run<Tape::residual_values>(batch.probe, block);
    at_centre_.level = smaller(at_centre_.level, outputs.level());
    constant_ = outputs.value();
    for_each_residual(batch, block, [&](int k, int loop, std::span<I> centred) {
      const auto values = outputs.residual(k, loop);
      int j = 0;
      for (I& value : centred) value = values[j++];
    });
    on_box_.level = smaller(on_box_.level,
                            batch.machine.template run<Tape::residuals>(batch.box, block).level());
  }

  // The most that ‖r‖ can be where f is at most the cut-off.
  [[nodiscard]] V most_norm(const B& batch) const {
    return square_root(larger(batch.cutoff() + constant_.negated_lower, V{}));
  }

  // A residual counts for less the less linear it is, and for nothing if it is too large.
  template <class Gradient>
  KITEOPT_INLINE V weight_of(const B& batch, const I& centred, Gradient gradient) const {
    const int n = batch.size();
    V error{};
    KITEOPT_UNROLL for (int i = 0; i < n; ++i) error =
        multiply_add(width(gradient(i)), width(batch.box[i]), error);
    return error < 0x1p200 && magnitude(centred) < 0x1p200 ? typical_norm_ / (typical_norm_ + error)
                                                           : V{};
  }

  void add_rows(B& batch, int block) {
    const int n = batch.size();
    typical_norm_ =
        larger(smaller(most_norm(batch), broadcast<V>(0x1p100)), broadcast<V>(0x1p-100));
    I squares = on_box_.squares;
    I centred_squares = at_centre_.squares;
    I half_gradient[most_fitted];
    KITEOPT_UNROLL for (int i = 0; i < n; ++i) half_gradient[i] = batch.gradient[i];
    for_each_row(batch, block,
                 [&](const I& centred, const I& residual, auto gradient) KITEOPT_INLINE_LAMBDA {
                   squares = squares + sqr(residual);
                   centred_squares = centred_squares + sqr(centred);
                   KITEOPT_UNROLL for (int i = 0; i < n; ++i) half_gradient[i] =
                       half_gradient[i] + residual * gradient(i);
                 });
    on_box_.squares = squares;
    at_centre_.squares = centred_squares;
    KITEOPT_UNROLL for (int i = 0; i < n; ++i) batch.gradient[i] = half_gradient[i];

    for_each_row(batch, block,
                 [&](const I& centred, const I& /*residual*/, auto gradient) KITEOPT_INLINE_LAMBDA {
                   const V weight = weight_of(batch, centred, gradient);
                   V derivatives[most_fitted];
                   KITEOPT_UNROLL for (int i = 0; i < n; ++i) derivatives[i] =
                       weight > 0.0 ? midpoint(gradient(i)) : V{};
                   fit_.add_row(n, derivatives, weight > 0.0 ? midpoint(centred) : V{}, weight);
                 });
  }

  void project(const B& batch, int block, Sums& all) {
    const int n = batch.size();
    I product = all.product;
    V norm_squared = all.norm_squared;
    I derivatives[most_fitted];
    KITEOPT_UNROLL for (int i = 0; i < n; ++i) derivatives[i] = all.derivatives[i];
    for_each_row(batch, block,
                 [&](const I& centred, const I& /*residual*/, auto gradient) KITEOPT_INLINE_LAMBDA {
                   V u = midpoint(centred);
                   KITEOPT_UNROLL for (int i = 0; i < n; ++i) u =
                       multiply_add(midpoint(gradient(i)), fit_.step(i), u);
                   u *= weight_of(batch, centred, gradient);
                   // Finite, whatever became of the fit.
                   u = absolute(u) < 0x1p400 ? u : V{};
                   norm_squared += u * u;
                   product = product + times(u, centred);
                   KITEOPT_UNROLL for (int i = 0; i < n; ++i) derivatives[i] =
                       derivatives[i] + times(u, gradient(i));
                 });
    all.product = product;
    all.norm_squared = norm_squared;
    KITEOPT_UNROLL for (int i = 0; i < n; ++i) all.derivatives[i] = derivatives[i];
  }

  void conclude(B& batch, M continuous, const Sums& sums) const {
    const int n = batch.size();
    const auto& [product, norm_squared, derivatives] = sums;
    V negated = product.negated_lower;
    for (int i = 0; i < n; ++i)
      negated += (derivatives[i] * batch.offset_from_centre(i)).negated_lower;
    // With one factor negated, the square rounds towards zero.
    batch.bound_below(continuous && negated < 0.0,
                      -(constant_.negated_lower + negated * -negated / norm_squared));

    // Where f is at most the cut-off, uᵀr is at most ‖u‖ · most_norm.
    const V slack = square_root(norm_squared) * most_norm(batch) + negated;
    const M narrows = continuous && slack < infinity;
    for (int i = 0; i < n; ++i) {
      const I offset = batch.offset_from_centre(i);
      const I allowed{broadcast<V>(infinity), slack - (derivatives[i] * offset).negated_lower};
      batch.narrow(narrows && batch.alive, i,
                   exactly(batch.centre[i]) + narrow_factor(allowed, offset, derivatives[i]));
    }
  }

  LinearFit<V> fit_;
  // The residuals of one block at the centre.
  Buffer<I> centred_;
  I constant_{};
  Values on_box_;
  Values at_centre_;
  V typical_norm_{};
};

struct LeastSquaresStep {
  static constexpr StepInfo info{.name = "least squares",
                                 .flag = {"least_squares", &Method::least_squares},
                                 .tape = Tape::residuals};
  static double price(const Costs& costs) {
    const double n = costs.n;
    const auto residuals = static_cast<double>(costs.constants.residuals(costs.layout));
    return 0.1 * costs.relative(costs.of(Tape::residual_values) + costs.of(Tape::residuals) +
                                (30 + n) * n * residuals + 8 * n * n * n);
  }
  template <class B>
  using Work = LeastSquares<B>;
};

}  // namespace kiteopt::detail
