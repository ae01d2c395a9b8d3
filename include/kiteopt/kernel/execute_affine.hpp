// One instruction on affine forms. graph/affine_forms.hpp has left only these operations with
// symbols; any instruction without symbols works on the ranges.
#pragma once

#include "kiteopt/interval/affine.hpp"
#include "kiteopt/kernel/execute.hpp"

namespace kiteopt::detail {

// Outside a loop the long rules are calls, to keep the code short.
template <Op op, bool in_line, class V>
KITEOPT_INLINE auto strip_of(const Intervals<V>& u) {
  if constexpr (!in_line) {
    return [](const Intervals<V>& argument)
               __attribute__((noinline)) { return strip_of<op, true>(argument); }(u);
  } else if constexpr (op == Op::exp) {
    return exp_strip(u);
  } else if constexpr (op == Op::log) {
    return log_strip(u);
  } else {
    return sin_cos_strips(u);
  }
}

template <Op op, Role role, bool in_line, class F, class S, class O = Definition<op>>
KITEOPT_INLINE void execute_affine(F& z, const F& a, const F& b, F& c, S symbols) {
  using V = typename F::Lane;
  if constexpr (role == Role::start) {
    affine::set_zero(z, symbols);
  } else if constexpr (op == Op::negate) {
    affine::negate(z, a, symbols);
  } else if constexpr (op == Op::add || op == Op::total || op == Op::subtract) {
    affine::add<op == Op::subtract>(z, a, b, symbols);
  } else if constexpr (std::is_base_of_v<operations::Multiply, O>) {
    affine::multiply(z, a, b, symbols, O::value(a.range, b.range));
  } else if constexpr (std::is_base_of_v<operations::Divide, O>) {
    affine::apply(z, b, symbols, reciprocal_strip(b.range));
  } else if constexpr (op == Op::sqr) {
    affine::apply(z, a, symbols, sqr_strip(a.range));
  } else if constexpr (op == Op::sqrt) {
    affine::apply(z, a, symbols, sqrt_strip(a.range));
  } else if constexpr (op == Op::abs) {
    affine::apply(z, a, symbols, abs_strip(a.range));
  } else if constexpr (op == Op::exp || op == Op::log) {
    affine::apply(z, a, symbols, strip_of<op, in_line>(a.range));
  } else if constexpr (op == Op::sin || op == Op::cos) {
    const SinCos<Strip<V>> both = strip_of<Op::sin, in_line>(a.range);
    // Of a pair, the one that takes the operand's slot goes last.
    if (role == Role::paired && &c != &a) affine::apply(c, a, symbols, both.cos);
    affine::apply(z, a, symbols, op == Op::sin ? both.sin : both.cos);
    if (role == Role::paired && &c == &a) affine::apply(c, a, symbols, both.cos);
  } else if constexpr (op == Op::log_sum_exp) {
    affine::log_sum_exp(z, a, b, symbols, log_sum_exp_slab(a.range, b.range));
  } else if constexpr (op == Op::provided) {
    affine::apply(z, a, symbols,
                  Strip<V>{O::value(a.range, b.range), broadcast<V>(1), exactly(V{}),
                           b.range.upper >= regularity::continuous});
  } else {
    static_assert(op == Op::with_form);
    affine::apply(
        z, a, symbols,
        Strip<V>{b.range, broadcast<V>(1), exactly(V{}), c.range.upper >= regularity::continuous});
  }
}

// Whether an instruction may have symbols. Its `exponent` is then their symbol_word.
template <Op op, Role role, class O = Definition<op>>
inline constexpr bool may_have_symbols =
    role != Role::regularity &&
    (has_affine_rule(op) || std::is_base_of_v<operations::Multiply, O> ||
     std::is_base_of_v<operations::Divide, O>);

template <Op op, Role role, int word, class F>
[[gnu::noinline]] void execute_outlined(F& z, const F& a, const F& b, F& c) {
  execute_affine<op, role, false>(z, a, b, c, FixedSymbols<word>());
}

// For a compiled tape.
template <Op op, Role role, int exponent, bool in_loop, class F>
KITEOPT_INLINE void execute_compiled(F& z, const F& a, const F& b, F& c) {
  if constexpr (exponent != 0 && may_have_symbols<op, role> && !in_loop) {
    execute_outlined<op, role, exponent>(z, a, b, c);
  } else if constexpr (exponent != 0 && may_have_symbols<op, role>) {
    execute_affine<op, role, true>(z, a, b, c, FixedSymbols<exponent>());
  } else {
    execute<op, role>(z.range, a.range, b.range, c.range, exponent);
  }
}

}  // namespace kiteopt::detail
