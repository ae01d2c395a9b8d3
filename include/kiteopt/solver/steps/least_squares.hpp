// A bound for f = k + ‖r‖² from the linearized residuals.
//
// For any vector u, ‖u‖ ‖r(x)‖ ≥ uᵀr(x) ∈ uᵀr(c) + (uᵀJ)(x − c), where J encloses the Jacobian.
// The best u is the residual of the linear fit within the box, which is found in plain floating
// point. The excess of this bound is in proportion to ‖r‖, so it is small for a good fit.
#pragma once

#include "kiteopt/solver/steps/centred_form.hpp"
#include "kiteopt/solver/steps/linear_fit.hpp"

namespace kiteopt::detail {

template <class B>
class LeastSquares {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;

 public:
  explicit LeastSquares(const B& batch)
      : fit_(batch.layout().residuals > 0 ? batch.size() : 0), rows_(rows_in_a_block(batch)) {}

  void operator()(B& batch) {
    const int n = batch.size();
    const M continuous = batch.at_least(regularity::continuous);
    if (!any(continuous)) return;
    choose_centre(batch, false);
    for (int i = 0; i < n; ++i) batch.probe[i] = exactly(batch.centre[i]);
    batch.state.counts.function += count(continuous);
    batch.state.counts.gradient += count(continuous);

    const int blocks = batch.machine.blocks();
    fit_.begin(n);
    for (int i = 0; i < n; ++i) fit_.limit(i, batch.offset(i).lower(), batch.offset(i).upper);
    for (int block = 0; block < blocks; ++block) {
      evaluate(batch, block);
      linearize<true>(batch, block);
    }
    fit_.solve(n, continuous);
    // The last block is still there.
    Sums sums;
    for (int i = 0; i < n; ++i) sums.slopes[i] = I{};
    for (int block = blocks - 1; block >= 0; --block) {
      if (block < blocks - 1) {
        evaluate(batch, block);
        linearize<false>(batch, block);
      }
      project(batch, block, sums);
    }
    conclude(batch, continuous, sums);
  }

 private:
  struct Row {
    I residual;
    V weight;
  };

  // uᵀr(c), uᵀu and uᵀJ.
  struct Sums {
    I product{};
    V norm_squared{};
    I slopes[most_fitted];
  };

  static int rows_in_a_block(const B& batch) {
    const Layout& layout = batch.layout();
    return static_cast<int>(std::min(batch.input.constants.residuals(layout),
                                     std::int64_t{block_rows} * layout.residuals));
  }

  // Visits each residual of the tapes with its loop, and the number of its rows in this block.
  template <class Visit>
  KITEOPT_INLINE void for_each_residual(const B& batch, int block, Visit visit) {
    Row* rows = rows_.data();
    for (int k = 0; k < batch.layout().residuals; ++k) {
      const int loop =
          batch.layout().loops > 0 ? batch.machine.code().tables().residual_loops[k] : 0;
      const int count = loop != 0 ? batch.machine.rows_of(loop) : (block == 0 ? 1 : 0);
      if (count > 0) visit(k, loop, std::span<Row>(rows, static_cast<std::size_t>(count)));
      rows += count;
    }
  }

  // Visits each row with its gradient.
  template <class Visit>
  KITEOPT_INLINE void for_each_row(const B& batch, int block, Visit visit) {
    const int n = batch.size();
    for_each_residual(batch, block,
                      [&](int k, int loop, std::span<Row> rows) KITEOPT_INLINE_LAMBDA {
                        decltype(batch.machine.column(Tape::residuals, 0, 0)) gradient[most_fitted];
                        KITEOPT_UNROLL for (int i = 0; i < n; ++i) gradient[i] =
                            batch.machine.column(Tape::residuals, k * n + i, loop);
                        int j = 0;
                        for (Row& row : rows) {
                          visit(row, [&gradient, j](int i) KITEOPT_INLINE_LAMBDA -> const I& {
                            return gradient[i][j];
                          });
                          ++j;
                        }
                      });
  }

