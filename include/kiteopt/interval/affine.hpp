// Affine arithmetic (Comba and Stolfi 1993) on lanes, with one interval for all that is not linear.
//
// A box is xⱼ = mⱼ + rⱼ tⱼ for symbols −1 ≤ tⱼ ≤ 1. At each of its points, a form's value is in
//
//   range ∩ (rest + Σ slopeⱼ tⱼ).
//
// Where the expression is undefined, that holds of a stand-in for its value. An operation that is
// undefined somewhere on its operands' ranges gets no slopes, so any number of its range will do as
// the stand-in, and later operations treat that like a true value. So the two sets always meet.
//
// Everything rounds outward but the slopes, whose roundings are added to `rest`. Where slopes have
// overflowed, `spread` and `rest` are infinite or NaN, and only the range holds.
#pragma once

#include <bit>
#include <utility>

#include "kiteopt/interval/strips.hpp"

namespace kiteopt::detail {

// Of symbols, a bit for each.
using SymbolSet = unsigned;
inline constexpr int most_symbols = 16;

// Each has the symbols of the variables that it depends on, which the graph knows. The other
// slopes are never read, and of a form without symbols only the range is.
template <class V, int capacity, bool with_blame = true>
struct Affine {
  using Lane = V;
  static constexpr bool blames = with_blame;

  Intervals<V> range;
  Intervals<V> rest;
  // At least Σ |slopeⱼ|.
  V spread;
  struct {
    V slope;
    // How much of the width of `rest` is owed to this symbol, for branching. It proves nothing.
    // Without `with_blame` it is neither read nor written.
    V blame;
  } terms[capacity];
};

template <class T>
inline constexpr bool is_affine = false;
template <class V, int capacity, bool with_blame>
inline constexpr bool is_affine<Affine<V, capacity, with_blame>> = true;

// The symbols of an operation's two operands, from an instruction's word. They are constants in a
// compiled tape, which so does the work for each symbol without a loop or a test.
constexpr int symbol_word(SymbolSet a, SymbolSet b) { return static_cast<int>(a | b << 16U); }

struct Symbols {
  constexpr explicit Symbols(int word)
      : a(static_cast<SymbolSet>(word) & 0xffffU), b(static_cast<SymbolSet>(word) >> 16U) {}

  // Calls visit(j, whether a has it, whether b has it).
  template <class Visit>
  KITEOPT_INLINE void for_each(Visit visit) const {
    for (SymbolSet left = a | b; left != 0; left &= left - 1) {
      const int j = std::countr_zero(left);
      visit(j, (a >> j & 1U) != 0, (b >> j & 1U) != 0);
    }
  }

  SymbolSet a, b;
};

constexpr int nth_symbol(SymbolSet symbols, int n) {
  return n == 0 ? std::countr_zero(symbols) : nth_symbol(symbols & (symbols - 1), n - 1);
}

template <int word,
          class = std::make_integer_sequence<int, std::popcount(Symbols(word).a | Symbols(word).b)>>
struct FixedSymbols;

template <int word, int... K>
struct FixedSymbols<word, std::integer_sequence<int, K...>> {
  static constexpr SymbolSet a = Symbols(word).a;
  static constexpr SymbolSet b = Symbols(word).b;

  template <class Visit>
  KITEOPT_INLINE static void for_each(Visit visit) {
    (visit(symbol<K>, (a >> symbol<K> & 1U) != 0, (b >> symbol<K> & 1U) != 0), ...);
  }

