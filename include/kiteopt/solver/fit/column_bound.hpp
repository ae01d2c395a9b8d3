// The proof of the bound for fits. For any vector u, and any point of the box where f is defined,
//
//   ‖u‖ ‖r‖ ≥ uᵀr ∈ Σₖ cₖ (Aₖ + Σⱼ Gₖⱼ tⱼ),
//
// where Aₖ and Gₖⱼ enclose the products of u with the rests and with the slopes of column k. The
// sums over the rows come first, so they cancel. That bounds ‖r‖ from below. Where f is at most the
// cut-off, uᵀr is at most ‖u‖ √most_squares, and that narrows each side.
//
// For fractions rᵢ = gᵢ / Dᵢ the columns are those of g, and (rᵢ − uᵢ Dᵢ)² ≥ 0 gives
//
//   ‖r‖² / 2 ≥ uᵀg − Σ uᵢ² Dᵢ² / 2,
//
// which has the same form with Σ uᵢ² σᵢₖ / 2 taken from Aₖ. Poles in the box do no harm to it.
//
// Nothing here depends on how u was chosen, as long as it is finite.
#pragma once

#include "kiteopt/solver/fit/column_forms.hpp"

namespace kiteopt::detail {

template <class B>
class ColumnBound {
  using V = typename B::V;
  using I = typename B::I;
  using M = typename B::M;
  using Shape = FitShape<typename B::Code>;
  using Row = typename ColumnForms<B>::Row;

 public:
  KITEOPT_INLINE void clear(const Shape& shape) {
    for_each_index(shape.columns, [&](int k) KITEOPT_INLINE_LAMBDA { rests[k] = exactly(V{}); });
    for_each_index(shape.slopes, [&](int s) KITEOPT_INLINE_LAMBDA { slopes[s] = exactly(V{}); });
    norm_squared_ = V{};
  }

  KITEOPT_INLINE void assign(const Shape& shape, const ColumnBound& other) {
    for_each_index(shape.columns, [&](int k) KITEOPT_INLINE_LAMBDA { rests[k] = other.rests[k]; });
    for_each_index(shape.slopes, [&](int s) KITEOPT_INLINE_LAMBDA { slopes[s] = other.slopes[s]; });
    norm_squared_ = other.norm_squared_;
  }

  KITEOPT_INLINE void add(const Shape& shape, Row row, V u) {
    const V above = larger(u, V{});
    const V below = larger(-u, V{});
    // At least u² / 2, which is safe as Σ cₖ σₖ is not negative.
    const V half_square = 0.5 * (u * u);
    for_each_index(shape.columns, [&](int k) KITEOPT_INLINE_LAMBDA {
      const auto [down, up] = row.rest(k);
      I& sum = rests[k];
      sum = {multiply_add(above, down, multiply_add(below, up, sum.negated_lower)),
             multiply_add(above, up, multiply_add(below, down, sum.upper))};
      if (shape.linear.divided) sum = add_product(-half_square, row.square(k), sum);
    });
    for_each_index(shape.slopes, [&](int s) KITEOPT_INLINE_LAMBDA {
      slopes[s] = add_product(u, row.slope(s), slopes[s]);
    });
    norm_squared_ = multiply_add(u, u, norm_squared_);
  }

  // The least that the sum over the columns can be on the boxes.
  [[nodiscard]] KITEOPT_INLINE V least_product(const B& batch, const ColumnForms<B>& forms) const {
    V negated{};
    for_each_index(forms.shape.columns, [&](int k) KITEOPT_INLINE_LAMBDA {
      negated += (forms.factor(batch, k) * column(forms.shape, k)).negated_lower;
    });
    return -negated;
  }

  // From that, a lower bound of ‖r‖². With one factor negated, a product rounds towards zero.
  [[nodiscard]] KITEOPT_INLINE V least_squares(const Shape& shape, V product) const {
    const V negated = shape.linear.divided ? -2.0 * product : -product * product / norm_squared_;
    return product > 0.0 ? -negated : V{};
  }

