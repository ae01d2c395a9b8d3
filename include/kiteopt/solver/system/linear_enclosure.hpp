// A linear enclosure of the constraints on each box of a batch, and what follows from it.
//
// With xⱼ = centreⱼ + radiusⱼ · tⱼ, each feasible point of a box has
//
//   Σⱼ aᵣⱼ tⱼ ∈ targetᵣ   for each constraint r, with some aᵣⱼ in slopeᵣⱼ ± errorᵣⱼ.
//
// The rows come from the constraints' affine forms, which need no regularity, or from their mean
// value forms, which need continuity. A row of which nothing finite is known is 0 ∈ [0, 0]. Any
// weighted sum of the rows holds too, so no proof rests on the choice of the weights.
#pragma once

#include "kiteopt/solver/steps/singular_constraints.hpp"
#include "kiteopt/solver/steps/symbols.hpp"

namespace kiteopt::detail {

template <class B>
class LinearEnclosure {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;

 public:
  // With coefficients below the one and weights below the other, no sum of products overflows.
  static constexpr double most_coefficient = 1e100;
  static constexpr double most_weight = 1e200;

  explicit LinearEnclosure(const B& batch)
      : table(batch.functions()),
        slopes(table.nonzeros()),
        errors(table.nonzeros()),
        targets(rows()),
        symbols(batch.size()),
        sum_(batch.size()),
        terms_(batch.size()) {}

  // Row r is function r + 1 of the table, and has its nonzeros.
  [[nodiscard]] KITEOPT_INLINE int rows() const { return table.count() - 1; }
  [[nodiscard]] KITEOPT_INLINE int begin(int r) const { return table.end(r); }
  [[nodiscard]] KITEOPT_INLINE int end(int r) const { return table.end(r + 1); }

  // After the centres and the radii are set.
  void start(const B& batch) {
    for (int j = 0; j < batch.size(); ++j) {
      const V radius = batch.radius[j];
      const I whole = plus_or_minus(broadcast<V>(1));
      const I part = divide_by_positive(batch.offset_from_centre(j), exactly(radius));
      symbols[j] = select(radius > 0.0 && radius < infinity, intersect(whole, part), whole);
    }
  }

  // Ends a row whose slopes and errors are written: the function is in `rest` plus their terms, and
  // its values in the box are in `range`.
  void end_row(B& batch, int r, I rest, I range, M valid) {
    const Op kind = table.kind(r + 1);
    const V tolerance = broadcast<V>(batch.input.tolerance.of(kind).range.upper());
    const I allowed{kind == Op::if_zero ? tolerance : broadcast<V>(infinity), tolerance};
    batch.discard(is_crossed(intersect(allowed, range)));
    batch.has_singular_constraint = batch.has_singular_constraint || is_singular(range);
    V spread{};
    for (int e = begin(r); e < end(r); ++e) spread += absolute(slopes[e]) + errors[e];
    const I target = intersect(allowed - rest, plus_or_minus(spread));
    const M finite = valid && spread + magnitude(rest) < most_coefficient;
    batch.discard(finite && is_crossed(target));
    // An inequality that holds on all of the box says nothing.
    const M useful = finite && !is_crossed(target) && (kind == Op::if_zero || range.upper > 0.0);
    targets[r] = select(useful, target, I{});
    for (int e = begin(r); e < end(r) && any(!useful); ++e) {
      slopes[e] = useful ? slopes[e] : V{};
      errors[e] = useful ? errors[e] : V{};
    }
  }

  [[nodiscard]] KITEOPT_INLINE I coefficient(int e) const {
    return exactly(slopes[e]) + plus_or_minus(errors[e]);
  }

  // Narrows each symbol by each row.
  void propagate(B& batch) {
    for (int r = 0; r < rows(); ++r) {
      const int first = begin(r);
      narrow_all(
          batch, end(r) - first, targets[r], [&](int k) { return coefficient(first + k); },
          [&](int k) { return table.variable_of(first + k); });
    }
  }

  // Narrows each symbol by the sum of the rows with these weights.
  void narrow_by_sum(B& batch, const V* weights) {
    narrow_all(
        batch, batch.size(), add_rows(batch, weights), [&](int j) { return sum_[j].value(); },
        [](int j) { return j; });
  }

  // Narrows only symbol i by that sum. With a row of an approximate inverse for the weights, this
  // is a step of Gauss-Seidel, as in the Newton operator of Hansen and Sengupta (1981).
  void solve_for(B& batch, int i, const V* weights) {
    I rest = add_rows(batch, weights);
    for (int j = 0; j < batch.size(); ++j) {
      if (j != i) rest = rest - sum_[j].value() * symbols[j];
    }
    narrow_symbol(batch, i, narrow_factor(rest, symbols[i], sum_[i].value()));
  }

  KITEOPT_INLINE void narrow_symbol(B& batch, int j, I left) {
    batch.discard(is_crossed(left));
    symbols[j] = select(is_crossed(left), symbols[j], left);
  }

  // Gives the boxes what is left of the symbols.
  void narrow_boxes(B& batch) const {
    for (int j = 0; j < batch.size(); ++j) narrow_by_symbol(batch, batch.alive, j, symbols[j]);
  }

  const FunctionTable table;
  // For each nonzero of the Jacobian.
  Buffer<V> slopes;
  Buffer<V> errors;
  Buffer<I> targets;
  // What is left of each tⱼ.
  Buffer<I> symbols;

 private:
  struct Coefficient {
    I of_slopes;
    V error;
    [[nodiscard]] KITEOPT_INLINE I value() const { return of_slopes + plus_or_minus(error); }
  };

  // Leaves the sum's coefficients in `sum_`, and returns its target.
  I add_rows(const B& batch, const V* weights) {
    for (int j = 0; j < batch.size(); ++j) sum_[j] = {I{}, V{}};
    I target{};
    for (int r = 0; r < rows(); ++r) {
      const V weight = absolute(weights[r]) < most_weight ? weights[r] : V{};
      target = affine::add_scaled(weight, targets[r], target);
      for (int e = begin(r); e < end(r); ++e) {
        Coefficient& sum = sum_[table.variable_of(e)];
        sum.of_slopes = add_product(weight, slopes[e], sum.of_slopes);
        sum.error = multiply_add(absolute(weight), errors[e], sum.error);
      }
    }
    return target;
  }

  // By the equation Σₖ coefficient(k) · symbols[variable(k)] ∈ target.
  template <class Coefficients, class Variables>
  KITEOPT_INLINE void narrow_all(B& batch, int count, I target, Coefficients coefficient,
                                 Variables variable) {
    I total{};
    for (int k = 0; k < count; ++k)
      total = total + (terms_[k] = coefficient(k) * symbols[variable(k)]);
    batch.discard(is_crossed(intersect(total, target)));
    const V slack = smaller(total.upper + target.negated_lower, total.negated_lower + target.upper);
    for (int k = 0; k < count; ++k) {
      if (!any(batch.alive && width(terms_[k]) > slack)) continue;
      // Each field of the total is at least the sum of those of the terms.
      const I others{total.negated_lower - terms_[k].negated_lower, total.upper - terms_[k].upper};
      const int j = variable(k);
      narrow_symbol(batch, j, narrow_factor(target - others, symbols[j], coefficient(k)));
    }
  }

  Buffer<Coefficient> sum_;
  Buffer<I> terms_;
};

}  // namespace kiteopt::detail