 private:
  template <int k>
  static constexpr int symbol = nth_symbol(a | b, k);
};

// In all of these the result z may be one of the operands.
namespace affine {

// A number for each operand.
template <class V>
struct Pair {
  V a, b;
};

template <class F, class V = typename F::Lane>
KITEOPT_INLINE void set_variable(F& z, int j, Intervals<V> side, V centre, V radius) {
  const Mask<V> bounded = radius < infinity;
  z.range = side;
  z.rest = select(bounded, exactly(centre), side);
  z.spread = z.terms[j].slope = bounded ? radius : V{};
  if constexpr (F::blames) z.terms[j].blame = bounded ? V{} : broadcast<V>(0x1p200);
}

template <class F, class S>
KITEOPT_INLINE void set_zero(F& z, S symbols) {
  using V = typename F::Lane;
  z.range = z.rest = exactly(V{});
  z.spread = V{};
  symbols.for_each([&](int j, bool, bool) KITEOPT_INLINE_LAMBDA { z.terms[j] = {V{}, V{}}; });
}

// The most that two roundings each can change slopes by, if their terms' sizes add up to this.
template <LaneType V>
KITEOPT_INLINE Intervals<V> rounding_of_slopes(V size) {
  return plus_or_minus(multiply_add(size, broadcast<V>(0x1p-50), broadcast<V>(0x1p-1000)));
}

// Encloses c · a + sum for a finite c. It is NaN for 0 · ∞.
template <class V>
KITEOPT_INLINE Intervals<V> add_scaled(V c, Intervals<V> a, Intervals<V> sum) {
  const Intervals<V> turned = select(c < 0.0, -a, a);
  return {multiply_add(absolute(c), turned.negated_lower, sum.negated_lower),
          multiply_add(absolute(c), turned.upper, sum.upper)};
}

template <class F, class S, class V = typename F::Lane>
KITEOPT_INLINE void finish(F& z, S symbols, Intervals<V> range, Intervals<V> rest) {
  V spread{};
  bool first = true;
  symbols.for_each([&](int j, bool, bool) KITEOPT_INLINE_LAMBDA {
    const V size = absolute(z.terms[j].slope);
    spread = std::exchange(first, false) ? size : spread + size;
  });
  z.range = intersect(range, rest + plus_or_minus(spread));
  z.rest = rest;
  z.spread = spread;
}

template <class F, class S>
KITEOPT_INLINE void negate(F& z, const F& a, S symbols) {
  symbols.for_each([&](int j, bool, bool) KITEOPT_INLINE_LAMBDA {
    z.terms[j].slope = -a.terms[j].slope;
    if constexpr (F::blames) z.terms[j].blame = a.terms[j].blame;
  });
  z.range = -a.range;
  z.rest = -a.rest;
  z.spread = a.spread;
}

// Only the slopes that both operands have are rounded.
template <bool subtract, class F, class S, class V = typename F::Lane>
KITEOPT_INLINE void add(F& z, const F& a, const F& b, S symbols) {
  const auto sum = [](auto u, auto v) KITEOPT_INLINE_LAMBDA { return subtract ? u - v : u + v; };
  const Intervals<V> range = sum(a.range, b.range);
  const Intervals<V> rest =
      sum(symbols.a != 0 ? a.rest : a.range, symbols.b != 0 ? b.rest : b.range);
  const V spread = symbols.b == 0 ? a.spread : (symbols.a == 0 ? b.spread : a.spread + b.spread);
  symbols.for_each([&](int j, bool in_a, bool in_b) KITEOPT_INLINE_LAMBDA {
    const auto& first = a.terms[j];
    const auto& second = b.terms[j];
    if (in_a && in_b) {
      z.terms[j].slope = sum(first.slope, second.slope);
    } else {
      z.terms[j].slope = in_a ? first.slope : (subtract ? -second.slope : second.slope);
    }
    if constexpr (F::blames)
      z.terms[j].blame = !in_b ? first.blame : (in_a ? first.blame + second.blame : second.blame);
  });
  if ((symbols.a & symbols.b) != 0)
    return finish(z, symbols, range, rest + rounding_of_slopes(spread));
  z.range = range;
  z.rest = rest;
  z.spread = spread;
}

// How much of an operand's whole width, linear or not, is owed to a symbol.
template <class F, class V = typename F::Lane>
KITEOPT_INLINE V share_of(const F& a, int j) {
  return multiply_add(absolute(a.terms[j].slope), broadcast<V>(2), a.terms[j].blame);
}

// An error that an operation adds, for each unit of its operands' shares.
template <LaneType V>
KITEOPT_INLINE V blame_per_share(V error, V shares) {
  return smaller(error, broadcast<V>(0x1p200)) / (shares + 0x1p-800);
}

// A function of one operand. Where its form would say no more than its range, that takes its place.
template <class F, class S, class V = typename F::Lane>
KITEOPT_INLINE void apply(F& z, const F& a, S symbols, const Strip<V>& strip) {
  const V size = absolute(strip.slope);
  const Intervals<V> rest =
      add_scaled(strip.slope, a.rest, strip.rest + rounding_of_slopes(size * a.spread));
  const Mask<V> keep = strip.valid && width(rest) < width(strip.range);
  if constexpr (F::blames) {
    V shares{};
    symbols.for_each([&](int j, bool, bool) KITEOPT_INLINE_LAMBDA { shares += share_of(a, j); });
    const V own = blame_per_share(keep ? width(strip.rest) : width(strip.range), shares);
    symbols.for_each([&](int j, bool, bool) KITEOPT_INLINE_LAMBDA {
      z.terms[j].blame = multiply_add(own, share_of(a, j), keep ? size * a.terms[j].blame : V{});
    });
  }
  symbols.for_each([&](int j, bool, bool) KITEOPT_INLINE_LAMBDA {
    z.terms[j].slope = keep ? strip.slope * a.terms[j].slope : V{};
  });
  finish(z, symbols, strip.range, select(keep, rest, strip.range));
}

// A product with a factor c that has no symbols: for its middle m, c a = m a + (c − m) a.
template <class F, class S, class V = typename F::Lane>
KITEOPT_INLINE void scale(F& z, Intervals<V> c, const F& a, S symbols, Intervals<V> range) {
  const V m = midpoint(c);
  const V error = magnitude(c - exactly(m)) * magnitude(a.range);
  apply(z, a, symbols, Strip<V>{range, m, plus_or_minus(error), absolute(m) < infinity});
}

// A function of two operands takes over their blame at the rates of its slopes. For its own error
// it blames each by its share and its weight.
template <class F, class S, class V = typename F::Lane>
KITEOPT_INLINE void blame_both(F& z, const F& a, const F& b, S symbols, Pair<V> rates,
                               Pair<V> weights, V error) {
  const auto share = [&](int j, bool in_a, bool in_b) KITEOPT_INLINE_LAMBDA {
    const V first = in_a ? weights.a * share_of(a, j) : weights.b * share_of(b, j);
    return in_a && in_b ? multiply_add(weights.b, share_of(b, j), first) : first;
  };
  V shares{};
  symbols.for_each([&](int j, bool in_a, bool in_b)
                       KITEOPT_INLINE_LAMBDA { shares += share(j, in_a, in_b); });
  const V own = blame_per_share(error, shares);
  symbols.for_each([&](int j, bool in_a, bool in_b) KITEOPT_INLINE_LAMBDA {
    V blame = own * share(j, in_a, in_b);
    if (in_a) blame = multiply_add(rates.a, a.terms[j].blame, blame);
    if (in_b) blame = multiply_add(rates.b, b.terms[j].blame, blame);
    z.terms[j].blame = blame;
  });
}

// A function of two operands, with their weights for `blame_both`. A slab that is not finite leaves
// only the range.
template <class F, class S, class V = typename F::Lane>
KITEOPT_INLINE void apply(F& z, const F& a, const F& b, S symbols, const Slab<V>& slab,
                          Intervals<V> a_rest, Intervals<V> b_rest, Pair<V> weights) {
  const auto& [range, p, q, own] = slab;
  const V size = multiply_add(absolute(p), symbols.a != 0 ? a.spread : V{},
                              symbols.b != 0 ? absolute(q) * b.spread : V{});
  const Intervals<V> rest =
      add_scaled(p, a_rest, add_scaled(q, b_rest, own + rounding_of_slopes(size)));
  const Mask<V> keep = width(rest) < width(range);
  if constexpr (F::blames)
    blame_both(z, a, b, symbols, {keep ? absolute(p) : V{}, keep ? absolute(q) : V{}}, weights,
               keep ? width(own) : width(range));
  symbols.for_each([&](int j, bool in_a, bool in_b) KITEOPT_INLINE_LAMBDA {
    const V first = in_a ? p * a.terms[j].slope : q * b.terms[j].slope;
    z.terms[j].slope =
        keep ? (in_a && in_b ? multiply_add(q, b.terms[j].slope, first) : first) : V{};
  });
  finish(z, symbols, range, select(keep, rest, range));
}

// For the middles m and n of the ranges, a b = n a + m b + (a − m) (b − n) − m n.
template <class F, class S, class V = typename F::Lane>
KITEOPT_INLINE void multiply(F& z, const F& a, const F& b, S symbols, Intervals<V> range) {
  if (symbols.a == 0) return scale(z, a.range, b, symbols, range);
  if (symbols.b == 0) return scale(z, b.range, a, symbols, range);
  const V m = midpoint(a.range);
  const V n = midpoint(b.range);
  const V error = magnitude(a.range - exactly(m)) * magnitude(b.range - exactly(n));
  const V most = broadcast<V>(0x1p100);
  apply(z, a, b, symbols, Slab<V>{range, n, m, add_product(-m, n, plus_or_minus(error))}, a.rest,
        b.rest, {smaller(magnitude(b.range), most), smaller(magnitude(a.range), most)});
}

// An operand that reaches down to −∞ has the slope 0, and is left out.
template <class F, class S, class V = typename F::Lane>
KITEOPT_INLINE void log_sum_exp(F& z, const F& a, const F& b, S symbols, const Slab<V>& slab) {
  const Intervals<V> none = exactly(V{});
  apply(z, a, b, symbols, slab,
        select(slab.a_slope == 0.0, none, symbols.a != 0 ? a.rest : a.range),
        select(slab.b_slope == 0.0, none, symbols.b != 0 ? b.rest : b.range),
        {broadcast<V>(1), broadcast<V>(1)});
}

}  // namespace affine
}  // namespace kiteopt::detail
