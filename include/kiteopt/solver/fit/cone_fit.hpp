// Minimizes a convex quadratic in the linear unknowns cₖ and in their products z = cₖ tⱼ with the
// symbols, by a primal active-set method, with one problem in each lane. It is plain floating
// point, and proves nothing.
//
// Unlike LinearFit it is no box QP: the bounds of each z depend on its cₖ, so they form a cone.
#pragma once

#include "kiteopt/interval/across_lanes.hpp"
#include "kiteopt/kernel/buffer.hpp"
#include "kiteopt/solver/fit/fit_shape.hpp"
#include "kiteopt/solver/ldlt.hpp"

namespace kiteopt::detail {

// With c₀ = 1, the unknowns obey lower ≤ cₖ ≤ upper and |z| ≤ size(cₖ), where size(c) is the chord
// of |c| over the side of c.
template <class Shape, class V>
class ConeFit {
  using M = Mask<V>;

 public:
  static constexpr int capacity = Shape::column_capacity + Shape::slope_capacity;

  struct Unknown {
    V value;
    // −1 if its lower bound is active, +1 if its upper one is, and else 0.
    V active;
  };
  struct Side {
    V lower, upper, chord_slope, chord_offset;
  };

  explicit ConeFit(const Shape& shape)
      : shape_(shape), matrices_(2 * shape.unknowns * shape.unknowns) {
    for (int v = 0; v < shape_.unknowns; ++v) at[v] = {V{}, V{}};
    set_side(0, broadcast<V>(1), broadcast<V>(1));
    at[0] = {broadcast<V>(1), broadcast<V>(1)};
  }

  KITEOPT_INLINE void set_side(int k, V low, V high) {
    const M both_signs = low < 0.0 && high > 0.0;
    const V slope =
        both_signs ? (high + low) / (high - low) : (low < 0.0 ? broadcast<V>(-1) : broadcast<V>(1));
    sides[k] = {low, high, slope, both_signs ? high - slope * high : V{}};
  }

  [[nodiscard]] KITEOPT_INLINE V size(int k) const {
    return multiply_add(sides[k].chord_slope, at[k].value, sides[k].chord_offset);
  }

  // Entry (v, w) of the Hessian, for v, w ≥ 1.
  KITEOPT_INLINE V& hessian(int v, int w) { return matrices_[v * shape_.unknowns + w]; }

  // Moves the point within the bounds, and onto the active ones. A NaN goes to the lower bound.
  KITEOPT_INLINE void project() {
    for_each_unknown([&](int v) KITEOPT_INLINE_LAMBDA {
      const V high = v < shape_.columns ? sides[v].upper : size(column_of(v));
      const V low = v < shape_.columns ? sides[v].lower : -high;
      auto& [value, active] = at[v];
      const V reached = value >= high ? broadcast<V>(1) : (value > low ? V{} : broadcast<V>(-1));
      active = active == 0.0 ? reached : active;
      value = active > 0.0 ? high : (active < 0.0 ? low : value);
    });
  }

  // Moves the points of these lanes, and updates their gradients.
  [[gnu::noinline]] void minimize(M working) {
    constexpr int most_rounds = 12;
    for (int round = 0; round < most_rounds && any(working); ++round) {
      V direction[capacity];
      find_direction(direction);
      const M blocked = step_to_bound(direction, working);
      working = working && (release_bound(working && !blocked) || blocked);
    }
  }

  // Factors the Hessian of the cₖ alone, for `inverse_column`.
  void factor_linear_part() {
    factor(
        shape_.columns, [&](int v, int w) KITEOPT_INLINE_LAMBDA { return hessian(v, w); },
        [](int /*v*/) { return V{} == 0.0; });
  }
  void inverse_column(int k, V* column) {
    for (int v = 1; v < shape_.columns; ++v) column[v] = broadcast<V>(v == k ? 1 : 0);
    ldlt::solve(factors(), shape_.columns - 1, column + 1);
  }

  Unknown at[capacity];
  V gradient[capacity];
  Side sides[Shape::column_capacity];

 private:
  template <class Visit>
  KITEOPT_INLINE void for_each_unknown(Visit visit) const {
    for_each_index(shape_.unknowns, [&](int v) KITEOPT_INLINE_LAMBDA {
      if (v > 0) visit(v);
    });
  }
  [[nodiscard]] KITEOPT_INLINE int column_of(int v) const {
    return shape_.linear.column_of(v - shape_.columns);
  }

  // A product at its bound moves with its cₖ, at this rate.
  [[nodiscard]] KITEOPT_INLINE V rate(int v) const {
    return at[v].active * sides[column_of(v)].chord_slope;
  }

  // A linear function along unknown v, from its values along each unknown by itself.
  template <class Along>
  KITEOPT_INLINE V reduced(int v, Along along) const {
    V sum = along(v);
    if (v >= shape_.columns) return sum;
    for (int s = shape_.linear.begin(v); s < shape_.linear.end(v); ++s)
      sum = multiply_add(rate(shape_.columns + s), along(shape_.columns + s), sum);
    return sum;
  }

