#include "interval/oracle.hpp"

#include <cmath>
#include <stdexcept>

#include "kiteopt/graph/operations.hpp"
#include "kiteopt/interval/regularity.hpp"

namespace kiteopt::testing {
namespace {

// Enough to tell any double from a multiple of π/2.
constexpr int angle_bits = 1200;

bool is_defined(Op op, double a, double b) {
  switch (op) {
    case Op::divide:
    case Op::divide_by_nonnegative: return b != 0;
    case Op::sqrt: return a >= 0;
    case Op::pow: return a > 0 || (a == 0 && b > 0);
    case Op::log:
    case Op::log2:
    case Op::log10:
    case Op::xlogx: return a > 0;
    case Op::log1p: return a > -1;
    case Op::lgamma:
    case Op::digamma: return a > 0 || a != std::round(a);
    case Op::hypot_slope: return a != 0 || b != 0;
    case Op::asin:
    case Op::acos: return std::abs(a) <= 1;
    case Op::atanh: return std::abs(a) < 1;
    case Op::acosh: return a >= 1;
    case Op::atan2: return a != 0 || b != 0;
    default: return true;
  }
}

// floor((x / (π/2) − phase) / 4), as an MPFR number.
void count_periods(Real& count, double x, int phase) {
  mpfr_const_pi(count.get(), MPFR_RNDN);
  mpfr_d_div(count.get(), x, count.get(), MPFR_RNDN);
  mpfr_mul_si(count.get(), count.get(), 2, MPFR_RNDN);
  mpfr_sub_si(count.get(), count.get(), phase, MPFR_RNDN);
  mpfr_div_si(count.get(), count.get(), 4, MPFR_RNDN);
  mpfr_floor(count.get(), count.get());
}

// Rounded down. It works with so many more bits that their errors would not move the result.
int scaled_erfc(mpfr_ptr r, mpfr_srcptr x) {
  const int bits = static_cast<int>(mpfr_get_prec(r)) + 200;
  Real value(bits);
  Real term(bits);
  if (mpfr_cmp_si(x, 10'000) < 0) {
    Real at(bits, -30);
    if (mpfr_cmp_si(x, -30) > 0) mpfr_set(at.get(), x, MPFR_RNDN);
    mpfr_sqr(term.get(), at.get(), MPFR_RNDN);
    mpfr_exp(term.get(), term.get(), MPFR_RNDN);
    mpfr_erfc(value.get(), at.get(), MPFR_RNDN);
    return mpfr_mul(r, value.get(), term.get(), MPFR_RNDD);
  }
  // erfc would underflow. Laplace's continued fraction gains over 20 bits with each level.
  mpfr_set(value.get(), x, MPFR_RNDN);
  for (int n = bits / 20; n > 0; --n) {
    mpfr_d_div(term.get(), n / 2.0, value.get(), MPFR_RNDN);
    mpfr_add(value.get(), x, term.get(), MPFR_RNDN);
  }
  mpfr_const_pi(term.get(), MPFR_RNDN);
  mpfr_sqrt(term.get(), term.get(), MPFR_RNDN);
  mpfr_mul(value.get(), value.get(), term.get(), MPFR_RNDN);
  return mpfr_si_div(r, 1, value.get(), MPFR_RNDD);
}

}  // namespace

int round_down(Rule rule, mpfr_ptr r, mpfr_srcptr a, mpfr_srcptr b) {
  constexpr mpfr_rnd_t down = MPFR_RNDD;
  switch (rule.op) {
    case Op::negate: return mpfr_neg(r, a, down);
    case Op::add: return mpfr_add(r, a, b, down);
    case Op::subtract: return mpfr_sub(r, a, b, down);
    case Op::multiply:
    case Op::scale:
    case Op::scale_exactly:
    case Op::multiply_nonnegative: return mpfr_mul(r, a, b, down);
    case Op::divide:
    case Op::divide_by_nonnegative: return mpfr_div(r, a, b, down);
    case Op::sqr: return mpfr_sqr(r, a, down);
    case Op::sqrt: return mpfr_sqrt(r, a, down);
    case Op::power: return mpfr_pow_si(r, a, rule.n, down);
    case Op::pow: return mpfr_pow(r, a, b, down);
    case Op::exp: return mpfr_exp(r, a, down);
    case Op::log: return mpfr_log(r, a, down);
    case Op::sin: return mpfr_sin(r, a, down);
    case Op::cos: return mpfr_cos(r, a, down);
    case Op::tan: return mpfr_tan(r, a, down);
    case Op::asin: return mpfr_asin(r, a, down);
    case Op::acos: return mpfr_acos(r, a, down);
    case Op::atan: return mpfr_atan(r, a, down);
    case Op::atan2: return mpfr_atan2(r, a, b, down);
    case Op::sinh: return mpfr_sinh(r, a, down);
    case Op::cosh: return mpfr_cosh(r, a, down);
    case Op::tanh: return mpfr_tanh(r, a, down);
    case Op::asinh: return mpfr_asinh(r, a, down);
    case Op::acosh: return mpfr_acosh(r, a, down);
    case Op::atanh: return mpfr_atanh(r, a, down);
    case Op::expm1: return mpfr_expm1(r, a, down);
    case Op::log1p: return mpfr_log1p(r, a, down);
    case Op::log2: return mpfr_log2(r, a, down);
    case Op::log10: return mpfr_log10(r, a, down);
    case Op::cbrt: return mpfr_cbrt(r, a, down);
    case Op::hypot: return mpfr_hypot(r, a, b, down);
    case Op::erf: return mpfr_erf(r, a, down);
    case Op::erfc: return mpfr_erfc(r, a, down);
    case Op::erfcx: return scaled_erfc(r, a);
    case Op::digamma: return mpfr_digamma(r, a, down);
    case Op::lgamma: {
      int sign = 0;
      return mpfr_lgamma(r, &sign, a, down);
    }
    case Op::parabola: {
      Real sum(2200);
      mpfr_add(sum.get(), a, b, down);
      return mpfr_mul(r, a, sum.get(), down);
    }
    case Op::hypot_slope: {
      Real length(4400);
      const int inexact = mpfr_hypot(length.get(), a, b, down);
      return mpfr_div(r, a, length.get(), down) != 0 || (inexact != 0 && mpfr_zero_p(a) == 0) ? 1
                                                                                              : 0;
    }
    case Op::abs: return mpfr_abs(r, a, down);
    case Op::min: return mpfr_min(r, a, b, down);
    case Op::max: return mpfr_max(r, a, b, down);
    case Op::sign: return mpfr_set_si(r, mpfr_sgn(a), down);
    case Op::floor: return mpfr_rint_floor(r, a, down);
    case Op::ceil: return mpfr_rint_ceil(r, a, down);
    case Op::xlogx: {
      // The logarithm has so many bits that its error would not move the product past a double.
      Real logarithm(192);
      const int inexact = mpfr_log(logarithm.get(), a, down);
      mpfr_mul(r, a, logarithm.get(), down);
      return inexact;
    }
    default: throw std::logic_error(std::string("no oracle for ") + detail::traits(rule.op).name);
  }
}

Interval Real::enclosure(bool inexact) {
  const double lower = mpfr_get_d(number_, MPFR_RNDD);
  if (inexact) mpfr_nextabove(number_);
  return {lower, mpfr_get_d(number_, MPFR_RNDU)};
}

Interval true_value(Rule rule, double a, double b) {
  if (!is_defined(rule.op, a, b)) return Interval::empty();
  // The real numbers have one zero.
  Real first(53, a == 0 ? 0 : a);
  Real second(53, b == 0 ? 0 : b);
  Real result(53);
  return result.enclosure(round_down(rule, result.get(), first.get(), second.get()) != 0);
}

Interval true_root(double a, int n) {
  Real root(53, a);
  return root.enclosure(mpfr_rootn_ui(root.get(), root.get(), n, MPFR_RNDD) != 0);
}

double true_level(Rule rule, double a, double b) {
  using namespace detail::regularity;
  // An operation that occurs in derivatives only has no level of its own.
  if (rule.op == Op::digamma || rule.op == Op::hypot_slope) return smooth;
  if (!is_defined(rule.op, a, b)) return partial;
  switch (rule.op) {
    case Op::sqrt:
    case Op::pow:
    case Op::cbrt:
    case Op::sign: return a == 0 ? continuous : smooth;
    case Op::asin:
    case Op::acos:
    case Op::acosh: return std::abs(a) == 1 ? continuous : smooth;
    case Op::atan2: return a == 0 && b < 0 ? continuous : smooth;
    case Op::floor:
    case Op::ceil: return a == std::round(a) ? continuous : smooth;
    case Op::hypot: return a == 0 && b == 0 ? lipschitz : smooth;
    case Op::abs: return a == 0 ? lipschitz : smooth;
    case Op::min:
    case Op::max: return a == b ? lipschitz : smooth;
    default: return smooth;
  }
}

double piece_label(Rule rule, double a, double b) {
  switch (rule.op) {
    case Op::sign:
    case Op::floor:
    case Op::ceil: return true_value(rule, a).lower();
    case Op::atan2: return b >= 0 ? NAN : (a < 0 ? -1.0 : 1.0);
    default: return 0;
  }
}

bool holds_quarter_turn(Interval u, int phase) {
  if (u.width() > 7 || (phase == 0 && u.contains(0.0))) return true;
  Real first(angle_bits);
  Real last(angle_bits);
  count_periods(first, u.lower(), phase);
  count_periods(last, u.upper(), phase);
  return mpfr_less_p(first.get(), last.get()) != 0;
}

}  // namespace kiteopt::testing