  // Keeps the points at which ‖r‖² may be at most `most_squares`.
  [[gnu::noinline]] void narrow(B& batch, ColumnForms<B>& forms, M where, V most_squares) const {
    const Shape& shape = forms.shape;
    const V limit = shape.linear.divided ? 0.5 * most_squares
                                         : square_root(norm_squared_) * square_root(most_squares);
    where = where && limit < infinity;
    V falls[Shape::column_capacity];
    for (int k = 0; k < shape.columns; ++k)
      falls[k] = (forms.factor(batch, k) * column(shape, k)).negated_lower;
    I factors[Shape::column_capacity];
    for (int k = 1; k < shape.columns; ++k) {
      V own_limit = limit;
      for (int l = 0; l < shape.columns; ++l) own_limit += l != k ? falls[l] : V{};
      factors[k] = narrow_factor(up_to(own_limit), forms.factor(batch, k), column(shape, k));
    }
    forms.narrow_factors(batch, where, factors);
    SymbolSet symbols = 0;
    for (int s = 0; s < shape.slopes; ++s) symbols |= 1U << shape.linear.along(s);
    for (; symbols != 0; symbols &= symbols - 1)
      narrow_symbol(batch, forms, where, std::countr_zero(symbols), limit);
  }

  // Of the cₗ that have a unit above 0, let cₖ be the greatest multiple t of its unit in size. If
  // its term outweighs all of theirs, |uᵀr| ≤ ‖u‖ √most_squares bounds t. Otherwise this gives ∞.
  [[nodiscard]] V most_multiple(const B& batch, const ColumnForms<B>& forms, int k, const V* units,
                                V most_squares) const {
    const Shape& shape = forms.shape;
    V reach = square_root(norm_squared_) * square_root(most_squares) + magnitude(column(shape, 0));
    V shortfall = -mignitude(column(shape, k)) * units[k];
    for (int l = 1; l < shape.columns; ++l) {
      if (l == k) continue;
      reach += units[l] > 0.0 ? V{} : magnitude(forms.factor(batch, l) * column(shape, l));
      shortfall = multiply_add(magnitude(column(shape, l)), units[l], shortfall);
    }
    return shortfall < 0.0 && reach < infinity ? reach / -shortfall : broadcast<V>(infinity);
  }

  // Aₖ and Gₖⱼ.
  I rests[Shape::column_capacity];
  I slopes[Shape::slope_capacity];

 private:
  static I up_to(V limit) { return {broadcast<V>(infinity), limit}; }

  // The term of column k without its factor, with tⱼ at `fixed`.
  [[nodiscard]] KITEOPT_INLINE I column(const Shape& shape, int k, int j = -1,
                                        V fixed = V{}) const {
    I sum = rests[k];
    for (int s = shape.linear.begin(k); s < shape.linear.end(k); ++s)
      sum = sum + (shape.linear.along(s) == j ? select(fixed > 0.0, slopes[s], -slopes[s])
                                              : plus_or_minus(magnitude(slopes[s])));
    return sum;
  }

  // Counts tⱼ from the end where the sum is least. From there the sum rises at least at this rate.
  void narrow_symbol(B& batch, const ColumnForms<B>& forms, M where, int j, V limit) const {
    const Shape& shape = forms.shape;
    I derivative = exactly(V{});
    for (int s = 0; s < shape.slopes; ++s) {
      if (shape.linear.along(s) == j)
        derivative = derivative + forms.factor(batch, shape.linear.column_of(s)) * slopes[s];
    }
    const V rate = mignitude(derivative);
    where = where && batch.alive && rate > 0.0;
    if (!any(where)) return;
    const M rises = derivative.upper > 0.0;
    const V one = broadcast<V>(1);
    for (int k = 0; k < shape.columns; ++k)
      limit += (forms.factor(batch, k) * column(shape, k, j, rises ? -one : one)).negated_lower;
    batch.discard(where && limit < 0.0);
    const I allowed{one, smaller(limit / rate - 1.0, one)};
    narrow_by_symbol(batch, where && batch.alive, j, select(rises, allowed, -allowed));
  }

  V norm_squared_;
};

}  // namespace kiteopt::detail