  KITEOPT_INLINE ldlt::DenseRows<V> factors() {
    return {&matrices_[shape_.unknowns * shape_.unknowns], shape_.unknowns};
  }

  // An inverse pivot of 0 takes an unknown out of the system. The others are regularized, so that
  // dependent columns still factor.
  template <class Count, class Entry, class IsFree>
  KITEOPT_INLINE void factor(Count count, Entry entry, IsFree is_free) {
    const ldlt::DenseRows<V> rows = factors();
    for_each_index(count, [&](int v) KITEOPT_INLINE_LAMBDA {
      if (v == 0) return;
      const V pivot = ldlt::factor_row(
          rows, v - 1, [&](int w) KITEOPT_INLINE_LAMBDA { return entry(v, w + 1); });
      const V regularization =
          multiply_add(hessian(v, v), broadcast<V>(0x1p-48), broadcast<V>(0x1p-500));
      rows.row(v - 1)[v - 1] = is_free(v) ? 1.0 / (absolute(pivot) + regularization) : V{};
    });
  }

  // Newton's step for the unknowns that are free.
  KITEOPT_INLINE void find_direction(V* direction) {
    const auto entry = [&](int v, int w) KITEOPT_INLINE_LAMBDA {
      return reduced(v, [&](int a) KITEOPT_INLINE_LAMBDA {
        return reduced(w, [&](int b) KITEOPT_INLINE_LAMBDA { return hessian(a, b); });
      });
    };
    factor(shape_.unknowns, entry,
           [&](int v) KITEOPT_INLINE_LAMBDA { return at[v].active == 0.0; });
    direction[0] = V{};
    for_each_unknown([&](int v) KITEOPT_INLINE_LAMBDA {
      direction[v] = -reduced(v, [&](int a) KITEOPT_INLINE_LAMBDA { return gradient[a]; });
    });
    ldlt::solve(factors(), shape_.unknowns - 1, direction + 1);
    for_each_unknown([&](int v) KITEOPT_INLINE_LAMBDA {
      if (v >= shape_.columns)
        direction[v] = multiply_add(rate(v), direction[column_of(v)], direction[v]);
    });
  }

  // The ratio test: steps up to the first bounds in the way, and makes them active. Returns where
  // there were any.
  KITEOPT_INLINE M step_to_bound(V* direction, M working) {
    const V never = broadcast<V>(infinity);
    const auto time_to = [&](V slack, V speed) KITEOPT_INLINE_LAMBDA {
      return speed > 0.0 ? larger(slack, V{}) / speed : never;
    };
    V times[capacity];
    V sides_hit[capacity];
    V length = broadcast<V>(1);
    for_each_unknown([&](int v) KITEOPT_INLINE_LAMBDA {
      const auto [value, active] = at[v];
      M up = direction[v] > 0.0;
      if (v < shape_.columns) {
        times[v] =
            time_to(up ? sides[v].upper - value : value - sides[v].lower, absolute(direction[v]));
      } else {
        const int k = column_of(v);
        const V widening = sides[k].chord_slope * direction[k];
        const V to_upper = time_to(size(k) - value, direction[v] - widening);
        const V to_lower = time_to(size(k) + value, -direction[v] - widening);
        up = to_upper < to_lower;
        times[v] = active == 0.0 ? smaller(to_upper, to_lower) : never;
      }
      sides_hit[v] = up ? broadcast<V>(1) : broadcast<V>(-1);
      length = smaller(times[v], length);
    });
    for_each_unknown([&](int v) KITEOPT_INLINE_LAMBDA {
      direction[v] = working ? length * direction[v] : V{};
      at[v].value += direction[v];
      at[v].active = working && times[v] == length ? sides_hit[v] : at[v].active;
    });
    for (int w = 1; w < shape_.unknowns; ++w) {
      V sum = gradient[w];
      for_each_unknown([&](int v) KITEOPT_INLINE_LAMBDA {
        sum = multiply_add(hessian(w, v), direction[v], sum);
      });
      gradient[w] = sum;
    }
    return length < 1.0;
  }

  // Releases the bound whose multiplier is most wrong in sign. Returns where there was one.
  KITEOPT_INLINE M release_bound(M where) {
    if (!any(where)) return where;
    V pulls[capacity];
    V strongest{};
    for_each_unknown([&](int v) KITEOPT_INLINE_LAMBDA {
      const V derivative =
          at[v].active * reduced(v, [&](int a) KITEOPT_INLINE_LAMBDA { return gradient[a]; });
      M may_move = derivative > 0.0;
      if (v < shape_.columns) may_move = may_move && sides[v].lower < sides[v].upper;
      pulls[v] = may_move ? derivative * derivative / hessian(v, v) : V{};
      strongest = larger(pulls[v], strongest);
    });
    where = where && strongest > 0.0;
    for_each_unknown([&](int v) KITEOPT_INLINE_LAMBDA {
      at[v].active = where && pulls[v] == strongest ? V{} : at[v].active;
    });
    return where;
  }

  const Shape shape_;
  // The Hessian, and then the factors.
  Buffer<V> matrices_;
};

}  // namespace kiteopt::detail