  // The residuals at the centre, and their gradients on the box.
  void evaluate(B& batch, int block) {
    constant_ = batch.machine.template run<Tape::residual_values>(batch.probe, block)[0];
    room_ = square_root(larger(batch.best() + constant_.negated_lower, V{}));
    for_each_residual(batch, block, [&](int k, int loop, std::span<Row> rows) {
      const auto values = batch.machine.column(Tape::residual_values, 1 + k, loop);
      int j = 0;
      for (Row& row : rows) row.residual = values[j++];
    });
    batch.machine.template run<Tape::residuals>(batch.box, block);
  }

  // A residual counts for less the less linear it is.
  template <bool into_fit>
  void linearize(const B& batch, int block) {
    const int n = batch.size();
    const V typical = larger(smaller(room_, broadcast<V>(0x1p100)), broadcast<V>(0x1p-100));
    V widths[most_fitted];
    for (int i = 0; i < n; ++i) widths[i] = width(batch.box[i]);
    for_each_row(batch, block, [&](Row& row, auto gradient) KITEOPT_INLINE_LAMBDA {
      V error{};
      KITEOPT_UNROLL for (int i = 0; i < n; ++i) error =
          multiply_add(width(gradient(i)), widths[i], error);
      const M usable = error < 0x1p200 && magnitude(row.residual) < 0x1p200;
      row.weight = usable ? typical / (typical + error) : V{};
      if constexpr (into_fit) {
        V slopes[most_fitted];
        KITEOPT_UNROLL for (int i = 0; i < n; ++i) slopes[i] = usable ? midpoint(gradient(i)) : V{};
        fit_.add_row(n, slopes, usable ? midpoint(row.residual) : V{}, row.weight);
      }
    });
  }

  void project(const B& batch, int block, Sums& all) {
    const int n = batch.size();
    I product = all.product;
    V norm_squared = all.norm_squared;
    I slopes[most_fitted];
    KITEOPT_UNROLL for (int i = 0; i < n; ++i) slopes[i] = all.slopes[i];
    for_each_row(batch, block, [&](const Row& row, auto gradient) KITEOPT_INLINE_LAMBDA {
      V u = midpoint(row.residual);
      KITEOPT_UNROLL for (int i = 0; i < n; ++i) u =
          multiply_add(midpoint(gradient(i)), fit_.step(i), u);
      u *= row.weight;
      // Finite, whatever became of the fit.
      u = absolute(u) < 0x1p400 ? u : V{};
      norm_squared += u * u;
      product = product + times(u, row.residual);
      KITEOPT_UNROLL for (int i = 0; i < n; ++i) slopes[i] = slopes[i] + times(u, gradient(i));
    });
    all.product = product;
    all.norm_squared = norm_squared;
    KITEOPT_UNROLL for (int i = 0; i < n; ++i) all.slopes[i] = slopes[i];
  }

  void conclude(B& batch, M continuous, const Sums& sums) const {
    const int n = batch.size();
    const auto& [product, norm_squared, slopes] = sums;
    V negated = product.negated_lower;
    for (int i = 0; i < n; ++i) negated += (slopes[i] * batch.offset(i)).negated_lower;
    // With one factor negated, the square rounds towards zero.
    batch.bound_below(continuous && negated < 0.0,
                      -(constant_.negated_lower + negated * -negated / norm_squared));

    // Where f is at most the best value, uᵀr is at most ‖u‖ · room.
    const V slack = square_root(norm_squared) * room_ + negated;
    const M narrows = continuous && slack < infinity;
    for (int i = 0; i < n; ++i) {
      const I offset = batch.offset(i);
      const I allowed{broadcast<V>(infinity), slack - (slopes[i] * offset).negated_lower};
      batch.narrow(narrows && batch.alive, i,
                   exactly(batch.centre[i]) + narrow_factor(allowed, offset, slopes[i]));
    }
  }

  LinearFit<V> fit_;
  Buffer<Row> rows_;
  I constant_{};
  // The most that ‖r‖ can be where f is at most the best value.
  V room_{};
};

}  // namespace kiteopt::detail
