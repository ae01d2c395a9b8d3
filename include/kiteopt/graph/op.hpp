// The list of operations. Each is one struct in graph/operations/, with these members:
//
//   name, arity       how it is written, and how many operands it takes
//   value             its enclosure on intervals
//   value_in_line     the same without a call, where that pays in a compiled loop
//   regularity        its level on intervals; absent if it is smooth everywhere
//   approximate       its value on plain lanes; if absent, the middle of the enclosure serves
//   first, second     its derivatives, as terms in the operands and the result z
//   narrow_first,     what is left of an operand if the result lies in z; absent if nothing is
//   narrow_second     learnt
//   start             the value over no rows, of an operation that runs over the rows of a table
//   costly            whether narrowing is worth skipping while z is no news
//   nonnegative       whether `value` never returns a negative bound
//   cost              about how many vector instructions `value` takes
#pragma once

#include <cstdint>

// clang-format off
#define KITEOPT_OPERATIONS(X) \
  X(negate, Negate) X(add, Add) X(subtract, Subtract) X(multiply, Multiply) X(divide, Divide) \
  X(sqr, Sqr) X(sqrt, Sqrt) X(power, Power) X(pow, Pow) X(exp, Exp) X(log, Log) X(xlogx, XLogX) \
  X(expm1, Expm1) X(log1p, Log1p) X(log2, Log2) X(log10, Log10) X(cbrt, Cbrt) X(hypot, Hypot) \
  X(erf, Erf) X(erfc, Erfc) X(erfcx, Erfcx) X(lgamma, LogGamma) \
  X(sin, Sin) X(cos, Cos) X(tan, Tan) X(asin, Asin) X(acos, Acos) X(atan, Atan) X(atan2, Atan2) \
  X(sinh, Sinh) X(cosh, Cosh) X(tanh, Tanh) X(asinh, Asinh) X(acosh, Acosh) X(atanh, Atanh) \
  X(abs, Abs) X(min, Min) X(max, Max) X(sign, Sign) X(floor, Floor) X(ceil, Ceil) X(chi, Chi) \
  X(splice, Splice) X(direction, Direction) \
  X(abs_slope, AbsSlope) X(ramp_slope, RampSlope) X(intersect, Intersect) X(guard, Guard) \
  X(splice_guard, SpliceGuard) X(steady, Steady) X(inhabited, Inhabited) X(scale, Scale) X(scale_exactly, ScaleExactly) \
  X(multiply_nonnegative, MultiplyNonnegative) X(divide_by_nonnegative, DivideByNonnegative) \
  X(pow_by_constant, PowByConstant) X(parabola, Parabola) X(hypot_slope, HypotSlope) \
  X(digamma, Digamma) X(trigamma, Trigamma) X(unless_zero, UnlessZero) X(exp_slope, ExpSlope) \
  X(exp_slope_a, ExpSlopeA) X(exp_slope_aa, ExpSlopeAA) X(exp_slope_ab, ExpSlopeAB) \
  X(if_nonpositive, IfNonpositive) X(if_zero, IfZero) X(if_integer, IfInteger) X(total, Total) X(common, Common) X(rest, Rest) \
  X(middle, Middle) X(range_of, RangeOf) X(provided, Provided) X(log_sum_exp, LogSumExp) X(with_form, WithForm)
// clang-format on

namespace kiteopt::detail {

enum class Op : std::uint8_t {
#define KITEOPT_ENUMERATOR(op, Type) op,
  KITEOPT_OPERATIONS(KITEOPT_ENUMERATOR)
#undef KITEOPT_ENUMERATOR
      constant,
  variable,
  parameter,
  // One number in each row of a table.
  cell,
};

// Whether it takes its second or its third operand, by the sign of the first.
constexpr bool is_choice(Op op) { return op == Op::chi || op == Op::splice; }

constexpr bool is_condition(Op op) { return op >= Op::if_nonpositive && op <= Op::if_integer; }

// Affine arithmetic has rules for these, in kernel/execute_affine.hpp. That for a quotient is for 1
// / b alone.
constexpr bool has_affine_rule(Op op) {
  switch (op) {
    case Op::negate:
    case Op::add:
    case Op::subtract:
    case Op::multiply:
    case Op::divide:
    case Op::sqr:
    case Op::sqrt:
    case Op::exp:
    case Op::log:
    case Op::sin:
    case Op::cos:
    case Op::abs:
    case Op::total:
    case Op::provided:
    case Op::log_sum_exp:
    case Op::with_form: return true;
    default: return false;
  }
}

// Which member of its operation a node computes. Only an instruction has the last two: `paired`
// gives the sine and the cosine of one argument, and `start` comes before a loop.
enum class Role : std::uint8_t { value, regularity, narrow_first, narrow_second, paired, start };

// Derivatives by the first, second and third operand.
template <class S>
struct First {
  S a{}, b{}, c{};
};

template <class S>
struct Second {
  S aa{}, ab{}, bb{};
};

template <int Arity>
struct Operation {
  static constexpr int arity = Arity;
  static constexpr bool nonnegative = false;
  static constexpr bool costly = false;
  static constexpr int cost = 2;
};

// An operation that is a call to a long function.
template <int Arity>
struct Elementary : Operation<Arity> {
  static constexpr bool costly = true;
  static constexpr int cost = 100;
};

}  // namespace kiteopt::detail
